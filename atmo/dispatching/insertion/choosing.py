"""Pick trains that are in each other's way."""

import numpy as np

from atmo.dispatching.insertion.board import (
    AHEAD,
    AT_START,
    BEHIND,
    NEXT,
    NONE,
    ORDER_BITS,
    Board,
    event_at,
    first_use_from,
    is_placed,
    time_of,
    train_price,
)
from atmo.kernels.jit import inline_kernel, kernel
from atmo.kernels.random import below
from atmo.kernels.records import Array

_DRAWS = 8


@inline_kernel
def pick_first(board: Board, complete: bool) -> int:
    """A train that is not placed, if there is one. Otherwise mostly one that others delay."""
    count = len(board.trains)
    train = below(count)
    if not complete:
        while is_placed(board, train):
            train = below(count)
        return train
    for _ in range(_DRAWS):
        if train_price(board, train) > board.trains[train].lone_price:
            break
        train = below(count)
    return train


@inline_kernel
def _is_among(members: Array, count: int, train: int) -> bool:
    found = False
    for index in range(count):
        found |= members[index] == train
    return found


@inline_kernel
def _distance(board: Board, ahead: int, behind: int) -> int:
    """The time that a resource lies idle between two uses."""
    operation = board.uses[ahead].operation
    end = operation if board.cells[operation, NEXT] == NONE else board.cells[operation, NEXT]
    start = time_of(board.cells, board.uses[behind].operation)
    return max(0, start - time_of(board.cells, end) - int(board.uses[ahead].release))


@inline_kernel
def _in_the_way(board: Board, train: int) -> tuple[int, int]:
    """A train that uses what this one, which is not placed, would need; mostly early on its way."""
    entry, last = board.trains[train].entry, board.trains[train].exit
    row = board.operations[entry + int(np.random.random() ** 3 * (last + 1 - entry))]
    if row.first_link < row.end_link and below(2):
        link = board.links[row.first_link + below(row.end_link - row.first_link)]
        other = link.after if board.operations[link.before].train == train else link.before
        return board.operations[other].train, row.earliest
    if row.first_use == row.end_use or not row.usable:
        return below(len(board.trains)), board.operations[entry].earliest
    resource = board.uses[row.first_use + below(row.end_use - row.first_use)].resource
    use = first_use_from(board, resource, row.earliest << ORDER_BITS)
    if use >= len(board.uses) or below(2):
        use = board.cells[use, AHEAD]
    return board.uses[use].train if use < len(board.uses) else NONE, row.earliest


@kernel
def pick_neighbour(board: Board, members: Array, count: int, focus: int, span: float) -> tuple[int, int]:
    """A further train that comes close to a member, and when. Times within `span` of a focus are favoured."""
    cells, train = board.cells, members[below(count)]
    if not is_placed(board, train):
        other, time = _in_the_way(board, train)
        return NONE if _is_among(members, count, other) else other, time
    chosen, when, total, pace = NONE, focus, 0.0, board.status[0].pace
    operation = board.trains[train].entry
    while operation != NONE:
        row, time = board.operations[operation], time_of(cells, operation)
        nearness = 1.0 if focus == NONE else 1 / (1 + ((time - focus) / span) ** 2)
        for side in range(2 * (row.end_use - row.first_use) + row.end_link - row.first_link):
            use = row.first_use + side // 2
            if use < row.end_use:
                near = cells[use, BEHIND if side % 2 else AHEAD]
                if near >= len(board.uses):
                    continue
                other = board.uses[near].train
                idle = _distance(board, use, near) if side % 2 else _distance(board, near, use)
            else:
                link = board.links[row.first_link + side - 2 * (row.end_use - row.first_use)]
                event = event_at(cells, link.after if link.before == operation else link.before, AT_START)
                other, idle = train if event == NONE else board.operations[event].train, 1
            if not _is_among(members, count, other):
                weight = nearness * (1.0 if idle == 0 else 0.2 / (1 + (idle / pace) ** 2))
                total += weight
                if np.random.random() * total < weight:
                    chosen, when = other, time
        operation = cells[operation, NEXT]
    board.status[0].work += board.trains[train].exit - board.trains[train].entry
    return chosen, when
