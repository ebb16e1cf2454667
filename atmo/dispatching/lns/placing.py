"""Take trains out of a partial solution, and put them into it."""

from atmo.dispatching.lns.routing import Router
from atmo.dispatching.lns.solution import (
    AHEAD,
    BEHIND,
    KEY,
    NEXT,
    NONE,
    PREVIOUS,
    PartialSolution,
    first_use_from,
    put,
    set_key,
    time_of,
)
from atmo.dispatching.lns.timing import earliest_key, enqueue_dependants, enqueue_follower, enqueue_linked
from atmo.kernels.jit import inline_kernel, kernel


@inline_kernel
def _give_up_resources(solution: PartialSolution, operation: int) -> None:
    for use in range(solution.operations[operation].first_use, solution.operations[operation].end_use):
        ahead, behind = solution.cells[use, AHEAD], solution.cells[use, BEHIND]
        if ahead != NONE:
            enqueue_follower(solution, use)
            put(solution, ahead, BEHIND, behind)
            put(solution, behind, AHEAD, ahead)
            put(solution, use, AHEAD, NONE)


@kernel
def lift(solution: PartialSolution, train: int, since: int, until: int) -> None:
    """Free a train's resources between two times. It keeps its route, and the place where it starts."""
    operation = solution.trains[train].entry
    if solution.trains[train].stands:
        operation = solution.cells[operation, NEXT]
    while operation != NONE:
        if since <= time_of(solution.cells, operation) <= until:
            _give_up_resources(solution, operation)
        operation = solution.cells[operation, NEXT]


@kernel
def remove(solution: PartialSolution, train: int, keep_place: int) -> None:
    """Take a train out. With `keep_place`, it goes on holding the place where it starts."""
    entry = operation = solution.trains[train].entry
    while operation != NONE and solution.cells[operation, KEY] != NONE:
        onward = solution.cells[operation, NEXT]
        enqueue_linked(solution, operation)
        put(solution, operation, NEXT, NONE)
        if operation != entry or not keep_place:
            _give_up_resources(solution, operation)
            set_key(solution, operation, NONE)
        else:
            for use in range(solution.operations[entry].first_use, solution.operations[entry].end_use):
                enqueue_follower(solution, use)
        operation = onward


@kernel
def place(solution: PartialSolution, router: Router, index: int) -> None:
    """Put a train on the path that ends in label `index`, and queue the events that it may delay."""
    cells, onward = solution.cells, NONE
    while index:
        label = router.labels[index]
        row = solution.operations[label.operation]
        put(solution, label.operation, NEXT, onward)
        put(solution, label.operation, PREVIOUS, router.labels[label.parent].operation)
        for use in range(row.first_use, row.end_use):
            router.cursors[use] = first_use_from(solution, solution.uses[use].resource, label.cut)
        onward, index = label.operation, label.parent
    event = onward
    while event != NONE:
        row = solution.operations[event]
        for use in range(row.first_use, row.end_use):
            behind = router.cursors[use]
            put(solution, use, AHEAD, cells[behind, AHEAD])
            put(solution, use, BEHIND, behind)
            put(solution, cells[behind, AHEAD], BEHIND, use)
            put(solution, behind, AHEAD, use)
        set_key(solution, event, earliest_key(solution, event))
        event = cells[event, NEXT]
    while onward != NONE:
        enqueue_dependants(solution, onward, cells[onward, KEY])
        onward = cells[onward, NEXT]
