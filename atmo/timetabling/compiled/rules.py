"""The rules on run times and buffers, as kernels."""

import math

from atmo.kernels.jit import inline_kernel
from atmo.kernels.records import Record, Records
from atmo.timetabling.compiled.problem import ANY, NONE, Problem


@inline_kernel
def run_event(schedule: Records, visit: int) -> int:
    return int(2 * schedule[visit].stop + schedule[visit + 1].stop)


@inline_kernel
def run_limits(call: Record, leaving: Record, reaching: Record) -> tuple[int, int]:
    """The shortest and longest run between an option of a call and one of the next."""
    if call.fixed:
        return call.min_run, call.max_run
    technical = call.time[2 * leaving.stop + reaching.stop] + leaving.extra_after + reaching.extra_before
    low = max(technical, call.min_run)
    return low, low + call.run_slack if call.max_run == NONE else call.max_run


@inline_kernel
def run_energy(call: Record, event: int, run: int) -> float:
    if has_curve(call, event):
        gone = min(run - call.curve_start[event], call.curve_length[event])
        bend = call.curve_curvature[event] * max(0.0, gone) ** 2
        return float(call.curve_energy[event] - call.curve_slope[event] * gone + bend)
    return float(call.energy[event] - call.energy_slope * max(0, run - call.time[event]))


@inline_kernel
def has_curve(call: Record, event: int) -> bool:
    return bool(call.curved >> event & 1)


@inline_kernel
def run_worth(call: Record, event: int, low: int, high: int, energy_price: float) -> int:
    """The run time, from `low` to `high`, at which a further second saves less than a second is worth."""
    if not has_curve(call, event):
        return high if energy_price * call.energy_slope > 1 else low
    gain, fading = energy_price * call.curve_slope[event] - 1, 2 * energy_price * call.curve_curvature[event]
    if gain <= 0:
        return low
    gone = call.curve_length[event] if gain >= fading * call.curve_length[event] else gain / fading
    return max(low, min(high, int(call.curve_start[event] + gone + 0.5)))


@inline_kernel
def added_headway(call: Record, event: int, run: int) -> int:
    """What a slow run adds to the headway behind it."""
    return math.ceil(float(call.headway_slope * max(0, run - call.time[event])) - 1e-9)


@inline_kernel
def base_headway(rules: Records, first: Record, first_event: int, second: Record, second_event: int) -> int:
    """The entry headway between two calls' runs in one direction, before any supplement."""
    for index in range(first.end_rule - 1, first.first_rule - 1, -1):
        rule = rules[index]
        if (
            (rule.first_stock == ANY or rule.first_stock == first.stock)
            and (rule.second_stock == ANY or rule.second_stock == second.stock)
            and (rule.first_event == ANY or rule.first_event == first_event)
            and (rule.second_event == ANY or rule.second_event == second_event)
        ):
            return int(rule.headway)
    return int(first.headway)


@inline_kernel
def entry_headway(problem: Problem, schedule: Records, first: int, second: int) -> int:
    call, event = problem.calls[problem.visits[first].call], run_event(schedule, first)
    follower = problem.calls[problem.visits[second].call]
    base = base_headway(problem.rules, call, event, follower, run_event(schedule, second))
    return base + added_headway(call, event, schedule[first + 1].arrival - schedule[first].departure)


@inline_kernel
def section_lead(problem: Problem, schedule: Records, first: int, second: int) -> int:
    """The buffer between the runs that leave two visits, in this order."""
    call = problem.calls[problem.visits[first].call]
    if problem.visits[first].forward != problem.visits[second].forward:
        return int(schedule[second].departure - schedule[first + 1].arrival - call.crossing)
    at_entry = schedule[second].departure - schedule[first].departure
    at_exit = schedule[second + 1].arrival - schedule[first + 1].arrival
    return int(min(at_entry - entry_headway(problem, schedule, first, second), at_exit - call.exit_headway))


@inline_kernel
def section_buffer(problem: Problem, schedule: Records, one: int, other: int) -> int:
    if schedule[one].departure > schedule[other].departure:
        one, other = other, one
    buffer = section_lead(problem, schedule, one, other)
    return buffer if buffer > 0 else max(buffer, section_lead(problem, schedule, other, one))


@inline_kernel
def track_buffer(call: Record, one: Record, other: Record) -> int:
    return int(max(other.arrival - one.departure, one.arrival - other.departure) - call.separation)


@inline_kernel
def can_conflict(one: Record, other: Record) -> bool:
    """Whether two visits are of different trains, not both fixed."""
    return bool(one.train != other.train and not (one.fixed and other.fixed))


@inline_kernel
def chosen_option(problem: Problem, call: Record, placed: Record) -> int:
    """The option that a visit uses, or NONE if its track or mode is not allowed."""
    for index in range(call.first_option, call.end_option):
        option = problem.options[index]
        if option.stop == placed.stop:
            for position in range(option.first_track, option.end_track):
                if problem.option_tracks[position] == placed.track:
                    return index
    return NONE
