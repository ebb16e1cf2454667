"""The reader of GTFS Schedule feeds. Start at `trips`; each other module reads one or two of the tables."""
