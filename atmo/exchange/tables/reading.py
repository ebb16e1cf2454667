"""Reading an instance from tables, with errors that name sheet, row and column."""

import warnings
from collections.abc import Iterator
from itertools import chain, count, islice
from typing import Any

from atmo.errors import MOST_REPORTED, InputError, InputWarning, shown, suggestion
from atmo.exchange.tables.cells import NUMBER, TEXT, TRACK
from atmo.exchange.tables.layout import (
    CALLS,
    FORMAT,
    FURTHER_SHEETS,
    LINKS,
    MAIN_SHEETS,
    SECTIONS,
    SETTINGS,
    SHEETS,
    STATIONS,
    TRACKS,
    Layout,
)
from atmo.exchange.tables.typed_times import infer_stops, time_doubts
from atmo.formats import instance_file
from atmo.formats.field_errors import keys_of
from atmo.formats.files import FilePath
from atmo.formats.short_form import located, spelled_out
from atmo.formats.table_text import plain_key
from atmo.formats.tables import Book, Record
from atmo.formats.timetable_cells import Ids
from atmo.timetabling.model.changes.draft import free_id
from atmo.timetabling.model.instance import MOST_TRACKS, Instance
from atmo.timetabling.model.short_form import Service
from atmo.timetabling.model.validation import KeyPath

Item = dict[str, Any]

_REFERENCES = {"from": "locations", "to": "locations", "section": "sections"} | dict.fromkeys(
    ("location", "origin", "destination"), "locations"
)
_SERVICE_KEYS = [key for key in keys_of(Service) if key != "skip"]


def read_tables(source: FilePath) -> tuple[Item, Instance]:
    """The instance in a workbook or a folder of CSV files: as plain data, and validated."""
    reader = _Reader(source)
    document = spelled_out(located(str(source), reader.read(), reader.where))
    instance = instance_file.read_instance(document)
    times = (f"{document.where(doubt.path)}: {doubt.text}" for doubt in time_doubts(instance))
    for doubt in islice(chain(times, reader.leftovers(instance)), MOST_REPORTED):
        warnings.warn(doubt, InputWarning, stacklevel=2)
    return document.data, instance


