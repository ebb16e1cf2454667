"""A chain's schedule with its running totals. A move changes trains, and is then kept or taken back."""

from typing import NamedTuple

import numpy as np

from atmo.kernels.jit import as_int64, entry_kernel, inline_kernel, kernel
from atmo.kernels.records import Array, Record, Records, blank_records, record_type
from atmo.timetabling.compiled.problem import NONE, OPTIONAL, Problem, empty_schedule
from atmo.timetabling.compiled.rules import can_conflict, section_buffer, track_buffer
from atmo.timetabling.lns.pricing import excess, least_cost, set_floors, weight_slot
from atmo.timetabling.lns.router import Router, Scalarisation

# `weighted` is the conflicts weighted by their conflict_weights; `optional` is `ntr`, and `optional_floor`
# the least cost of those trains, which matters when one is swapped for another.
TOTALS = record_type("conflicts", "excess weighted optional optional_floor")
NOW, KEPT, BEST = 0, 1, 2
NEAR = record_type("train slot")
MOST_NEAR = 4096


class WorkingSolution(NamedTuple):
    schedule: Records
    kept: Records  # the schedule before the current move
    best: Records
    totals: Records  # by NOW, KEPT and BEST
    conflicts: Array  # by NOW or KEPT, and train
    excess: Array  # likewise
    changed: Array  # by train, in the current move
    near: Records  # the result of `scan`


def make_solution(problem: Problem) -> WorkingSolution:
    trains = len(problem.trains)
    return WorkingSolution(
        empty_schedule(problem),
        empty_schedule(problem),
        empty_schedule(problem),
        blank_records(3, TOTALS),
        np.zeros((2, trains), np.int64),
        np.zeros((2, trains)),
        np.zeros(trains, np.bool_),
        blank_records(max(MOST_NEAR, 4 * len(problem.visits)), NEAR),
    )


@inline_kernel
def is_placed(problem: Problem, solution: WorkingSolution, train: int) -> bool:
    return bool(solution.schedule[problem.trains[train].first_visit].track != NONE)


@kernel
def scan(problem: Problem, solution: WorkingSolution, index: int, margin: int) -> int:
    """List in `solution.near` the other trains' uses with a buffer below `margin` to this train's."""
    train, schedule, count = problem.trains[index], solution.schedule, 0
    for at in range(train.first_visit, train.first_visit + train.length):
        visit, placed = problem.visits[at], schedule[at]
        call = problem.calls[visit.call]
        for position in range(visit.first_at_location, visit.end_at_location):
            other = problem.at_location[position]
            if (
                schedule[other].track == placed.track
                and track_buffer(call, placed, schedule[other]) < margin
                and can_conflict(visit, problem.visits[other])
            ):
                count = _note(solution.near, count, index, problem.visits[other].train, -1 - call.location)
        for position in range(visit.first_on_section, visit.end_on_section):
            other = problem.on_section[position]
            if (
                schedule[other].track != NONE
                and can_conflict(visit, problem.visits[other])
                and section_buffer(problem, schedule, at, as_int64(other)) < margin
            ):
                count = _note(solution.near, count, index, problem.visits[other].train, call.section)
    return count


@inline_kernel
def _note(near: Records, count: int, train: int, other: int, resource: int) -> int:
    if count == len(near):
        return count
    near[count].train, near[count].slot = other, weight_slot(train, other, resource)
    return count + 1


@kernel
def _count(
    problem: Problem,
    solution: WorkingSolution,
    router: Router,
    scalarisation: Scalarisation,
    train: int,
    sign: int,
) -> None:
    """Add a placed train to the totals, or take it off."""
    totals, own = solution.totals[NOW], problem.trains[train]
    if sign > 0:
        solution.excess[NOW, train] = excess(problem, solution.schedule, router.floors, train, scalarisation)
    totals.excess += sign * solution.excess[NOW, train]
    if own.kind == OPTIONAL:
        totals.optional += sign * own.priority
        totals.optional_floor += sign * least_cost(router.floors, own)
    if sign > 0 or solution.conflicts[NOW, train] > 0:
        for near in solution.near[: scan(problem, solution, train, scalarisation.margin)]:
            totals.conflicts += sign
            totals.weighted += sign * router.conflict_weights[near.slot]
            solution.conflicts[NOW, train] += sign
            solution.conflicts[NOW, near.train] += sign


