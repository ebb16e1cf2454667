"""The trains of one day in a feed."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from atmo.errors import InputError, counted, shown
from atmo.exchange.published import Choice, Published, Trip, Visit, leave_out, require_size, some, tidy
from atmo.exchange.readers.days import choose_day
from atmo.exchange.readers.gtfs.calendar import read_services
from atmo.exchange.readers.gtfs.cells import KnownIds
from atmo.exchange.readers.gtfs.feed import FeedFiles, open_feed
from atmo.exchange.readers.gtfs.routes import Routes, known_zone, mode_of
from atmo.exchange.readers.gtfs.stop_times import last_times, read_frequencies, read_stop_times, read_visits
from atmo.exchange.readers.gtfs.stops import SAME_STATION, Stops
from atmo.exchange.readers.gtfs.transfers import read_transfers
from atmo.formats.files import FilePath
from atmo.formats.tables import Record
from atmo.runtime.activity import tracked

_TRIPS = ("trip_id", "route_id", "service_id"), ("trip_short_name", "block_id", "trip_route_type")


def read_gtfs(source: FilePath, choice: Choice) -> Published:
    with open_feed(source) as feed:
        return _Reader(feed, choice).read()


class _Reader:
    def __init__(self, feed: FeedFiles, choice: Choice) -> None:
        self._feed, self._choice = feed, choice
        self._routes = Routes(feed, choice)
        self._rows = feed.by_id("trips", *_TRIPS)
        self._ids = KnownIds(self._rows)
        self._repeats, self._faults = read_frequencies(feed, self._ids)
        self._shifts: dict[str, int] = {}  # by route: the seconds that bring its times into the main zone
        self._published = Published(self._routes.operator or feed.path.stem, {}, [])

    def read(self) -> Published:
        published = self._published
        published.warnings += self._routes.ambiguities()
        modes = dict(self._modes())
        days = self._days(modes)
        visits, station_of = self._visits(days, modes)
        if short := [key for key, own in visits.items() if len({visit.station for visit in own}) < 2]:
            published.notes.append(f"Left out: {some(short, 'trip')} with fewer than two stations.")
        calls = 0
        for key in sorted(visits.keys() - short):
            for trip in self._runs(key, visits[key], modes[key], days[key]):
                calls += len(trip.visits)
                require_size(len(published.trips) + 1, calls, self._feed.path)
                published.trips.append(trip)
        published.transfers += read_transfers(self._feed, published, station_of, self._ids)
        return published

    def _modes(self) -> Iterator[tuple[str, str]]:
        """The trips on rails of the routes chosen, each with its mode."""
        routes, buses, strays = self._routes, [], {}
        for key, row in self._rows.items():
            if (route := row["route_id"]) not in routes.rows:
                strays[key] = row.error("route_id", f"routes.txt has no route {shown(route or None)}")
            elif route in routes.chosen:
                own = row["trip_route_type"]  # an extension, which marks replacement buses
                if (
                    mode := mode_of(row, "trip_route_type")
                    if own
                    else mode_of(routes.rows[route], "route_type")
                ):
                    yield key, mode
                else:
                    buses.append(key)
        leave_out(self._published, strays, len(self._rows))
        for names, noun in ((routes.others, "route"), (sorted(buses), "trip")):
            if names:
                self._published.notes.append(f"Left out: {some(names, noun)} not on rails.")

    def _days(self, trips: Mapping[str, str]) -> dict[str, list[int]]:
        """Choose the date. For each trip, the days from it on which the trip may run in the period."""
        feed, published = self._feed, self._published
        services = read_services(feed, (row["service_id"] for row in self._rows.values()))
        service_ids, trains = KnownIds(services), Counter[str]()
        for key in trips:
            self._rows[key].read("service_id", service_ids.has)
            trains[self._rows[key]["service_id"]] += sum(map(len, self._repeats.get(key, [range(1)])))
        if not trains:
            raise InputError(f"{feed.source('trips')}: no trip runs on these routes.")
        if undated := sorted(trains.keys() - services.keys()):
            published.warnings.append(
                f"Left out: the trips of {some(undated, 'service')} that no calendar names."
            )
        published.date, note = choose_day(services, trains, self._choice.date, feed.path)
        published.notes.insert(0, note)
        self._convert_zones([self._rows[key]["route_id"] for key in trips])
        latest = last_times(feed, self._ids)
        if strays := sorted(latest.keys() - self._rows.keys()):
            published.notes.append(
                f"Left out: the stop times of {some(strays, 'trip')} that trips.txt lacks."
            )
        days = {}
        for key in sorted(trips):
            row, last_start = (
                self._rows[key],
                max((one.stop for one in self._repeats.get(key, ())), default=0),
            )
            near = self._choice.days(latest.get(key, 0) + last_start + self._shifts[row["route_id"]])
            service, today = services.get(row["service_id"]), published.date.toordinal()
            if own := [day for day in near if service and service.runs_on(today + day)]:
                days[key] = own
        return days

    def _convert_zones(self, routes: list[str]) -> None:
        published, zone = self._published, self._routes.main_zone(routes)
        assert published.date
        self._shifts = {route: self._routes.clock_shift(route, zone, published.date) for route in set(routes)}
        published.timezone = zone if known_zone(zone) else None
        if others := sorted({self._routes.zone(route) for route, shift in self._shifts.items() if shift}):
            published.warnings.append(
                f"The agencies' time zones differ. Times in {', '.join(others)} are converted to {zone}."
            )

    def _visits(
        self, trips: Mapping[str, object], modes: Mapping[str, str]
    ) -> tuple[dict[str, tuple[Visit, ...]], dict[str, str]]:
        """The visits of the trips that can be read, and the station of each stop."""
        published, stops, rows = self._published, Stops(self._feed), read_stop_times(self._feed, trips)
        faults = {key: error for key, error in self._faults.items() if key in trips}
        visits, users = {}, defaultdict(set)
        for key in tracked([key for key in trips if key not in faults], "Reading the trips", "trips"):
            try:
                visits[key] = list(read_visits(rows.pop(key, []), stops))
            except InputError as error:
                faults[key] = error
            for visit in visits.get(key, ()):
                users[visit.station].add(modes[key])
        leave_out(published, faults, len(trips))
        published.stations, station_of = stops.stations(users)
        if len(station_of) > len(published.stations):
            published.notes.append(
                f"{counted(len(station_of), 'stop')} make {counted(len(published.stations), 'station')}:"
                f" those with one parent, or one name within {SAME_STATION * 1000:.0f} m, are merged."
            )
        if shared := sorted({station_of[stop] for stop, own in users.items() if len(own) > 1}):
            published.warnings.append(
                f"Different modes, such as trams and trains, use one stop at {some(shared, 'station')}, and"
                " are taken to share tracks. If they do not, import each with --route."
            )
        platforms = {stop: stops.platform(stop) for stop in station_of}
        return {
            key: tuple(
                at._replace(station=station_of[at.station], platform=platforms[at.station]) for at in own
            )
            for key, own in visits.items()
        }, station_of

    def _runs(self, key: str, visits: tuple[Visit, ...], mode: str, days: list[int]) -> Iterator[Trip]:
        row = self._rows[key]
        route, regular = row["route_id"], key in self._repeats
        line, shift = self._routes.line(route), self._shifts[route]
        trip = Trip(
            line if regular else _name(row),
            line,
            line,
            visits,
            regular=regular,
            numbered=bool(row["trip_short_name"]) and not regular,
            keys=(key,),
            fleet=(self._routes.rows[route]["agency_id"], mode),
            mode=mode,
        )
        for day in days:
            own = replace(trip, block=(row["block_id"], day)) if row["block_id"] and not regular else trip
            for starts in self._repeats.get(key, [range(trip.start, trip.start + 1)]):
                yield from self._choice.take(
                    own, day, range(starts.start + shift, starts.stop + shift, starts.step)
                )


def _name(row: Record) -> str:
    """Some feeds give only the kind of train as the short name, and the number as the id."""
    short = row["trip_short_name"]
    return tidy(short if re.search(r"\d", short) else f"{short} {row['trip_id']}")
