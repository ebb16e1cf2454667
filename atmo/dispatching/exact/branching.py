"""Depth-first branch and bound on the conflicts of one cluster."""

from atmo.dispatching.exact.conflicts import (
    IMPOSSIBLE,
    Cluster,
    cost_of_waiting,
    find_conflicts,
    implied_order,
    lower_bound,
)
from atmo.dispatching.exact.node import (
    ALIVE,
    AVOID,
    COST,
    KEY,
    NEXT,
    OPTIONAL,
    ORDER,
    TAKE,
    Node,
    descend,
    free_after,
    least_end,
    price,
    reroute,
    undo,
)
from atmo.dispatching.lns.solution import NONE
from atmo.kernels.jit import as_int64, entry_kernel, inline_kernel, kernel
from atmo.kernels.records import Records


@kernel
def _push(node: Node, stack: Records, kind: int, first: int, second: int, gap: int, rise: int) -> None:
    """Add a child of the node, below those of its siblings that cost less."""
    status = node.status[0]
    if status.open == len(stack) or status.depth == len(node.path):
        status.overflow = True
        return
    place = status.open
    while place and stack[place - 1].depth == status.depth and stack[place - 1].rise < rise:
        stack[place] = stack[place - 1]
        place -= 1
    child = stack[place]
    child.depth, child.kind, child.rise = status.depth, kind, rise
    child.first, child.second, child.gap = first, second, gap
    status.open += 1


@inline_kernel
def _is_pruned(node: Node, bound: int) -> bool:
    status = node.status[0]
    if status.cutoff <= bound < IMPOSSIBLE:
        status.pruned = min(status.pruned, bound)
    return bool(bound >= status.cutoff)


@inline_kernel
def _may_pay(node: Node, cluster: Cluster, train: int, rise: int) -> bool:
    """Whether a solution below the cutoff can cost this train so much more."""
    row = node.trains[train]
    bound = cluster.members[row.position].bound + rise - row.claimed
    return rise < IMPOSSIBLE and not _is_pruned(node, bound)


@inline_kernel
def _choose(node: Node, cluster: Cluster) -> int:
    """The conflict to branch on, or NONE if one cannot be resolved.

    It is the most costly one that leaves no choice, or else the earliest: that decides where trains
    meet next.
    """
    earliest = forced = NONE
    for rank in range(node.status[0].conflicts):
        number, ways = cluster.ranking[rank], 0
        conflict = cluster.conflicts[number]
        for index in range(conflict.first, conflict.end):
            ways += _may_pay(node, cluster, cluster.parties[index].train, cluster.parties[index].rise)
        if ways == 0:
            return NONE
        if ways == 1 and conflict.end - conflict.first == 2 and forced == NONE:
            forced = number
        if earliest == NONE or conflict.time < cluster.conflicts[earliest].time:
            earliest = number
    return earliest if forced == NONE else forced


@inline_kernel
def _open_route_choice(node: Node, cluster: Cluster, conflict: Records) -> int:
    """An optional operation to decide before an order can resolve the conflict, or NONE."""
    cells, latest = node.cells, 0
    for index in range(conflict.first, conflict.end):
        operation = cluster.parties[index].operation
        if cells[operation, OPTIONAL]:
            return int(operation)
        latest = max(latest, cells[operation, KEY])
    for index in range(conflict.first, conflict.end):
        party = cluster.parties[index]
        if party.free <= latest:  # on another route, it leaves in time
            row, onward = node.operations[party.operation], cells[party.operation, NEXT]
            for arc in range(row.first_arc, row.end_arc):
                if cells[arc, ALIVE] and not cells[onward, OPTIONAL]:
                    onward = node.arcs[arc].head
            return int(onward)
    return NONE


@inline_kernel
def _costly_route_choice(node: Node, cluster: Cluster) -> int:
    """An optional operation of a train whose route costs more than its bound, if there is one."""
    cells = node.cells
    for position in range(node.status[0].members):
        train = cluster.members[position].train
        if not node.trains[train].has_routes:
            continue
        operation, cost, choice = node.trains[train].entry, 0, NONE
        while True:
            row = node.operations[operation]
            cost += price(node, operation, cells[operation, KEY])
            if cells[operation, OPTIONAL] and (choice == NONE or row.first_cost < row.end_cost):
                choice = operation
            if cells[operation, NEXT] == operation:
                break
            operation = cells[operation, NEXT]
        if cost > cells[train, COST]:
            return choice
    return NONE


@inline_kernel
def _push_orders(node: Node, cluster: Cluster, stack: Records, conflict: Records) -> None:
    """Push each order of two parties that may pay."""
    for one in range(conflict.first, conflict.end):
        for other in range(conflict.first, conflict.end):
            if one == other:
                continue
            leader, follower = cluster.parties[one], cluster.parties[other]
            first, second, gap = leader.operation, follower.operation, leader.release
            if conflict.end - conflict.first == 2:
                first, second, gap = implied_order(node, leader, follower)
            rise = cost_of_waiting(node, second, free_after(least_end(node, first), gap))
            if _may_pay(node, cluster, follower.train, rise):
                _push(node, stack, ORDER, first, second, gap, rise)


@inline_kernel
def _expand(node: Node, cluster: Cluster, stack: Records, best: Records) -> None:
    """Push the children of the node, or keep it as the best solution."""
    status, cells = node.status[0], node.cells
    status.conflicts = 0
    if _is_pruned(node, lower_bound(node, cluster)):  # a quick test, without the conflicts
        return
    find_conflicts(node, cluster)
    bound = lower_bound(node, cluster)
    if _is_pruned(node, bound):
        return
    if status.conflicts:
        chosen = _choose(node, cluster)
        if chosen == NONE:
            return
        choice = _open_route_choice(node, cluster, cluster.conflicts[chosen])
        if choice == NONE:
            _push_orders(node, cluster, stack, cluster.conflicts[chosen])
            return
    else:
        choice = _costly_route_choice(node, cluster)
    if choice != NONE:
        _push(node, stack, TAKE, choice, NONE, NONE, NONE)
        _push(node, stack, AVOID, choice, NONE, NONE, NONE)
        return
    status.cutoff, status.found = bound, True
    for position in range(status.members):
        train = node.trains[cluster.members[position].train]
        for operation in range(train.entry, train.exit + 1):
            best[operation].start, best[operation].onward = cells[operation, KEY], cells[operation, NEXT]


@entry_kernel
def explore(node: Node, cluster: Cluster, stack: Records, best: Records, work: int) -> None:
    """Search until the stack is empty or so much work is done. The cells are left as at the root.

    Only the path and the stack carry over to the next call. An empty stack starts a new search.
    """
    status = node.status[0]
    for train in range(0 if status.is_timed else len(node.trains)):
        reroute(node, train)
        status.changes = 0
    status.is_timed, status.depth, is_new = True, 0, status.open == 0
    while not is_new and status.depth < stack[status.open - 1].depth:
        descend(node)
    end = status.work + work
    while is_new or (status.open and status.work < end and not status.overflow):
        if not is_new:
            status.open -= 1
            child = stack[status.open]
            if child.depth < status.depth:
                undo(node, node.path[child.depth].changes)
            status.depth = child.depth
            node.path[child.depth] = child
        if is_new or descend(node):
            _expand(node, cluster, stack, best)
        is_new = False
        if status.cutoff <= status.floor:
            status.open = 0
    undo(node, as_int64(0))
