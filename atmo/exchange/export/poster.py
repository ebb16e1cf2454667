"""A station's departure poster: every public train from it, in order of time."""

from typing import NamedTuple

from atmo.errors import InputError
from atmo.exchange.export.pages import BAND, BOTTOM, MARGIN, PALE, TOP, WIDTH, Page, text_width
from atmo.exchange.export.public import clock, line_of, public_stops
from atmo.exchange.export.selection import Selection
from atmo.report.corridors import location_name
from atmo.report.journeys import Journey
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.timetable import Row

_TIME, _TRAIN, _WAY, _TRACK = MARGIN + 42, MARGIN + 52, MARGIN + 122, WIDTH - MARGIN - 3  # places across
_WAY_WIDTH = _TRACK - 34 - _WAY
_SMALL, _SMALL_LINE, _HOUR_BAND = 7, 8.5, 13
_FOOT = "The times after the stations are arrivals."


class Departure(NamedTuple):
    row: Row
    journey: Journey
    onward: list[Row]  # its public stops from here


def poster_pages(instance: Instance, leaving: list[Departure], title: str) -> list[Page]:
    names = {place.id: location_name(place) for place in instance.locations}
    pages: list[Page] = []
    y, hour = float(BOTTOM), -1
    for departure in leaving:
        *stops, end = (
            f"{names[row.location]} {clock(row.arrival, arrival=True)}" for row in departure.onward
        )
        lines = _wrapped(stops)
        height = 16 + _SMALL_LINE * max(len(lines), bool(line_of(departure.journey)))
        if y + height + _HOUR_BAND > BOTTOM:
            pages.append(_new_page(names[departure.row.location], title))
            y, hour = TOP + 14, -1
        page = pages[-1]
        if hour != (hour := departure.row.departure // 3600):
            page.box(MARGIN, y, WIDTH - 2 * MARGIN, _HOUR_BAND, BAND)
            page.text(_TIME, y + 9.5, clock(hour * 3600), 8, align="right", bold=True, colour=PALE)
            y += _HOUR_BAND
        _draw(page, y, departure, end, lines)
        y += height
        page.box(MARGIN, y, WIDTH - 2 * MARGIN, 0.25, PALE)
    return pages


def departures(selection: Selection, station: str) -> list[Departure]:
    """`station` is the id of a location. Raises `InputError` if no public train leaves it."""
    start, end = selection.span
    found = []
    for journey in selection.journeys:
        stops = [journey.rows[position] for position in public_stops(journey)]
        for index, row in enumerate(stops[:-1]):
            if row.location == station and (start or 0) <= row.departure <= (
                row.departure if end is None else end
            ):
                found.append(Departure(row, journey, stops[index + 1 :]))
    if not found:
        raise InputError(f"--poster: no public train leaves {station} at these times.")
    return sorted(found, key=lambda departure: departure.row.departure)


def _wrapped(stops: list[str]) -> list[str]:
    lines: list[str] = []
    for stop in stops:
        if lines and text_width(f"{lines[-1]} · {stop}", _SMALL) <= _WAY_WIDTH:
            lines[-1] += f" · {stop}"
        else:
            lines.append(stop)
    return lines


def _new_page(station: str, title: str) -> Page:
    page = Page(f"Departures from {station}", title, _FOOT)
    page.text(_TIME, TOP + 9, "Time", 8, align="right", bold=True)
    page.text(_TRAIN, TOP + 9, "Train", 8, bold=True)
    page.text(_WAY, TOP + 9, "To", 8, bold=True)
    page.text(_TRACK, TOP + 9, "Track", 8, align="right", bold=True)
    page.box(MARGIN, TOP + 13.4, WIDTH - 2 * MARGIN, 0.6)
    return page


def _draw(page: Page, y: float, departure: Departure, end: str, lines: list[str]) -> None:
    line, number = line_of(departure.journey), departure.journey.name
    page.text(_TIME, y + 12, clock(departure.row.departure), 11, align="right", bold=True)
    page.text(_TRAIN, y + 12, line or number, 9, width=_WAY - _TRAIN - 6, bold=True)
    page.text(_TRAIN, y + 12 + _SMALL_LINE, number if line else "", _SMALL, width=_WAY - _TRAIN - 6)
    page.text(_WAY, y + 12, end, 9.5, width=_WAY_WIDTH, bold=True)
    page.text(_TRACK, y + 12, departure.row.track, 11, width=30, align="right", bold=True)
    for index, text in enumerate(lines, 1):
        page.text(_WAY, y + 12 + index * _SMALL_LINE, text, _SMALL, width=_WAY_WIDTH)
