"""Ruin and recreate, accepted as in simulated annealing."""

import math
from typing import NamedTuple

import numpy as np

from atmo.dispatching.insertion.board import (
    COLUMNS,
    KEY,
    LAST_KEY,
    LAST_TIME,
    NONE,
    TOTAL,
    TOTAL_ROW,
    Board,
    is_placed,
    time_of,
    train_price,
    undo,
)
from atmo.dispatching.insertion.choosing import pick_first, pick_neighbour
from atmo.dispatching.insertion.placing import lift, place, remove
from atmo.dispatching.insertion.routing import Router, find_path
from atmo.dispatching.insertion.timing import forget_queue, settle
from atmo.kernels.heap import size
from atmo.kernels.jit import as_int64, entry_kernel, inline_kernel, kernel
from atmo.kernels.random import below
from atmo.kernels.records import Array, Records, record_type

# A kind of move.
TACTIC = record_type(
    "trains"  # the most that are taken out
    " window"  # take them out only around one time
    " close_up",  # let the other trains move up before these come back
    "reach weight",  # the longest push, in paces; the chance of the tactic
)
WALK = record_type("missing value best_value", "temperature regard friction")


class Walk(NamedTuple):
    tactics: Records
    members: Array  # the trains of a move
    best: Array  # the cells of the best complete solution
    state: Records  # one `WALK`


@inline_kernel
def _spread(ratio: float) -> float:
    """A factor between 1 / ratio and ratio."""
    return float(ratio ** (2 * np.random.random() - 1))


@kernel
def _insert(board: Board, router: Router, train: int, limit: int) -> bool:
    """Route a train anew, in the router's style. If that fails, the board is as before."""
    style, start = router.style[0], board.status[0].changes
    was_settled = size(board.queue) == 0
    for wary in range(2 if was_settled else 1):
        style.wary = wary
        remove(board, train, as_int64(0))
        is_settled = size(board.queue) == 0
        room = float(limit - board.cells[TOTAL_ROW, TOTAL])
        style.bound = 1 + room * max(1.0, style.regard) + (0.0 if was_settled else 4 * board.status[0].scale)
        label = find_path(board, router, train)
        if label != NONE:
            place(board, router, label)
            if settle(board, limit if is_settled else as_int64(LAST_KEY)):
                return True
        too_dear = board.cells[TOTAL_ROW, TOTAL] > limit
        forget_queue(board)
        undo(board, start)
        if too_dear or (label == NONE and limit < LAST_KEY // 2):
            break
    return False


@inline_kernel
def _pick_tactic(tactics: Records) -> int:
    left, index = np.random.random(), 0
    while index < len(tactics) - 1 and left >= tactics[index].weight:
        left -= tactics[index].weight
        index += 1
    return index


@inline_kernel
def _ruin(board: Board, walk: Walk, tactic: Records) -> int:
    """Take out some trains, and return their number. They come back in the order of `members`."""
    members, count, focus = walk.members, 1, as_int64(NONE)
    members[0] = pick_first(board, walk.state[0].missing == 0)
    span = 8 * board.status[0].pace * _spread(5.0)
    for _ in range(tactic.trains // 2 + below((tactic.trains + 1) // 2)):
        train, time = pick_neighbour(board, members, as_int64(count), focus, span)
        if train != NONE:
            members[count] = train
            count += 1
            focus = time if focus == NONE else focus
    if tactic.trains == 2 and count == 2 and below(3) == 0:
        members[0], count = members[1], 1
    for index in range(count):
        other = below(index + 1)
        members[index], members[other] = members[other], members[index]
    since = focus - int(span * np.random.random())
    until = focus + int(span * np.random.random()) if below(2) else LAST_TIME
    for index in range(count):
        train = members[index]
        if tactic.window and index and is_placed(board, train):
            lift(board, train, since, until)
        else:
            remove(board, train, board.trains[train].stands)
    return count


@inline_kernel
def _draw_style(board: Board, router: Router, walk: Walk, reach: float) -> None:
    style, state = router.style[0], walk.state[0]
    style.reach = int(min(reach * board.status[0].pace * _spread(3.0), LAST_TIME))
    style.regard = state.regard * _spread(3.0)
    style.friction = state.friction * board.status[0].rate * _spread(5.0)
    style.haste = 0.02 * board.status[0].rate * _spread(5.0)


@inline_kernel
def _count_missing(board: Board) -> int:
    missing = 0
    for train in range(len(board.trains)):
        missing += not is_placed(board, train)
    return missing


@inline_kernel
def _move(board: Board, router: Router, walk: Walk, tactic: Records) -> bool:
    """Whether the changed board is accepted. While trains are missing, only their number counts."""
    state, members = walk.state[0], walk.members
    allowance = int(-state.temperature * math.log(1 - np.random.random()))
    threshold = LAST_KEY if state.missing else board.cells[TOTAL_ROW, TOTAL] + allowance
    count = _ruin(board, walk, tactic)
    if (tactic.close_up or state.missing) and not settle(board, as_int64(LAST_KEY)):
        return False
    for index in range(count):
        limit = threshold
        for later in range(index + 1, count):
            limit += train_price(board, members[later]) - board.trains[members[later]].lone_price
        _draw_style(board, router, walk, tactic.reach * (_spread(30.0) if state.missing else 1.0))
        if not _insert(board, router, members[index], limit) and not state.missing:
            return False
    if not state.missing:
        return bool(board.cells[TOTAL_ROW, TOTAL] <= threshold)
    missing = _count_missing(board)
    if missing > state.missing + (np.random.random() < 0.02):
        return False
    state.missing = missing
    return True


@inline_kernel
def _value(board: Board) -> int:
    if board.status[0].target == NONE:
        return int(board.cells[TOTAL_ROW, TOTAL])
    worst = 0
    for index in range(len(board.costs)):
        operation = board.costs[index].operation
        if board.cells[operation, KEY] != NONE:
            worst = max(worst, time_of(board.cells, operation) - board.operations[operation].due)
    return worst


@inline_kernel
def _keep_if_best(board: Board, walk: Walk) -> None:
    state = walk.state[0]
    state.value = LAST_KEY if state.missing else _value(board)
    if state.value < state.best_value:
        state.best_value = state.value
        for row in range(len(board.cells)):
            for column in range(COLUMNS):
                walk.best[row, column] = board.cells[row, column]


@entry_kernel
def advance(
    board: Board, router: Router, walk: Walk, order: Array, reach: float, work: int, seed: int
) -> None:
    """Insert the trains in `order`, then make moves until so much work is done or the bound is met.

    One entry serves both jobs, since each entry compiles all that it calls once more.
    """
    np.random.seed(seed)
    status, state = board.status[0], walk.state[0]
    for train in order:
        _draw_style(board, router, walk, reach)
        _insert(board, router, train, as_int64(LAST_KEY))
        status.changes = 0
    board.cells[TOTAL_ROW, TOTAL] = 0
    for train in range(len(board.trains)):
        board.cells[TOTAL_ROW, TOTAL] += train_price(board, train)
    state.missing = _count_missing(board)
    _keep_if_best(board, walk)
    end = status.work + work
    while status.work < end and state.best_value > status.bound:
        tactic = walk.tactics[_pick_tactic(walk.tactics)]
        if state.missing and tactic.window:  # a train that fails to come back must be off the board
            status.work += 1
            continue
        if _move(board, router, walk, tactic):
            _keep_if_best(board, walk)
        else:
            forget_queue(board)
            undo(board, as_int64(0))
        status.changes = 0
        status.work += 10
