"""Writing tables as a workbook or as CSV, so that users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Any, NamedTuple

from atmo.runtime.activity import tracked
from atmo.timetabling.model.clock_times import format_time

Cell = str | int | float | timedelta | None  # a timedelta shows as [hh]:mm:ss, so 25:10 keeps its day

_FORMULA = re.compile(r"'*\s*[=+@-](?![0-9.]*$)")  # a signed number does no harm
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_A_TITLE = re.compile(r"[\\/?*\[\]:\x00-\x1f]")
_ROWS_TO_ADD = 2000  # that offer lists to choose from
_LONGEST_TITLE, _WIDEST_COLUMN = 31, 60


class Guidance(NamedTuple):
    """Help in filling in a column of a workbook."""

    note: str = ""  # shown over its heading
    number_format: str = ""  # also of its empty cells
    choices: str = ""  # a formula for the list to choose from; other values may still be typed


class Sheet(NamedTuple):
    name: str
    rows: Sequence[Sequence[Cell]]
    header_rows: int = 1  # these are bold and stay in view
    header_columns: int = 0  # these stay in view
    guidance: Sequence[Guidance] = ()  # for each column


def csv_text(rows: Iterable[Sequence[Cell]]) -> str:
    """CSV in which text that looks like a formula follows a `'`, which `tables` takes off again."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_csv_cell(cell) for cell in row] for row in rows)
    return text.getvalue()


def workbook_bytes(sheets: Iterable[Sheet]) -> bytes:
    """An .xlsx file in which no cell is a formula. Sheet names are made legal and unique."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for sheet in tracked(list(sheets), "Writing the workbook", "sheets"):
        _fill(book.create_sheet(_free_title(sheet.name, book.sheetnames)), sheet)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, timedelta):
        return format_time(round(cell.total_seconds()))
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _free_title(name: str, taken: Sequence[str]) -> str:
    legal = _NOT_IN_A_TITLE.sub(" ", _NOT_IN_XML.sub(" ", name))
    endings = ("", *(f" ({number})" for number in range(2, len(taken) + 3)))
    titles = ((legal[: _LONGEST_TITLE - len(end)].strip("' ") or "Sheet") + end for end in endings)
    return next(title for title in titles if title.casefold() not in map(str.casefold, taken))


def _fill(page: Any, sheet: Sheet) -> None:
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    bold = Font(bold=True)
    widths: dict[int, int] = {}
    for row, values in enumerate(sheet.rows, 1):
        for column, value in enumerate(values, 1):
            if value is None or value == "":
                continue
            cell = page.cell(row, column)
            _set(cell, value)
            if row <= sheet.header_rows:
                cell.font = bold
            widths[column] = max(widths.get(column, 0), len(str(_csv_cell(value))))
    for column, width in widths.items():
        page.column_dimensions[get_column_letter(column)].width = min(width + 3, _WIDEST_COLUMN)
    for column, guidance in enumerate(sheet.guidance, 1):
        _guide(page, column, guidance, sheet)
    page.freeze_panes = f"{get_column_letter(sheet.header_columns + 1)}{sheet.header_rows + 1}"


def _guide(page: Any, column: int, guidance: Guidance, sheet: Sheet) -> None:
    from openpyxl.comments import Comment
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.datavalidation import DataValidation

    letter = get_column_letter(column)
    if guidance.note:
        page.cell(sheet.header_rows, column).comment = Comment(guidance.note, "atmo", height=110, width=300)
    if guidance.number_format:
        page.column_dimensions[letter].number_format = guidance.number_format
        for row, values in enumerate(sheet.rows, 1):
            if isinstance(values[column - 1], int | float):
                page.cell(row, column).number_format = guidance.number_format
    if guidance.choices:
        cells = f"{letter}{sheet.header_rows + 1}:{letter}{len(sheet.rows) + _ROWS_TO_ADD}"
        page.add_data_validation(DataValidation("list", guidance.choices, allow_blank=True, sqref=cells))


def _set(cell: Any, value: Cell) -> None:
    cell.value = _NOT_IN_XML.sub("\ufffd", value) if isinstance(value, str) else value
    if isinstance(value, str):
        cell.data_type, cell.number_format = "s", "@"  # and it stays text when it is edited
    elif isinstance(value, timedelta):
        cell.number_format = "[hh]:mm:ss"
