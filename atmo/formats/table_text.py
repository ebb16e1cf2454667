"""A table as spreadsheets save it: any separator, with a title above and empty rows between."""

import csv
import difflib
import io
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice
from typing import TextIO

from atmo.errors import InputError, InputWarning, nearest, shown

Rows = Iterator[tuple[int, list[str]]]  # each row's number, as a spreadsheet counts, and its cells

_SEPARATORS = ",;\t|"
_LAST_HEADER_ROW = 100
_HEAD = 100_000  # characters in which the header is looked for
_BRACKETS = re.compile(r"([^(\[\uff08]+)[(\[\uff08]([^()]+)[)\]\uff09]")
_HASH_ID = re.compile(r"#[^\s#]")
_REMARKS = ("", "note", "notes", "comment", "comments", "remark", "remarks")


@dataclass(frozen=True)
class Columns:
    """What a header may name, in any order, letter case and punctuation."""

    required: Sequence[str]
    optional: Sequence[str] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)  # other headings, and the columns they mean
    others_expected: bool = False  # if not, a further column may be a misspelt optional one
    # By column: the units that its heading may add in brackets, and what each appends to its cells.
    units: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    hash_ids: bool = False  # whether an id such as #601 may begin a row that is mostly empty

    @cached_property
    def names(self) -> tuple[str, ...]:
        return (*self.required, *self.optional)

    @cached_property
    def _by_key(self) -> dict[str, str]:
        headings = {**self.aliases, **{name: name for name in self.names}}
        return {plain_key(heading): name for heading, name in headings.items()}

    def named_by(self, cells: Iterable[str]) -> list[str]:
        """The column that each heading means. Any other heading stays, in lower case."""
        return [
            self._by_key.get(plain_key(cell)) or self.with_unit(cell)[0] or cell[:200].strip().casefold()
            for cell in cells
        ]

    def with_unit(self, heading: str) -> tuple[str, str]:
        """The column and the unit that a heading such as `Headway (min)` names, or two empty strings."""
        match = _BRACKETS.fullmatch(heading[:200].strip()) if self.units else None
        if match and (name := self._by_key.get(plain_key(match[1]), "")) in self.units:
            return name, match[2].strip(" .").casefold()
        return "", ""

    def found_in(self, cells: Iterable[str]) -> int:
        return len(set(self.names).intersection(self.named_by(cells)))


def plain_key(heading: str) -> str:
    """The letters and digits alone, in lower case."""
    return re.sub(r"[\W_]+", "", heading[:200]).casefold()


def read_table(text: str, columns: Sequence[str] | Columns, source: str) -> Rows:
    """The rows of CSV text, with their cells in the order of `columns`. An absent column's are empty."""
    wanted = columns if isinstance(columns, Columns) else Columns(columns, others_expected=True)
    return stream_table(io.StringIO(text, newline=""), wanted, source)


def stream_table(file: TextIO, columns: Columns, source: str) -> Rows:
    """As `read_table`, from an open file that may be too large to hold."""
    head = file.read(_HEAD) + file.readline(_HEAD)
    separator, header = _find_separator(head[:_HEAD], columns)
    spaced = any(cell.startswith(" ") for cell in header)  # otherwise a space may belong to a value
    lines = chain(io.StringIO(head, newline=""), iter(lambda: file.readline(10 * _HEAD), ""))
    return pick_columns(_csv_rows(lines, separator, spaced, source), columns, source, separator)


def pick_columns(rows: Rows, columns: Columns, source: str, separator: str | None = None) -> Rows:
    """Find the header among the first rows, and give the data below it in the order of `columns`."""
    first = list(islice(rows, _LAST_HEADER_ROW))
    number, cells = max(first, key=lambda row: columns.found_in(row[1]), default=(0, []))
    if columns.found_in(cells) < min(2, len(columns.required)):
        raise InputError(f"{source}: found no header row; the first row should be {','.join(columns.names)}")
    header = columns.named_by(cells)
    _check_header(header, columns, f"{source}, row {number}")
    width = len(header)
    positions = [header.index(name) if name in header else width for name in columns.names]
    headings = [plain_key(cell) for cell in cells]
    suffixes = _unit_suffixes(cells, columns, f"{source}, row {number}")
    for row, cells in chain((entry for entry in first if entry[0] > number), rows):
        if _holds_no_data(cells, headings) and not (columns.hash_ids and _has_hash_id(cells, source, row)):
            continue
        if separator and len(cells) > width and "".join(cells[width:]).strip():
            raise InputError(
                f"{source}, row {row}: it has {len(cells)} cells, but the header has {width};"
                f" put a value that holds {separator!r} in double quotes"
            )
        cells[width:] = [""] * (width + 1 - min(len(cells), width))
        for position, suffix in suffixes:
            if cells[position].strip()[-1:].isdigit():
                cells[position] = cells[position].strip() + suffix
        yield row, [cells[position] for position in positions]


