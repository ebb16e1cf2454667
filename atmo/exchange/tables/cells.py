"""How each kind of field is written to its columns, and read from them."""

import json
import math
import re
from collections.abc import Callable, Mapping
from datetime import timedelta
from typing import Any, NamedTuple

from atmo.errors import shown
from atmo.formats.table_files import Cell
from atmo.formats.tables import Record
from atmo.formats.timetable_cells import read_clock, read_time
from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.field_types import EVENTS, UNITS

# What a table would trim, alter or take for a comment is written as a JSON string.
_AWKWARD = re.compile(r'^$|^[\s"#`]|\s$|_x[0-9a-fA-F]{4}_|[\x00-\x1f\x7f-\x9f\ufeff\ufffe\uffff]')
_RESPELLED = re.compile(r"([0-9]+)(?:[.,]0+|(?:[.,]0+)?[eE]\+0+)")
_UNIT = re.compile(r"(?<=[0-9 ])(s|min|h)$")
_CLOCK_UNITS = dict.fromkeys(("hh:mm", "hh:mm:ss", "h:mm", "h:mm:ss"), "")
_SPELLINGS = {"s": ("sec", "seconds"), "min": ("mins", "minutes"), "h": ("hours",)}


class Value(NamedTuple):
    """A kind of value in one cell. `units` are those that a heading may name, as in `Columns`."""

    read: Callable[[Record, str], Any]
    write: Callable[[Any], Cell]
    units: Mapping[str, str] | None = None
    note: str = ""
    number_format: str = ""


def _read_text(row: Record, column: str) -> str:
    cell = row[column]
    try:
        text = json.loads(cell) if cell.startswith('"') else cell
    except ValueError:
        return cell
    return text if _AWKWARD.search(text) or _RESPELLED.fullmatch(text) else cell


def _write_text(text: str) -> str:
    return json.dumps(text).replace("_x", "\\u005fx") if _AWKWARD.search(text) else text


def _read_track(row: Record, column: str) -> str:
    """Track 2 stays that, though a program has saved it as `2.0`."""
    return match[1] if (match := _RESPELLED.fullmatch(row[column])) else _read_text(row, column)


def _write_track(name: str) -> str:
    return json.dumps(name) if _RESPELLED.fullmatch(name) else _write_text(name)


def _read_number(row: Record, column: str) -> float:
    """A formula may store 330.00000000000006 and show 330."""
    number = row.number(column)
    return round(number) if math.isclose(number, round(number), rel_tol=1e-13) else number


def _write_number(number: float) -> Cell:
    if float(f"{number:.16g}") != number:  # a workbook keeps 16 digits
        return repr(number)
    return int(number) if number == int(number) else number


def _read_seconds(row: Record, column: str) -> int:
    cell = row[column]
    unit = match[1] if (match := _UNIT.search(cell)) else ""
    if ":" in cell:
        return row.read(
            column, _minutes_and_seconds if unit == "min" else lambda _: read_time(cell.removesuffix(unit))
        )
    if unit:
        return round(row.number(column, unit) * UNITS[unit])
    if not isinstance(number := _read_number(row, column), int):
        raise row.error(column, f"must be whole seconds, HH:MM:SS or such as 5.5 min, got {shown(cell)}")
    return number


def _minutes_and_seconds(cell: str) -> int:
    text = cell.removesuffix("min").strip()
    if text.count(":") == 1:
        return read_time(text) // 60
    if (seconds := read_time(text)) >= 3600:
        raise ValueError(
            f"{shown(text)} is hours, as a spreadsheet reads 5:30; for minutes, type 5.5 or 0:05:30"
        )
    return seconds


def _read_every(row: Record, column: str) -> Any:
    """A bare number is minutes."""
    if ":" in row[column] or _UNIT.search(row[column]):
        return f"{_read_seconds(row, column)} s"
    return _read_number(row, column)


def _read_clock(row: Record, column: str) -> str:
    return format_time(row.read(column, read_clock))


def _duration_units() -> dict[str, str]:
    units = {unit: f" {unit}" for unit in UNITS}
    return units | {word: units[unit] for unit, words in _SPELLINGS.items() for word in words} | _CLOCK_UNITS


def measured_in(unit: str) -> Value:
    return NUMBER._replace(units={unit.casefold(): ""}, note=f"In {unit}.")


