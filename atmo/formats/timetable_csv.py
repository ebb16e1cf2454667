"""Timetables as CSV: a row for each train at each call."""

import csv
import io
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

from atmo.errors import InputError, refuse_any
from atmo.formats.files import FilePath, read_text, write_text
from atmo.formats.table_text import read_table
from atmo.formats.timetable_cells import Ids, read_mode, read_time, read_train
from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.instance import MOST_VISITS, Group, Instance
from atmo.timetabling.model.timetable import Row, Timetable


def load_timetable(path: FilePath, instance: Instance) -> Timetable:
    """Read a timetable for an instance, with its rows in the order of groups, trains and calls.

    Raises `InputError` with the row and column of each cell that cannot be read. A timetable that can
    be read but breaks the rules is returned as it is, for `check_timetable` to judge.
    """
    text = read_text(path, keep_unknown_bytes=True)
    if max(text.count("\n"), text.count("\r")) > 2 * MOST_VISITS:
        raise InputError(f"{path}: the file has more than the limit of {2 * MOST_VISITS:,} lines.")
    reader = _Reader(instance, str(path))
    refuse_any(reader.read(text))
    return reader.timetable()


def timetable_text(timetable: Timetable) -> str:
    """The timetable as CSV. Ids are written exactly, so that any CSV reader gets them back."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(Row._fields)
    writer.writerows(
        (group, train, location, format_time(arrival), format_time(departure), track, mode)
        for group, train, location, arrival, departure, track, mode in timetable.rows
    )
    return text.getvalue()


def save_timetable(timetable: Timetable, path: FilePath, *, overwrite: bool = False) -> None:
    """Write a timetable as CSV in UTF-8."""
    write_text(path, timetable_text(timetable), overwrite=overwrite)


class _Reader:
    def __init__(self, instance: Instance, source: str) -> None:
        self._source = source
        self._groups = {group.id: group for group in instance.groups}
        self._group_ids = Ids(self._groups)
        self._location_ids = Ids(location.id for location in instance.locations)
        self._track_ids = {place.id: Ids(track.id for track in place.tracks) for place in instance.locations}
        self._journeys: dict[tuple[str, int], list[tuple[Row, int]]] = defaultdict(list)  # with row numbers

    def read(self, text: str) -> Iterator[str]:
        """Gather the rows, and give a message for each that cannot be read."""
        for number, cells in read_table(text, Row._fields, self._source):
            try:
                row = self._row(dict(zip(Row._fields, cells, strict=True)))
            except ValueError as error:
                yield f"{self._source}, row {number}, {error}"
            else:
                self._journeys[row.group, row.train].append((row, number))

    def timetable(self) -> Timetable:
        order = {name: index for index, name in enumerate(self._groups)}
        trains = sorted(self._journeys, key=lambda train: (order.get(train[0], len(order)), train))
        return Timetable(tuple(row for train in trains for row in self._in_call_order(*train)))

    def _row(self, cells: dict[str, str]) -> Row:
        def cell(column: str, read: Callable[..., Any], *context: Any) -> Any:
            try:
                return read(cells[column], *context)
            except ValueError as error:
                raise ValueError(f"column {column}: {error}") from None

        group, train = cell("group", self._group_ids.read), cell("train", read_train)
        location = cell("location", self._location_ids.read)
        expected = _rough_time(self._groups[group], train) if group in self._groups else None
        arrival, departure = cell("arrival", read_time, expected), cell("departure", read_time, expected)
        track = cell("track", (self._track_ids.get(location) or Ids(())).read)
        return Row(group, train, location, arrival, departure, track, cell("mode", read_mode))

    def _in_call_order(self, group: str, train: int) -> list[Row]:
        """A row belongs to the call at its location; where a route has several there, time decides."""
        journey = self._journeys[group, train]
        route = [call.location for call in self._groups[group].calls] if group in self._groups else []
        given = [row.location for row, _ in journey]
        if Counter(given) != Counter(route):
            return [row for row, _ in journey]
        at_location: dict[str, list[tuple[Row, int]]] = defaultdict(list)
        for row, number in sorted(journey, key=lambda entry: _times(entry[0])):
            at_location[row.location].append((row, number))
        for visits in at_location.values() if given != route else ():
            for (one, number), (other, other_number) in pairwise(visits):
                if one != other and _times(one) == _times(other):
                    raise InputError(
                        f"{self._source}, rows {number} and {other_number}: {group} {train} calls at"
                        f" {one.location} twice at the same time; put its rows in the order of its calls"
                    )
        return [at_location[location].pop(0)[0] for location in route]


def _times(row: Row) -> tuple[int, int]:
    return row.arrival, row.departure


def _rough_time(group: Group, train: int) -> int | None:
    """The middle of the train's first window."""
    for call in group.calls:
        if window := call.arrival or call.departure:
            return sum(window) // 2 + (train - 1) * group.period
    return None
