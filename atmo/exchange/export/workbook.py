"""A timetable as a workbook with one sheet a direction: locations down, and trains across."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from atmo.errors import InputError
from atmo.exchange.export.selection import Selection, in_running_order
from atmo.formats.table_files import Cell, Sheet, workbook_bytes
from atmo.formats.timetable_grid import LINES, OTHER_CALLS, PASS, column_heading
from atmo.report.corridors import Corridor, location_name
from atmo.report.journeys import Journey, Passage, passages_on
from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.timetable import Row

MOST_TRAINS = 16_381  # of a sheet: Excel's columns, less those at the left

_LONGEST_END = 14  # letters of a location in a sheet's name, which has room for 31


def timetable_workbook(selection: Selection) -> bytes:
    names = {place.id: location_name(place) for place in selection.instance.locations}
    sheets, written = [], set[Row]()
    for corridor in selection.corridors:
        passages = passages_on(corridor, selection.journeys)
        for down in (True, False):
            if own := [passage for passage in passages if passage.down == down]:
                sheets.append(_direction(corridor, down, own, names))
        written.update(row for passage in passages for row in passage.rows)
    others = [(journey, row) for journey in selection.journeys for row in journey.rows if row not in written]
    if others and selection.whole_network:
        rows = [(_heading(journey), names[row.location], *_cells(row)) for journey, row in others]
        sheets.append(Sheet("Other calls", [OTHER_CALLS, *rows]))
    return workbook_bytes(sheets)


def _direction(corridor: Corridor, down: bool, passages: list[Passage], names: dict[str, str]) -> Sheet:
    places = corridor.locations if down else corridor.locations[::-1]
    if len(passages) > MOST_TRAINS:
        raise InputError(
            f"{corridor.name}: {len(passages):,} trains in one direction are more than the"
            f" {MOST_TRAINS:,} that a sheet can hold. Export fewer with --from and --to."
        )
    ordered = in_running_order(places, passages)
    heads = [_head(passage.journey, names) for passage in ordered]
    titles = [title for title in heads[0] if any(head[title] for head in heads)]
    rows: list[Sequence[Cell]] = [
        [
            title,
            "km" if corridor.by_km and title == titles[-1] else None,
            None,
            *(head[title] for head in heads),
        ]
        for title in titles
    ]
    kilometres = dict(zip(corridor.locations, corridor.positions, strict=True)) if corridor.by_km else {}
    calls = [{row.location: _cells(row) for row in passage.rows} for passage in ordered]
    for place in places:
        rows += _lines([names[place], kilometres.get(place)], [train.get(place) for train in calls])
    title = " – ".join(names[place][:_LONGEST_END].strip() for place in (places[0], places[-1]))
    return Sheet(title, rows, header_rows=len(titles), header_columns=3)


def _head(journey: Journey, names: dict[str, str]) -> dict[str, str | None]:
    group, first, last = journey.group, journey.rows[0], journey.rows[-1]
    numbers = group.names[first.train - 1 : first.train] if group else ()
    return {
        "Train": _heading(journey),
        "Number": next(iter(numbers), None),
        "Line": group.line if group else None,
        "Category": journey.category,
        "From": names[first.location],
        "To": names[last.location],
    }


def _heading(journey: Journey) -> str:
    """By this the train is found when the workbook is read back."""
    return column_heading(journey.group, journey.rows[0].train) if journey.group else journey.name


def _lines(place: list[Cell], calls: list[tuple[Cell, ...] | None]) -> Iterator[list[Cell]]:
    for at, line in enumerate(LINES):
        yield [*([None, None] if at else place), line, *(call[at] if call else None for call in calls)]


def _cells(row: Row) -> tuple[Cell, ...]:
    arrival: Cell = timedelta(seconds=row.arrival)
    if row.mode == "pass":
        arrival = PASS if row.arrival == row.departure else f"{PASS} {format_time(row.arrival)}"
    return arrival, timedelta(seconds=row.departure), row.track
