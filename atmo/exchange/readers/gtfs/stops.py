"""A feed's stops, with platforms merged into stations."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

from scipy.cluster.hierarchy import DisjointSet

from atmo.errors import shown
from atmo.exchange.published import Names, Position, Station, kilometres, tidy
from atmo.exchange.readers.gtfs.feed import FeedFiles
from atmo.exchange.readers.gtfs.routes import MODES
from atmo.formats.tables import Record

SAME_STATION = 0.5  # km between platforms of one name

_OPTIONAL = ("stop_lat", "stop_lon", "parent_station", "platform_code")
_PLATFORM = re.compile(
    r"[\s,(-]+(?:(?:platform|track|gleis|voie|quai|binario|spoor|spor|spår|peron|v[ií]a)\s*(\d+[a-z]?)"
    r"|(?:north|south|east|west)bound)\)?$",
    re.IGNORECASE,
)


class _Place(NamedTuple):
    """A stop's parent station, or the stop itself if it has none."""

    code: str
    name: str
    position: Position | None


class Stops:
    """Only the stops that trains use become stations, so a flaw in a bus stop's row does no harm."""

    def __init__(self, feed: FeedFiles) -> None:
        self._rows: dict[str, list[Record]] = defaultdict(list)
        for row in feed.table("stops", ("stop_id", "stop_name"), _OPTIONAL):
            self._rows[row["stop_id"]].append(row)

    def known(self, stop: str) -> str:
        """Raises `ValueError` for an unknown stop."""
        if stop not in self._rows:
            raise ValueError(f"stops.txt has no stop {shown(stop or None)}")
        return stop

    def platform(self, stop: str) -> str:
        row = self._row(stop)
        named = _PLATFORM.search(tidy(row["stop_name"]))
        code = re.sub(r"(?<=\d)[.,]00?$", "", tidy(row["platform_code"]))  # a spreadsheet writes 1 as 1.0
        return code or (named and named[1]) or ""

    def stations(self, modes: Mapping[str, set[str]]) -> tuple[dict[str, Station], dict[str, str]]:
        """The stations of these stops, each of which some modes use, and the station of each stop.

        A tram's stop is never merged with a railway's, as they share no track.
        """
        places = {stop: self._place(stop) for stop in sorted(modes)}
        merged = DisjointSet(places)
        parents: dict[tuple[str, str], str] = {}
        namesakes: dict[tuple[str, str], dict[Position | None, str]] = defaultdict(dict)
        for stop, place in places.items():
            for mode in modes[stop]:
                merged.merge(stop, parents.setdefault((place.code, mode), stop))
                merged.merge(stop, namesakes[place.name.casefold(), mode].setdefault(place.position, stop))
        for by_position in namesakes.values():
            for one, other in combinations(by_position, 2):
                if not (one and other) or kilometres(one, other) <= SAME_STATION:
                    merged.merge(by_position[one], by_position[other])

        def main_mode(stops: set[str]) -> int:
            return min(MODES.index(mode) for stop in stops for mode in modes[stop])

        stations, station_of, ids, first_modes = {}, dict[str, str](), Names(), dict[str, int]()
        for stops in sorted(merged.subsets(), key=lambda stops: (main_mode(stops), min(stops))):
            code, name, position = min(
                (places[stop] for stop in stops), key=lambda at: (not at.position, at.code)
            )
            if first_modes.setdefault(name, mode_index := main_mode(stops)) != mode_index:
                name = f"{name} ({MODES[mode_index]})"
            stations[key := ids.free(name)] = Station(name, position, code=code)
            station_of |= dict.fromkeys(stops, key)
        return stations, station_of

    def _row(self, stop: str) -> Record:
        first, *others = self._rows[stop]
        for other in others:
            if (other["stop_name"], _position(other)) != (first["stop_name"], _position(first)):
                raise other.error("stop_id", f"{shown(stop)} is another stop in row {first.row}")
        return first

    def _place(self, stop: str) -> _Place:
        row = self._row(stop)
        parent = self._row(row["parent_station"]) if row["parent_station"] in self._rows else row
        name = _PLATFORM.sub("", tidy(unicodedata.normalize("NFC", parent["stop_name"])))
        code = unicodedata.normalize("NFC", row["parent_station"] or stop)
        return _Place(code, name or tidy(code), _position(parent) or _position(row))


def _position(row: Record) -> Position | None:
    if not (row["stop_lat"] or row["stop_lon"]):
        return None
    for column, limit in {"stop_lat": 90, "stop_lon": 180}.items():
        if abs(row.number(column)) > limit:
            raise row.error(column, f"must be degrees from -{limit} to {limit}, got {shown(row[column])}")
    position = row.number("stop_lat"), row.number("stop_lon")
    return position if any(position) else None  # 0, 0 stands for unknown
