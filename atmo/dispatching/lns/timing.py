"""Keep every event as early as the routes and orders allow, visiting only those that change."""

from atmo.dispatching.lns.solution import (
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
    PartialSolution,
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
def enqueue(solution: PartialSolution, event: int) -> None:
    row, sweep = solution.operations[event], solution.status[0].sweep
    if row.queued != sweep:
        row.queued = sweep
        push(solution.queue, float(solution.cells[event, KEY]), event)


@inline_kernel
def forget_queue(solution: PartialSolution) -> None:
    clear(solution.queue)
    solution.status[0].sweep += 1


@inline_kernel
def follower(solution: PartialSolution, use: int) -> int:
    """The event in which another train next takes the resource."""
    train = solution.uses[use].train
    while use < len(solution.uses) and solution.uses[use].train == train:
        use = solution.cells[use, BEHIND]
    return int(solution.uses[use].operation) if use < len(solution.uses) else NONE


@inline_kernel
def enqueue_follower(solution: PartialSolution, use: int) -> None:
    event = follower(solution, use)
    if event != NONE:
        enqueue(solution, event)


@inline_kernel
def _linked_key(solution: PartialSolution, operation: int, at_end: int) -> int:
    key = 0
    for index in range(solution.operations[operation].first_link, solution.operations[operation].end_link):
        link = solution.links[index]
        if link.after == operation and link.after_at_end == at_end:
            before = event_at(solution.cells, link.before, link.before_at_end)
            if before != NONE:
                key = max(key, key_after(solution.cells[before, KEY], link.gap))
    return key


@inline_kernel
def earliest_key(solution: PartialSolution, event: int) -> int:
    """The least key that an event's route, precedences and orders on resources allow."""
    cells, row, previous = solution.cells, solution.operations[event], solution.cells[event, PREVIOUS]
    key = max(int(row.earliest) << ORDER_BITS, _linked_key(solution, event, AT_START))
    if previous != NONE:
        key = max(key, key_after(cells[previous, KEY], solution.operations[previous].duration))
        key = max(key, _linked_key(solution, previous, AT_END))
    for use in range(row.first_use, row.end_use):
        ahead = cells[use, AHEAD]
        if 0 <= ahead < len(solution.uses) and solution.uses[ahead].train != row.train:
            key = max(key, free_key(solution, ahead))
    return key


@inline_kernel
def enqueue_linked(solution: PartialSolution, operation: int) -> None:
    for index in range(solution.operations[operation].first_link, solution.operations[operation].end_link):
        link = solution.links[index]
        after = event_at(solution.cells, link.after, link.after_at_end)
        if link.before == operation and after != NONE:
            enqueue(solution, after)


@inline_kernel
def enqueue_dependants(solution: PartialSolution, event: int, key: int) -> None:
    """Queue the events that this one may bind. `key` is the greater of its old and new keys."""
    cells, onward, previous = solution.cells, solution.cells[event, NEXT], solution.cells[event, PREVIOUS]
    if onward != NONE and key_after(key, solution.operations[event].duration) >= cells[onward, KEY]:
        enqueue(solution, onward)
    enqueue_linked(solution, event)
    if previous == NONE:
        return
    enqueue_linked(solution, previous)
    for use in range(solution.operations[previous].first_use, solution.operations[previous].end_use):
        behind = NONE if cells[use, AHEAD] == NONE else follower(solution, use)
        if behind != NONE and key_after(key, solution.uses[use].release) >= cells[behind, KEY]:
            enqueue(solution, behind)


@kernel
def propagate(solution: PartialSolution, limit: int) -> bool:
    """Update the queued events and all that follow from them.

    Return False at a deadlock, at a missed latest start, or once the total cost exceeds `limit`.
    """
    status, settled = solution.status[0], True
    while settled and size(solution.queue):
        event = pop(solution.queue)
        row, former = solution.operations[event], solution.cells[event, KEY]
        row.queued = NONE
        status.work += 1
        key = former if former == NONE else earliest_key(solution, event)
        if key == former:
            continue
        row.moves = row.moves + 1 if row.moved == status.sweep else 1
        row.moved = status.sweep
        set_key(solution, event, key)
        enqueue_dependants(solution, event, max(key, former))
        settled = (
            row.moves <= _MOST_MOVES
            and key >> ORDER_BITS <= min(row.latest, LAST_TIME - 1)
            and solution.cells[TOTAL_ROW, TOTAL] <= limit
            and 2 * status.changes < len(solution.journal)  # the other half is for changes of routes
        )
    forget_queue(solution)
    return settled
