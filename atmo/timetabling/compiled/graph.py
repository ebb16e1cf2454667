"""The precedence graph of a schedule: its nodes are events, and an arc holds one event back behind another.

A pair of trains has two possible orders, and each order has two arcs, which may be equal. A pair's buffer is
the least slack of the arcs in its better order. Links and closures have the same form, so retiming and the
energy search treat all alike.
"""

from typing import NamedTuple

from atmo.kernels.jit import inline_kernel, kernel
from atmo.kernels.records import Record, Records, record_type
from atmo.timetabling.compiled import precedence
from atmo.timetabling.compiled.precedence import ARRIVAL, DEPARTURE, NEXT_ARRIVAL, TIME_ZERO, Precedence
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.compiled.rules import run_event, slope_seconds

# Kinds of pair. Only the first two have a part in stability, so only they must keep a margin.
ON_TRACK, ON_SECTION, LINKED, CLOSED = 0, 1, 2, 3
# `one` and `other` are visits: on a section, those that the two runs leave; for a closure, the same one
# twice. `index` is the link or the closure. `resource` is the section, or −1 − the location.
PAIR = record_type("one other kind index resource buffer")

track_rule = inline_kernel(precedence.on_track)
section_rule = inline_kernel(precedence.on_section)


class Arc(NamedTuple):
    """`head` comes `seconds` after `tail`, plus `slope` for each second of its run over `shortest`."""

    tail: int
    head: int
    seconds: int
    shortest: int
    slope: float


ARC = record_type("tail head seconds shortest", "slope")  # the same, for arrays


@inline_kernel
def time_of(schedule: Records, event: int) -> int:
    if event == TIME_ZERO:
        return 0
    return int(schedule[event >> 1].departure if event & 1 else schedule[event >> 1].arrival)


@inline_kernel
def least_length(arc: Arc | Record, run: int) -> int:
    """The seconds that an arc needs, if the run from its tail takes `run`."""
    return int(arc.seconds + slope_seconds(arc.slope, run, arc.shortest))


@inline_kernel
def slack(schedule: Records, arc: Arc) -> int:
    start = time_of(schedule, arc.tail)
    needed = least_length(arc, time_of(schedule, arc.tail + 1) - start) if arc.slope else arc.seconds
    return time_of(schedule, arc.head) - start - needed


@inline_kernel
def buffer_of(schedule: Records, arcs: tuple[Arc, Arc]) -> int:
    """A pair's buffer in one order."""
    return min(slack(schedule, arcs[0]), slack(schedule, arcs[1]))


@inline_kernel
def _arc(rule: Precedence, first: int, second: int, shortest: int) -> Arc:
    return Arc(2 * first + rule.before, 2 * second + rule.after, rule.seconds, shortest, rule.slope)


@inline_kernel
def release_event(problem: Problem, schedule: Records, visit: int) -> int:
    """The event that frees a visit's track: its departure, or the later arrival of the next train."""
    own, event = problem.visits[visit], 2 * visit + DEPARTURE
    for index in range(own.first_link, own.end_link):
        link = problem.links[index]
        taken_over = link.holds and link.at_tail and schedule[link.other].track != NONE
        if taken_over and schedule[link.other].arrival > time_of(schedule, event):
            event = 2 * link.other + ARRIVAL
    return event


@inline_kernel
def track_arcs(problem: Problem, schedule: Records, first: int, second: int) -> tuple[Arc, Arc]:
    """The arcs by which the visit `second` follows `first` on a track."""
    own = _arc(track_rule(problem.calls[problem.visits[first].call]), first, second, 0)
    return own, Arc(release_event(problem, schedule, first), own.head, own.seconds, 0, 0.0)


@inline_kernel
def section_arcs(problem: Problem, schedule: Records, first: int, second: int) -> tuple[Arc, Arc]:
    """The arcs by which the run from the visit `second` follows the run from `first`."""
    one, other = problem.visits[first], problem.visits[second]
    call, event = problem.calls[one.call], run_event(schedule, first)
    follower, opposed = problem.calls[other.call], one.forward != other.forward
    at_entry, at_exit = section_rule(
        problem.rules, call, event, follower, run_event(schedule, second), opposed
    )
    return _arc(at_entry, first, second, call.time[event]), _arc(at_exit, first, second, 0)


@inline_kernel
def link_arcs(link: Record) -> tuple[Arc, Arc]:
    return Arc(link.tail, link.head, link.low, 0, 0.0), Arc(link.head, link.tail, -link.high, 0, 0.0)


@inline_kernel
def closure_arcs(
    problem: Problem, schedule: Records, closure: Record, visit: int, before: bool
) -> tuple[Arc, Arc]:
    """The arcs by which a visit, or the run from it, keeps before a closure or after it."""
    on_section = closure.track == NONE
    if not before:
        arc = Arc(TIME_ZERO, 2 * visit + (DEPARTURE if on_section else ARRIVAL), closure.end, 0, 0.0)
        return arc, arc
    leaves = 2 * visit + (NEXT_ARRIVAL if on_section else DEPARTURE)
    frees = leaves if on_section else release_event(problem, schedule, visit)
    return Arc(leaves, TIME_ZERO, -closure.start, 0, 0.0), Arc(frees, TIME_ZERO, -closure.start, 0, 0.0)


@kernel
def pair_arcs(problem: Problem, schedule: Records, pair: Record, in_order: bool) -> tuple[Arc, Arc]:
    """The arcs of any pair, with `one` going first if `in_order`. A link's two orders are the same."""
    first, second = (pair.one, pair.other) if in_order else (pair.other, pair.one)
    if pair.kind == ON_TRACK:
        return track_arcs(problem, schedule, first, second)
    if pair.kind == ON_SECTION:
        return section_arcs(problem, schedule, first, second)
    if pair.kind == LINKED:
        return link_arcs(problem.links[pair.index])
    return closure_arcs(problem, schedule, problem.closures[pair.index], first, in_order)


@inline_kernel
def kept_arcs(problem: Problem, schedule: Records, pair: Record) -> tuple[Arc, Arc]:
    """The arcs of the order that a pair has in the schedule, or comes nearest to."""
    ahead = pair_arcs(problem, schedule, pair, True)
    return ahead if buffer_of(schedule, ahead) >= pair.buffer else pair_arcs(problem, schedule, pair, False)
