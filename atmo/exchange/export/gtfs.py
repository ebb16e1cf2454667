"""A timetable as a GTFS Schedule feed."""

import csv
import datetime
import io
import re
import warnings
import zipfile
import zoneinfo
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

from atmo.errors import InputError, InputWarning, shown, suggestion
from atmo.exchange.export.public import line_of, public_stops
from atmo.exchange.export.selection import Selection
from atmo.report.corridors import location_name
from atmo.report.journeys import Journey
from atmo.timetabling.analysis.vehicles import Vehicles
from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.instance import Instance, Location
from atmo.timetabling.model.links import Train

_AGENCY, _SERVICE = "1", "daily"
_RAIL, _PLATFORM, _STATION, _NOT_AVAILABLE = 2, 0, 1, 1
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_FORBIDDEN = re.compile(r"[\t\r\n]")  # in any field

Table = Iterator[Sequence[object]]  # the header comes first
Platforms = dict[tuple[str, str], str]  # stop ids, by location and track


class _Unstated(str):
    """A default that gives way to what the instance states."""


_UTC = _Unstated("Etc/UTC")


@dataclass(frozen=True)
class Feed:
    """What GTFS needs and an instance does not say. The trains run each day from `date` to `until`."""

    date: datetime.date = field(default_factory=datetime.date.today)
    until: datetime.date | None = None
    timezone: str = _UTC  # by default the instance's
    agency: str | None = None  # by default the instance's name
    url: str = "https://example.org"

    def __post_init__(self) -> None:
        if self.until and self.until < self.date:
            raise InputError(f"--until {self.until} is before the first day, {self.date}.")
        if not re.fullmatch(r"https?://\S+", self.url):
            raise InputError(
                f"--url must start with http:// or https:// and hold no space, got {shown(self.url)}"
            )
        known = zoneinfo.available_timezones()  # empty on a system without the database
        if known and self.timezone not in known:
            hint = suggestion(self.timezone, sorted(known)) or "; name one such as Europe/Oslo"
            raise InputError(f"--timezone: there is no zone {shown(self.timezone)}{hint}")

    def for_instance(self, instance: Instance) -> "Feed":
        """With the instance's time zone, unless one was given."""
        return (
            replace(self, timezone=instance.timezone) if self.timezone is _UTC and instance.timezone else self
        )


def gtfs_feed(selection: Selection, feed: Feed, vehicles: Vehicles) -> bytes:
    """A zip archive of the public trains: a route for each line, and a stop for each track of a station."""
    journeys, feed = selection.journeys, feed.for_instance(selection.instance)
    _require_forward_times(journeys)
    platforms = _platforms(selection.instance, journeys)
    used = {location for location, _ in platforms}
    places = {place.id: place for place in selection.instance.locations if place.id in used}
    if unplaced := [place for place in places.values() if place.lat is None or place.lon is None]:
        warnings.warn(
            f"{len(unplaced)} of {len(places)} locations, such as {location_name(unplaced[0])}, have no"
            " lat and lon. Journey planners and validators need them; atmo does not.",
            InputWarning,
            stacklevel=2,
        )
    tables = {
        "agency": _agency(feed, selection.instance.name),
        "calendar": _calendar(feed),
        "stops": _stops(places, platforms),
        "routes": _routes(journeys, places),
        "trips": _trips(journeys, places, _blocks(vehicles)),
        "stop_times": _stop_times(journeys, platforms),
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, rows in tables.items():
            entry = zipfile.ZipInfo(f"{name}.txt")  # undated, so that equal feeds are equal files
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, _text(rows), zipfile.ZIP_DEFLATED)
    return content.getvalue()


def _require_forward_times(journeys: Sequence[Journey]) -> None:
    for journey in journeys:
        left = 0
        for row in journey.rows:
            if not left <= row.arrival <= row.departure:
                raise InputError(
                    f"{journey.name} goes back in time at {row.location}, which GTFS cannot hold."
                )
            left = row.departure


