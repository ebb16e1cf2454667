"""The sheets of an .xlsx workbook as rows of text."""

import datetime
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from atmo.errors import InputError
from atmo.formats.archives import open_zip
from atmo.formats.files import FilePath
from atmo.timetabling.model.clock_times import DAY, format_time

LARGEST_WORKBOOK = 300_000_000  # bytes, unpacked
MOST_ROWS = 1_048_576  # of a sheet, as in Excel
MOST_CELLS = 20_000_000

_LAST_DAY_OF_A_TIME = 63  # a later date is a date, not a time past 24:00


def read_workbook(path: FilePath) -> dict[str, list[tuple[int, list[str]]]]:
    """Each sheet's filled rows, with their numbers. Times become `HH:MM:SS`, and formulas their results."""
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
    for name, number, cells, epoch in _rows(path, results=False):
        texts = [_text(cell.value, epoch) for cell in cells]
        rows = sheets.setdefault(name, [])
        if any(texts):
            rows.append((number, texts))
        if columns := [column for column, cell in enumerate(cells) if cell.data_type == "f"]:
            formulas[name, number] = columns
    if formulas:
        _fill_in_results(path, sheets, formulas)
    return sheets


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


def _rows(path: FilePath, *, results: bool) -> Iterator[tuple[str, int, tuple[Any, ...], datetime.datetime]]:
    from openpyxl import load_workbook

    seen = 0
    with open(path, "rb") as file, closing(load_workbook(file, True, False, results, False)) as book:
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # the stated size is often wrong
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
        from openpyxl.utils.datetime import to_excel

        days = to_excel(value, epoch)
        return format_time(round(days * DAY)) if days < _LAST_DAY_OF_A_TIME else str(value)
    return str(value)
