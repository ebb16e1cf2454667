"""Take trains off the board and put them on it."""

from atmo.dispatching.insertion.board import (
    AHEAD,
    BEHIND,
    KEY,
    NEXT,
    NONE,
    PREVIOUS,
    Board,
    first_use_from,
    put,
    set_key,
    time_of,
)
from atmo.dispatching.insertion.routing import Router
from atmo.dispatching.insertion.timing import earliest_key, wake_dependants, wake_follower, wake_linked
from atmo.kernels.jit import inline_kernel, kernel


@inline_kernel
def _give_up_resources(board: Board, operation: int) -> None:
    for use in range(board.operations[operation].first_use, board.operations[operation].end_use):
        ahead, behind = board.cells[use, AHEAD], board.cells[use, BEHIND]
        if ahead != NONE:
            wake_follower(board, use)
            put(board, ahead, BEHIND, behind)
            put(board, behind, AHEAD, ahead)
            put(board, use, AHEAD, NONE)


@kernel
def lift(board: Board, train: int, since: int, until: int) -> None:
    """Let others ignore a train between two times. It keeps its route, and the place where it stands."""
    operation = board.trains[train].entry
    if board.trains[train].stands:
        operation = board.cells[operation, NEXT]
    while operation != NONE:
        if since <= time_of(board.cells, operation) <= until:
            _give_up_resources(board, operation)
        operation = board.cells[operation, NEXT]


@kernel
def remove(board: Board, train: int, keep_place: int) -> None:
    entry = operation = board.trains[train].entry
    while operation != NONE and board.cells[operation, KEY] != NONE:
        onward = board.cells[operation, NEXT]
        wake_linked(board, operation)
        put(board, operation, NEXT, NONE)
        if operation != entry or not keep_place:
            _give_up_resources(board, operation)
            set_key(board, operation, NONE)
        else:
            for use in range(board.operations[entry].first_use, board.operations[entry].end_use):
                wake_follower(board, use)
        operation = onward


@kernel
def place(board: Board, router: Router, index: int) -> None:
    """Put a train on the path that ends in a label, and wake the events that it may push."""
    cells, onward = board.cells, NONE
    while index:
        label = router.labels[index]
        row = board.operations[label.operation]
        put(board, label.operation, NEXT, onward)
        put(board, label.operation, PREVIOUS, router.labels[label.parent].operation)
        for use in range(row.first_use, row.end_use):
            router.cursors[use] = first_use_from(board, board.uses[use].resource, label.cut)
        onward, index = label.operation, label.parent
    event = onward
    while event != NONE:
        row = board.operations[event]
        for use in range(row.first_use, row.end_use):
            behind = router.cursors[use]
            put(board, use, AHEAD, cells[behind, AHEAD])
            put(board, use, BEHIND, behind)
            put(board, cells[behind, AHEAD], BEHIND, use)
            put(board, behind, AHEAD, use)
        set_key(board, event, earliest_key(board, event))
        event = cells[event, NEXT]
    while onward != NONE:
        wake_dependants(board, onward, cells[onward, KEY])
        onward = cells[onward, NEXT]
