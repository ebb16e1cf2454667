"""A partial solution that can be changed and changed back: routes, orders on resources, and times.

An event is the start of an operation, and has its number. Its key is its time, followed by bits that order
the events of that time. Every arc leads to a greater key, so keys that have settled prove that there is
no deadlock.
"""

from typing import NamedTuple

from atmo.dispatching.model import NEVER
from atmo.kernels.jit import as_int64, inline_kernel
from atmo.kernels.records import Array, Records

ORDER_BITS = 20
LAST_KEY = 2**62
LAST_TIME = (LAST_KEY >> ORDER_BITS) - 1
NONE = as_int64(-1)
AT_START, AT_END = as_int64(0), as_int64(1)

# The columns of `PartialSolution.cells`.
KEY, NEXT, PREVIOUS = map(as_int64, (0, 1, 2))  # by operation; NONE off the route
AHEAD, BEHIND = map(
    as_int64, (3, 4)
)  # by use: a ring for each resource, closed by a row after those of the uses
TOTAL, TOTAL_ROW = map(as_int64, (5, 0))  # the price of all events
COLUMNS = 6

# How much more a unit of delay weighs beyond the target, when the maximum is minimised.
_EXCESS_WEIGHT = 16


class PartialSolution(NamedTuple):
    trains: Records  # `preparation.TRAIN`
    operations: Records  # `preparation.OPERATION`
    successors: Array
    uses: Records
    costs: Records
    links: Records  # once for each side, in the ranges of the operations
    cells: Array
    journal: Array  # the position and the former value of each changed cell
    queue: Records  # a heap of the events whose keys may be out of date
    fingers: Array  # by resource, the use that was last looked up
    status: Records  # one `preparation.STATUS`


@inline_kernel
def put(solution: PartialSolution, row: int, column: int, value: int) -> None:
    """Change a cell, and note its former value in the journal so that `undo` can restore it."""
    status = solution.status[0]
    solution.journal[status.changes] = row * COLUMNS + column
    solution.journal[status.changes + 1] = solution.cells[row, column]
    status.changes += 2
    solution.cells[row, column] = value


@inline_kernel
def undo(solution: PartialSolution, changes: int) -> None:
    """Take back all changes made since the journal had this length."""
    status = solution.status[0]
    while status.changes > changes:
        status.changes -= 2
        position = solution.journal[status.changes]
        solution.cells[position // COLUMNS, position % COLUMNS] = solution.journal[status.changes + 1]


@inline_kernel
def time_of(cells: Array, event: int) -> int:
    return int(cells[event, KEY] >> ORDER_BITS)


@inline_kernel
def key_after(key: int, gap: int) -> int:
    """The least key of an event that must come `gap` seconds or more after the event with this key."""
    return key + 1 if gap == 0 else min((key >> ORDER_BITS) + gap, LAST_TIME) << ORDER_BITS


@inline_kernel
def event_at(cells: Array, operation: int, at_end: int) -> int:
    if at_end:
        return int(cells[operation, NEXT])
    return operation if cells[operation, KEY] != NONE else NONE


@inline_kernel
def is_placed(solution: PartialSolution, train: int) -> bool:
    return bool(solution.cells[solution.trains[train].exit, KEY] != NONE)


@inline_kernel
def price(solution: PartialSolution, operation: int, time: int) -> int:
    """The cost of starting an operation at this time, which the search adds up and minimises.

    The maximum delay is replaced by a sum of delays too, since a sum gives the search a slope to follow.
    """
    row, target = solution.operations[operation], solution.status[0].target
    if target != NONE:
        late = max(0, time - row.due)
        return int(late + _EXCESS_WEIGHT * max(0, late - target))
    total = 0
    for index in range(row.first_cost, row.end_cost):
        cost = solution.costs[index]
        if time >= cost.threshold:
            total += cost.coeff * (time - cost.threshold) + cost.increment
    return total


@inline_kernel
def train_price(solution: PartialSolution, train: int) -> int:
    first, last = (
        solution.operations[solution.trains[train].entry],
        solution.operations[solution.trains[train].exit],
    )
    total = 0
    for index in range(first.first_cost, last.end_cost):
        operation = solution.costs[index].operation
        if solution.cells[operation, KEY] != NONE and index == solution.operations[operation].first_cost:
            total += price(solution, operation, time_of(solution.cells, operation))
    return total


@inline_kernel
def set_key(solution: PartialSolution, event: int, key: int) -> None:
    row, former = solution.operations[event], solution.cells[event, KEY]
    if row.first_cost < row.end_cost:
        added = 0 if key == NONE else price(solution, event, key >> ORDER_BITS)
        dropped = 0 if former == NONE else price(solution, event, former >> ORDER_BITS)
        put(solution, TOTAL_ROW, TOTAL, solution.cells[TOTAL_ROW, TOTAL] + added - dropped)
    put(solution, event, KEY, key)


@inline_kernel
def start_key(solution: PartialSolution, use: int) -> int:
    return LAST_KEY if use >= len(solution.uses) else int(solution.cells[solution.uses[use].operation, KEY])


@inline_kernel
def free_key(solution: PartialSolution, use: int) -> int:
    """The first key at which another train may take the resource after this use.

    Earlier uses by the same train count too, since one of them may have a longer release time.
    """
    cells, uses = solution.cells, solution.uses
    train, free = uses[use].train, as_int64(0)
    while use < len(uses) and uses[use].train == train:
        operation = uses[use].operation
        end, gap = cells[operation, NEXT], uses[use].release
        if end == NONE:  # an exit is never left, and a train that is not placed leaves as soon as it may
            end = operation
            gap += (
                NEVER if operation == solution.trains[train].exit else solution.operations[operation].duration
            )
        free = max(free, key_after(cells[end, KEY], gap))
        use = cells[use, AHEAD]
    return free


@inline_kernel
def first_use_from(solution: PartialSolution, resource: int, key: int) -> int:
    """The first use of a resource that starts at or after the key, or else the row that closes its ring."""
    cells, ring, use = solution.cells, len(solution.uses) + resource, solution.fingers[resource]
    if cells[use, AHEAD] == NONE:
        use = ring
    while start_key(solution, use) < key:
        use = cells[use, BEHIND]
    while cells[use, AHEAD] != ring and start_key(solution, cells[use, AHEAD]) >= key:
        use = cells[use, AHEAD]
    solution.fingers[resource] = use
    return int(use)
