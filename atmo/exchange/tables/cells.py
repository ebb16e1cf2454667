"""How each kind of field is written to its columns, and read from them."""

import json
import re
from collections.abc import Callable
from datetime import timedelta
from typing import Any, NamedTuple

from atmo.errors import shown
from atmo.formats.table_files import Cell
from atmo.formats.tables import Record
from atmo.formats.timetable_cells import read_clock, read_time
from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.instance import EVENTS

# What a table would trim, alter or take for a comment is written as a JSON string.
_AWKWARD = re.compile(r'^$|^[\s"#`]|\s$|_x[0-9a-fA-F]{4}_|[\x00-\x1f\x7f-\x9f\ufeff\ufffe\uffff]')
_RESPELLED = re.compile(r"([0-9]+)(?:[.,]0+|(?:[.,]0+)?[eE]\+0+)")


class Value(NamedTuple):
    """A kind of value in one cell."""

    read: Callable[[Record, str], Any]
    write: Callable[[Any], Cell]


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
    number = row.number(column)
    return int(number) if number.is_integer() else number


def _write_number(number: float) -> Cell:
    if float(f"{number:.16g}") != number:  # a workbook keeps 16 digits
        return repr(number)
    return int(number) if number == int(number) else number


def _read_seconds(row: Record, column: str) -> int:
    if ":" in row[column]:
        return row.read(column, read_time)
    if not (number := row.number(column)).is_integer():
        raise row.error(column, f"must be whole seconds or HH:MM:SS, got {shown(row[column])}")
    return int(number)


def _read_list(row: Record, column: str) -> Any:
    if row[column].startswith('["'):
        return row.read(column, json.loads)
    return [name.strip() for name in re.split("[;,]", row[column]) if name.strip()]


def _write_list(names: tuple[str, ...]) -> str:
    awkward = any(_AWKWARD.search(name) or re.search(r"[;,\[]", name) for name in names)
    return json.dumps(names) if awkward else "; ".join(names)


TEXT = Value(_read_text, _write_text)
TRACK = Value(_read_track, _write_track)
WORD = Value(lambda row, column: row[column].casefold(), str)
NUMBER = Value(_read_number, _write_number)
SECONDS = Value(_read_seconds, int)
CLOCK = Value(lambda row, column: format_time(row.read(column, read_clock)), lambda at: timedelta(seconds=at))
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
