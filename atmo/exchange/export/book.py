"""A public timetable book: tables for each direction of each corridor, stations down and trains across."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, zip_longest
from textwrap import wrap
from typing import NamedTuple

from atmo.errors import InputError
from atmo.exchange.export.pages import BAND, BOTTOM, INK, MARGIN, PALE, TOP, WIDTH, Page
from atmo.exchange.export.public import clock, line_of, public_stops
from atmo.exchange.export.selection import Selection, in_running_order
from atmo.report.corridors import location_name
from atmo.report.journeys import Passage, passages_on
from atmo.timetabling.model.timetable import Row

LONG_STOP = 180  # seconds, from which a station also shows arrivals
_TRAINS = 12  # of a table
_NAMES, _ROW, _SIZE, _GAP = 133, 11, 7.5, 16  # points: the first column, a line, the type, and between tables
_LETTERS, _FOLDS = 8, 3  # that fit a train's column, and the lines that a longer name may take
_COLUMN = (WIDTH - 2 * MARGIN - _NAMES) / _TRAINS
_MOST_LINES = int((BOTTOM - TOP) / _ROW) - 2 * _FOLDS  # of a table, besides its heads
_FOOT = "Times are departures, but arrivals at a last stop and in rows marked a. | means: does not stop."


class _Column(NamedTuple):
    """A train's part of a table."""

    passage: Passage
    stops: dict[str, Row]  # the public ones, by location
    origin: Row  # its first public stop, and its last
    destination: Row


class _Line(NamedTuple):
    label: str
    mark: str
    cells: list[str]


def book_pages(selection: Selection, title: str) -> list[Page]:
    names = {place.id: location_name(place) for place in selection.instance.locations}
    journeys, pages = selection.journeys, []
    shown: set[tuple[Row, Row]] = set()
    ways = [set(corridor.locations) for corridor in selection.corridors]
    for corridor in (one for one in selection.corridors if not any(set(one.locations) < way for way in ways)):
        passages = passages_on(corridor, journeys)
        for down, places in ((True, corridor.locations), (False, corridor.locations[::-1])):
            own = in_running_order(places, _rejoined([one for one in passages if one.down == down], places))
            columns = [column for column in map(_column, own) if column.stops.keys() & set(places)]
            stops = ([one.stops[place] for place in places if place in one.stops] for one in columns)
            # Corridors overlap, and one needs a table only if it shows a hop that no earlier one does.
            if hops := {hop for rows in stops for hop in pairwise(rows)} - shown:
                shown |= hops
                served = [place for place in places if any(place in column.stops for column in columns)]
                heading = " → ".join(dict.fromkeys(names[place] for place in (served[0], served[-1])))
                pages += _pages(heading, title, _tables(served, columns, names))
    if not pages:
        raise InputError("No public train stops on this stretch: there is nothing to publish.")
    return pages


def _rejoined(passages: list[Passage], places: Sequence[str]) -> list[Passage]:
    """A train that leaves the corridor and comes back to it further on keeps one column."""
    joined: list[Passage] = []
    for passage in passages:
        last = joined[-1] if joined else None
        if (
            last
            and last.journey is passage.journey
            and places.index(last.rows[-1].location) < places.index(passage.rows[0].location)
        ):
            joined[-1] = last._replace(rows=last.journey.rows[last.start : passage.start + len(passage.rows)])
        else:
            joined.append(passage)
    return joined


def _column(passage: Passage) -> _Column:
    rows, public = passage.journey.rows, public_stops(passage.journey)
    own = [rows[at] for at in public if passage.start <= at < passage.start + len(passage.rows)]
    return _Column(passage, {row.location: row for row in own}, rows[public[0]], rows[public[-1]])


