"""Kernels that score a chromosome, move its times within the trains' own rules, and repair its conflicts."""

from atmo.kernels.jit import entry_kernel, inline_kernel, kernel
from atmo.kernels.records import Array, Record
from atmo.timetabling.compiled.graph import least_length
from atmo.timetabling.compiled.rules import last_multiple, next_multiple, run_energy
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
    own = timing.events[event]
    target = max(own.low, min(own.high, last_multiple(target + own.step // 2, own.step)))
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
                step = timing.events[tie.other].step
                times[tie.other] = next_multiple(limit, step) if later else last_multiple(limit, step)
                if not queue[_MARKS, tie.other]:
                    queue[_MARKS, tie.other], queue[_RING, added % len(times)] = 1, tie.other
                    added += 1


@entry_kernel
def tighten(timing: Timing, queue: Array, bounds: Array, lower: bool) -> None:
    """Make lower or upper bounds keep every tie. No move within both can then drag an event out of them."""
    for position in range(len(bounds)):
        _drag(timing, queue, bounds, position if lower else len(bounds) - 1 - position, lower)


@inline_kernel
def spare(arc: Record, times: Array) -> int:
    seconds = least_length(arc, times[arc.tail + 1] - times[arc.tail]) if arc.slope else arc.seconds
    return int(times[arc.head] - times[arc.tail] - seconds)


@inline_kernel
def lead(timing: Timing, times: Array, pair: int, order: int) -> int:
    """A pair's buffer in one order."""
    return min(spare(timing.arcs[pair, order, ENTRY], times), spare(timing.arcs[pair, order, EXIT], times))


@entry_kernel
def repair(timing: Timing, queue: Array, times: Array, rounds: int) -> bool:
    """End conflicts by first come, first served (Algorithms 3 to 5). Say whether all have gone."""
    for event in range(len(times)):
        if timing.events[event].step > 1:  # crossover and blending know no resolution
            move(timing, queue, times, event, times[event])
    for done in range(rounds + 1):
        clear = True
        for pair in range(len(timing.arcs)):
            if lead(timing, times, pair, 0) < 0 and lead(timing, times, pair, 1) < 0:
                if done == rounds or not _give_way(timing, queue, times, pair):
                    return False
                clear = False
        if clear:
            break
    return True


@kernel
def _give_way(timing: Timing, queue: Array, times: Array, pair: int) -> bool:
    """Hold back the train that comes second. One that overtakes first swaps arrivals with the other."""
    order = int(times[timing.arcs[pair, 0, ENTRY].head] < times[timing.arcs[pair, 1, ENTRY].head])
    at_entry, at_exit = timing.arcs[pair, order, ENTRY], timing.arcs[pair, order, EXIT]
    overtaken, overtaking = times[at_exit.tail], times[at_exit.head]
    if at_exit.head != at_entry.head and overtaking < overtaken:
        move(timing, queue, times, at_exit.tail, overtaking)
        move(timing, queue, times, at_exit.head, overtaken)
    for side in range(2):
        arc = timing.arcs[pair, order, side]
        target = next_multiple(times[arc.head] - min(0, spare(arc, times)), timing.events[arc.head].step)
        if target > timing.events[arc.head].high:
            return False
        move(timing, queue, times, arc.head, target)
    return True
