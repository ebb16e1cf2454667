"""A chain's inner loop: try a move, and keep it as in simulated annealing.

A conflict costs a price times its weighted. Grudges grow while a conflict resists, until moving some other
train is the cheaper way out, and fade with time.
"""

import math
from typing import NamedTuple

from atmo.kernels.jit import entry_kernel, inline_kernel
from atmo.kernels.random import below, restart_stream, uniform
from atmo.timetabling.compiled.problem import NONE, OPTIONAL, Problem
from atmo.timetabling.lns.moves import ruin_and_recreate, shift_group, swap_optional
from atmo.timetabling.lns.router import Scalarisation
from atmo.timetabling.lns.solution import KEPT, NOW, WorkingSolution, is_placed, scan, settle, solution_cost
from atmo.timetabling.lns.workspace import Workspace

FADING_PERIOD = 200  # conflict_weights raised between two fadings, on average
RELIEF = 0.2  # of a conflict's price: a move that saves less has not helped


class MoveSettings(NamedTuple):
    price: float
    temperature: float
    focus: float  # the share of moves that start from a conflicting train, while there is one
    group_share: float
    swap_share: float
    single_share: float
    ruin_size: int
    grudge_step: float
    grudge_kept: float


@entry_kernel
def seed_chain(seed: int) -> None:
    restart_stream(seed)


@entry_kernel
def take_moves(
    problem: Problem, workspace: Workspace, scalarisation: Scalarisation, settings: MoveSettings, moves: int
) -> int:
    """Returns the moves tried: fewer than `moves` if the last conflict went."""
    solution = workspace.solution
    for move in range(moves):
        had_conflicts = solution.totals[NOW].conflicts > 0
        focused = had_conflicts and uniform() < settings.focus
        train = workspace.chosen[0] = (
            _conflicting_train(solution) if focused else _any_train(problem, solution)
        )
        if train == NONE:
            continue
        before = solution_cost(solution, NOW, settings.price)
        limit = before - settings.temperature * math.log(1 - uniform())
        done = _try_move(problem, workspace, scalarisation, settings, limit)
        swapped = solution.totals[NOW].optional_floor - solution.totals[KEPT].optional_floor
        settle(
            problem, solution, done and solution_cost(solution, NOW, settings.price) + swapped <= limit + 1e-6
        )
        if focused and solution_cost(solution, NOW, settings.price) > before - RELIEF * settings.price:
            _raise_weights(problem, workspace, scalarisation, settings, train)
        if had_conflicts and solution.totals[NOW].conflicts == 0:
            return move + 1
    return moves


@inline_kernel
def _try_move(
    problem: Problem, workspace: Workspace, scalarisation: Scalarisation, settings: MoveSettings, limit: float
) -> bool:
    group = problem.groups[problem.trains[workspace.chosen[0]].group]
    if group.kind == OPTIONAL and uniform() < settings.swap_share:
        return swap_optional(problem, workspace, scalarisation, limit, settings.price)
    if group.trains > 1 and uniform() < settings.group_share:
        return shift_group(problem, workspace, scalarisation, limit, settings.price)
    size = (
        1 if uniform() < settings.single_share else min(2 + below(settings.ruin_size - 1), settings.ruin_size)
    )
    return ruin_and_recreate(problem, workspace, scalarisation, size, limit, settings.price)


@inline_kernel
def _conflicting_train(solution: WorkingSolution) -> int:
    conflicting = 0
    for conflicts in solution.conflicts[NOW]:
        conflicting += conflicts > 0
    skip = below(conflicting)
    for train in range(len(solution.changed)):
        skip -= solution.conflicts[NOW, train] > 0
        if skip < 0:
            return train
    return NONE


@inline_kernel
def _any_train(problem: Problem, solution: WorkingSolution) -> int:
    """A running train, more often one that loses much; or NONE, by chance, where optional ones do not run."""
    train, other = below(len(problem.trains)), below(len(problem.trains))
    if not is_placed(problem, solution, train) or (
        uniform() < 0.5 and solution.excess[NOW, other] > solution.excess[NOW, train]
    ):
        train = other
    return train if is_placed(problem, solution, train) else NONE


@inline_kernel
def _raise_weights(
    problem: Problem, workspace: Workspace, scalarisation: Scalarisation, settings: MoveSettings, train: int
) -> None:
    solution, conflict_weights = workspace.solution, workspace.router.conflict_weights
    for near in solution.near[
        : scan(problem, solution, train, scalarisation.margin) if solution.conflicts[NOW, train] else 0
    ]:
        conflict_weights[near.slot] += settings.grudge_step
        solution.totals[NOW].weighted += settings.grudge_step
    if below(FADING_PERIOD) == 0:
        for slot in range(len(conflict_weights)):
            conflict_weights[slot] = 1 + (conflict_weights[slot] - 1) * settings.grudge_kept
        totals = solution.totals[NOW]
        totals.weighted = totals.conflicts + (totals.weighted - totals.conflicts) * settings.grudge_kept
    solution.totals[KEPT].weighted = solution.totals[NOW].weighted