def _tables(
    places: Sequence[str], columns: list[_Column], names: dict[str, str]
) -> Iterator[tuple[list[_Line], list[_Line]]]:
    """Each as its heads and its other lines."""
    for start in range(0, len(columns), _TRAINS):
        some = columns[start : start + _TRAINS]
        journeys = [column.passage.journey for column in some]
        heads = _folded("Line", [*map(line_of, journeys)]) + _folded("Train", [one.name for one in journeys])
        origins = ["" if one.origin in one.stops.values() else names[one.origin.location] for one in some]
        ends = [
            "" if one.destination in one.stops.values() else names[one.destination.location] for one in some
        ]
        lines = _folded("comes from", origins)
        lines += [
            line for place in places for line in _station(place, names[place], some, place == places[-1])
        ]
        lines += _folded("goes on to", ends)
        for first in range(0, len(lines), _MOST_LINES):
            yield heads, lines[first : first + _MOST_LINES]


def _folded(label: str, names: list[str]) -> list[_Line]:
    """As many lines as the longest name needs: none if all are empty."""
    parts = (
        wrap(name, _LETTERS, break_long_words=False, max_lines=_FOLDS, placeholder="…") for name in names
    )
    return [
        _Line("" if at else label, "", [*cells]) for at, cells in enumerate(zip_longest(*parts, fillvalue=""))
    ]


def _station(place: str, name: str, columns: list[_Column], is_last: bool) -> Iterator[_Line]:
    arrivals, departures, waits = [], [], False
    for column in columns:
        if row := column.stops.get(place):
            arrivals.append("" if row == column.origin else clock(row.arrival, arrival=True))
            departures.append("" if row == column.destination else clock(row.departure))
            waits |= bool(arrivals[-1] and departures[-1]) and row.departure - row.arrival >= LONG_STOP
        else:
            between = column.origin.departure < _time_at(column, place) < column.destination.arrival
            arrivals.append("|" * between)
            departures.append("|" * between)
    if waits and not is_last:
        yield from (_Line(name, "a", arrivals), _Line("", "", departures))
    elif is_last:
        yield _Line(name, "a", [one or other for one, other in zip(arrivals, departures, strict=True)])
    else:
        yield _Line(name, "", [other or one for one, other in zip(arrivals, departures, strict=True)])


def _time_at(column: _Column, place: str) -> int:
    return next((row.departure for row in column.passage.rows if row.location == place), -1)


def _pages(heading: str, title: str, tables: Iterator[tuple[list[_Line], list[_Line]]]) -> list[Page]:
    pages: list[Page] = []
    y = float(BOTTOM)
    for heads, lines in tables:
        if y + _ROW * (len(heads) + len(lines)) > BOTTOM:
            pages.append(Page(heading, title, _FOOT))
            y = TOP
        _draw(pages[-1], y, heads, lines)
        y += _ROW * (len(heads) + len(lines)) + _GAP
    return pages


def _draw(page: Page, top: float, heads: list[_Line], lines: list[_Line]) -> None:
    trains, height = len(lines[0].cells), _ROW * (len(heads) + len(lines))
    width = _NAMES + trains * _COLUMN
    for index, (label, mark, cells) in enumerate([*heads, *lines]):
        y, is_head = top + index * _ROW, index < len(heads)
        if not is_head and (index - len(heads)) % 2:
            page.box(MARGIN, y, width, _ROW, BAND)
        page.text(MARGIN + 2, y + 8.2, label, _SIZE, width=_NAMES - 14, bold=is_head)
        page.text(MARGIN + _NAMES - 3, y + 8.2, mark, _SIZE, align="right", colour=PALE)
        for column, cell in enumerate(cells):
            x, colour = MARGIN + _NAMES + (column + 0.5) * _COLUMN, PALE if cell == "|" else INK
            page.text(x, y + 8.2, cell, _SIZE, width=_COLUMN - 2, align="center", bold=is_head, colour=colour)
    for column in range(trains + 1):
        page.box(MARGIN + _NAMES + column * _COLUMN, top, 0.25, height, PALE)
    for y in (top, top + len(heads) * _ROW, top + height):
        page.box(MARGIN, y - 0.3, width, 0.6)
