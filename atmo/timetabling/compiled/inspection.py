"""Whether a schedule keeps its trains' own rules. The MILP's answers are tested so before they count."""

from atmo.kernels.jit import entry_kernel, kernel
from atmo.kernels.records import Record, Records
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.compiled.rules import chosen_option, run_limits


@entry_kernel
def keeps_hard_rules(problem: Problem, schedule: Records) -> bool:
    """Whether every train that runs keeps its windows, tracks, modes, dwells, runs, resolution and period."""
    for index in range(len(problem.trains)):
        train = problem.trains[index]
        if schedule[train.first_visit].track == NONE:
            continue
        if not _keeps_own_rules(problem, schedule, train):
            return False
        follows = train.rank > 0 and schedule[train.first_visit - train.length].track != NONE
        if follows and not _keeps_period(problem, schedule, train):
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
            and placed.departure % problem.calls[visit.call].resolution == 0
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
