"""The trains of one day in a feed."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace

from atmo.errors import InputError, counted, shown
from atmo.exchange.published import Choice, Published, Trip, Visit, require_size, some, tidy
from atmo.exchange.readers.days import choose_day
from atmo.exchange.readers.gtfs.calendar import read_services
from atmo.exchange.readers.gtfs.cells import KnownIds, time_or_none, whole
from atmo.exchange.readers.gtfs.feed import FeedFiles, open_feed
from atmo.exchange.readers.gtfs.stops import SAME_STATION, Stops
from atmo.formats.files import FilePath
from atmo.formats.table_text import Columns
from atmo.formats.tables import Record, Table
from atmo.formats.timetable_cells import read_clock
from atmo.timetabling.model.clock_times import DAY, format_time
from atmo.timetabling.model.instance import MOST_VISITS

# Tram, metro, rail, cable tram, funicular and monorail, and the same among the extended types.
RAIL_TYPES = frozenset([0, 1, 2, 5, 7, 12, *range(100, 200), *range(300, 700), *range(900, 1000), 1400, 1401])
MOST_STOP_TIMES = 2 * MOST_VISITS  # of the day and routes chosen, before --from and --to

_STOP_TIMES = Columns(
    ("trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence"),
    ("pickup_type", "drop_off_type"),
    others_expected=True,
)
_NOT_AVAILABLE = 1


def read_gtfs(source: FilePath, choice: Choice) -> Published:
    with open_feed(source) as feed:
        notes: list[str] = []
        routes, chosen = _rail_routes(feed, choice, notes)
        every_trip = _by_id(feed.table("trips", ("trip_id", "route_id", "service_id"), ("trip_short_name",)))
        services = read_services(feed, (row["service_id"] for row in every_trip.values()))
        trip_ids, service_ids = KnownIds(every_trip), KnownIds(services)
        repeats = _repeats(feed, trip_ids)
        trains: Counter[str] = Counter()
        for key, row in every_trip.items():
            if row["route_id"] not in routes:
                raise row.error("route_id", f"routes.txt has no route {shown(row['route_id'] or None)}")
            if row["route_id"] in chosen:
                row.read("service_id", service_ids.has)
                trains[row["service_id"]] += sum(map(len, repeats[key])) if key in repeats else 1
        if not trains:
            raise InputError(f"{feed.source('trips')}: no trip runs on these routes.")
        if undated := sorted(trains.keys() - services.keys()):
            notes.append(f"Left out: the trips of {some(undated, 'service')} that no calendar names.")
        running, day = choose_day(services, trains, choice.date, source)
        rows = {
            key: row
            for key, row in every_trip.items()
            if row["route_id"] in chosen and row["service_id"] in running
        }
        stops, stop_times = Stops(feed), _stop_times(feed, rows, trip_ids, notes)
        visits = {key: tuple(_visits(stop_times[key], stops)) for key in sorted(rows)}
        agencies = (
            [row["agency_name"] for row in feed.table("agency", ["agency_name"])] if "agency" in feed else []
        )

    if short := [key for key, own in visits.items() if len({visit.station for visit in own}) < 2]:
        notes.append(f"Left out: {some(short, 'trip')} with fewer than two stations.")
    trips: list[Trip] = []
    calls = 0
    for key in sorted(visits.keys() - short):
        route = routes[rows[key]["route_id"]]
        line = route["route_short_name"] or route["route_long_name"] or route["route_id"]
        trip = Trip(rows[key]["trip_short_name"] or key, line, tidy(line), visits[key])
        for starts in map(choice.within, repeats.get(key, [range(trip.start, trip.start + 1)])):
            calls += len(starts) * len(trip.visits)
            require_size(len(trips) + len(starts), calls, source)
            trips += (replace(trip.starting_at(start), regular=key in repeats) for start in starts)
    if len(stops.station_of) > len(stops.stations):
        notes.append(
            f"{counted(len(stops.station_of), 'stop')} make {counted(len(stops.stations), 'station')}:"
            f" those with one parent station, or one name within {SAME_STATION * 1000:.0f} m, are merged."
        )
    if any((trip.visits[-1].arrival or 0) > DAY for trip in trips):
        notes.append(
            "Trains run on past 24:00. Those of the day before that are still under way are left out."
        )
    name = agencies[0] if len(agencies) == 1 else feed.path.stem
    return Published(name, stops.stations, trips, [day, *notes])


def _by_id(table: Table) -> dict[str, Record]:
    """By the first column. A row that is there twice counts once."""
    rows: dict[str, Record] = {}
    column = table.columns[0]
    for row in table:
        first = rows.setdefault(row[column], row)
        if any(first[name] != row[name] for name in table.columns):
            raise row.error(column, f"{shown(row[column])} is in row {first.row} too, with other values")
    return rows


def _rail_routes(feed: FeedFiles, choice: Choice, notes: list[str]) -> tuple[dict[str, Record], set[str]]:
    names = ("route_short_name", "route_long_name")
    routes = _by_id(feed.table("routes", ("route_id", "route_type"), names))
    rail = [key for key, row in routes.items() if row.read("route_type", whole) in RAIL_TYPES]
    if not rail:
        raise InputError(f"{feed.source('routes')}: no route has the route_type of a railway, metro or tram.")
    if others := sorted(routes.keys() - rail):
        notes.append(f"Left out: {some(others, 'route')} not on rails.")
    return routes, choice.among(
        {key: [*(routes[key][name] for name in names), key] for key in rail}, feed.path
    )


def _repeats(feed: FeedFiles, trips: KnownIds) -> dict[str, list[range]]:
    """The starts of each trip in frequencies.txt."""
    repeats: dict[str, list[range]] = {}
    columns = ("trip_id", "start_time", "end_time", "headway_secs")
    for row in feed.table("frequencies", columns) if "frequencies" in feed else ():
        row.read("trip_id", trips.has)
        start, end = row.read("start_time", read_clock), row.read("end_time", read_clock)
        if (headway := row.number("headway_secs")) < 1 or not headway.is_integer():
            raise row.error("headway_secs", f"must be whole seconds from 1, got {shown(row['headway_secs'])}")
        if end < start:
            raise row.error("end_time", "it is before start_time; after midnight, hours go on past 24")
        if (starts := range(start, end, int(headway))) not in repeats.setdefault(row["trip_id"], []):
            repeats[row["trip_id"]].append(starts)
    return repeats


def _stop_times(
    feed: FeedFiles, wanted: Collection[str], known: KnownIds, notes: list[str]
) -> dict[str, list[Record]]:
    kept, strays = [], set()
    for number, cells in feed.rows("stop_times", _STOP_TIMES):
        if (trip := cells[0].strip()) in wanted:
            kept.append((number, cells))
            if len(kept) > MOST_STOP_TIMES:
                limit = f"the limit of {MOST_STOP_TIMES:,} stop times"
                raise InputError(f"{feed.path}: the day has more than {limit}. Take fewer with --route.")
            continue
        try:
            if not trip:
                raise ValueError("the cell is empty")
            if not known.has(trip):
                strays.add(trip)
        except ValueError as error:
            raise InputError(f"{feed.source('stop_times')}, row {number}, column trip_id: {error}") from None
    if strays:
        notes.append(f"Left out: the stop times of {some(sorted(strays), 'trip')} that trips.txt lacks.")
    by_trip = defaultdict(list)
    for row in Table(iter(kept), _STOP_TIMES, feed.source("stop_times")):
        by_trip[row["trip_id"]].append(row)
    return by_trip


def _visits(rows: list[Record], stops: Stops) -> Iterator[Visit]:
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
            latest = time or latest
        arrival, departure = times.values()
        at_end = position in (0, len(by_sequence) - 1)
        if at_end and arrival is None and departure is None:
            raise row.error("arrival_time", "a trip needs a time at its first and its last stop")
        closed = all(row[name] and row.read(name, whole) == _NOT_AVAILABLE for name in _STOP_TIMES.optional)
        yield Visit(row.read("stop_id", stops.station), arrival, departure, stops=not closed)
