"""Keep every event as early as the routes and orders allow, visiting only those that change."""

from atmo.dispatching.insertion.board import (
    AHEAD,
    AT_END,
    AT_START,
    BEHIND,
    KEY,
    LAST_TIME,
    NEXT,
    NONE,
    ORDER_BITS,
    PREVIOUS,
    TOTAL,
    TOTAL_ROW,
    Board,
    event_at,
    free_key,
    key_after,
    set_key,
)
from atmo.kernels.heap import clear, pop, push, size
from atmo.kernels.jit import inline_kernel, kernel

# Keys on a cycle rise for ever. Elsewhere, an event hardly ever moves this often.
_MOST_MOVES = 10


@inline_kernel
def wake(board: Board, event: int) -> None:
    row, sweep = board.operations[event], board.status[0].sweep
    if row.queued != sweep:
        row.queued = sweep
        push(board.queue, float(board.cells[event, KEY]), event)


@inline_kernel
def forget_queue(board: Board) -> None:
    clear(board.queue)
    board.status[0].sweep += 1


@inline_kernel
def follower(board: Board, use: int) -> int:
    """The event in which another train next takes the resource."""
    train = board.uses[use].train
    while use < len(board.uses) and board.uses[use].train == train:
        use = board.cells[use, BEHIND]
    return int(board.uses[use].operation) if use < len(board.uses) else NONE


@inline_kernel
def wake_follower(board: Board, use: int) -> None:
    event = follower(board, use)
    if event != NONE:
        wake(board, event)


@inline_kernel
def _linked_key(board: Board, operation: int, at_end: int) -> int:
    key = 0
    for index in range(board.operations[operation].first_link, board.operations[operation].end_link):
        link = board.links[index]
        if link.after == operation and link.after_at_end == at_end:
            before = event_at(board.cells, link.before, link.before_at_end)
            if before != NONE:
                key = max(key, key_after(board.cells[before, KEY], link.gap))
    return key


@inline_kernel
def earliest_key(board: Board, event: int) -> int:
    cells, row, previous = board.cells, board.operations[event], board.cells[event, PREVIOUS]
    key = max(int(row.earliest) << ORDER_BITS, _linked_key(board, event, AT_START))
    if previous != NONE:
        key = max(key, key_after(cells[previous, KEY], board.operations[previous].duration))
        key = max(key, _linked_key(board, previous, AT_END))
    for use in range(row.first_use, row.end_use):
        ahead = cells[use, AHEAD]
        if 0 <= ahead < len(board.uses) and board.uses[ahead].train != row.train:
            key = max(key, free_key(board, ahead))
    return key


@inline_kernel
def wake_linked(board: Board, operation: int) -> None:
    for index in range(board.operations[operation].first_link, board.operations[operation].end_link):
        link = board.links[index]
        after = event_at(board.cells, link.after, link.after_at_end)
        if link.before == operation and after != NONE:
            wake(board, after)


@inline_kernel
def wake_dependants(board: Board, event: int, key: int) -> None:
    """Wake the events that this one binds at `key`, the greater of its old and new keys."""
    cells, onward, previous = board.cells, board.cells[event, NEXT], board.cells[event, PREVIOUS]
    if onward != NONE and key_after(key, board.operations[event].duration) >= cells[onward, KEY]:
        wake(board, onward)
    wake_linked(board, event)
    if previous == NONE:
        return
    wake_linked(board, previous)
    for use in range(board.operations[previous].first_use, board.operations[previous].end_use):
        behind = NONE if cells[use, AHEAD] == NONE else follower(board, use)
        if behind != NONE and key_after(key, board.uses[use].release) >= cells[behind, KEY]:
            wake(board, behind)


@kernel
def settle(board: Board, limit: int) -> bool:
    """Update the queued events. False at a deadlock, a missed latest start, or a total above the limit."""
    status, settled = board.status[0], True
    while settled and size(board.queue):
        event = pop(board.queue)
        row, former = board.operations[event], board.cells[event, KEY]
        row.queued = NONE
        status.work += 1
        key = former if former == NONE else earliest_key(board, event)
        if key == former:
            continue
        row.moves = row.moves + 1 if row.moved == status.sweep else 1
        row.moved = status.sweep
        set_key(board, event, key)
        wake_dependants(board, event, max(key, former))
        settled = (
            row.moves <= _MOST_MOVES
            and key >> ORDER_BITS <= min(row.latest, LAST_TIME - 1)
            and board.cells[TOTAL_ROW, TOTAL] <= limit
            and 2 * status.changes < len(board.journal)  # the other half is for changes of routes
        )
    forget_queue(board)
    return settled
