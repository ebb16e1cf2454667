"""The conflicts of a node, and the least that it costs to resolve them."""

from typing import NamedTuple

from atmo.dispatching.exact.node import (
    ALIVE,
    COST,
    KEY,
    NEXT,
    OPTIONAL,
    Node,
    free_after,
    least_end,
    price,
)
from atmo.dispatching.lns.solution import LAST_KEY, NONE, ORDER_BITS, key_after
from atmo.kernels.jit import as_int64, inline_kernel, kernel
from atmo.kernels.records import Array, Records, record_type

IMPOSSIBLE = 2**60  # more than any cost, and small enough to add up

RESOURCE = record_type("capacity first end")  # a range of `Cluster.visits`
VISIT = record_type("operation train release start free")
# One train more than a resource can hold. At least one of these parties must give way.
CONFLICT = record_type("first end least time")
PARTY = record_type("operation train release free rise")  # `rise` is the least cost of giving way
MEMBER = record_type(
    "train"
    " rest"  # the least cost of this member and all later ones, among themselves
    " gain bound"  # notes of `lower_bound`
)


class Cluster(NamedTuple):
    members: Records  # from the earliest train to the latest, and one row more
    resources: Records
    visits: Records  # the members' uses of each resource, kept in the order of their starts
    holders: Array
    conflicts: Records
    parties: Records
    ranking: Array  # of the conflicts, the most costly first


@inline_kernel
def _cost_of_delay(node: Node, operation: int, key: int) -> int:
    """The least further cost of a train that starts the operation no sooner than this."""
    row = node.operations[operation]
    goal = node.trains[row.train].goal
    if key >> ORDER_BITS > row.latest:
        return IMPOSSIBLE
    if operation > goal:
        return 0
    arrival, now = key_after(key, row.tail), node.cells[goal, KEY]
    return price(node, goal, arrival) - price(node, goal, now) if arrival > now else 0


@kernel
def cost_of_waiting(node: Node, operation: int, key: int) -> int:
    """The least further cost of a train that starts the operation no sooner than this, or avoids it."""
    cells, row = node.cells, node.operations[operation]
    least = _cost_of_delay(node, operation, key)
    for arc in range(row.first_bypass, row.first_arc if cells[operation, OPTIONAL] else 0):
        tail, head = node.arcs[arc].tail, node.arcs[arc].head
        if head > operation and cells[arc, ALIVE]:
            ready = key_after(cells[tail, KEY], node.operations[tail].duration)
            least = min(least, _cost_of_delay(node, head, max(ready, cells[head, KEY])))
    return least


@kernel
def implied_order(node: Node, leader: Records, follower: Records) -> tuple[int, int, int]:
    """Of the orders that follow from one between two parties, the one that holds the follower up most.

    Trains keep their order for as long as they share one track after another. The result is the leader's
    operation, the follower's, and the gap.
    """
    operations, one, other = node.operations, node.trains[leader.train], node.trains[follower.train]
    order = leader.operation, follower.operation, leader.release
    most = (leader.free >> ORDER_BITS) + operations[follower.operation].tail
    for way in range(0 if one.has_routes or other.has_routes else 3):
        step, other_step = 1 if way else -1, 1 if way == 2 else -1
        first, second = leader.operation + step, follower.operation + other_step
        while one.entry <= first <= one.exit and other.entry <= second <= other.exit:
            if operations[first].track == NONE or operations[first].track != operations[second].track:
                break
            free = free_after(least_end(node, first), operations[first].release)
            if free > node.cells[second, KEY] and (free >> ORDER_BITS) + operations[second].tail > most:
                order = first, second, operations[first].release
                most = (free >> ORDER_BITS) + operations[second].tail
            first, second = first + step, second + other_step
    return order