def _csv_rows(lines: Iterable[str], separator: str, spaced: bool, source: str) -> Rows:
    number = 0
    try:
        for number, cells in enumerate(csv.reader(lines, delimiter=separator, skipinitialspace=spaced), 1):
            yield number, cells
    except csv.Error as error:
        raise InputError(
            f"{source}, row {number + 1}: not valid CSV ({error}); is a quote left open?"
        ) from None


def _find_separator(head: str, columns: Columns) -> tuple[str, list[str]]:
    """The separator, and the first row, that name the most columns."""
    candidates = (
        (separator, cells)
        for separator in _SEPARATORS
        for cells in islice(csv.reader(io.StringIO(head, newline=""), delimiter=separator), _LAST_HEADER_ROW)
    )
    return max(candidates, key=lambda found: columns.found_in(found[1]), default=(",", []))


def _check_header(header: list[str], columns: Columns, place: str) -> None:
    for column in columns.names:
        if header.count(column) > 1:
            raise InputError(f"{place}: the header has the column {column!r} twice; keep one")
    others = [name for name in header if name not in columns.names]
    if missing := [column for column in columns.required if column not in header]:
        near = nearest(missing[0], others)
        needs = ",".join(columns.required)
        fix = f"; should {shown(near)} be {missing[0]!r}?" if near else f"; it needs {needs}"
        raise InputError(f"{place}: the header has no column {' or '.join(map(repr, missing))}{fix}")
    absent = [column for column in columns.optional if column not in header]
    for name in () if columns.others_expected else others:
        # Any table may have a column of names for people, which is no misspelling of train `names`.
        if name != "name" and (slip := difflib.get_close_matches(name, absent, n=1, cutoff=0.7)):
            raise InputError(f"{place}: unknown column {shown(name)}; should it be {slip[0]!r}?")
        if name not in _REMARKS:
            warnings.warn(f"{place}: the column {shown(name)} is not used", InputWarning, stacklevel=2)


def _unit_suffixes(header: list[str], columns: Columns, place: str) -> list[tuple[int, str]]:
    suffixes = []
    for position, (name, unit) in enumerate(map(columns.with_unit, header)):
        if name and unit not in columns.units[name]:
            known = " or ".join(list(columns.units[name])[:3])
            raise InputError(f"{place}: the column {name!r} cannot be in {shown(unit)}; give it in {known}")
        if name and columns.units[name][unit]:
            suffixes.append((position, columns.units[name][unit]))
    return suffixes


def _has_hash_id(cells: list[str], source: str, row: int) -> bool:
    """Whether a row that looks like a comment is data. A comment has a space after its #, or is one cell."""
    first = cells[0].strip() if cells else ""
    if not first.startswith("#") or not ("".join(cells[1:]).strip() or first[1:].isdecimal()):
        return False
    if not _HASH_ID.match(first):
        warnings.warn(f"{source}, row {row}: it begins with #, and is left out", InputWarning, stacklevel=2)
    return bool(_HASH_ID.match(first))


def _holds_no_data(cells: list[str], headings: list[str]) -> bool:
    """An empty row, a comment, or the header again where files were joined."""
    if not cells or not (cells[0].strip() or "".join(cells).strip()):
        return True
    if cells[0].lstrip().startswith(("#", "```")):  # which an id may begin with too
        return sum(map(bool, cells)) <= max(1, len(headings) // 2)
    # The first test is the quick one: a feed has millions of rows.
    may_repeat = cells[-1].strip()[:1].casefold() == headings[-1][:1]
    return may_repeat and plain_key(cells[0]) == headings[0] and list(map(plain_key, cells)) == headings