def _read_list(row: Record, column: str) -> Any:
    if row[column].startswith('["'):
        return row.read(column, json.loads)
    if re.fullmatch(r"[0-9]+(\.0+|(\.0+)?[eE]\+0+)", row[column]):  # with a comma, it could be two
        return [_read_track(row, column)]
    return [name.strip() for name in re.split("[;,]", row[column]) if name.strip()]


def _write_list(names: tuple[str, ...]) -> str:
    awkward = any(
        _AWKWARD.search(name) or _RESPELLED.fullmatch(name) or re.search(r"[;,\[]", name) for name in names
    )
    return json.dumps(names) if awkward else "; ".join(names)


TEXT = Value(_read_text, _write_text)
TRACK = Value(_read_track, _write_track)
WORD = Value(lambda row, column: row[column].casefold(), str)
NUMBER = Value(_read_number, _write_number)
SECONDS = Value(
    _read_seconds, int, _duration_units(), "In seconds. For minutes, type 5.5 min or 0:05:30.", '0 "s"'
)
EVERY = Value(_read_every, str, _duration_units(), "In minutes.", '0 "min"')
CLOCK = Value(
    _read_clock,
    lambda at: timedelta(seconds=at),
    _CLOCK_UNITS,
    "A time such as 6:30, or 25:10 after midnight.",
)
RETURN = Value(lambda row, column: _read_clock(row, column) if row[column][0].isdigit() else row[column], str)
FLAG = Value(Record.flag, lambda flag: "yes" if flag else "no")
LIST = Value(_read_list, _write_list)


class Field:
    """A field in one column."""

    def __init__(self, key: str, value: Value, column: str | None = None) -> None:
        self.key, self.value = key, value
        self.columns: tuple[str, ...] = (column or key,)

    def read(self, row: Record) -> Any:
        """None if the row leaves it out."""
        return self._cells(row)[0]

    def write(self, value: Any) -> dict[str, Cell]:
        return {self.columns[0]: self.value.write(value)}

    def _cells(self, row: Record) -> list[Any]:
        return [self.value.read(row, column) if row[column] else None for column in self.columns]


class SpanField(Field):
    """One value, or with the second column a range."""

    def __init__(self, key: str, value: Value, upper: str) -> None:
        super().__init__(key, value)
        self.columns = (key, f"{key}_{upper}")

    def read(self, row: Record) -> Any:
        low, high = self._cells(row)
        if low is None and high is not None:
            raise row.error(self.key, f"the cell is empty, but {self.columns[1]} needs a lower end here")
        return low if high is None else [low, high]

    def write(self, value: Any) -> dict[str, Cell]:
        return dict(zip(self.columns, map(self.value.write, dict.fromkeys(value)), strict=False))


class EventField(Field):
    """One value for all events, and a column for each event that differs."""

    def __init__(self, key: str, value: Value) -> None:
        super().__init__(key, value)
        self.columns = (key, *(f"{key}_{event}" for event in EVENTS))

    def read(self, row: Record) -> Any:
        usual, *own = self._cells(row)
        if own.count(None) == len(own):
            return usual
        if usual is None and None in own:
            raise row.error(self.columns[1 + own.index(None)], f"the cell is empty; fill it, or {self.key}")
        return {event: usual if value is None else value for event, value in zip(EVENTS, own, strict=True)}

    def write(self, value: Any) -> dict[str, Cell]:
        own = {f"{self.key}_{event}": value[event] for event in EVENTS if value[event] != value["ss"]}
        return {column: self.value.write(one) for column, one in ({self.key: value["ss"]} | own).items()}


class CrossingField(Field):
    """One crossing time, and a column for each end at which it differs."""

    _ENDS = ("at_from", "at_to")

    def __init__(self) -> None:
        super().__init__("crossing", SECONDS)
        self.columns = (self.key, *(f"{self.key}_{end}" for end in self._ENDS))

    def read(self, row: Record) -> Any:
        usual, *own = self._cells(row)
        if own == [None, None]:
            return usual
        return {
            end: usual or 0 if value is None else value for end, value in zip(self._ENDS, own, strict=True)
        }

    def write(self, value: Any) -> dict[str, Cell]:
        if isinstance(value, dict):
            return {f"{self.key}_{end}": value[end] for end in self._ENDS}
        return super().write(value)
