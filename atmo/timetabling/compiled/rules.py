"""A train's own rules, as kernels: its options, run times, energy and resolution."""

import math

from atmo.kernels.jit import inline_kernel
from atmo.kernels.records import Record, Records
from atmo.timetabling.compiled.problem import NONE, Problem


@inline_kernel
def run_event(schedule: Records, visit: int) -> int:
    """The stop pattern of the run that leaves a visit."""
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
    """The kWh of a run that takes `run` seconds."""
    if has_curve(call, event):
        gone = min(run - call.curve_start[event], call.curve_length[event])
        bend = call.curve_curvature[event] * max(0.0, gone) ** 2
        return float(call.curve_energy[event] - call.curve_slope[event] * gone + bend)
    return float(call.energy[event] - call.energy_slope * max(0, run - call.time[event]))


@inline_kernel
def has_curve(call: Record, event: int) -> bool:
    return bool(call.curved >> event & 1)


@inline_kernel
def cheapest_run(call: Record, event: int, low: int, high: int, energy_price: float) -> int:
    """The cheapest run time from `low` to `high`, if a kWh costs `energy_price` seconds."""
    if not has_curve(call, event):
        return high if energy_price * call.energy_slope > 1 else low
    gain, fading = energy_price * call.curve_slope[event] - 1, 2 * energy_price * call.curve_curvature[event]
    if gain <= 0:
        return low
    gone = call.curve_length[event] if gain >= fading * call.curve_length[event] else gain / fading
    return max(low, min(high, int(call.curve_start[event] + gone + 0.5)))


@inline_kernel
def slope_seconds(slope: float, run: int, shortest: int) -> int:
    """The whole seconds that a slow run adds to a headway with this slope."""
    return math.ceil(float(slope * max(0, run - shortest)) - 1e-9)


@inline_kernel
def added_headway(call: Record, event: int, run: int) -> int:
    """The seconds that a run of this length adds to the entry headway behind it."""
    return slope_seconds(call.headway_slope, run, call.time[event])


@inline_kernel
def next_multiple(time: int, step: int) -> int:
    """The first multiple of `step` that is not below `time`."""
    return time + -time % step if step > 1 else time


@inline_kernel
def last_multiple(time: int, step: int) -> int:
    """The last multiple of `step` that is not above `time`."""
    return time - time % step if step > 1 else time


@inline_kernel
def planned_event(problem: Problem, visit: int) -> tuple[int, int]:
    """The event of a visit that has a planned time, and that time."""
    call, train = problem.calls[problem.visits[visit].call], problem.trains[problem.visits[visit].train]
    return 2 * visit + (call.section != NONE), call.planned + train.rank * problem.groups[train.group].period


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


@inline_kernel
def own_limits(problem: Problem, schedule: Records, visit: int) -> tuple[int, int, int, int]:
    """The shortest and longest stay, and run onward, that the schedule's tracks and modes allow."""
    index = problem.visits[visit].call
    call = problem.calls[index]
    option, low, high = problem.options[chosen_option(problem, call, schedule[visit])], 0, 0
    if call.section != NONE:
        reaching = problem.options[chosen_option(problem, problem.calls[index + 1], schedule[visit + 1])]
        low, high = run_limits(call, option, reaching)
    return option.dwell_low, option.dwell_high, low, high
