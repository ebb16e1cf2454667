"""What a walker pays: a train's excess over its least cost, and the price of a clash."""

import numpy as np

from atmo.jit import inline_kernel, kernel
from atmo.timetabling.buffers import run_energy, run_limits
from atmo.timetabling.evaluation import train_energy, travel_time
from atmo.timetabling.problem import NONE, Problem, Record, Records
from atmo.timetabling.walk.state import GRUDGES


@kernel
def set_floors(problem: Problem, floors: Records, energy_price: float) -> None:
    for group in problem.groups:
        for index in range(group.first_call, group.first_call + group.length):
            call, floor = problem.calls[index], floors[index]
            floor.dwell = np.inf if index > group.first_call and call.section != NONE else 0.0
            floor.run = np.inf if call.section != NONE else 0.0
            for leaving in problem.options[call.first_option : call.end_option]:
                floor.dwell = min(floor.dwell, leaving.dwell_low)
                if call.section == NONE:
                    continue
                following = problem.calls[index + 1]
                for reaching in problem.options[following.first_option : following.end_option]:
                    event = 2 * leaving.stop + reaching.stop
                    for run in run_limits(call, leaving, reaching):
                        floor.run = min(floor.run, run + energy_price * run_energy(call, event, run))


@kernel
def excess(problem: Problem, schedule: Records, floors: Records, index: int, energy_price: float) -> float:
    """A placed train's cost beyond the least that each of its runs and dwells could cost."""
    train = problem.trains[index]
    cost = float(travel_time(schedule, train))
    if energy_price > 0:
        cost += energy_price * train_energy(problem, schedule, train)
    return float(train.priority * cost - least_cost(floors, train))


@inline_kernel
def least_cost(floors: Records, train: Record) -> float:
    cost = 0.0
    for floor in floors[train.first_call : train.first_call + train.length]:
        cost += floor.dwell + floor.run
    return float(train.priority * cost)


@inline_kernel
def grudge_slot(one: int, other: int, resource: int) -> int:
    """Where the weight of two trains' clashes on a resource is kept."""
    pair = int(min(one, other)) * 40503 + int(max(one, other))
    return int((pair * 9973 + resource * 7919) % GRUDGES)
