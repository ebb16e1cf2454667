"""The sheets of an .xlsx workbook as rows of text."""

import datetime
import re
import warnings
import zipfile
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from atmo.errors import InputError
from atmo.formats.archives import open_zip
from atmo.formats.files import FilePath
from atmo.runtime.activity import tracked
from atmo.timetabling.model.clock_times import DAY, format_time

LARGEST_WORKBOOK = 300_000_000  # bytes, unpacked
MOST_ROWS = 1_048_576  # of a sheet, as in Excel
MOST_CELLS = 20_000_000

_LAST_DAY_OF_A_TIME = 63  # a later date is a date, not a time past 24:00
_FIRST_DAY_OF_A_DATE = 10_000  # in 1927; a smaller number of days was typed as a number, such as 0630
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref=["\']([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})')


def read_workbook(path: FilePath) -> dict[str, list[tuple[int, list[str]]]]:
    """Each sheet's filled rows, with their numbers.

    Times become `HH:MM:SS`, formulas their results, and merged cells each get the value that they show.
    """
    with open_zip(path, LARGEST_WORKBOOK) as archive:
        _require_xlsx(archive, path)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
                return _read_sheets(path)
        except InputError:
            raise
        except Exception as error:  # openpyxl raises anything on a damaged file
            raise InputError(f"{path}: cannot read the workbook ({str(error)[:200]}).") from None


def _require_xlsx(archive: zipfile.ZipFile, path: FilePath) -> None:
    if "[Content_Types].xml" not in archive.namelist():
        raise InputError(f"{path}: this is no .xlsx workbook. Save it as one, or unpack it to CSV files.")


def _read_sheets(path: FilePath) -> dict[str, list[tuple[int, list[str]]]]:
    sheets: dict[str, list[tuple[int, list[str]]]] = {}
    formulas: dict[tuple[str, int], list[int]] = {}
    merged: dict[str, list[bytes]] = {}
    for name, number, cells, epoch in _rows(path, results=False, merged=merged):
        texts = [_text(cell.value, epoch) for cell in cells]
        rows = sheets.setdefault(name, [])
        if any(texts):
            rows.append((number, texts))
        if columns := [column for column, cell in enumerate(cells) if cell.data_type == "f"]:
            formulas[name, number] = columns
    if formulas:
        _fill_in_results(path, sheets, formulas)
    for name, ranges in merged.items():
        _fill_merged(path, sheets[name], ranges)
    return sheets


def _fill_merged(path: FilePath, rows: list[tuple[int, list[str]]], ranges: list[bytes]) -> None:
    from openpyxl.utils.cell import range_boundaries

    numbers, filled = [number for number, _ in rows], 0
    for cells in ranges:
        left, top, right, bottom = range_boundaries(cells.decode())
        covered = rows[bisect_left(numbers, top) : bisect_left(numbers, bottom + 1)]
        if (filled := filled + len(covered) * right) > MOST_CELLS:
            raise InputError(f"{path}: its merged ranges cover more than the limit of {MOST_CELLS:,} cells.")
        if not covered or covered[0][0] != top:
            continue
        first = covered[0][1]
        if left <= len(first) and sum(map(bool, first)) > 1:  # a cell that is alone in its row is a title
            for _, texts in covered:
                texts += [""] * (right - len(texts))
                texts[left - 1 : right] = [first[left - 1]] * (right - left + 1)


def _fill_in_results(
    path: FilePath, sheets: dict[str, list[tuple[int, list[str]]]], formulas: dict[tuple[str, int], list[int]]
) -> None:
    texts = {name: dict(rows) for name, rows in sheets.items()}
    for name, number, cells, epoch in _rows(path, results=True):
        for column in formulas.get((name, number), ()):
            cell = cells[column]
            if cell.value is None and cell.data_type == "n":
                raise InputError(
                    f"{path}, sheet {name!r}, cell {cell.coordinate}: the formula has no stored result;"
                    " open the workbook in a spreadsheet and save it"
                )
            texts[name][number][column] = _text(cell.value, epoch)


def _rows(
    path: FilePath, *, results: bool, merged: dict[str, list[bytes]] | None = None
) -> Iterator[tuple[str, int, tuple[Any, ...], datetime.datetime]]:
    """Also puts each sheet's merged ranges into `merged`."""
    from openpyxl import load_workbook

    seen = 0
    with open(path, "rb") as file, closing(load_workbook(file, True, False, results, False)) as book:
        for sheet in tracked(book.worksheets, "Reading the workbook", "sheets"):
            sheet.reset_dimensions()  # the stated size is often wrong
            if merged is not None:
                with sheet._get_source() as source:  # in its quick mode, openpyxl does not list them
                    merged[sheet.title] = _MERGED.findall(source.read())
            yield sheet.title, 0, (), book.epoch
            for number, cells in enumerate(sheet.iter_rows(), 1):
                seen += len(cells) + 1
                if number > MOST_ROWS or seen > MOST_CELLS:
                    limits = f"{MOST_ROWS:,} rows or {MOST_CELLS:,} cells"
                    raise InputError(f"{path}: the workbook has more than the limit of {limits}.")
                if cells:
                    yield sheet.title, number, cells, book.epoch


def _text(value: Any, epoch: datetime.datetime) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(value)
    if isinstance(value, datetime.time | datetime.timedelta | datetime.datetime):
        from openpyxl.utils.datetime import from_excel, to_excel

        days = to_excel(value, epoch)
        if days < _LAST_DAY_OF_A_TIME:
            return format_time(round(days * DAY))
        return f"{days:g}" if days < _FIRST_DAY_OF_A_DATE else str(from_excel(days, epoch))
    return str(value)
