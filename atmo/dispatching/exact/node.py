"""A node of the search tree: the earliest times that its decisions allow, with conflicts ignored.

Times are keys, as in `lns.solution`. An operation is optional while some route of its train avoids it. An
order between two trains is decided only for operations that are not optional, so a cycle is a deadlock.
"""

from typing import NamedTuple

from atmo.dispatching.lns.solution import LAST_KEY, NONE, ORDER_BITS, key_after
from atmo.kernels.jit import as_int64, inline_kernel, kernel
from atmo.kernels.records import Array, Records, record_type

TRAIN = record_type(
    "entry exit has_routes"
    " goal"  # the last operation with a cost that all its routes pass
    " position"  # among the members
    " stale_from stale_to"  # the operations whose floors have risen, if it is in the queue
    " claimed"  # the part of its further cost that the node's bound counts on
)
OPERATION = record_type(
    "train duration latest first_arc end_arc first_cost end_cost"
    " tail"  # the least time from here to the goal
    " track release"  # a resource that it alone can hold, or NONE; and its release time
    " first_bypass"  # no arc before this one leads past it
    " reached cheapest parent parent_cost"  # notes of `reroute`
)
ARC = record_type("tail head")
DECISION = record_type(
    "depth kind first second gap"
    " changes"  # the length of the journal before it
    " rise"  # what it costs at least
    " sibling"  # the order that the same train leads and that was decided before
)
AVOID, TAKE, ORDER = map(as_int64, range(3))  # `first`; or `second` starts `gap` after the end of `first`
STATUS = record_type(
    "members"  # of the cluster
    " is_timed"  # the root's times are up to date
    " changes depth open"  # the lengths of the journal, of the path and of the stack
    " queue_head queue_tail cuts"  # `cuts` counts the arcs that were removed
    " conflicts parties"
    " cutoff floor"  # only costs below `cutoff` are wanted, and none is below `floor`
    " pruned"  # the least bound of a node that the cutoff has pruned
    " found overflow work"
)

# The columns of `Node.cells`, by operation.
KEY, FLOOR = map(as_int64, (0, 1))  # the earliest start or `LAST_KEY`, and the least that the orders allow
OPTIONAL = as_int64(2)
NEXT = as_int64(3)  # on the train's best route, on which the exit is its own successor; NONE off that route
ALIVE = as_int64(4)  # by arc
COST, LAST_ORDER = map(as_int64, (5, 6))  # by train: its least cost, and the last order that it leads
COLUMNS = 7


class Node(NamedTuple):
    trains: Records
    operations: Records
    arcs: Records  # sorted by their tails
    costs: Records
    cells: Array
    journal: Array  # the position and the former value of each changed cell
    path: Records  # the decisions from the root to here
    queue: Array  # a ring of the trains whose times are out of date
    status: Records  # one `STATUS`


@inline_kernel
def _put(node: Node, row: int, column: int, value: int) -> None:
    status = node.status[0]
    if node.cells[row, column] != value:
        node.journal[status.changes] = row * COLUMNS + column
        node.journal[status.changes + 1] = node.cells[row, column]
        status.changes += 2
        node.cells[row, column] = value


