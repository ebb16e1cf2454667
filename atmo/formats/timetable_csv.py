"""Timetables as CSV, with a row for each train at each call. Workbooks are read too."""

import csv
import io
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Any

from atmo.errors import InputError, refuse_any
from atmo.formats.archives import is_zip
from atmo.formats.files import FilePath, read_text, write_text
from atmo.formats.table_text import Columns, Rows, pick_columns, read_table
from atmo.formats.timetable_cells import Ids, read_mode, read_time, read_train
from atmo.formats.timetable_grid import LINES, Cells, GridReader, is_grid
from atmo.formats.workbook import read_workbook
from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.instance import MOST_VISITS, Group, Instance
from atmo.timetabling.model.timetable import Row, Timetable

_COLUMNS = Columns(Row._fields, others_expected=True)
_GRID_CORNER = re.compile(r"\W*(station|train)\b", re.IGNORECASE)


def load_timetable(path: FilePath, instance: Instance) -> Timetable:
    """Read a timetable for an instance, with its rows in the order of groups, trains and calls.

    Raises `InputError` with the row and column of each cell that cannot be read. A timetable that can
    be read but breaks the rules is returned as it is, for `check_timetable` to judge.

    Examples
    --------
    >>> instance = atmo.load_instance("examples/bergen-myrdal.yaml")
    >>> timetable = atmo.load_timetable("examples/bergen-myrdal.csv", instance)
    >>> timetable.rows[0].location
    'Bergen'
    """
    reader = _Reader(instance)
    refuse_any(reader.read(_workbook_calls(path, instance) if is_zip(path) else _csv_calls(path)))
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
    """Write a timetable as CSV in UTF-8.

    Examples
    --------
    >>> instance = atmo.load_instance("examples/bergen-myrdal.yaml")
    >>> timetable = atmo.load_timetable("examples/bergen-myrdal.csv", instance)
    >>> atmo.save_timetable(timetable, "copy.csv")
    >>> atmo.load_timetable("copy.csv", instance) == timetable
    True
    """
    write_text(path, timetable_text(timetable), overwrite=overwrite)


def _csv_calls(path: FilePath) -> Iterator[tuple[str, Cells]]:
    text = read_text(path, keep_unknown_bytes=True)
    if max(text.count("\n"), text.count("\r")) > 2 * MOST_VISITS:
        raise InputError(f"{path}: the file has more than the limit of {2 * MOST_VISITS:,} lines.")
    if _GRID_CORNER.match(text) and "location" not in text[:100_000].casefold():
        raise _unreadable_grid(path)
    return _listed_calls(read_table(text, _COLUMNS, str(path)), str(path))


def _workbook_calls(path: FilePath, instance: Instance) -> Iterator[tuple[str, Cells]]:
    """From the grids that `atmo export` writes, or else the first sheet with a timetable's columns."""
    sheets = {f"{path}, sheet {name!r}": rows for name, rows in read_workbook(path).items() if rows}
    if grids := {source: rows for source, rows in sheets.items() if is_grid(rows)}:
        reader = GridReader(instance)
        return (call for source, rows in grids.items() for call in reader.read(rows, source))
    for source, rows in sheets.items():
        if any(_COLUMNS.found_in(cells) > len(Row._fields) / 2 for _, cells in rows[:100]):
            return _listed_calls(pick_columns(iter(rows), _COLUMNS, source), source)
    raise _unreadable_grid(path)


def _listed_calls(rows: Rows, source: str) -> Iterator[tuple[str, Cells]]:
    return ((f"{source}, row {number}", dict(zip(Row._fields, cells, strict=True))) for number, cells in rows)


def _unreadable_grid(path: FilePath) -> InputError:
    return InputError(
        f"{path}: a timetable has the columns {','.join(Row._fields)}. A grid with trains across is read"
        f" only as the whole workbook that atmo export writes, with the rows {', '.join(LINES)} for each"
        " location. To make an instance of your own trains, see atmo init and atmo import tables."
    )


class _Reader:
    def __init__(self, instance: Instance) -> None:
        self._groups = {group.id: group for group in instance.groups}
        self._group_ids = Ids(self._groups)
        self._location_ids = Ids(location.id for location in instance.locations)
        self._track_ids = {place.id: Ids(track.id for track in place.tracks) for place in instance.locations}
        self._journeys: dict[tuple[str, int], list[tuple[Row, str]]] = defaultdict(list)  # with their places

    def read(self, calls: Iterable[tuple[str, Cells]]) -> Iterator[str]:
        """Gather the rows, and give a message for each that cannot be read."""
        for where, cells in calls:
            try:
                row = self._row(cells)
            except ValueError as error:
                yield f"{where}, {error}"
            else:
                self._journeys[row.group, row.train].append((row, where))

    def timetable(self) -> Timetable:
        order = {name: index for index, name in enumerate(self._groups)}
        trains = sorted(self._journeys, key=lambda train: (order.get(train[0], len(order)), train))
        return Timetable(tuple(row for train in trains for row in self._in_call_order(*train)))

    def _row(self, cells: Cells) -> Row:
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
        at_location: dict[str, list[tuple[Row, str]]] = defaultdict(list)
        for row, where in sorted(journey, key=lambda entry: _times(entry[0])):
            at_location[row.location].append((row, where))
        for visits in at_location.values() if given != route else ():
            for (one, where), (other, elsewhere) in pairwise(visits):
                if one != other and _times(one) == _times(other):
                    raise InputError(
                        f"{where} and {elsewhere.rpartition(', ')[2]}: {group} {train} calls at"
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