@kernel
def lift(
    problem: Problem, solution: WorkingSolution, router: Router, scalarisation: Scalarisation, train: int
) -> None:
    """Take a train out. Its times and modes stay in the schedule."""
    if is_placed(problem, solution, train):
        _count(problem, solution, router, scalarisation, train, as_int64(-1))
        own, solution.changed[train] = problem.trains[train], True
        for placed in solution.schedule[own.first_visit : own.first_visit + own.length]:
            placed.track = NONE


@kernel
def place(
    problem: Problem,
    solution: WorkingSolution,
    router: Router,
    scalarisation: Scalarisation,
    train: int,
    path: Records,
    shift: int,
) -> None:
    own, solution.changed[train] = problem.trains[train], True
    for position in range(own.length):
        placed, step = solution.schedule[own.first_visit + position], path[position]
        placed.arrival, placed.departure = step.arrival + shift, step.departure + shift
        placed.track, placed.stop = step.track, step.stop
    _count(problem, solution, router, scalarisation, train, as_int64(1))


@inline_kernel
def _copy_train(train: Record, source: Records, target: Records) -> None:
    for visit in range(train.first_visit, train.first_visit + train.length):
        target[visit] = source[visit]


@entry_kernel
def settle(problem: Problem, solution: WorkingSolution, keep: bool) -> None:
    """End a move: keep it, or take it back."""
    source, target = (NOW, KEPT) if keep else (KEPT, NOW)
    solution.totals[target] = solution.totals[source]
    for train in range(len(solution.changed)):
        solution.conflicts[target, train] = solution.conflicts[source, train]
        solution.excess[target, train] = solution.excess[source, train]
        if solution.changed[train]:
            solution.changed[train] = False
            if keep:
                _copy_train(problem.trains[train], solution.schedule, solution.kept)
            else:
                _copy_train(problem.trains[train], solution.kept, solution.schedule)
    if keep and _beats(solution.totals[NOW], solution.totals[BEST]):
        solution.totals[BEST] = solution.totals[NOW]
        for visit in range(len(solution.schedule)):
            solution.best[visit] = solution.schedule[visit]


@inline_kernel
def _beats(one: Record, other: Record) -> bool:
    cheaper = one.excess + one.optional_floor < other.excess + other.optional_floor - 1e-6
    return bool(one.conflicts < other.conflicts or (one.conflicts == other.conflicts and cheaper))


def forget_best(solution: WorkingSolution) -> None:
    """The next move kept is the best so far."""
    solution.totals.conflicts[BEST] = np.iinfo(np.int64).max


@inline_kernel
def solution_cost(solution: WorkingSolution, which: int, price: float) -> float:
    totals = solution.totals[which]
    # Where two conflicts share a slot, the sum of conflict_weights drifts a little.
    return float(
        totals.excess + (price * max(totals.weighted, totals.conflicts) if totals.conflicts else 0.0)
    )


@entry_kernel
def load(
    problem: Problem,
    solution: WorkingSolution,
    router: Router,
    scalarisation: Scalarisation,
    schedule: Records,
) -> None:
    """Start from a schedule, which must not be `solution.schedule`, as a move still to be kept."""
    set_floors(problem, router.floors, scalarisation)
    totals = solution.totals[NOW]
    totals.conflicts = 0
    totals.excess = 0.0
    totals.weighted = 0.0
    totals.optional = 0.0
    totals.optional_floor = 0.0
    for placed in solution.schedule:
        # Nothing of the last chain may stay, or a result would depend on the process it ran in.
        placed.arrival, placed.departure, placed.track, placed.stop = 0, 0, NONE, 0
    for train in range(len(problem.trains)):
        solution.conflicts[NOW, train], solution.changed[train] = 0, True
    for train in range(len(problem.trains)):
        path = schedule[problem.trains[train].first_visit :]
        if path[0].track != NONE:
            place(problem, solution, router, scalarisation, train, path, as_int64(0))
