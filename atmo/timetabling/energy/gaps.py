"""What a schedule's tracks and stops mean for its times: the trains' own limits, and their gaps."""

from atmo.kernels.jit import as_int64, entry_kernel, inline_kernel, kernel
from atmo.kernels.records import Array, Record, Records
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.compiled.rules import base_headway, can_conflict, chosen_option, run_event, run_limits
from atmo.timetabling.energy.rules import needed
from atmo.timetabling.energy.timing import ENTRY, EXIT


@entry_kernel
def own_limits(problem: Problem, schedule: Records, visits: Array, limits: Array) -> None:
    """For each event of these visits: the least and the most seconds to the train's next."""
    for position in range(len(visits)):
        visit = visits[position]
        index = problem.visits[visit].call
        call = problem.calls[index]
        option = problem.options[chosen_option(problem, call, schedule[visit])]
        limits[2 * position, 0], limits[2 * position, 1] = option.dwell_low, option.dwell_high
        if call.section != NONE:
            reaching = problem.options[chosen_option(problem, problem.calls[index + 1], schedule[visit + 1])]
            limits[2 * position + 1, 0], limits[2 * position + 1, 1] = run_limits(call, option, reaching)


@entry_kernel
def find_gaps(problem: Problem, schedule: Records, arrivals: Array, events: Records, gaps: Records) -> int:
    """Write the pairs that could conflict, and return their number, even if they do not all fit.

    `arrivals` holds each visit's first event.
    """
    count = 0
    for one in range(len(schedule)):
        visit = problem.visits[one]
        if schedule[one].track == NONE:
            continue
        separation = problem.calls[visit.call].separation
        for other in problem.at_location[visit.own_at_location + 1 : visit.end_at_location]:
            if schedule[other].track == schedule[one].track and can_conflict(visit, problem.visits[other]):
                pair = gaps[min(count, len(gaps) - 1)]
                _one_gap(pair[0], arrivals[one] + 1, arrivals[other], separation)
                _one_gap(pair[1], arrivals[other] + 1, arrivals[one], separation)
                count += _can_meet(events, pair)
        for other in problem.on_section[visit.own_on_section + 1 : visit.end_on_section]:
            if schedule[other].track != NONE and can_conflict(visit, problem.visits[other]):
                pair = gaps[min(count, len(gaps) - 1)]
                _section_gaps(problem, schedule, arrivals, one, as_int64(other), pair[0])
                _section_gaps(problem, schedule, arrivals, as_int64(other), one, pair[1])
                count += _can_meet(events, pair)
    return count


@inline_kernel
def _write(gap: Record, first: int, second: int, seconds: int) -> None:
    gap.first, gap.second, gap.seconds, gap.shortest, gap.slope = first, second, seconds, 0, 0.0


@inline_kernel
def _one_gap(order: Records, first: int, second: int, seconds: int) -> None:
    _write(order[ENTRY], first, second, seconds)
    _write(order[EXIT], first, second, seconds)


@kernel
def _section_gaps(
    problem: Problem, schedule: Records, arrivals: Array, first: int, second: int, order: Records
) -> None:
    call, follower = problem.calls[problem.visits[first].call], problem.calls[problem.visits[second].call]
    enters, follows = arrivals[first] + 1, arrivals[second] + 1
    if call.forward != follower.forward:
        _one_gap(order, enters + 1, follows, call.crossing)
        return
    event = run_event(schedule, first)
    headway = base_headway(problem.rules, call, event, follower, run_event(schedule, second))
    _write(order[ENTRY], enters, follows, headway)
    _write(order[EXIT], enters + 1, follows + 1, call.exit_headway)
    order[ENTRY].shortest, order[ENTRY].slope = call.time[event], call.headway_slope


@kernel
def _can_meet(events: Records, pair: Records) -> int:
    """0 if the bounds alone keep one of the two orders, else 1."""
    for order in range(2):
        holds = True
        for side in range(2):
            gap = pair[order, side]
            longest = events[gap.first + 1].high - events[gap.first].low if gap.slope else 0
            holds = holds and events[gap.second].low - events[gap.first].high >= needed(gap, longest)
        if holds:
            return 0
    return 1
