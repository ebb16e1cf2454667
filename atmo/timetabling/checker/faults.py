"""The rules that each train must keep on its own: its route, windows, tracks, dwells, runs and period."""

from collections.abc import Iterator, Sequence
from itertools import repeat, zip_longest
from operator import attrgetter, contains, itemgetter
from typing import NamedTuple

import numpy as np

from atmo.timetabling.checker.rows import NO_LIMIT, Calls, Column, Rows
from atmo.timetabling.model.clock_times import DAY, format_durations, format_span, format_time
from atmo.timetabling.model.instance import Group
from atmo.timetabling.model.timetable import Row

Broken = Iterator[tuple[int, str]]  # the index of a row, and what is wrong there


class Fault(NamedTuple):
    """A broken rule. `location` is None if it concerns the whole train."""

    group: str
    train: int
    location: str | None
    text: str

    def __str__(self) -> str:
        place = "" if self.location is None else f" at {self.location}"
        return f"{self.group} {self.train}{place}: {self.text}"


def route_fault(group: Group, journeys: list[list[Row]]) -> Fault | None:
    """The first train of the group that is missing or leaves its route."""
    route = [call.location for call in group.calls]
    for train, journey in enumerate(journeys, 1):
        if not journey:
            whole = "; an optional group runs whole or not at all" if group.type == "optional" else ""
            return Fault(group.id, train, None, f"the train is missing{whole}")
        if (given := list(map(attrgetter("location"), journey))) == route:
            continue
        for number, (wanted, place) in enumerate(zip_longest(route, given), 1):
            if place is None:
                text = f"its rows end before call {number} at {wanted}"
            elif wanted is None:
                text = f"it has a row for {place} after its last call"
            elif place != wanted:
                text = f"call {number} is at {wanted}, but the timetable has {place} there"
            else:
                continue
            return Fault(group.id, train, None, text)
    return None


def row_faults(calls: Calls, rows: Rows) -> Iterator[Fault]:
    """In the order of the rows."""
    rules = (_windows, _stays, _periods, _runs)
    for at, text in sorted((one for rule in rules for one in rule(calls, rows)), key=itemgetter(0)):
        yield Fault(*rows.rows[at][:3], text)


def _where(broken: Column) -> list[int]:
    indices: list[int] = np.flatnonzero(broken).tolist()
    return indices


def _outside(values: Column, spans: Column) -> Column:
    outside: Column = (values < spans[:, 0]) | (values > spans[:, 1])
    return outside


def _windows(calls: Calls, rows: Rows) -> Broken:
    shifts = rows.rank * calls.period[rows.call]
    for event in ("arrival", "departure"):
        times, windows = getattr(rows, event), getattr(calls, event)[rows.call]
        for at in _where(_outside(times - shifts, windows)):
            time, (low, high) = times[at].item(), (windows[at] + shifts[at]).tolist()
            text = f"{event} {format_time(time)} is outside its window {format_span((low, high))}"
            days = (high - time) // DAY
            if days > 0 and time + days * DAY >= low:
                text += f"; hours go on past 24, so is {format_time(time + days * DAY)} meant?"
            yield at, text


def _stays(calls: Calls, rows: Rows) -> Broken:
    def forbidden(allowed: Column, given: Sequence[str]) -> list[int]:
        return _where(~np.fromiter(map(contains, allowed[rows.call].tolist(), given), bool, len(given)))

    for at in _where((rows.arrival < 0) | (rows.departure < rows.arrival)):
        arrival, departure = map(format_time, rows.rows[at][3:5])
        early = f"arrival {arrival} is before 00:00:00"
        yield at, early if rows.arrival[at] < 0 else f"departure {departure} is before arrival {arrival}"
    for at in forbidden(calls.tracks, rows.tracks):
        yield at, f"track {rows.tracks[at]} is not allowed, only {', '.join(calls.tracks[rows.call[at]])}"
    for at in forbidden(calls.modes, rows.modes):
        yield at, f"mode {rows.modes[at]} is not allowed, only {' or '.join(calls.modes[rows.call[at]])}"
    dwells, allowed = rows.departure - rows.arrival, calls.dwell[rows.call] * rows.stops[:, None]
    for at in _where(_outside(dwells, allowed) & ~calls.fixed[rows.call]):
        span = format_durations(tuple(allowed[at]))
        yield at, f"dwell is {dwells[at]} s, but a {rows.modes[at]} here takes {span}"
    resolutions = calls.resolution[rows.call]
    for at in _where(rows.departure % resolutions):
        yield (
            at,
            f"departure {format_time(rows.rows[at].departure)} is off the resolution of {resolutions[at]} s",
        )


def _periods(calls: Calls, rows: Rows) -> Broken:
    later = np.flatnonzero(rows.rank)
    call = rows.call[later]
    before, periods, tolerances = later - calls.length[call], calls.period[call], calls.tolerance[call]
    for event in ("arrival", "departure"):
        gaps = getattr(rows, event)[later] - getattr(rows, event)[before]
        for at in _where(abs(gaps - periods) > tolerances):
            train, allowed = rows.rank[later[at]], f"{periods[at]} ± {tolerances[at]} s"
            yield later[at], f"{event} is {gaps[at]} s after train {train}'s, but the period is {allowed}"


def _runs(calls: Calls, rows: Rows) -> Broken:
    call, taken, shortest = rows.run_call, rows.taken, rows.shortest
    if calls.extras:
        locations, tracks = np.array(rows.locations, object), np.array(rows.tracks, object)
        for ends in (rows.runs, rows.runs + 1):
            keys = zip(locations[ends], tracks[ends], calls.stock[call], strict=True)
            shortest = shortest + np.fromiter(map(calls.extras.get, keys, repeat(0)), np.int64)
    low = np.maximum(shortest, calls.min_run[call])
    high = np.where(calls.max_run[call] == NO_LIMIT, low + calls.run_slack[call], calls.max_run[call])
    for run in _where((taken < 0) | (((taken < low) | (taken > high)) & ~calls.fixed[call])):
        at, end = rows.runs[run], rows.locations[rows.runs[run] + 1]
        if taken[run] < 0:
            yield at, f"it reaches {end} {-taken[run]} s before it leaves"
        elif taken[run] < low[run]:
            yield at, f"the run to {end} takes {taken[run]} s, but needs at least {low[run]} s"
        else:
            yield at, f"the run to {end} takes {taken[run]} s, but may take at most {high[run]} s"
