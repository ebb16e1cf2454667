"""Writing an instance as tables."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from atmo.errors import InputError
from atmo.exchange.tables.cells import TEXT
from atmo.exchange.tables.guidance import guidance
from atmo.exchange.tables.layout import (
    CALLS,
    CURVES,
    DELAYS,
    DEMAND,
    FORMAT,
    FURTHER_SHEETS,
    HEADWAY_RULES,
    MAIN_SHEETS,
    SETTINGS,
    SHEETS,
    STATIONS,
    TRACKS,
    Layout,
)
from atmo.formats.files import FilePath, write_bytes, write_text
from atmo.formats.table_files import Cell, Sheet, csv_text, workbook_bytes
from atmo.timetabling.model.instance import Instance

Cells = dict[str, Cell]


def save_tables(instance: Instance, path: FilePath, *, overwrite: bool = False) -> None:
    """Write an .xlsx workbook, or for a name without an ending a folder of CSV files.

    Examples
    --------
    >>> instance = atmo.load_instance("examples/tutorial/line.yaml")
    >>> atmo.save_tables(instance, "line.xlsx")
    >>> atmo.import_instance("tables", "line.xlsx").instance == instance
    True
    """
    target, sheets = Path(path), _sheets(instance)
    if target.suffix.lower() == ".xlsx":
        write_bytes(target, workbook_bytes(sheets), overwrite=overwrite)
        return
    if target.suffix and not target.is_dir():
        raise InputError(f"--out {path}: for tables, name an .xlsx workbook or a folder.")
    files = {layout.name: target / f"{layout.name}.csv" for layout in SHEETS}
    earlier = [name for name, file in files.items() if os.path.exists(file)]
    if earlier and not overwrite:
        raise InputError(
            f"{files[earlier[0]]}: the file exists already. Choose another name, or add --overwrite."
        )
    for sheet in _sheets(instance, even_if_empty=earlier):  # old rows must not join the new instance
        # The mark makes Excel read the file as UTF-8.
        write_text(files[sheet.name], "\ufeff" + csv_text(sheet.rows), overwrite=overwrite)


def _sheets(instance: Instance, even_if_empty: list[str] | None = None) -> list[Sheet]:
    data = instance.model_dump(by_alias=True, exclude_defaults=True)
    rows: dict[str, list[Cells]] = {layout.name: [] for layout in SHEETS}
    rows[SETTINGS.name].append(_cells(SETTINGS, data | {"format": FORMAT}))
    if instance.delays == ():  # no rows of delays would mean the usual ones
        rows[SETTINGS.name][0]["delays"] = "none"
    for layout in FURTHER_SHEETS:
        rows[layout.name] = [_cells(layout, item) for item in data.get(layout.key, ())]
    for main in MAIN_SHEETS:
        for item in data[main.key]:
            count = {"tracks": len(item["tracks"])} if main is STATIONS else {}
            rows[main.name].append(_cells(main, item) | count)
            for layout in main.parts:
                parts = _track_rows(item["tracks"]) if layout is TRACKS else item.get(layout.key, ())
                for order, part in enumerate(parts, 1):
                    cells = {layout.owner: TEXT.write(item["id"])} | _cells(layout, part)
                    rows[layout.name].append(cells | ({"order": order} if layout is CALLS else {}))
    return [
        _sheet(layout, rows[layout.name])
        for layout in SHEETS
        if rows[layout.name]
        or layout not in (HEADWAY_RULES, CURVES, DEMAND, DELAYS)
        or layout.name in (even_if_empty or ())
    ]


def _cells(layout: Layout, item: dict[str, Any]) -> Cells:
    written = (field.write(item[field.key]) for field in layout.fields if item.get(field.key) is not None)
    return {column: cell for cells in written for column, cell in cells.items()}


def _track_rows(tracks: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """None for plain tracks numbered from 1, which the station's count says in full."""
    if list(tracks) == [{"id": str(number + 1)} for number in range(len(tracks))]:
        return
    for track in tracks:
        if isinstance(extra := track.get("extra_run_time"), dict) and extra:
            yield from (
                {"id": track["id"], "stock": stock, "extra_run_time": time} for stock, time in extra.items()
            )
        else:
            yield track | {"extra_run_time": extra or None}


def _sheet(layout: Layout, rows: list[Cells]) -> Sheet:
    used = {*layout.required, *layout.usual, *(column for row in rows for column in row)}
    headings = [heading for heading in layout.headings if heading in used]
    cells: list[Sequence[Cell]] = [headings, *([row.get(name) for name in headings] for row in rows)]
    return Sheet(layout.name, cells, header_columns=1, guidance=[guidance(layout, name) for name in headings])
