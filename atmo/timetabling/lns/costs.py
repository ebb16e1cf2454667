"""What a chain pays, in seconds of travel time: each train's excess over its least cost, and conflicts."""

import numpy as np

from atmo.kernels.jit import inline_kernel, kernel
from atmo.kernels.records import Record
from atmo.timetabling.compiled.evaluation import RUN, STAY, train_energy, train_sum, travel_time
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.compiled.rules import cheapest_run, run_energy, run_limits
from atmo.timetabling.lns.workspace import NOW, WEIGHT_SLOTS, Workspace


@kernel
def set_floors(problem: Problem, work: Workspace) -> None:
    """Work out each call's least costs, at the present prices."""
    energy_price = work.goal[0].energy_price
    for group in problem.groups:
        for index in range(group.first_call, group.first_call + group.length):
            call, floor = problem.calls[index], work.floors[index]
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
                    for run in (low, high, cheapest_run(call, event, low, high, energy_price)):
                        floor.run = min(floor.run, run + energy_price * run_energy(call, event, run))
            floor.sums = work.rates[index, RUN] * quickest + work.rates[index, STAY] * floor.dwell


@kernel
def excess(problem: Problem, work: Workspace, index: int) -> float:
    """A placed train's cost beyond the least that each of its runs and stays could cost."""
    train, goal = problem.trains[index], work.goal[0]
    cost = float(travel_time(work.schedule, train))
    if goal.energy_price > 0:
        cost += goal.energy_price * train_energy(problem, work.schedule, train)
    sums = train_sum(problem, work.schedule, train, work.rates) if goal.has_sums else 0.0
    return float(train.priority * cost + sums - least_cost(work, train))


@inline_kernel
def least_cost(work: Workspace, train: Record) -> float:
    cost = sums = 0.0
    for floor in work.floors[train.first_call : train.first_call + train.length]:
        cost += floor.dwell + floor.run
        sums += floor.sums
    return float(train.priority * cost + sums)


@inline_kernel
def total_cost(work: Workspace, conflict_price: float) -> float:
    totals = work.totals[NOW]
    # Where two conflicts share a slot, the sum of their weights drifts a little.
    weight = max(totals.weighted, totals.conflicts)
    return float(totals.excess + (conflict_price * weight if totals.conflicts else 0.0))


@inline_kernel
def weight_slot(one: int, other: int, resource: int) -> int:
    """Where the weight of two trains' conflicts on a resource is kept."""
    pair = int(min(one, other)) * 40503 + int(max(one, other))
    return int((pair * 9973 + resource * 7919) % WEIGHT_SLOTS)


@inline_kernel
def slot_of_pair(problem: Problem, pair: Record) -> int:
    return weight_slot(problem.visits[pair.one].train, problem.visits[pair.other].train, pair.resource)
