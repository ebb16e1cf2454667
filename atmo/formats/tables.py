"""The one reader of users' tables: a CSV file or a workbook's sheet, with errors that name the cell."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from atmo.errors import InputError, shown, suggestion
from atmo.formats.archives import is_zip
from atmo.formats.files import FilePath, read_text
from atmo.formats.table_text import Columns, Rows, pick_columns, plain_key, read_table
from atmo.formats.workbook import MOST_ROWS, read_workbook

__all__ = ["Book", "Columns", "Record", "Table", "load_table"]

T = TypeVar("T")

_GUARDED = re.compile(r"'+\s*[=+@-]")  # as `table_files.csv_text` keeps a formula from running
_GAPS = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'\u2019](?=\d{3}(?!\d))")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # a thousand, or three decimals
_WITH_MARK = {
    ".": re.compile(r"[+-]?(?:\d+|[1-9]\d{0,2}(?:,\d{3})+|(?=\.\d))(?:\.\d*)?(?:[eE][+-]?\d+)?", re.ASCII),
    ",": re.compile(r"[+-]?(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+|(?=,\d))(?:,\d*)?(?:[eE][+-]?\d+)?", re.ASCII),
}
_YES, _NO = (
    ("yes", "y", "true", "1", "x", "ja", "wahr", "vrai"),
    ("no", "n", "false", "0", "nein", "falsch", "faux"),
)
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")


class Record:
    """A row. `record[column]` is the cell's text without the spaces around it, empty if there is none."""

    __slots__ = ("_cells", "_table", "row")

    def __init__(self, table: "Table", row: int, cells: dict[str, str]) -> None:
        self._table, self.row, self._cells = table, row, cells

    def __getitem__(self, column: str) -> str:
        return self._cells[column]

    def where(self, column: str | None = None) -> str:
        return f"{self._table.source}, row {self.row}" + (f", column {column}" if column else "")

    def error(self, column: str | None, cause: str) -> InputError:
        return InputError(f"{self.where(column)}: {cause}")

    def read(self, column: str, convert: Callable[[str], T]) -> T:
        """Convert the cell. A `ValueError` becomes an `InputError` that names it."""
        try:
            return convert(self[column])
        except InputError:
            raise
        except ValueError as error:
            raise self.error(column, str(error)) from None

    def number(self, column: str, unit: str = "") -> float:
        """A finite number with a decimal point or comma. `1,234` is read as the column's other cells are.

        The cell may end in `unit`.
        """
        return self.read(column, lambda text: self._table.number(column, text.removesuffix(unit).strip()))

    def flag(self, column: str) -> bool:
        """Yes or no. An empty cell is no."""
        word = re.sub(r"(?<=^[01])(?:[.,]00?)?(?:e\+0+)?$", "", self[column].casefold())  # as in `1.0`
        if word not in ("", *_YES, *_NO):
            raise self.error(column, f"must be yes or no, got {shown(self[column])}")
        return word in _YES


class Table:
    """The records under a header."""

    def __init__(self, rows: Rows, columns: Columns, source: str) -> None:
        self.source, self.columns = source, columns.names
        self.records = [
            Record(self, row, dict(zip(columns.names, map(str.strip, cells), strict=True)))
            for row, cells in rows
        ]
        self._marks: dict[str | None, set[str]] = {}

    def __iter__(self) -> Iterator[Record]:
        return iter(self.records)

    def __len__(self) -> int:
        return len(self.records)

    def number(self, column: str, cell: str) -> float:
        text = _number_text(cell)
        marks = _possible_marks(text)
        if either := _EITHER.fullmatch(text):
            used = self._marks_in(column) or self._marks_in(None)
            if used != {either[1]} and (either[1] == "," or used == {","}):
                whole, rest = text.split(either[1])
                raise ValueError(
                    f"{shown(cell)} could be {whole}{rest} or {whole}.{rest}0; write one of those"
                )
            marks = [either[1]]
        if marks:
            number = float(text.replace("," if marks[0] == "." else ".", "").replace(",", "."))
            if math.isfinite(number):
                return number
        raise ValueError(f"must be a number, got {shown(cell or None)}")

    def _marks_in(self, column: str | None) -> set[str]:
        """The decimal marks that the column's cells, or all cells, show beyond doubt."""
        if column not in self._marks:
            rows = ([record[column]] if column else record._cells.values() for record in self.records)
            cells = {cell.removesuffix(" min") for row in rows for cell in row}
            found = (_possible_marks(_number_text(cell)) for cell in cells)
            self._marks[column] = {marks[0] for marks in found if len(marks) == 1}
        return self._marks[column]


class Book:
    """A workbook, or a folder with a CSV file for each sheet. Sheets are found in any letter case."""

    def __init__(self, path: FilePath) -> None:
        self._path = Path(path)
        self._sheets = {} if self._path.is_dir() else read_workbook(path)
        self._files = _text_files(self._path) if self._path.is_dir() else []
        self.names = [*self._sheets, *(file.stem for file in self._files)]

    def find(self, names: Iterable[str], columns: Columns) -> Table | None:
        """The sheet that has one of these names, if there is one."""
        keys = set(map(plain_key, names))
        found = [index for index, name in enumerate(self.names) if plain_key(name) in keys]
        if len(found) > 1:
            both = (self._files[index].name if self._files else self.names[index] for index in found)
            raise InputError(f"{self._path}: {' and '.join(map(shown, both))} mean the same table; keep one.")
        if not found:
            return None
        if self._files:
            return load_table(self._files[found[0]], columns)
        name = self.names[found[0]]
        source = f"{self._path}, sheet {name!r}"
        rows = ((number, list(cells)) for number, cells in self._sheets[name])
        return Table(pick_columns(rows, columns, source), columns, source)

    def table(self, name: str, columns: Columns, aliases: Iterable[str] = ()) -> Table:
        if (table := self.find([name, *aliases], columns)) is None:
            what = f"file {name}.csv" if self._path.is_dir() else f"sheet {name!r}"
            raise InputError(f"{self._path}: there is no {what}{suggestion(name, self.names)}")
        return table


def load_table(path: FilePath, columns: Columns, sheet: str | None = None) -> Table:
    """Read a CSV file, or of an .xlsx workbook the sheet so named, else the first."""
    if is_zip(path):
        book = Book(path)
        named = None if sheet is None else book.find([sheet], columns)
        return book.table(next(iter(book.names), "1"), columns) if named is None else named
    text = read_text(path)
    if max(text.count("\n"), text.count("\r")) > MOST_ROWS:
        raise InputError(f"{path}: the file has more than the limit of {MOST_ROWS:,} lines.")
    rows = ((number, list(map(_bare, cells))) for number, cells in read_table(text, columns, str(path)))
    return Table(rows, columns, str(path))


def _text_files(folder: Path) -> list[Path]:
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot read the folder: {error.strerror or error}.") from None
    return [file for file in files if file.suffix.lower() in _TEXT_SUFFIXES and file.name[0] not in ".~"]


def _bare(cell: str) -> str:
    """Without the spaces, and the marks by which a CSV file keeps a cell as text."""
    text = cell.strip()
    if text.startswith('="') and text.endswith('"') and len(text) > 2:
        return text[2:-1]
    return text[1:] if _GUARDED.match(text) else text


def _number_text(cell: str) -> str:
    return _GAPS.sub("", cell[:100].removeprefix("'")).replace("−", "-")


def _possible_marks(text: str) -> list[str]:
    return [mark for mark, spelling in _WITH_MARK.items() if spelling.fullmatch(text)]
