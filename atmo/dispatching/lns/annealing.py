"""The moves of one annealing chain: ruin and recreate, accepted as in simulated annealing."""

import math
from typing import NamedTuple

import numpy as np

from atmo.dispatching.lns.choosing import pick_blockers, pick_first, pick_harmed, pick_neighbour
from atmo.dispatching.lns.placing import lift, place, remove
from atmo.dispatching.lns.routing import Router, find_path
from atmo.dispatching.lns.solution import (
    COLUMNS,
    KEY,
    LAST_KEY,
    LAST_TIME,
    NONE,
    TOTAL,
    TOTAL_ROW,
    PartialSolution,
    is_placed,
    time_of,
    train_price,
    undo,
)
from atmo.dispatching.lns.timing import forget_queue, propagate
from atmo.kernels.heap import size
from atmo.kernels.jit import as_int64, entry_kernel, inline_kernel, kernel
from atmo.kernels.random import below
from atmo.kernels.records import Array, Records, record_type

# A kind of move.
MOVE_KIND = record_type(
    "trains"  # the most that are taken out
    " priority"  # take out a train and those that it waits for, and put it back first
    " window"  # take them out only around one time
    " close_up"  # let the other trains move up before these come back
    " repairs",  # the most attempts that may fail, to route anew a train that the move has harmed
    "reach"  # the longest push, in paces
    " regard"  # of the first train for the others, as a share of the usual
    " weight",  # the chance of this kind
)
CHAIN_STATE = record_type("missing value best_value", "temperature regard friction")


class AnnealingChain(NamedTuple):
    kinds: Records
    members: Array  # the trains of a move
    best: Array  # the cells of the best complete solution
    state: Records  # one `CHAIN_STATE`


@inline_kernel
def _spread(ratio: float) -> float:
    """A random factor between 1 / ratio and ratio."""
    return float(ratio ** (2 * np.random.random() - 1))


