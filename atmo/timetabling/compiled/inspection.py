"""Look at a schedule with the solver's own kernels: its hard rules, and its close pairs."""

import numpy as np

from atmo.kernels.jit import entry_kernel, inline_kernel, kernel
from atmo.kernels.records import Record, Records, blank_records, record_type
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.compiled.rules import (
    can_conflict,
    chosen_option,
    run_limits,
    section_buffer,
    track_buffer,
)

CLOSE_PAIR = record_type("one other buffer on_section")  # on a section, the visits that the two runs leave


def close_pairs(problem: Problem, schedule: Records, below: int) -> Records:
    """The pairs with a buffer below a limit, of those whose windows come within the stability cap."""
    pairs = blank_records(4 * len(schedule), CLOSE_PAIR)
    while (count := _find_close_pairs(problem, schedule, below, pairs)) > len(pairs):
        pairs = blank_records(count, CLOSE_PAIR)
    return np.asarray(pairs[:count])


@entry_kernel
def _find_close_pairs(problem: Problem, schedule: Records, below: int, pairs: Records) -> int:
    count = 0
    for one in range(len(schedule)):
        visit = problem.visits[one]
        if schedule[one].track == NONE:
            continue
        for other in problem.at_location[visit.own_at_location + 1 : visit.end_at_location]:
            if schedule[other].track == schedule[one].track and can_conflict(visit, problem.visits[other]):
                buffer = track_buffer(problem.calls[visit.call], schedule[one], schedule[other])
                count = _note(pairs, count, one, other, buffer, 0) if buffer < below else count
        for other in problem.on_section[visit.own_on_section + 1 : visit.end_on_section]:
            if schedule[other].track != NONE and can_conflict(visit, problem.visits[other]):
                buffer = section_buffer(problem, schedule, one, other)
                count = _note(pairs, count, one, other, buffer, 1) if buffer < below else count
    return count


@inline_kernel
def _note(pairs: Records, count: int, one: int, other: int, buffer: int, on_section: int) -> int:
    if count < len(pairs):
        pair = pairs[count]
        pair.one, pair.other, pair.buffer, pair.on_section = one, other, buffer, on_section
    return count + 1


@entry_kernel
def keeps_hard_rules(problem: Problem, schedule: Records) -> bool:
    """Whether every train that runs keeps its windows, tracks, modes, dwells, run times and period."""
    for index in range(len(problem.trains)):
        train = problem.trains[index]
        if schedule[train.first_visit].track == NONE:
            continue
        if not _keeps_own_rules(problem, schedule, train):
            return False
        if train.rank and not _keeps_period(problem, schedule, train):
            return False
    return True


@kernel
def _keeps_own_rules(problem: Problem, schedule: Records, train: Record) -> bool:
    previous = NONE
    for index in range(train.first_visit, train.first_visit + train.length):
        visit, placed = problem.visits[index], schedule[index]
        chosen = chosen_option(problem, problem.calls[visit.call], placed)
        if chosen == NONE:
            return False
        option = problem.options[chosen]
        if not (
            visit.earliest_arrival <= placed.arrival <= visit.latest_arrival
            and visit.earliest_departure <= placed.departure <= visit.latest_departure
            and option.dwell_low <= placed.departure - placed.arrival <= option.dwell_high
        ):
            return False
        if previous != NONE:
            low, high = run_limits(problem.calls[visit.call - 1], problem.options[previous], option)
            if not low <= placed.arrival - schedule[index - 1].departure <= high:
                return False
        previous = chosen
    return True


@kernel
def _keeps_period(problem: Problem, schedule: Records, train: Record) -> bool:
    period = problem.groups[train.group].period
    for index in range(train.first_visit, train.first_visit + train.length):
        placed, before = schedule[index], schedule[index - train.length]
        at_arrival, at_departure = placed.arrival - before.arrival, placed.departure - before.departure
        drift = max(abs(at_arrival - period), abs(at_departure - period))
        if drift > problem.calls[problem.visits[index].call].tolerance:
            return False
    return True
