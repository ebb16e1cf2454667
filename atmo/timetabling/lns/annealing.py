"""A chain's inner loop: try a move, and keep it by the rule of simulated annealing.

A conflict costs a price times its weight. The weight grows while moves fail to end the conflict, until moving
some other train is the cheaper way out. All weights fade with time. This is constraint weighting.
"""

import math
from typing import NamedTuple

from atmo.kernels.jit import entry_kernel, inline_kernel
from atmo.kernels.random import below, restart_stream, uniform
from atmo.kernels.sparse_set import any_member
from atmo.timetabling.compiled.problem import NONE, OPTIONAL, Problem
from atmo.timetabling.lns.costs import slot_of_pair, total_cost
from atmo.timetabling.lns.moves import Limit, ruin_and_recreate, shift_group, swap_optional
from atmo.timetabling.lns.solution import end_move, is_placed, list_pairs
from atmo.timetabling.lns.workspace import KEPT, NOW, Workspace

FADING_PERIOD = 200  # raisings of weights between two fadings, on average
CORRIDOR = 600  # seconds around a train's old path, in which routing has far fewer labels to carry
RELIEF = 0.2  # of a conflict's price: a move that saves less has not helped


class MoveSettings(NamedTuple):
    """Prices and the temperature are in seconds of travel time. The shares are of all moves."""

    conflict_price: float
    price_growth: float  # a factor for each move
    temperature: float
    focus: float  # the share that start from a train with a conflict, while there is one
    group_share: float
    swap_share: float
    single_share: float
    corridor_share: float
    ruin_size: int
    weight_step: float
    weight_kept: float
    retimes: bool


@entry_kernel
def seed_chain(seed: int) -> None:
    restart_stream(seed)


@entry_kernel
def take_moves(problem: Problem, work: Workspace, settings: MoveSettings, moves: int) -> int:
    """Try some moves, and return how many: fewer than `moves` if the last conflict went."""
    price = settings.conflict_price
    for move in range(moves):
        price *= settings.price_growth
        had_conflicts = work.totals[NOW].conflicts > 0
        focused = had_conflicts and uniform() < settings.focus
        train = work.chosen[0] = any_member(work.conflicting) if focused else _any_train(problem, work)
        if train == NONE:
            continue
        before = total_cost(work, price)
        limit = Limit(before - settings.temperature * math.log(1 - uniform()), price)
        work.request[0].corridor = CORRIDOR if uniform() < settings.corridor_share else 0
        done = _try_move(problem, work, settings, limit)
        work.request[0].corridor = 0
        swapped = work.totals[NOW].optional_floor - work.totals[KEPT].optional_floor
        end_move(problem, work, done and total_cost(work, price) + swapped <= limit.cost + 1e-6)
        if focused and total_cost(work, price) > before - RELIEF * price:
            _raise_weights(problem, work, settings, train)
        if had_conflicts and work.totals[NOW].conflicts == 0:
            return move + 1
    return moves


@inline_kernel
def _try_move(problem: Problem, work: Workspace, settings: MoveSettings, limit: Limit) -> bool:
    group = problem.groups[problem.trains[work.chosen[0]].group]
    if group.kind == OPTIONAL and uniform() < settings.swap_share:
        return swap_optional(problem, work, limit)
    if group.trains > 1 and uniform() < settings.group_share:
        return shift_group(problem, work, limit)
    most = settings.ruin_size
    size = 1 if uniform() < settings.single_share else min(2 + below(most - 1), most)
    return ruin_and_recreate(problem, work, size, limit, settings.retimes)


@inline_kernel
def _any_train(problem: Problem, work: Workspace) -> int:
    """A running train, more often one that loses much. It is NONE if two draws found no train that runs."""
    train, other = any_member(work.active), any_member(work.active)
    if not is_placed(problem, work, train) or (
        uniform() < 0.5 and work.excess[NOW, other] > work.excess[NOW, train]
    ):
        train = other
    return train if is_placed(problem, work, train) else NONE


@inline_kernel
def _raise_weights(problem: Problem, work: Workspace, settings: MoveSettings, train: int) -> None:
    own, weights, totals = problem.trains[train], work.conflict_weights, work.totals[NOW]
    for pair in work.pairs[
        : list_pairs(problem, work, own.first_visit, own.length if work.conflicts[NOW, train] else 0, 0)
    ]:
        weights[slot_of_pair(problem, pair)] += settings.weight_step
        totals.weighted += settings.weight_step
    if below(FADING_PERIOD) == 0:
        for slot in range(len(weights)):
            weights[slot] = 1 + (weights[slot] - 1) * settings.weight_kept
        totals.weighted = totals.conflicts + (totals.weighted - totals.conflicts) * settings.weight_kept
    work.totals[KEPT].weighted = totals.weighted