@kernel
def _insert(solution: PartialSolution, router: Router, train: int, limit: int) -> bool:
    """Route a train anew with the router's settings. If that fails, leave the solution as it was."""
    settings, start = router.settings[0], solution.status[0].changes
    was_settled = size(solution.queue) == 0
    for cautious in range(2 if was_settled else 1):
        settings.cautious = cautious
        remove(solution, train, as_int64(0))
        is_settled = size(solution.queue) == 0
        room = float(limit - solution.cells[TOTAL_ROW, TOTAL])
        settings.bound = (
            1 + room * max(1.0, settings.regard) + (0.0 if was_settled else 4 * solution.status[0].scale)
        )
        label = find_path(solution, router, train)
        if label != NONE:
            place(solution, router, label)
            if propagate(solution, limit if is_settled else as_int64(LAST_KEY)):
                return True
        too_costly = solution.cells[TOTAL_ROW, TOTAL] > limit
        forget_queue(solution)
        undo(solution, start)
        if too_costly or (label == NONE and limit < LAST_KEY // 2):
            break
    return False


@inline_kernel
def _pick_kind(kinds: Records) -> int:
    left, index = np.random.random(), 0
    while index < len(kinds) - 1 and left >= kinds[index].weight:
        left -= kinds[index].weight
        index += 1
    return index


@inline_kernel
def _ruin(solution: PartialSolution, chain: AnnealingChain, kind: Records) -> int:
    """Take out some trains, and return their number. They come back in the order of `members`."""
    members, count, focus = chain.members, 1, as_int64(NONE)
    members[0] = pick_first(solution, chain.state[0].missing == 0)
    if kind.priority:
        count = pick_blockers(solution, members, kind.trains)
        for index in range(count):
            remove(solution, members[index], solution.trains[members[index]].stands)
        return count
    span = 8 * solution.status[0].pace * _spread(5.0)
    for _ in range(kind.trains // 2 + below((kind.trains + 1) // 2)):
        train, time = pick_neighbour(solution, members, as_int64(count), focus, span)
        if train != NONE:
            members[count] = train
            count += 1
            focus = time if focus == NONE else focus
    if kind.trains == 2 and count == 2 and below(3) == 0:
        members[0], count = members[1], 1
    for index in range(count):
        other = below(index + 1)
        members[index], members[other] = members[other], members[index]
    since = focus - int(span * np.random.random())
    until = focus + int(span * np.random.random()) if below(2) else LAST_TIME
    for index in range(count):
        train = members[index]
        if kind.window and index and is_placed(solution, train):
            lift(solution, train, since, until)
        else:
            remove(solution, train, solution.trains[train].stands)
    return count


@inline_kernel
def _draw_settings(solution: PartialSolution, router: Router, chain: AnnealingChain, reach: float) -> None:
    settings, state = router.settings[0], chain.state[0]
    settings.reach = int(min(reach * solution.status[0].pace * _spread(3.0), LAST_TIME))
    settings.regard = state.regard * _spread(3.0)
    settings.friction = state.friction * solution.status[0].rate * _spread(5.0)
    settings.time_price = 0.02 * solution.status[0].rate * _spread(5.0)


@inline_kernel
def _count_missing(solution: PartialSolution) -> int:
    missing = 0
    for train in range(len(solution.trains)):
        missing += not is_placed(solution, train)
    return missing


@inline_kernel
def _repair(
    solution: PartialSolution, router: Router, chain: AnnealingChain, kind: Records, threshold: int
) -> None:
    """Route anew the trains that a move has harmed, for as long as it costs too much."""
    train, failures = NONE, 0
    while solution.cells[TOTAL_ROW, TOTAL] > threshold and failures < kind.repairs:
        total, start = solution.cells[TOTAL_ROW, TOTAL], solution.status[0].changes
        train = pick_harmed(solution, train)
        if train == NONE or 4 * start > len(solution.journal):
            return
        _draw_settings(solution, router, chain, 1.0)
        _insert(solution, router, train, total)
        if solution.cells[TOTAL_ROW, TOTAL] > total:
            undo(solution, start)
        # An attempt fails unless it wins back a quarter of the excess.
        failures += 4 * (total - solution.cells[TOTAL_ROW, TOTAL]) < total - threshold


@inline_kernel
def _move(solution: PartialSolution, router: Router, chain: AnnealingChain, kind: Records) -> bool:
    """Make a move and say whether it is accepted. While trains are missing, only their number counts."""
    state, members = chain.state[0], chain.members
    allowance = int(-state.temperature * math.log(1 - np.random.random()))
    threshold = LAST_KEY if state.missing else solution.cells[TOTAL_ROW, TOTAL] + allowance
    count = _ruin(solution, chain, kind)
    # The more repairs may follow, the further the cost may overshoot before them.
    overshoot = 0 if state.missing else int(kind.repairs**2 * solution.status[0].scale * _spread(3.0))
    if (kind.close_up or state.missing) and not propagate(solution, as_int64(LAST_KEY)):
        return False
    for index in range(count):
        limit = threshold + overshoot
        for later in range(index + 1, count):
            limit += train_price(solution, members[later]) - solution.trains[members[later]].lone_price
        _draw_settings(solution, router, chain, kind.reach * (_spread(30.0) if state.missing else 1.0))
        if index == 0:
            router.settings[0].regard *= kind.regard
        if not _insert(solution, router, members[index], limit) and not state.missing:
            return False
    if not state.missing:
        if solution.cells[TOTAL_ROW, TOTAL] <= threshold + overshoot:
            _repair(solution, router, chain, kind, threshold)
        return bool(solution.cells[TOTAL_ROW, TOTAL] <= threshold)
    missing = _count_missing(solution)
    if missing > state.missing + (np.random.random() < 0.02):
        return False
    state.missing = missing
    return True


@inline_kernel
def _value(solution: PartialSolution) -> int:
    if solution.status[0].target == NONE:
        return int(solution.cells[TOTAL_ROW, TOTAL])
    worst = 0
    for index in range(len(solution.costs)):
        operation = solution.costs[index].operation
        if solution.cells[operation, KEY] != NONE:
            worst = max(worst, time_of(solution.cells, operation) - solution.operations[operation].due)
    return worst


@inline_kernel
def _keep_if_best(solution: PartialSolution, chain: AnnealingChain) -> None:
    state = chain.state[0]
    state.value = LAST_KEY if state.missing else _value(solution)
    if state.value < state.best_value:
        state.best_value = state.value
        for row in range(len(solution.cells)):
            for column in range(COLUMNS):
                chain.best[row, column] = solution.cells[row, column]


@entry_kernel
def advance(
    solution: PartialSolution,
    router: Router,
    chain: AnnealingChain,
    order: Array,
    reach: float,
    work: int,
    seed: int,
) -> None:
    """Insert the trains in `order`, then make moves until so much work is done or the bound is met.

    One entry serves both jobs, since each entry compiles all that it calls once more.
    """
    np.random.seed(seed)
    status, state = solution.status[0], chain.state[0]
    for train in order:
        _draw_settings(solution, router, chain, reach)
        _insert(solution, router, train, as_int64(LAST_KEY))
        status.changes = 0
    solution.cells[TOTAL_ROW, TOTAL] = 0
    for train in range(len(solution.trains)):
        solution.cells[TOTAL_ROW, TOTAL] += train_price(solution, train)
    state.missing = _count_missing(solution)
    _keep_if_best(solution, chain)
    end = status.work + work
    while status.work < end and state.best_value > status.bound:
        kind = chain.kinds[_pick_kind(chain.kinds)]
        if state.missing and (kind.window or kind.priority):  # these need a complete solution
            status.work += 1
            continue
        if _move(solution, router, chain, kind):
            _keep_if_best(solution, chain)
        else:
            forget_queue(solution)
            undo(solution, as_int64(0))
        status.changes = 0
        status.work += 10
