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

# The columns of `Board.cells`.
KEY, NEXT, PREVIOUS = map(as_int64, (0, 1, 2))  # by operation; NONE off the route
AHEAD, BEHIND = map(
    as_int64, (3, 4)
)  # by use: a ring for each resource, closed by a row after those of the uses
TOTAL, TOTAL_ROW = map(as_int64, (5, 0))  # the price of all events
COLUMNS = 6

# How much more a unit of delay weighs beyond the target, when the maximum is minimised.
_EXCESS_WEIGHT = 16


class Board(NamedTuple):
    trains: Records  # `tables.TRAIN`
    operations: Records  # `tables.OPERATION`
    successors: Array
    uses: Records
    costs: Records
    links: Records  # once for each side, in the ranges of the operations
    cells: Array
    journal: Array  # the position and the former value of each changed cell
    queue: Records  # a heap of the events whose keys may be out of date
    fingers: Array  # by resource, the use that was last looked up
    status: Records  # one `tables.STATUS`


@inline_kernel
def put(board: Board, row: int, column: int, value: int) -> None:
    status = board.status[0]
    board.journal[status.changes] = row * COLUMNS + column
    board.journal[status.changes + 1] = board.cells[row, column]
    status.changes += 2
    board.cells[row, column] = value


@inline_kernel
def undo(board: Board, changes: int) -> None:
    """Go back to when the journal had this length."""
    status = board.status[0]
    while status.changes > changes:
        status.changes -= 2
        position = board.journal[status.changes]
        board.cells[position // COLUMNS, position % COLUMNS] = board.journal[status.changes + 1]


@inline_kernel
def time_of(cells: Array, event: int) -> int:
    return int(cells[event, KEY] >> ORDER_BITS)


@inline_kernel
def key_after(key: int, gap: int) -> int:
    return key + 1 if gap == 0 else min((key >> ORDER_BITS) + gap, LAST_TIME) << ORDER_BITS


@inline_kernel
def event_at(cells: Array, operation: int, at_end: int) -> int:
    if at_end:
        return int(cells[operation, NEXT])
    return operation if cells[operation, KEY] != NONE else NONE


@inline_kernel
def is_placed(board: Board, train: int) -> bool:
    return bool(board.cells[board.trains[train].exit, KEY] != NONE)


@inline_kernel
def price(board: Board, operation: int, time: int) -> int:
    """What the search minimises. For the maximum delay it is a sum too, which gives it a slope to follow."""
    row, target = board.operations[operation], board.status[0].target
    if target != NONE:
        late = max(0, time - row.due)
        return int(late + _EXCESS_WEIGHT * max(0, late - target))
    total = 0
    for index in range(row.first_cost, row.end_cost):
        cost = board.costs[index]
        if time >= cost.threshold:
            total += cost.coeff * (time - cost.threshold) + cost.increment
    return total


@inline_kernel
def train_price(board: Board, train: int) -> int:
    first, last = board.operations[board.trains[train].entry], board.operations[board.trains[train].exit]
    total = 0
    for index in range(first.first_cost, last.end_cost):
        operation = board.costs[index].operation
        if board.cells[operation, KEY] != NONE and index == board.operations[operation].first_cost:
            total += price(board, operation, time_of(board.cells, operation))
    return total


@inline_kernel
def set_key(board: Board, event: int, key: int) -> None:
    row, former = board.operations[event], board.cells[event, KEY]
    if row.first_cost < row.end_cost:
        added = 0 if key == NONE else price(board, event, key >> ORDER_BITS)
        dropped = 0 if former == NONE else price(board, event, former >> ORDER_BITS)
        put(board, TOTAL_ROW, TOTAL, board.cells[TOTAL_ROW, TOTAL] + added - dropped)
    put(board, event, KEY, key)


@inline_kernel
def start_key(board: Board, use: int) -> int:
    return LAST_KEY if use >= len(board.uses) else int(board.cells[board.uses[use].operation, KEY])


@inline_kernel
def free_key(board: Board, use: int) -> int:
    """The first key at which another train may follow this use, and those of its train just before it."""
    cells, uses = board.cells, board.uses
    train, free = uses[use].train, as_int64(0)
    while use < len(uses) and uses[use].train == train:
        operation = uses[use].operation
        end, gap = cells[operation, NEXT], uses[use].release
        if end == NONE:  # an exit is never left, and a train that is not placed leaves as soon as it may
            end = operation
            gap += NEVER if operation == board.trains[train].exit else board.operations[operation].duration
        free = max(free, key_after(cells[end, KEY], gap))
        use = cells[use, AHEAD]
    return free


@inline_kernel
def first_use_from(board: Board, resource: int, key: int) -> int:
    """The first use of a resource that starts at or after the key, or else the row that closes its ring."""
    cells, ring, use = board.cells, len(board.uses) + resource, board.fingers[resource]
    if cells[use, AHEAD] == NONE:
        use = ring
    while start_key(board, use) < key:
        use = cells[use, BEHIND]
    while cells[use, AHEAD] != ring and start_key(board, cells[use, AHEAD]) >= key:
        use = cells[use, AHEAD]
    board.fingers[resource] = use
    return int(use)