class _Reader:
    def __init__(self, source: FilePath) -> None:
        self._source, self._book = source, Book(source)
        self._origins: dict[KeyPath, tuple[Layout, Record]] = {}
        self._ids: dict[str, Ids] = {}

    def read(self) -> Item:
        self._refuse_timetable()
        data: Item = {"format": instance_file.FORMAT} | self._settings()
        for main in MAIN_SHEETS:
            rows = self._rows(main)
            items = data[main.key] = [self._item(main, row, (main.key, at)) for at, row in enumerate(rows)]
            positions: dict[str, int] = {}
            for index, item in enumerate(items):
                if main is SECTIONS and "id" not in item:
                    item["id"] = free_id(f"{item['from']}-{item['to']}", positions)
                if (first := positions.setdefault(item["id"], index)) != index:
                    cause = f"{shown(item['id'])} is in row {rows[first].row} too; give each its own id"
                    raise rows[index].error(main.headings[0], cause)
            # The short form adds a way back for double track and for a return.
            backs = (
                f"{one['id']} back"
                for one in items
                if main is not STATIONS and one.keys() & {"tracks", "return"}
            )
            self._ids[main.key] = Ids([*positions, *backs])
            for layout in main.parts:
                needed = layout is CALLS and not any("from" in item or "to" in item for item in items)
                for index, own in self._by_owner(layout, main, positions, needed).items():
                    path = (main.key, index, layout.key)
                    items[index][layout.key] = self._parts(layout, own, path)
            for item, row in zip(items, rows, strict=True) if main is STATIONS else ():
                item["tracks"] = _all_tracks(row, item.get("tracks", []))
        for layout in FURTHER_SHEETS:
            if rows := self._rows(layout):
                data[layout.key] = [self._item(layout, row, (layout.key, at)) for at, row in enumerate(rows)]
        for index, group in enumerate(data["groups"]):
            infer_stops(group)
            if "calls" in group and (unused := [key for key in _SERVICE_KEYS if group.pop(key, None)]):
                text = f"the train has rows in the table calls, so its {' and '.join(unused)} are not used"
                warnings.warn(f"{self.where(('groups', index))}: {text}", InputWarning, stacklevel=2)
        _match_stocks(data)
        return data

    def leftovers(self, instance: Instance) -> Iterator[str]:
        """What is probably there by mistake, such as a misnamed sheet or a row of totals."""
        known = [layout.name for layout in SHEETS]
        for name in self._book.names:
            if plain_key(name) not in map(plain_key, known):
                yield f"{self._source}: the table {shown(name)} is not used{suggestion(name, known)}"
        joined = {end for section in instance.sections for end in (section.from_, section.to)}
        for index, place in enumerate(instance.locations):
            if place.id not in joined:
                yield f"{self.where(('locations', index, 'id'))}: no section leads to {shown(place.id)}"

    def where(self, path: KeyPath) -> str:
        """The cell that a path in the data came from, or failing that its row."""
        for length in range(len(path), -1, -1):
            if (origin := self._origins.get(path[:length])) and (length or len(path) == 1):
                layout, row = origin
                key = path[length] if length < len(path) else None
                columns = [field.columns[0] for field in layout.fields if field.key == key]
                return row.where(columns[0] if columns else None) if columns or length else str(self._source)
        return str(self._source)

    def _refuse_timetable(self) -> None:
        if not set(map(plain_key, self._book.names)) & {main.name for main in MAIN_SHEETS}:
            raise InputError(
                f"{self._source}: there is no table 'stations', 'sections' or 'trains'; atmo init writes a"
                f" template. A timetable goes after its instance: atmo check line.yaml {self._source}"
            )

    def _settings(self) -> Item:
        rows = self._rows(SETTINGS)
        if len(rows) > 1:
            raise rows[1].error(None, "the settings take one row")
        settings = self._item(SETTINGS, rows[0], ()) if rows else {}
        if (stated := settings.pop("format", FORMAT)).casefold() != FORMAT:
            raise rows[0].error(
                "format", f"this version of atmo reads tables of {FORMAT!r}, got {shown(stated)}"
            )
        if rows and rows[0]["delays"]:
            if rows[0]["delays"].casefold() != "none":
                raise rows[0].error("delays", "must be none, or empty; delays have a table of their own")
            settings["delays"] = []
        return settings

    def _rows(self, layout: Layout, needed: bool = False) -> list[Record]:
        if needed or layout in MAIN_SHEETS:
            table = self._book.table(layout.name, layout.columns)
            if not table.records:
                raise InputError(f"{table.source}: there is no row under the header.")
            return table.records
        return list(self._book.find([layout.name], layout.columns) or ())

    def _item(self, layout: Layout, row: Record, path: KeyPath) -> Item:
        self._origins[path] = layout, row
        for column in layout.required:
            if not row[column] and column not in layout.own_columns:
                raise row.error(column, "the cell is empty; every row needs its own value")
        item = {field.key: value for field in layout.fields if (value := field.read(row)) is not None}
        for field in layout.fields:
            if field.key in item and field.key in _REFERENCES:
                kind = "groups" if layout is LINKS and field.key != "location" else _REFERENCES[field.key]
                item[field.key] = self._known(kind, row, field.columns[0])
        for key in item.keys() & {"via", "stops"}:
            item[key] = [_alike(self._ids["locations"], name) for name in item[key]]
        return item

    def _known(self, key: str, row: Record, column: str) -> str:
        """The id that a cell stands for, whatever a spreadsheet did to its spelling."""
        return row.read(column, lambda _: self._ids[key].read(TEXT.read(row, column)))

    def _by_owner(
        self, layout: Layout, main: Layout, positions: dict[str, int], needed: bool
    ) -> dict[int, list[Record]]:
        rows: dict[int, list[Record]] = {}
        for row in self._rows(layout, needed):
            if (owner := self._known(main.key, row, layout.owner)) not in positions:
                cause = f"the table {main.name} has no {shown(owner)}{suggestion(owner, positions)}"
                raise row.error(layout.owner, cause)
            rows.setdefault(positions[owner], []).append(row)
        return rows

    def _parts(self, layout: Layout, rows: list[Record], path: KeyPath) -> list[Item]:
        if layout is TRACKS:
            return self._tracks(rows, path)
        if layout is CALLS and any(row["order"] for row in rows):
            by_order: dict[float, Record] = {}
            for row in rows:
                if (first := by_order.setdefault(row.number("order"), row)) is not row:
                    raise row.error("order", f"the train has this number in row {first.row} too")
            rows = [by_order[order] for order in sorted(by_order)]
        return [self._item(layout, row, (*path, index)) for index, row in enumerate(rows)]

    def _tracks(self, rows: list[Record], path: KeyPath) -> list[Item]:
        """A track has one row, or one for each stock."""
        tracks: dict[str, Item] = {}
        for row in rows:
            name = TRACK.read(row, "track")
            item = self._item(
                TRACKS, row, (*path, list(tracks).index(name) if name in tracks else len(tracks))
            )
            if "stock" in item:
                item["extra_run_time"] = {item.pop("stock"): item.get("extra_run_time", 0)}
            if (track := tracks.setdefault(name, item)) is not item:
                known, more = track.get("extra_run_time"), item.get("extra_run_time")
                if not (isinstance(known, dict) and isinstance(more, dict)) or known.keys() & more.keys():
                    raise row.error("track", "the track is there twice; give one row, or one for each stock")
                known |= more
        return list(tracks.values())