@inline_kernel
def undo(node: Node, changes: int) -> None:
    status = node.status[0]
    while status.changes > changes:
        status.changes -= 2
        position = node.journal[status.changes]
        node.cells[position // COLUMNS, position % COLUMNS] = node.journal[status.changes + 1]


@inline_kernel
def price(node: Node, operation: int, key: int) -> int:
    row, time, total = node.operations[operation], key >> ORDER_BITS, 0
    for index in range(row.first_cost, row.end_cost):
        cost = node.costs[index]
        if time >= cost.threshold:
            total += cost.coeff * (time - cost.threshold) + cost.increment
    return total


@inline_kernel
def least_end(node: Node, operation: int) -> int:
    """A key before which the operation cannot end, on any route."""
    cells, row = node.cells, node.operations[operation]
    if row.end_arc - row.first_arc == 1:
        return int(cells[node.arcs[row.first_arc].head, KEY])
    ready, end, ways, rejoins = key_after(cells[operation, KEY], row.duration), LAST_KEY, 0, False
    for arc in range(row.first_arc, row.end_arc):
        if cells[arc, ALIVE]:
            head = node.arcs[arc].head
            end = min(end, max(ready, cells[head, KEY]))
            ways += 1
            rejoins |= not cells[head, OPTIONAL]
    # A train that must wait for an operation may do so on a detour to it, and then there is no deadlock.
    return ready if rejoins and ways > 1 else end


@inline_kernel
def free_after(end: int, release: int) -> int:
    return LAST_KEY if end == LAST_KEY else key_after(end, release)


@inline_kernel
def _retime(node: Node, train: int) -> bool:
    """Update a train that has one route. Return False if it misses a latest start."""
    cells, row, key, added = node.cells, node.trains[train], as_int64(0), 0
    for operation in range(row.stale_from, row.exit + 1):
        former = cells[operation, KEY]
        key = max(key, cells[operation, FLOOR], former)
        if key > former:
            if key >> ORDER_BITS > node.operations[operation].latest:
                return False
            added += price(node, operation, key) - price(node, operation, former)
            _put(node, operation, KEY, key)
        elif operation >= row.stale_to:
            break
        key = key_after(key, node.operations[operation].duration)
    _put(node, train, COST, cells[train, COST] + added)
    return True


@inline_kernel
def _cut(node: Node, arc: int) -> None:
    node.status[0].cuts += node.cells[arc, ALIVE]
    _put(node, arc, ALIVE, as_int64(0))


@inline_kernel
def _time_routes(node: Node, entry: int, last: int) -> None:
    """Give each operation its earliest start over all routes, and note the best way to it."""
    cells, operations = node.cells, node.operations
    for operation in range(entry, last + 1):
        operations[operation].reached = operations[operation].cheapest = LAST_KEY
    operations[entry].reached = operations[entry].cheapest = operations[entry].parent_cost = 0
    for operation in range(entry, last + 1):
        row = operations[operation]
        key = max(row.reached, cells[operation, FLOOR])
        _put(node, operation, KEY, LAST_KEY if key >> ORDER_BITS > row.latest else key)
        if cells[operation, KEY] == LAST_KEY:
            continue
        row.cheapest += price(node, operation, key)
        row.parent_cost += price(node, operation, key)
        ready = key_after(key, row.duration)
        for arc in range(row.first_arc, row.end_arc):
            head = operations[node.arcs[arc].head]
            if cells[arc, ALIVE]:
                # The best route keeps the earliest time of each of its operations, and then costs least.
                arrival = max(ready, cells[node.arcs[arc].head, FLOOR])
                if arrival < head.reached or (arrival == head.reached and row.parent_cost < head.parent_cost):
                    head.reached, head.parent, head.parent_cost = arrival, operation, row.parent_cost
                head.cheapest = min(head.cheapest, row.cheapest)


@kernel
def reroute(node: Node, train: int) -> bool:
    """Update a train's times, its remaining arcs and its best route. Return False if it has no route."""
    cells, operations = node.cells, node.operations
    entry, last = node.trains[train].entry, node.trains[train].exit
    node.status[0].work += 4 * (last - entry)
    _time_routes(node, entry, last)
    if cells[last, KEY] == LAST_KEY:
        return False
    _put(node, train, COST, operations[last].cheapest)
    onward, on_route = last, last
    for operation in range(last, entry - 1, -1):
        leads_on = operation == last
        for arc in range(operations[operation].first_arc, operations[operation].end_arc):
            if max(cells[operation, KEY], cells[node.arcs[arc].head, KEY]) == LAST_KEY:
                _cut(node, arc)
            leads_on |= cells[arc, ALIVE] > 0
        if not leads_on:
            _put(node, operation, KEY, as_int64(LAST_KEY))
        _put(node, operation, NEXT, onward if operation == on_route else NONE)
        if operation == on_route:
            onward, on_route = operation, operations[operation].parent
    furthest = entry
    for operation in range(entry, last + 1):
        _put(node, operation, OPTIONAL, as_int64(furthest > operation))
        for arc in range(operations[operation].first_arc, operations[operation].end_arc):
            if cells[arc, ALIVE]:
                furthest = max(furthest, node.arcs[arc].head)
    return True


@inline_kernel
def _enqueue(node: Node, operation: int) -> None:
    status, train = node.status[0], node.operations[operation].train
    row = node.trains[train]
    if row.stale_from == NONE:
        row.stale_from = row.stale_to = operation
        node.queue[status.queue_tail % len(node.queue)] = train
        status.queue_tail += 1
    row.stale_from, row.stale_to = min(row.stale_from, operation), max(row.stale_to, operation)


@inline_kernel
def _enforce(node: Node, order: Records) -> None:
    key = free_after(least_end(node, order.first), order.gap)
    if key > node.cells[order.second, KEY] and key > node.cells[order.second, FLOOR]:
        _put(node, order.second, FLOOR, key)
        _enqueue(node, order.second)


@inline_kernel
def _propagate(node: Node, leader: int) -> bool:
    """Update the queued trains, and all that wait for them. `leader` goes first in a new order."""
    status, feasible = node.status[0], True
    end, cuts, updates = NONE if leader == NONE else least_end(node, leader), status.cuts, 0
    while status.queue_head < status.queue_tail:
        train = node.queue[status.queue_head % len(node.queue)]
        status.queue_head += 1
        if 2 * status.changes > len(node.journal):
            status.overflow, feasible = True, False
        if feasible:
            feasible = reroute(node, train) if node.trains[train].has_routes else _retime(node, train)
        node.trains[train].stale_from = NONE
        updates += 1
        status.work += 20
        if status.cuts > cuts:
            leader, cuts, updates = NONE, status.cuts, 0
        # While the routes stay, only a cycle delays the leader, or needs more rounds than there are orders.
        is_delayed = leader != NONE and least_end(node, leader) > end
        if is_delayed or updates > status.members * (status.depth + 2):
            feasible = False
        order = node.cells[train, LAST_ORDER] if feasible else NONE
        while order != NONE:
            _enforce(node, node.path[order])
            order = node.path[order].sibling
    return feasible


@kernel
def descend(node: Node) -> bool:
    """Apply the next decision of the path. Return False if no solution keeps it."""
    status = node.status[0]
    decision = node.path[status.depth]
    decision.changes, operation = status.changes, decision.first
    row = node.operations[operation]
    if decision.kind == ORDER:
        decision.sibling = node.cells[row.train, LAST_ORDER]
        _put(node, row.train, LAST_ORDER, status.depth)
        _enforce(node, decision)
    else:
        avoids = decision.kind == AVOID
        for arc in range(row.first_arc, row.end_arc) if avoids else range(row.first_bypass, row.first_arc):
            if node.arcs[arc].head > operation:
                _cut(node, arc)
        _enqueue(node, operation)
    status.depth += 1
    return _propagate(node, operation if decision.kind == ORDER else NONE)
