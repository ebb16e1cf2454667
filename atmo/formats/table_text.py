"""A table in CSV as spreadsheets save it: any separator, with a title above and empty rows between."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice

from atmo.errors import InputError, nearest, shown

_SEPARATORS = ",;\t|"
_LAST_HEADER_ROW = 100
_HEAD = 100_000  # characters in which the header is looked for


def read_table(text: str, columns: Sequence[str], source: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's number, as a spreadsheet counts, and its cells in the order of `columns`.

    The header names the columns in any order and letter case. Other columns are ignored.
    """
    separator, number, header_cells = _find_header(text, columns, source)
    header = _names(header_cells)
    spaced = any(cell.startswith(" ") for cell in header_cells)  # otherwise a space may belong to a value
    positions = _positions(header, columns, f"{source}, row {number}")
    try:
        for cells in islice(_rows(text, separator, spaced), number, None):
            number += 1
            if _holds_no_data(cells, header):
                continue
            if "".join(cells[len(header) :]).strip():
                raise InputError(
                    f"{source}, row {number}: it has {len(cells)} cells, but the header has {len(header)};"
                    f" put a value that holds {separator!r} in double quotes"
                )
            yield number, [cells[position] if position < len(cells) else "" for position in positions]
    except csv.Error as error:
        raise InputError(
            f"{source}, row {number + 1}: not valid CSV ({error}); is a quote left open?"
        ) from None


def _rows(text: str, separator: str, spaced: bool = False) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=spaced)


def _names(cells: list[str]) -> list[str]:
    return [re.sub(r"^[\W_]+|[\W_]+$", "", cell[:200]).casefold() for cell in cells]


def _find_header(text: str, columns: Sequence[str], source: str) -> tuple[str, int, list[str]]:
    """The separator and the first row that name the most columns."""
    candidates = [
        (separator, number, cells)
        for separator in _SEPARATORS
        for number, cells in enumerate(islice(_rows(text[:_HEAD], separator), _LAST_HEADER_ROW), 1)
    ]
    best = max(candidates, key=lambda found: len(set(columns).intersection(_names(found[2]))), default=None)
    if best is None or len(set(columns).intersection(_names(best[2]))) < 2:
        raise InputError(f"{source}: found no header row; the first row should be {','.join(columns)}")
    return best


def _positions(header: list[str], columns: Sequence[str], place: str) -> list[int]:
    for column in columns:
        if header.count(column) > 1:
            raise InputError(f"{place}: the header has the column {column!r} twice; keep one")
    if missing := [column for column in columns if column not in header]:
        near = nearest(missing[0], (name for name in header if name not in columns))
        fix = f"; should {shown(near)} be {missing[0]!r}?" if near else f"; it needs {','.join(columns)}"
        raise InputError(f"{place}: the header has no column {' or '.join(map(repr, missing))}{fix}")
    return [header.index(column) for column in columns]


def _holds_no_data(cells: list[str], header: list[str]) -> bool:
    """An empty row, a comment, or the header again where files were joined."""
    if not "".join(cells).strip():
        return True
    if cells[0].lstrip().startswith("#"):  # which an id may begin with too
        return sum(map(bool, cells)) <= len(header) // 2
    return cells[-1].strip().casefold() == header[-1] and _names(cells) == header
