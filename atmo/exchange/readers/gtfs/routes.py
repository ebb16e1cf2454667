"""A feed's routes and agencies: which run on rails, which are chosen, and in which time zone."""

import datetime
import zoneinfo
from collections import Counter
from collections.abc import Iterable, Iterator

from atmo.errors import InputError, shown
from atmo.exchange.published import RAILWAY, Choice, some, tidy
from atmo.exchange.readers.gtfs.cells import whole
from atmo.exchange.readers.gtfs.feed import FeedFiles
from atmo.formats.tables import Record

# The route types on rails, extended ones included. Two modes share no tracks.
_TYPES = {
    RAILWAY: (2, *range(100, 200), *range(300, 400), 403),
    "metro": (1, 400, 401, 402, 404, *range(406, 700)),
    "tram": (0, 5, *range(900, 1000)),
    "monorail": (12, 405),
    "funicular": (7, 1400, 1401),
}
MODES = tuple(_TYPES)
_MODE_OF = {kind: mode for mode, kinds in _TYPES.items() for kind in kinds}
_NAMES = ("route_short_name", "route_long_name")


def mode_of(row: Record, column: str) -> str | None:
    """The mode of the route type in a cell, or None if it is not on rails."""
    return _MODE_OF.get(row.read(column, whole))


def known_zone(name: str) -> zoneinfo.ZoneInfo | None:
    try:
        return zoneinfo.ZoneInfo(name)
    except (ValueError, KeyError, OSError):
        return None


class Routes:
    def __init__(self, feed: FeedFiles, choice: Choice) -> None:
        self.rows = feed.by_id("routes", ("route_id", "route_type"), (*_NAMES, "agency_id"))
        agencies = (
            feed.table("agency", ["agency_name"], ("agency_id", "agency_timezone"))
            if "agency" in feed
            else ()
        )
        self._agencies = {row["agency_id"]: row for row in agencies}
        self.operator = next(iter(self._agencies.values()))["agency_name"] if len(self._agencies) == 1 else ""
        rail = [key for key, row in self.rows.items() if mode_of(row, "route_type")]
        if not rail:
            raise InputError(
                f"{feed.source('routes')}: no route has the route_type of a railway, metro or tram."
            )
        self.others = sorted(self.rows.keys() - rail)
        names = {key: [*(self.rows[key][name] for name in _NAMES), f"id:{key}"] for key in rail}
        # A name goes before an id that is spelled the same.
        taken = {name.casefold() for own in names.values() for name in own}
        self._names = {key: own if key.casefold() in taken else [*own, key] for key, own in names.items()}
        self.chosen = choice.among(self._names, feed.path)
        self._wishes = choice.routes

    def line(self, route: str) -> str:
        return tidy(next(filter(None, (self.rows[route][name] for name in _NAMES)), route))

    def ambiguities(self) -> Iterator[str]:
        """A warning for each `--route` that fits several routes, or that is also the id of another."""
        for wish in map(str.strip, self._wishes):
            found = sorted(Choice(routes=[wish]).among(self._names, ""))
            if len(found) > 1 or (wish in self._names and wish not in found):
                owners = [self._agency(key) for key in found]
                told = [
                    f"id:{key}" + (f" of {by['agency_name']}" if by else "")
                    for key, by in zip(found, owners, strict=True)
                ]
                yield f"--route {tidy(wish)} takes {some(told, 'route')} by name; --route id:ID picks one."

    def zone(self, route: str) -> str:
        agency = self._agency(route)
        return agency["agency_timezone"] if agency else ""

    def main_zone(self, routes: Iterable[str]) -> str:
        """The time zone of most of these routes."""
        zones = Counter(sorted(filter(None, map(self.zone, routes))))
        return max(zones, key=zones.__getitem__, default="")

    def clock_shift(self, route: str, zone: str, date: datetime.date) -> int:
        """The seconds that turn a route's times into those of a zone. A merged feed can mix zones."""
        if self.zone(route) in ("", zone):
            return 0
        noon = datetime.datetime.combine(date, datetime.time(12))
        theirs, own = (noon.replace(tzinfo=self._zone_info(name)) for name in (zone, self.zone(route)))
        return round((own - theirs).total_seconds())

    def _agency(self, route: str) -> Record | None:
        only = next(iter(self._agencies.values())) if len(self._agencies) == 1 else None
        return self._agencies.get(self.rows[route]["agency_id"], only)

    def _zone_info(self, name: str) -> zoneinfo.ZoneInfo:
        if zone := known_zone(name):
            return zone
        row = next(row for row in self._agencies.values() if row["agency_timezone"] == name)
        raise row.error("agency_timezone", f"the agencies' zones differ, and {shown(name)} is not known")
