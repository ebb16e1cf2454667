"""Kernels that score a chromosome, move its times within the trains' own rules, and repair its conflicts."""

import math

from atmo.kernels.jit import as_int64, entry_kernel, inline_kernel, kernel
from atmo.kernels.records import Array, Record
from atmo.timetabling.compiled.rules import run_energy
from atmo.timetabling.energy.timing import ENTRY, EXIT, Timing

_RING, _MARKS = 0, 1


@entry_kernel
def score(timing: Timing, times: Array) -> tuple[float, float]:
    """Energy and travel time (Eq. 3 and 2)."""
    energy = seconds = 0.0
    for run in timing.runs:
        taken = times[run.departure + 1] - times[run.departure]
        energy += run.priority * run_energy(timing.calls[run.call], run.event, taken)
    for event in range(len(times) - 1):
        seconds += timing.events[event].time_cost * (times[event + 1] - times[event])
    return energy, seconds


@kernel
def move(timing: Timing, queue: Array, times: Array, event: int, target: int) -> None:
    """Put an event as near to a time as its bounds allow, and drag others along as little as ties need."""
    target = max(timing.events[event].low, min(timing.events[event].high, target))
    if target != times[event]:
        later, times[event] = target > times[event], target
        _drag(timing, queue, times, event, later)


@kernel
def _drag(timing: Timing, queue: Array, times: Array, moved: int, later: bool) -> None:
    queue[_RING, 0], done, added = moved, 0, 1
    while done < added:
        event = queue[_RING, done % len(times)]
        queue[_MARKS, event], done = 0, done + 1
        for tie in timing.ties[timing.events[event].first_tie : timing.events[event].end_tie]:
            limit = times[event] + (tie.low if later else tie.high)
            if limit > times[tie.other] if later else limit < times[tie.other]:
                times[tie.other] = limit
                if not queue[_MARKS, tie.other]:
                    queue[_MARKS, tie.other], queue[_RING, added % len(times)] = 1, tie.other
                    added += 1


@entry_kernel
def tighten(timing: Timing, queue: Array, bounds: Array, lower: bool) -> None:
    """Make lower or upper bounds keep every tie. No move within both can then drag an event out of them."""
    for position in range(len(bounds)):
        _drag(timing, queue, bounds, position if lower else len(bounds) - 1 - position, lower)


@inline_kernel
def needed(gap: Record, run: int) -> int:
    """The gap's seconds, if the run from its first event takes this long."""
    return int(gap.seconds + math.ceil(float(gap.slope * max(0, run - gap.shortest)) - 1e-9))


@inline_kernel
def spare(gap: Record, times: Array) -> int:
    seconds = needed(gap, times[gap.first + 1] - times[gap.first]) if gap.slope else gap.seconds
    return int(times[gap.second] - times[gap.first] - seconds)


@inline_kernel
def lead(timing: Timing, times: Array, pair: int, order: int) -> int:
    """A pair's buffer in one order."""
    return min(spare(timing.gaps[pair, order, ENTRY], times), spare(timing.gaps[pair, order, EXIT], times))


@entry_kernel
def repair(timing: Timing, queue: Array, times: Array, rounds: int) -> bool:
    """Algorithms 3 to 5: whether first come, first served ends every conflict. It fails fast."""
    for done in range(rounds + 1):
        clear = True
        for pair in range(len(timing.gaps)):
            if lead(timing, times, pair, as_int64(0)) < 0 and lead(timing, times, pair, as_int64(1)) < 0:
                if done == rounds or not _give_way(timing, queue, times, pair):
                    return False
                clear = False
        if clear:
            break
    return True


@kernel
def _give_way(timing: Timing, queue: Array, times: Array, pair: int) -> bool:
    """Hold back the train that comes second. One that overtakes first swaps arrivals with the other."""
    order = int(times[timing.gaps[pair, 0, ENTRY].second] < times[timing.gaps[pair, 1, ENTRY].second])
    at_entry, at_exit = timing.gaps[pair, order, ENTRY], timing.gaps[pair, order, EXIT]
    overtaken, overtaking = times[at_exit.first], times[at_exit.second]
    if at_exit.second != at_entry.second and overtaking < overtaken:
        move(timing, queue, times, at_exit.first, overtaking)
        move(timing, queue, times, at_exit.second, overtaken)
    for side in range(2):
        gap = timing.gaps[pair, order, side]
        target = times[gap.second] - min(0, spare(gap, times))
        if target > timing.events[gap.second].high:
            return False
        move(timing, queue, times, gap.second, target)
    return True
