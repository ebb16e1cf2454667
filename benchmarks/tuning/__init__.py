"""atmo's tuner against irace, SMAC3 and random search, and how busy it keeps a cluster."""
