"""A schedule's objective values, as the solver counts them."""

from atmo.kernels.jit import entry_kernel, kernel
from atmo.kernels.records import Record, Records
from atmo.timetabling.compiled.problem import NONE, OPTIONAL, Problem
from atmo.timetabling.compiled.rules import can_conflict, run_energy, run_event, section_buffer, track_buffer
from atmo.timetabling.model.timetable import Values


def evaluate(problem: Problem, schedule: Records) -> Values:
    ttt, ec, st, ntr, cfl, ptt = objective_values(problem, schedule)
    passengers = round(float(ptt), 3) if problem.trains["carries"].any() else None
    return Values(float(ttt), round(float(ec), 3), int(st), float(ntr), int(cfl), passengers)


@entry_kernel
def objective_values(problem: Problem, schedule: Records) -> tuple[float, float, int, float, int, float]:
    ttt = ec = ntr = ptt = 0.0
    for index in range(len(problem.trains)):
        train = problem.trains[index]
        if schedule[train.first_visit].track != NONE:
            ttt += train.priority * travel_time(schedule, train)
            ec += train.priority * train_energy(problem, schedule, train)
            ntr += train.priority * (train.kind == OPTIONAL)
            ptt += passenger_time(problem, schedule, train)
    st, cfl = _stability_and_conflicts(problem, schedule)
    return ttt, ec, st, ntr, cfl, ptt


@kernel
def travel_time(schedule: Records, train: Record) -> int:
    return int(schedule[train.first_visit + train.length - 1].arrival - schedule[train.first_visit].departure)


@kernel
def train_energy(problem: Problem, schedule: Records, train: Record) -> float:
    energy = 0.0
    for position in range(train.length - 1):
        visit = train.first_visit + position
        run = schedule[visit + 1].arrival - schedule[visit].departure
        energy += run_energy(problem.calls[train.first_call + position], run_event(schedule, visit), run)
    return energy


@kernel
def passenger_time(problem: Problem, schedule: Records, train: Record) -> float:
    seconds = 0.0
    for position in range(train.length - 1 if train.carries else 0):
        call, placed = problem.calls[train.first_call + position], schedule[train.first_visit + position]
        seconds += call.staying * (placed.departure - placed.arrival)
        seconds += call.aboard * (schedule[train.first_visit + position + 1].arrival - placed.departure)
    return seconds


@kernel
def _stability_and_conflicts(problem: Problem, schedule: Records) -> tuple[int, int]:
    smallest, conflicts = problem.stability_cap, 0
    for index in range(len(schedule)):
        visit, placed = problem.visits[index], schedule[index]
        if placed.track == NONE:
            continue
        for position in range(visit.own_at_location + 1, visit.end_at_location):
            other = problem.at_location[position]
            if schedule[other].track == placed.track and can_conflict(visit, problem.visits[other]):
                buffer = track_buffer(problem.calls[visit.call], placed, schedule[other])
                smallest, conflicts = min(smallest, buffer), conflicts + (buffer < 0)
        for position in range(visit.own_on_section + 1, visit.end_on_section):
            other = problem.on_section[position]
            if schedule[other].track != NONE and can_conflict(visit, problem.visits[other]):
                buffer = section_buffer(problem, schedule, index, other)
                smallest, conflicts = min(smallest, buffer), conflicts + (buffer < 0)
    return smallest, conflicts
