"""The table of tracks: written with what was inferred, and read with what the planner knows better."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from atmo.errors import InputError, shown, suggestion
from atmo.exchange.inference.routing import Link, link
from atmo.exchange.published import Station, tidy
from atmo.formats.archives import is_zip
from atmo.formats.files import FilePath, read_text
from atmo.formats.table_files import csv_text
from atmo.formats.tables import Columns, Record, load_table
from atmo.formats.timetable_cells import Ids
from atmo.timetabling.model.clock_times import DAY
from atmo.timetabling.model.instance import MOST_TRACKS

FORMAT = "atmo-tracks/1"

_COLUMNS = Columns(("station", "tracks"), ("to", "headway"), {"from": "station", "location": "station"})
_WORDS = {"single": 1, "double": 2, "loop": 2}


class Assumption(NamedTuple):
    """About a station, about the line from it to another, or with neither about the whole import."""

    note: str
    station: str = ""
    to: str = ""
    tracks: int | None = None
    headway: int | None = None


class Override(NamedTuple):
    tracks: int | None
    headway: int | None
    row: Record


@dataclass
class Overrides:
    stations: dict[str, Override] = field(default_factory=dict)
    lines: dict[Link, Override] = field(default_factory=dict)
    direct: set[Link] = field(default_factory=set)  # lines of their own, whatever runs beside them


def assumptions_text(assumptions: Iterable[Assumption]) -> str:
    rows = [(one.station, one.to, one.tracks, one.headway, one.note) for one in assumptions]
    return csv_text([(f"# {FORMAT}",), ("station", "to", "tracks", "headway", "note"), *rows])


def load_overrides(path: FilePath, stations: dict[str, Station]) -> Overrides:
    stated = None if is_zip(path) else re.search(r"atmo-tracks/\d+", read_text(path)[:100])
    if stated and stated[0] != FORMAT:
        raise InputError(f"{path}: this version of atmo reads tables of {FORMAT!r}, got {stated[0]!r}")
    overrides, finder = Overrides(), _Finder(stations)
    for row in load_table(path, _COLUMNS):
        if not (row["tracks"] or row["headway"]):
            continue
        station, direct = row.read("station", finder.find), row["tracks"].casefold() == "direct"
        override = Override(None if direct else _tracks(row), _whole(row, "headway", 0, DAY), row)
        if not row["to"]:
            if direct or row["headway"]:
                raise row.error(
                    "to", "a headway, or `direct`, is for a line; name the station at its other end"
                )
            earlier = overrides.stations.setdefault(station, override)
        elif (key := link(station, row.read("to", finder.find)))[0] == key[1]:
            raise row.error("to", "name another station, or leave it empty for the station's own tracks")
        elif direct:
            overrides.direct.add(key)
            earlier = overrides.lines.setdefault(key, override) if row["headway"] else override
        else:
            earlier = overrides.lines.setdefault(key, override)
        if earlier[:2] != override[:2]:
            raise row.error("station", f"row {earlier.row.row} gives this place other values; keep one")
    return overrides


def _tracks(row: Record) -> int | None:
    return _WORDS.get(row["tracks"].casefold()) or _whole(row, "tracks", 1, MOST_TRACKS)


def _whole(row: Record, column: str, low: int, high: int) -> int | None:
    if not row[column]:
        return None
    if not (number := row.number(column)).is_integer() or not low <= number <= high:
        raise row.error(column, f"must be a whole number from {low} to {high:,}, got {shown(row[column])}")
    return int(number)


class _Finder:
    """Finds a station by its id, its name or the source's code, in any letter case."""

    def __init__(self, stations: dict[str, Station]) -> None:
        self._meant: dict[str, list[str]] = {}
        for key, station in stations.items():
            for name in {station.name, station.code} - {""}:
                self._meant.setdefault(name, []).append(key)
        self._meant |= {key: [key] for key in stations}
        self._names = Ids(self._meant)

    def find(self, cell: str) -> str:
        found = self._meant.get(self._names.read(tidy(cell)))
        if not found:
            raise ValueError(f"there is no station {shown(cell)}{suggestion(cell, self._meant)}")
        if len(found) > 1:
            raise ValueError(f"{shown(cell)} could be {' or '.join(map(shown, found))}; write one of those")
        return found[0]


def station_named(stations: dict[str, Station], name: str) -> str:
    """Raises `ValueError`."""
    return _Finder(stations).find(name)
