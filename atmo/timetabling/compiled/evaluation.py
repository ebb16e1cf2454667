"""A schedule's objective values, as the solvers count them."""

from atmo.kernels.jit import entry_kernel, inline_kernel, kernel
from atmo.kernels.records import Array, Record, Records, blank_records
from atmo.timetabling.compiled.graph import PAIR, time_of
from atmo.timetabling.compiled.pairs import find_pairs
from atmo.timetabling.compiled.problem import NONE, OPTIONAL, Problem
from atmo.timetabling.compiled.rules import planned_event, run_energy, run_event
from atmo.timetabling.model.timetable import Values
from atmo.timetabling.objectives import SUMS

STAY, RUN, DEVIATION = 0, 1, 2  # the fields of `Rates`
_NO_PAIRS = blank_records(0, PAIR)


def evaluate(problem: Problem, schedule: Records) -> Values:
    ttt, ec, ntr = _sums_over_trains(problem, schedule)
    cfl, st = find_pairs(problem, schedule, 0, len(schedule), 0, 0, True, _NO_PAIRS)
    sums = {
        name: round(float(_sum_over_calls(problem, schedule, problem.rates[index])), 3)
        for index, name in enumerate(SUMS)
        if problem.has_sum[index]
    }
    return Values(float(ttt), round(float(ec), 3), int(st), float(ntr), int(cfl), **sums)


@entry_kernel
def _sums_over_trains(problem: Problem, schedule: Records) -> tuple[float, float, float]:
    ttt = ec = ntr = 0.0
    for train in problem.trains:
        if schedule[train.first_visit].track != NONE:
            ttt += train.priority * travel_time(schedule, train)
            ec += train.priority * train_energy(problem, schedule, train)
            ntr += train.priority * (train.kind == OPTIONAL)
    return ttt, ec, ntr


@entry_kernel
def _sum_over_calls(problem: Problem, schedule: Records, rates: Array) -> float:
    total = 0.0
    for train in problem.trains:
        if schedule[train.first_visit].track != NONE:
            total += train_sum(problem, schedule, train, rates)
    return total


@inline_kernel
def travel_time(schedule: Records, train: Record) -> int:
    return int(schedule[train.first_visit + train.length - 1].arrival - schedule[train.first_visit].departure)


@kernel
def train_energy(problem: Problem, schedule: Records, train: Record) -> float:
    """In kWh, without the train's priority."""
    energy = 0.0
    for position in range(train.length - 1):
        visit = train.first_visit + position
        run = schedule[visit + 1].arrival - schedule[visit].departure
        energy += run_energy(problem.calls[train.first_call + position], run_event(schedule, visit), run)
    return energy


@kernel
def train_sum(problem: Problem, schedule: Records, train: Record, rates: Array) -> float:
    """One train's part of a sum over calls, which has these `Rates` for each call."""
    total = 0.0
    for position in range(train.length):
        call, visit = train.first_call + position, train.first_visit + position
        total += rates[call, STAY] * (schedule[visit].departure - schedule[visit].arrival)
        if position + 1 < train.length:
            total += rates[call, RUN] * (schedule[visit + 1].arrival - schedule[visit].departure)
        if rates[call, DEVIATION]:
            event, planned = planned_event(problem, visit)
            total += rates[call, DEVIATION] * abs(time_of(schedule, event) - planned)
    return total
