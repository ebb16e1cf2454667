"""A feed's stop times and frequencies."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress

from atmo.errors import InputError, shown
from atmo.exchange.published import Visit
from atmo.exchange.readers.gtfs.cells import KnownIds, time_or_none, whole
from atmo.exchange.readers.gtfs.feed import FeedFiles
from atmo.exchange.readers.gtfs.stops import Stops
from atmo.formats.table_text import Columns
from atmo.formats.tables import Record, Table
from atmo.formats.timetable_cells import read_clock
from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.instance import LATEST_TIME, MOST_VISITS

MOST_STOP_TIMES = 2 * MOST_VISITS  # of the day and routes chosen, before --from and --to
SHORTEST_FREQUENCY = 45  # seconds; a shorter one is most likely in minutes

_STOP_TIMES = Columns(
    ("trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence"),
    ("pickup_type", "drop_off_type"),
    others_expected=True,
)
_NOT_AVAILABLE = 1


def last_times(feed: FeedFiles, known: KnownIds) -> dict[str, int]:
    """The latest time of every trip in stop_times.txt, which says into how many days it reaches."""
    latest: dict[str, int] = {}
    for number, cells in feed.rows("stop_times", _STOP_TIMES):
        if (trip := cells[0].strip()) not in latest:
            try:
                if not trip:
                    raise ValueError("the cell is empty")
                known.has(trip)
            except ValueError as error:
                raise InputError(
                    f"{feed.source('stop_times')}, row {number}, column trip_id: {error}"
                ) from None
            latest[trip] = 0
        with suppress(ValueError):  # a faulty time is told of if its trip is taken
            time = time_or_none(cells[2].strip() or cells[1].strip()) or 0
            latest[trip] = max(latest[trip], min(time, LATEST_TIME))
    return latest


def read_stop_times(feed: FeedFiles, wanted: Collection[str]) -> dict[str, list[Record]]:
    kept = []
    for number, cells in feed.rows("stop_times", _STOP_TIMES):
        if cells[0].strip() in wanted:
            kept.append((number, cells))
            if len(kept) > MOST_STOP_TIMES:
                limit = f"the limit of {MOST_STOP_TIMES:,} stop times"
                raise InputError(f"{feed.path}: the day has more than {limit}. Take fewer with --route.")
    by_trip = defaultdict(list)
    for row in Table(iter(kept), _STOP_TIMES, feed.source("stop_times")):
        by_trip[row["trip_id"]].append(row)
    return by_trip


def read_visits(rows: list[Record], stops: Stops) -> Iterator[Visit]:
    """A trip's visits, which still name stops in place of stations."""
    by_sequence: dict[int, Record] = {}
    for row in rows:
        first = by_sequence.setdefault(row.read("stop_sequence", whole), row)
        if first is not row and any(first[name] != row[name] for name in _STOP_TIMES.names):
            raise row.error("stop_sequence", f"the trip has this number in row {first.row} too")
    latest = 0
    for position, (_, row) in enumerate(sorted(by_sequence.items())):
        times = {column: row.read(column, time_or_none) for column in ("arrival_time", "departure_time")}
        for column, time in times.items():
            if time is not None and time < latest:
                cause = f"{format_time(time)} goes back in time from {format_time(latest)}"
                raise row.error(column, f"{cause}; after midnight, hours go on past 24")
            if time is not None and time > LATEST_TIME:
                raise row.error(column, f"{format_time(time)} is past the limit of 31 days")
            latest = time or latest
        arrival, departure = times.values()
        at_end = position in (0, len(by_sequence) - 1)
        if at_end and arrival is None and departure is None:
            raise row.error("arrival_time", "a trip needs a time at its first and its last stop")
        closed = all(row[name] and row.read(name, whole) == _NOT_AVAILABLE for name in _STOP_TIMES.optional)
        yield Visit(row.read("stop_id", stops.known), arrival, departure, stops=not closed, public=not closed)


def read_frequencies(
    feed: FeedFiles, trips: KnownIds
) -> tuple[dict[str, list[range]], dict[str, InputError]]:
    """The starts of each trip in frequencies.txt, and the fault of each whose rows cannot be right."""
    repeats: dict[str, list[range]] = defaultdict(list)
    faults = {}
    columns = ("trip_id", "start_time", "end_time", "headway_secs")
    for row in feed.table("frequencies", columns) if "frequencies" in feed else ():
        row.read("trip_id", trips.has)
        try:
            if (starts := _starts(row)) not in repeats[row["trip_id"]]:
                repeats[row["trip_id"]].append(starts)
        except InputError as error:
            faults[row["trip_id"]] = error
    return dict(repeats), faults


def _starts(row: Record) -> range:
    start, end = row.read("start_time", read_clock), row.read("end_time", read_clock)
    if (headway := row.number("headway_secs")) < SHORTEST_FREQUENCY or not headway.is_integer():
        cause = f"must be whole seconds from {SHORTEST_FREQUENCY}, got {shown(row['headway_secs'])}"
        raise row.error("headway_secs", f"{cause}; is it in minutes?")
    if not start <= end <= LATEST_TIME:
        raise row.error(
            "end_time", "must lie from start_time to 31 days; after midnight, hours go on past 24"
        )
    return range(start, end, int(headway))
