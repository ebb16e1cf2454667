"""What the tables of the energy commands share: known ids, bounded numbers, durations and faulty rows."""

import re
from collections.abc import Callable, Iterable
from typing import TypeVar

from atmo.errors import MOST_REPORTED, InputError, refuse_any, shown, suggestion
from atmo.formats.tables import Record, Table
from atmo.formats.timetable_cells import Ids, read_time
from atmo.timetabling.model.instance import LATEST_TIME

T = TypeVar("T")

_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d):([0-5]\d[.,]\d+)", re.ASCII)
_TWO_PARTS = re.compile(r"(\d{1,2}):(\d\d)([.,]\d+)?", re.ASCII)


class Known:
    """The ids of one kind that an instance has."""

    def __init__(self, kind: str, ids: Iterable[str]) -> None:
        self._kind, self._names = kind, dict.fromkeys(ids)
        self._ids = Ids(self._names)
        self._causes: dict[str, str] = {}

    def __call__(self, cell: str) -> str:
        if (name := self._ids.read(cell)) in self._names:
            return name
        if name not in self._causes:
            hint = suggestion(name, self._names) if len(self._causes) <= MOST_REPORTED else ""
            self._causes[name] = f"unknown {self._kind} {shown(name)}{hint}"
        raise ValueError(self._causes[name])


def bounded(record: Record, column: str, low: float, high: float, unit: str = "") -> float:
    if not low <= (number := record.number(column)) <= high:
        bounds = f"from {low:,.10g} to {high:,.10g} {unit}".rstrip()
        raise record.error(column, f"must be {bounds}, got {shown(record[column])}")
    return number


def duration(record: Record, column: str) -> float:
    """Seconds, as a number or as `H:MM:SS`."""
    if ":" not in (cell := record[column]):
        return bounded(record, column, 1, LATEST_TIME, "seconds")
    if parts := _TWO_PARTS.fullmatch(cell):
        fix = f"write seconds, or H:MM:SS such as 0:{parts[1]:0>2}:{parts[2]}"
        raise record.error(column, f"{shown(cell)} could be hours or minutes; {fix}")
    if parts := _CLOCK.fullmatch(cell):
        seconds = 3600 * int(parts[1]) + 60 * int(parts[2]) + float(parts[3].replace(",", "."))
    else:
        seconds = record.read(column, read_time)
    if not 1 <= seconds <= LATEST_TIME:
        raise record.error(column, f"must be from 1 s to 31 days, got {shown(cell)}")
    return seconds


def read_rows(table: Table, read: Callable[[Record], T], skipped: list[str] | None = None) -> list[T]:
    """Refuse a table with faulty rows, naming them all. With `skipped`, put their errors there instead."""
    if not len(table):
        raise InputError(f"{table.source}: there are no rows under the header.")
    values, errors = [], []
    for record in table:
        try:
            values.append(read(record))
        except InputError as error:
            errors.append(str(error))
            if skipped is None and len(errors) > MOST_REPORTED:
                break
    if skipped is None or not values:
        refuse_any(errors)
    else:
        skipped += errors
    return values