def _match_stocks(data: Item) -> None:
    """Give each stock one spelling, whatever letter case its cells have."""
    sections, groups = data["sections"], data["groups"]
    users = [one for group in groups for one in (group, *group.get("calls", ())) if "stock" in one]
    used = Ids(user["stock"] for user in users)
    for section in sections:
        own = {run["stock"] for run in section.get("runs", ())}
        for run in section.get("runs", ()):
            if (name := _alike(used, run["stock"])) not in own:
                run["stock"] = name
    known = Ids(run["stock"] for section in sections for run in section.get("runs", ()))
    others = (
        one for section in sections for key in ("curves", "headway_rules") for one in section.get(key, ())
    )
    for part in chain(users, others):
        part |= {
            key: _alike(known, part[key]) for key in ("stock", "first_stock", "second_stock") if key in part
        }
    for track in (
        track for place in data["locations"] for track in place["tracks"] if isinstance(track, dict)
    ):
        if isinstance(extras := track.get("extra_run_time"), dict):
            track["extra_run_time"] = {_alike(known, stock): time for stock, time in extras.items()}


def _alike(ids: Ids, name: str) -> str:
    try:
        return name if name != name.strip() else ids.read(name)
    except ValueError:  # several are alike, so it stays as it was typed
        return name


def _all_tracks(row: Record, listed: list[Item]) -> list[Any]:
    """Those in the table of tracks, and numbered ones up to the station's count."""
    wanted = NUMBER.read(row, "tracks") if row["tracks"] or not listed else len(listed)
    if not isinstance(wanted, int) or not max(1, len(listed)) <= wanted <= MOST_TRACKS:
        least = f"the {len(listed)} in the table tracks" if listed else "1"
        raise row.error("tracks", f"must be a number of tracks from {least} to {MOST_TRACKS}, got {wanted}")
    taken = {track["id"] for track in listed}
    return [
        *listed,
        *islice((number for number in count(1) if str(number) not in taken), wanted - len(listed)),
    ]
