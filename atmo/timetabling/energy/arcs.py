"""A schedule's precedence graph as arrays, for a search that may change the order of trains."""

from atmo.kernels.jit import entry_kernel, inline_kernel
from atmo.kernels.records import Array, Record, Records
from atmo.timetabling.compiled.graph import Arc, buffer_of, pair_arcs
from atmo.timetabling.compiled.precedence import TIME_ZERO
from atmo.timetabling.compiled.problem import Problem
from atmo.timetabling.compiled.rules import own_limits
from atmo.timetabling.energy.timing import ENTRY, EXIT


@entry_kernel
def list_limits(problem: Problem, schedule: Records, visits: Array, limits: Array) -> None:
    """For each event of these visits: the least and the most seconds to the train's next."""
    for position in range(len(visits)):
        stay, run = limits[2 * position], limits[2 * position + 1]
        stay[0], stay[1], run[0], run[1] = own_limits(problem, schedule, visits[position])


@entry_kernel
def list_arcs(problem: Problem, schedule: Records, pairs: Records, arrivals: Array, arcs: Records) -> None:
    """Write the arcs of both orders of each pair, the schedule's own order first.

    Only running trains have events here, and `arrivals` holds each visit's first.
    """
    for index in range(len(pairs)):
        ahead = pair_arcs(problem, schedule, pairs[index], True)
        behind = pair_arcs(problem, schedule, pairs[index], False)
        if buffer_of(schedule, behind) > buffer_of(schedule, ahead):
            ahead, behind = behind, ahead
        for side in (ENTRY, EXIT):
            _write(arcs[index, 0, side], ahead[side], arrivals)
            _write(arcs[index, 1, side], behind[side], arrivals)


@inline_kernel
def _write(record: Record, arc: Arc, arrivals: Array) -> None:
    record.tail = TIME_ZERO if arc.tail == TIME_ZERO else arrivals[arc.tail >> 1] + (arc.tail & 1)
    record.head = TIME_ZERO if arc.head == TIME_ZERO else arrivals[arc.head >> 1] + (arc.head & 1)
    record.seconds, record.shortest, record.slope = arc.seconds, arc.shortest if arc.slope else 0, arc.slope
