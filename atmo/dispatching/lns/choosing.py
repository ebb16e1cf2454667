"""Choose the trains that a move takes out: those that are in each other's way."""

import numpy as np

from atmo.dispatching.lns.solution import (
    AHEAD,
    AT_START,
    BEHIND,
    COLUMNS,
    KEY,
    NEXT,
    NONE,
    ORDER_BITS,
    PREVIOUS,
    PartialSolution,
    event_at,
    first_use_from,
    free_key,
    is_placed,
    price,
    time_of,
    train_price,
)
from atmo.kernels.jit import as_int64, inline_kernel, kernel
from atmo.kernels.random import below
from atmo.kernels.records import Array

_DRAWS = 8


@inline_kernel
def pick_first(solution: PartialSolution, complete: bool) -> int:
    """Choose a train that is not placed if there is one, and otherwise most often one that is delayed."""
    count = len(solution.trains)
    train = below(count)
    if not complete:
        while is_placed(solution, train):
            train = below(count)
        return train
    for _ in range(_DRAWS):
        if train_price(solution, train) > solution.trains[train].lone_price:
            break
        train = below(count)
    return train


@inline_kernel
def pick_harmed(solution: PartialSolution, spared: int) -> int:
    """Choose a train by how much the changes in the journal have raised its cost, or return NONE."""
    chosen, total = NONE, 0
    for change in range(0, solution.status[0].changes, 2):
        event, column = divmod(solution.journal[change], COLUMNS)
        former = solution.journal[change + 1]
        if column == KEY and NONE < former < solution.cells[event, KEY]:
            row = solution.operations[event]
            if row.first_cost < row.end_cost and row.train != spared:
                now = price(solution, event, time_of(solution.cells, event))
                rise = now - price(solution, event, former >> ORDER_BITS)
                total += rise
                if np.random.random() * total < rise:
                    chosen = row.train
    return chosen


@inline_kernel
def _is_among(members: Array, count: int, train: int) -> bool:
    found = False
    for index in range(count):
        found |= members[index] == train
    return found


@inline_kernel
def pick_blockers(solution: PartialSolution, members: Array, most: int) -> int:
    """Add the trains that the first of the `members` waits for at one place, and return the new count.

    The longer a wait is, the likelier it is chosen.
    """
    cells, operations = solution.cells, solution.operations
    operation, place, since, total = cells[solution.trains[members[0]].entry, NEXT], NONE, 0, 0
    while operation != NONE:
        previous, row = cells[operation, PREVIOUS], operations[operation]
        ready = max(row.earliest, time_of(cells, previous) + operations[previous].duration)
        wait = time_of(cells, operation) - ready
        total += wait
        if np.random.random() * total < wait:
            place, since = operation, ready
        operation = cells[operation, NEXT]
    if place == NONE:
        return 1
    count = as_int64(1)
    for use in range(operations[place].first_use, operations[place].end_use):
        ahead = cells[use, AHEAD]
        while count < most and ahead < len(solution.uses) and free_key(solution, ahead) >> ORDER_BITS > since:
            if not _is_among(members, count, solution.uses[ahead].train):
                members[count] = solution.uses[ahead].train
                count += 1
            ahead = cells[ahead, AHEAD]
    return count


@inline_kernel
def _distance(solution: PartialSolution, ahead: int, behind: int) -> int:
    """The time that a resource lies idle between two uses."""
    operation = solution.uses[ahead].operation
    end = operation if solution.cells[operation, NEXT] == NONE else solution.cells[operation, NEXT]
    start = time_of(solution.cells, solution.uses[behind].operation)
    return max(0, start - time_of(solution.cells, end) - int(solution.uses[ahead].release))


@inline_kernel
def _in_the_way(solution: PartialSolution, train: int) -> tuple[int, int]:
    """For a train that is not placed, choose another that holds a resource which it needs, and the time."""
    entry, last = solution.trains[train].entry, solution.trains[train].exit
    row = solution.operations[entry + int(np.random.random() ** 3 * (last + 1 - entry))]
    if row.first_link < row.end_link and below(2):
        link = solution.links[row.first_link + below(row.end_link - row.first_link)]
        other = link.after if solution.operations[link.before].train == train else link.before
        return solution.operations[other].train, row.earliest
    if row.first_use == row.end_use or not row.usable:
        return below(len(solution.trains)), solution.operations[entry].earliest
    resource = solution.uses[row.first_use + below(row.end_use - row.first_use)].resource
    use = first_use_from(solution, resource, row.earliest << ORDER_BITS)
    if use >= len(solution.uses) or below(2):
        use = solution.cells[use, AHEAD]
    return solution.uses[use].train if use < len(solution.uses) else NONE, row.earliest


@kernel
def pick_neighbour(
    solution: PartialSolution, members: Array, count: int, focus: int, span: float
) -> tuple[int, int]:
    """Choose one more train that runs close to one of the `members`, and return it with the time.

    Trains that come close within `span` seconds of the time `focus` are favoured.
    """
    cells, train = solution.cells, members[below(count)]
    if not is_placed(solution, train):
        other, time = _in_the_way(solution, train)
        return NONE if _is_among(members, count, other) else other, time
    chosen, when, total, pace = NONE, focus, 0.0, solution.status[0].pace
    operation = solution.trains[train].entry
    while operation != NONE:
        row, time = solution.operations[operation], time_of(cells, operation)
        nearness = 1.0 if focus == NONE else 1 / (1 + ((time - focus) / span) ** 2)
        for side in range(2 * (row.end_use - row.first_use) + row.end_link - row.first_link):
            use = row.first_use + side // 2
            if use < row.end_use:
                near = cells[use, BEHIND if side % 2 else AHEAD]
                if near >= len(solution.uses):
                    continue
                other = solution.uses[near].train
                idle = _distance(solution, use, near) if side % 2 else _distance(solution, near, use)
            else:
                link = solution.links[row.first_link + side - 2 * (row.end_use - row.first_use)]
                event = event_at(cells, link.after if link.before == operation else link.before, AT_START)
                other, idle = train if event == NONE else solution.operations[event].train, 1
            if not _is_among(members, count, other):
                weight = nearness * (1.0 if idle == 0 else 0.2 / (1 + (idle / pace) ** 2))
                total += weight
                if np.random.random() * total < weight:
                    chosen, when = other, time
        operation = cells[operation, NEXT]
    solution.status[0].work += solution.trains[train].exit - solution.trains[train].entry
    return chosen, when