def _platforms(instance: Instance, journeys: Sequence[Journey]) -> Platforms:
    taken = {place.id for place in instance.locations}
    platforms: Platforms = {}
    for key in sorted({(row.location, row.track) for journey in journeys for row in journey.rows}):
        stop = ":".join(key)
        while stop in taken:
            stop += "_"
        taken.add(stop)
        platforms[key] = stop
    return platforms


def _agency(feed: Feed, name: str | None) -> Table:
    yield "agency_id", "agency_name", "agency_url", "agency_timezone"
    yield _AGENCY, feed.agency or name or "Railway", feed.url, feed.timezone


def _calendar(feed: Feed) -> Table:
    days = (day.isoformat().replace("-", "") for day in (feed.date, feed.until or feed.date))
    yield "service_id", *_DAYS, "start_date", "end_date"
    yield _SERVICE, *[1] * len(_DAYS), *days


def _stops(places: dict[str, Location], platforms: Platforms) -> Table:
    def name_and_position(place: Location) -> tuple[str, ...]:
        return location_name(place), *("" if at is None else f"{at:.6f}" for at in (place.lat, place.lon))

    yield "stop_id", "stop_name", "stop_lat", "stop_lon", "location_type", "parent_station", "platform_code"
    for place in places.values():
        yield place.id, *name_and_position(place), _STATION, "", ""
    for (location, track), stop in platforms.items():
        yield stop, *name_and_position(places[location]), _PLATFORM, location, track


def _routes(journeys: Sequence[Journey], places: dict[str, Location]) -> Table:
    yield "route_id", "agency_id", "route_short_name", "route_long_name", "route_desc", "route_type"
    longest_last = sorted(journeys, key=lambda journey: len(journey.rows))
    examples = {_route_id(journey): journey for journey in longest_last}
    for route in dict.fromkeys(map(_route_id, journeys)):
        journey = examples[route]
        ends = " – ".join(location_name(places[journey.rows[at].location]) for at in (0, -1))
        yield route, _AGENCY, route, ends, journey.category, _RAIL


def _trips(journeys: Sequence[Journey], places: dict[str, Location], blocks: dict[Train, int]) -> Table:
    yield "route_id", "service_id", "trip_id", "trip_headsign", "trip_short_name", "block_id"
    for journey in journeys:
        last = journey.rows[public_stops(journey)[-1]]
        names = location_name(places[last.location]), journey.name
        yield _route_id(journey), _SERVICE, _trip_id(journey), *names, blocks.get(last[:2], "")


def _blocks(vehicles: Vehicles) -> dict[Train, int]:
    """A trip has one block, so a joined train is in that of its first vehicle alone."""
    blocks: dict[Train, int] = {}
    number = 0
    for working in vehicles.workings:
        for stretch in [[*some] for taken, some in groupby(working, blocks.__contains__) if not taken]:
            if len(working) > 1:
                blocks |= dict.fromkeys(stretch, number := number + 1)
    return blocks


def _stop_times(journeys: Sequence[Journey], platforms: Platforms) -> Table:
    yield (
        "trip_id",
        "arrival_time",
        "departure_time",
        "stop_id",
        "stop_sequence",
        "pickup_type",
        "drop_off_type",
    )
    for journey in journeys:
        public = set(public_stops(journey))
        for sequence, row in enumerate(journey.rows, 1):
            times, service = (
                map(format_time, (row.arrival, row.departure)),
                _NOT_AVAILABLE * (sequence - 1 not in public),
            )
            yield _trip_id(journey), *times, platforms[row.location, row.track], sequence, service, service


def _route_id(journey: Journey) -> str:
    return line_of(journey) or journey.rows[0].group


def _trip_id(journey: Journey) -> str:
    return f"{journey.rows[0].group}:{journey.rows[0].train}"


def _text(rows: Iterable[Sequence[object]]) -> str:
    """Names are written exactly, as programs read a feed."""
    text = io.StringIO()
    csv.writer(text).writerows([_FORBIDDEN.sub(" ", str(cell)) for cell in row] for row in rows)
    return text.getvalue()
