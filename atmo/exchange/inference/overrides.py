"""The table of tracks: written with what was inferred, and read with what the planner knows better."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from atmo.errors import InputError, nearest, shown, suggestion
from atmo.exchange.inference.graph import Edge, edge
from atmo.exchange.published import Station, tidy
from atmo.formats.archives import is_zip
from atmo.formats.files import FilePath, read_text
from atmo.formats.table_files import csv_text
from atmo.formats.table_text import plain_key
from atmo.formats.tables import Columns, Record, load_table
from atmo.formats.timetable_cells import Ids
from atmo.timetabling.model.clock_times import DAY
from atmo.timetabling.model.instance import MOST_TRACKS

FORMAT = "atmo-tracks/1"

CHECK = "Check: "  # starts the notes that most need it
BY_DIRECTION, ANY = "by direction", "any"

_COLUMNS = Columns(
    ("station", "tracks"),
    ("to", "headway", "platforms", "loop", "km"),
    {"from": "station", "location": "station"},
)
_WORDS = {"single": 1, "double": 2, "loop": 2}


class Assumption(NamedTuple):
    """About a station, about the line from it to another, or with neither about the whole import."""

    note: str
    station: str = ""
    to: str = ""
    tracks: int | None = None
    headway: int | None = None
    platforms: str = ""
    loop: str = ""
    km: float | None = None


class Override(NamedTuple):
    tracks: int | None
    headway: int | None
    by_direction: bool | None  # whether a station has one platform for each direction
    row: Record


class Loop(NamedTuple):
    """A new station with two tracks, `km` from one station towards another, or else half-way."""

    name: str
    station: str
    to: str
    km: float | None
    row: Record


@dataclass
class Overrides:
    stations: dict[str, Override] = field(default_factory=dict)
    lines: dict[Edge, Override] = field(default_factory=dict)
    loops: list[Loop] = field(default_factory=list)


def assumptions_text(assumptions: Iterable[Assumption]) -> str:
    columns = (*Assumption._fields[1:], "note")
    return csv_text([(f"# {FORMAT}",), columns, *((*one[1:], one.note) for one in assumptions)])


def read_table_of_tracks(path: FilePath) -> list[Record]:
    """The rows that set something."""
    stated = None if is_zip(path) else re.search(r"atmo-tracks/\d+", read_text(path)[:100])
    if stated and stated[0] != FORMAT:
        raise InputError(f"{path}: this version of atmo reads tables of {FORMAT!r}, got {stated[0]!r}")
    return [
        row
        for row in load_table(path, _COLUMNS)
        if any(row[name] for name in _COLUMNS.names if name not in ("station", "to"))
    ]


def direct_lines(rows: Iterable[Record], stations: Mapping[str, Station]) -> set[Edge]:
    """The lines of their own, whatever runs beside them. They are needed before the trips are routed."""
    finder = _Finder(stations)
    return {_ends(row, finder) for row in rows if _is_direct(row)}


def read_overrides(rows: Sequence[Record], stations: Mapping[str, Station]) -> Overrides:
    """The other rows, which may also name the points that a register or the table itself adds."""
    overrides, known = Overrides(), dict(stations)
    for row in (row for row in rows if row["loop"] or row["km"]):
        if not (name := tidy(row["loop"])) or name in known:
            raise row.error(
                "loop", f"give the new loop a name that no station has, got {shown(name or None)}"
            )
        finder = _Finder(known)
        _ends(row, finder)
        ends = (row.read(column, finder.find) for column in ("station", "to"))
        overrides.loops.append(
            Loop(name, next(ends), next(ends), row.number("km") if row["km"] else None, row)
        )
        known[name] = Station(name)
    finder = _Finder(
        known, "; to add a loop between two stations, give its name in the column loop of their row"
    )
    for row in rows:
        override = Override(
            None if _is_direct(row) else _tracks(row), _whole(row, "headway", 0, DAY), _by_direction(row), row
        )
        if row["to"] or row["headway"]:
            if row["platforms"]:
                raise row.error(
                    "platforms", "this is for a station; give it a row without `to` and `headway`"
                )
            key = _ends(row, finder)
            earlier = overrides.lines.setdefault(key, override) if override[:2] != (None, None) else override
        else:
            earlier = overrides.stations.setdefault(row.read("station", finder.find), override)
        if earlier[:3] != override[:3]:
            raise row.error("station", f"row {earlier.row.row} gives this place other values; keep one")
    return overrides


def _is_direct(row: Record) -> bool:
    return row["tracks"].casefold() == "direct"


def _ends(row: Record, finder: "_Finder") -> Edge:
    station = row.read("station", finder.find)
    if not row["to"]:
        raise row.error(
            "to", "a headway, a loop or `direct` is for a line; name the station at its other end"
        )
    if (other := row.read("to", finder.find)) == station:
        raise row.error("to", "name another station, or leave it empty for the station's own tracks")
    return edge(station, other)


def _by_direction(row: Record) -> bool | None:
    words = {"": None, plain_key(BY_DIRECTION): True, ANY: False}
    if (word := plain_key(row["platforms"])) not in words:
        raise row.error("platforms", f"must be {BY_DIRECTION!r} or {ANY!r}, got {shown(row['platforms'])}")
    return words[word]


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

    def __init__(self, stations: Mapping[str, Station], advice: str = "") -> None:
        self._advice = advice
        self._meant: dict[str, list[str]] = {}
        for key, station in stations.items():
            for name in {station.name, station.code} - {""}:
                self._meant.setdefault(name, []).append(key)
        self._meant |= {key: [key] for key in stations}
        self._names = Ids(self._meant)

    def find(self, cell: str) -> str:
        found = self._meant.get(self._names.read(tidy(cell)))
        if not found:
            advice = "" if nearest(cell, self._meant) else self._advice
            raise ValueError(f"there is no station {shown(cell)}{suggestion(cell, self._meant)}{advice}")
        if len(found) > 1:
            raise ValueError(f"{shown(cell)} could be {' or '.join(map(shown, found))}; write one of those")
        return found[0]


def station_named(stations: Mapping[str, Station], name: str) -> str:
    """Raises `ValueError`."""
    return _Finder(stations).find(name)