@kernel
def _note(node: Node, cluster: Cluster, first: int, count: int, last: int) -> None:
    """Note the conflict of a visit with some of the holders, unless there is no room for it."""
    status, parties = node.status[0], cluster.parties
    if status.parties + count >= len(parties):
        return
    conflict = cluster.conflicts[status.conflicts]
    conflict.first, conflict.end = status.parties, status.parties + count + 1
    conflict.least, conflict.time = IMPOSSIBLE, cluster.visits[last].start >> ORDER_BITS
    soonest = second = LAST_KEY
    for index in range(count + 1):
        visit = cluster.visits[cluster.holders[first + index] if index < count else last]
        party = parties[conflict.first + index]
        party.operation, party.train, party.release = visit.operation, visit.train, visit.release
        party.free = free_after(least_end(node, visit.operation), visit.release)
        soonest, second = min(soonest, party.free), min(second, max(soonest, party.free))
    for index in range(conflict.first, conflict.end):
        party = parties[index]
        operation, free = party.operation, second if party.free == soonest else soonest
        if count == 1:
            leader, operation, gap = implied_order(
                node, parties[conflict.first + conflict.end - 1 - index], party
            )
            free = free_after(least_end(node, leader), gap)
        party.rise = cost_of_waiting(node, operation, free)
        conflict.least = min(conflict.least, party.rise)
    place = status.conflicts
    while place and cluster.conflicts[cluster.ranking[place - 1]].least < conflict.least:
        cluster.ranking[place] = cluster.ranking[place - 1]
        place -= 1
    cluster.ranking[place] = status.conflicts
    status.conflicts, status.parties = status.conflicts + 1, conflict.end
    status.work += 20


@inline_kernel
def _sort_visits(node: Node, visits: Records, first: int, end: int) -> bool:
    """Bring a resource's visits up to date and into order. Return False if none can overlap."""
    cells, overlap, busy = node.cells, False, as_int64(0)
    for index in range(first, end):
        visit = visits[index]
        operation, train, release = visit.operation, visit.train, visit.release
        start, onward, free = cells[operation, KEY], cells[operation, NEXT], as_int64(0)
        if onward != NONE:
            free = LAST_KEY if onward == operation else key_after(cells[onward, KEY], release)
            overlap |= start < busy
            busy = max(busy, free)
        place = index
        while place > first and visits[place - 1].start > start:
            visits[place] = visits[place - 1]
            place -= 1
        visit = visits[place]
        visit.operation, visit.train, visit.release, visit.start, visit.free = (
            operation,
            train,
            release,
            start,
            free,
        )
    return overlap


@inline_kernel
def find_conflicts(node: Node, cluster: Cluster) -> None:
    status, visits, holders = node.status[0], cluster.visits, cluster.holders
    status.conflicts = status.parties = 0
    for number in range(len(cluster.resources)):
        resource, count = cluster.resources[number], 0
        status.work += resource.end - resource.first
        if not _sort_visits(node, visits, resource.first, resource.end):
            continue
        for index in range(resource.first, resource.end):
            if not visits[index].free:
                continue
            kept = 0
            for holder in range(count):
                if visits[holders[holder]].free > visits[index].start:
                    holders[kept] = holders[holder]
                    kept += 1
            for first in range(kept - resource.capacity + 1):
                if visits[holders[first]].train != visits[index].train:
                    _note(node, cluster, as_int64(first), resource.capacity, as_int64(index))
            holders[kept], count = index, kept + 1


@inline_kernel
def lower_bound(node: Node, cluster: Cluster) -> int:
    """The best of the bounds that count the first members' costs and conflicts, and the optimum of the rest.

    Conflicts claim separate parts of each train's further cost, so that their least costs add up. A member's
    `bound` becomes the best among those that count it.
    """
    status, members, trains = node.status[0], cluster.members, node.trains
    for position in range(status.members):
        train = members[position].train
        members[position].gain, trains[train].claimed = node.cells[train, COST], 0
    for rank in range(status.conflicts):
        conflict = cluster.conflicts[cluster.ranking[rank]]
        claim, last = conflict.least, 0
        for index in range(conflict.first, conflict.end):
            train = trains[cluster.parties[index].train]
            claim, last = min(claim, cluster.parties[index].rise - train.claimed), max(last, train.position)
        if conflict.least == IMPOSSIBLE:
            return IMPOSSIBLE
        if claim > 0:
            members[last].gain += claim
            for index in range(conflict.first, conflict.end):
                trains[cluster.parties[index].train].claimed += claim
    total = best = 0
    for position in range(status.members):
        total += members[position].gain
        members[position].bound = total + members[position + 1].rest
    for position in range(status.members - 1, -1, -1):
        best = members[position].bound = max(best, members[position].bound)
    return best
