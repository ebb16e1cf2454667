"""What a chain pays: a train's excess over its least cost, and the price of a conflict."""

import numpy as np

from atmo.kernels.jit import inline_kernel, kernel
from atmo.kernels.records import Record, Records
from atmo.timetabling.compiled.evaluation import passenger_time, train_energy, travel_time
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.compiled.rules import run_energy, run_limits, run_worth
from atmo.timetabling.lns.router import WEIGHT_SLOTS, Scalarisation


@kernel
def set_floors(problem: Problem, floors: Records, scalarisation: Scalarisation) -> None:
    for group in problem.groups:
        for index in range(group.first_call, group.first_call + group.length):
            call, floor = problem.calls[index], floors[index]
            floor.dwell = np.inf if index > group.first_call and call.section != NONE else 0.0
            floor.run = np.inf if call.section != NONE else 0.0
            quickest = floor.run
            for leaving in problem.options[call.first_option : call.end_option]:
                floor.dwell = min(floor.dwell, leaving.dwell_low)
                if call.section == NONE:
                    continue
                following = problem.calls[index + 1]
                for reaching in problem.options[following.first_option : following.end_option]:
                    event = 2 * leaving.stop + reaching.stop
                    low, high = run_limits(call, leaving, reaching)
                    quickest = min(quickest, low)
                    for run in (low, high, run_worth(call, event, low, high, scalarisation.energy_price)):
                        floor.run = min(
                            floor.run, run + scalarisation.energy_price * run_energy(call, event, run)
                        )
            floor.riding = scalarisation.passenger_price * (
                call.aboard * quickest + call.staying * floor.dwell
            )


@kernel
def excess(
    problem: Problem, schedule: Records, floors: Records, index: int, scalarisation: Scalarisation
) -> float:
    """A placed train's cost beyond the least that each of its runs and dwells could cost."""
    train = problem.trains[index]
    cost = float(travel_time(schedule, train))
    if scalarisation.energy_price > 0:
        cost += scalarisation.energy_price * train_energy(problem, schedule, train)
    riding = (
        scalarisation.passenger_price * passenger_time(problem, schedule, train)
        if scalarisation.passenger_price
        else 0.0
    )
    return float(train.priority * cost + riding - least_cost(floors, train))


@inline_kernel
def least_cost(floors: Records, train: Record) -> float:
    cost = riding = 0.0
    for floor in floors[train.first_call : train.first_call + train.length]:
        cost += floor.dwell + floor.run
        riding += floor.riding
    return float(train.priority * cost + riding)


@inline_kernel
def weight_slot(one: int, other: int, resource: int) -> int:
    """Where the weight of two trains' conflicts on a resource is kept."""
    pair = int(min(one, other)) * 40503 + int(max(one, other))
    return int((pair * 9973 + resource * 7919) % WEIGHT_SLOTS)
