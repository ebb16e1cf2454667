"""The connections and through vehicles that a feed states between two trips."""

from collections.abc import Iterator, Mapping

from atmo.errors import InputError, counted
from atmo.exchange.published import Published, Transfer
from atmo.exchange.readers.gtfs.cells import KnownIds, whole
from atmo.exchange.readers.gtfs.feed import FeedFiles

_COLUMNS = ("from_stop_id", "from_trip_id", "to_trip_id", "min_transfer_time")
_NUMBERS = ("transfer_type", "min_transfer_time")
_CONNECTIONS, _SAME_VEHICLE = (1, 2), (4, 5)  # transfer types


def read_transfers(
    feed: FeedFiles, published: Published, station_of: Mapping[str, str], trips: KnownIds
) -> Iterator[Transfer]:
    """Those between two of the published trips. A row for a whole stop or route binds no two trains."""
    taken = {key for trip in published.trips for key in trip.keys}
    parents = {station.code: key for key, station in published.stations.items()}
    faults = []
    for row in feed.table("transfers", ["transfer_type"], _COLUMNS) if "transfers" in feed else ():
        try:
            for column in ("from_trip_id", "to_trip_id"):
                row.read(column, trips.has)
            if not {row["from_trip_id"], row["to_trip_id"]} <= taken:
                continue
            kind, least = (row.read(name, whole) if row[name] else None for name in _NUMBERS)
        except InputError as error:
            faults.append(error)
            continue
        station = station_of.get(row["from_stop_id"]) or parents.get(row["from_stop_id"], "")
        if kind in (*_CONNECTIONS, *_SAME_VEHICLE):
            yield Transfer(row["from_trip_id"], row["to_trip_id"], station, least, kind in _SAME_VEHICLE)
    if faults:
        published.warnings.append(f"Left out: {counted(len(faults), 'faulty transfer')}. {faults[0]}")
