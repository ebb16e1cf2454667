"""The linear program at a node of the search: least-cost times under difference constraints.

It is the dual of a min-cost flow, as in `kernels.min_cost_flow`. A search asks other things of it than
retiming does: it adds one arc at a time, gives up at a cutoff, and takes arcs back. A train's events form a
chain, and an event joins the network only when an arc names it, so the work does not grow with the routes.
"""

from typing import NamedTuple

import numpy as np

from atmo.kernels.heap import ENTRY, clear, pop, push, size
from atmo.kernels.jit import inline_kernel, kernel
from atmo.kernels.records import Array, Record, Records, blank_records, record_type

NONE = -1
ORIGIN = 0  # the node of time zero
INFINITE = 1 << 60

# `least` and `most` are the shortest and longest time since the chain began, and `first` and `end` its nodes.
# A node that no arc holds stays as near as it can to its `preferred` time.
EVENT = record_type("least most earliest latest preferred first end")
_NODE = record_type("time first_link distance search goal", "", ("via", "i8", (2,)))
# low <= head's time - tail's time <= high. Flow above 0 holds the arc at `low`, and flow below 0 at `high`.
_ARC = record_type("tail head low high flow level next_of_tail next_of_head")
_CHANGE = record_type("index before")  # of a node's time or, counting down from -1, of an arc's flow


class Network(NamedTuple):
    events: Records
    nodes: Records
    arcs: Records
    trail: Records
    state: Records
    heap: Records
    settled: Array


def make_network(events: Records, arcs: int, changes: int) -> Network:
    nodes, arcs = blank_records(len(events), _NODE), arcs + 3 * len(events)
    nodes.first_link = NONE
    return Network(
        events.view(np.recarray),
        nodes,
        np.recarray(arcs, _ARC),
        np.recarray(changes, _CHANGE),
        blank_records(1, record_type("arcs changes cost searches work")),
        np.recarray(2 * arcs + 2, ENTRY),
        np.empty(len(events), np.int64),
    )


@inline_kernel
def holds(network: Network, node: int) -> bool:
    return bool(node == ORIGIN or network.nodes[node].first_link != NONE)


@inline_kernel
def time_between(network: Network, node: int, before: int, after: int, wanted: int) -> int:
    """The time nearest to `wanted` that its window and two other nodes of its chain allow a node."""
    event, earliest, latest = network.events[node], network.events[node].earliest, network.events[node].latest
    if before >= event.first:
        time, other = network.nodes[before].time, network.events[before]
        earliest = max(earliest, time + event.least - other.least)
        latest = min(latest, time + event.most - other.most)
    if after < event.end:
        time, other = network.nodes[after].time, network.events[after]
        earliest = max(earliest, time + event.most - other.most)
        latest = min(latest, time + event.least - other.least)
    return int(min(max(wanted, earliest), latest))


@kernel
def join(network: Network, node: int, wanted: int) -> None:
    """Bring a node into the network, at a time that costs nothing."""
    if holds(network, node):
        return
    event, before, after = network.events[node], node - 1, node + 1
    while before >= event.first and network.nodes[before].first_link == NONE:
        before -= 1
    while after < event.end and network.nodes[after].first_link == NONE:
        after += 1
    network.nodes[node].time = time_between(network, node, before, after, wanted)
    append_arc(network, ORIGIN, node, event.earliest, event.latest, 0, NONE)
    if before >= event.first:
        other = network.events[before]
        append_arc(network, before, node, event.least - other.least, event.most - other.most, 0, NONE)
    if after < event.end:
        other = network.events[after]
        append_arc(network, node, after, other.least - event.least, other.most - event.most, 0, NONE)


@inline_kernel
def append_arc(network: Network, tail: int, head: int, low: int, high: int, flow: int, level: int) -> None:
    """A link is twice an arc's index, plus 1 when it is seen from the head."""
    index = network.state[0].arcs
    arc, start, end = network.arcs[index], network.nodes[tail], network.nodes[head]
    arc.tail, arc.head, arc.low, arc.high, arc.flow, arc.level = tail, head, low, high, flow, level
    arc.next_of_tail, start.first_link = start.first_link, 2 * index
    arc.next_of_head, end.first_link = end.first_link, 2 * index + 1
    network.state[0].arcs += 1


@inline_kernel
def set_mark(network: Network, mark: Record) -> None:
    mark.arcs, mark.changes, mark.cost = (
        network.state[0].arcs,
        network.state[0].changes,
        network.state[0].cost,
    )


@kernel
def go_back(network: Network, mark: Record) -> None:
    state = network.state[0]
    for index in range(state.changes - 1, mark.changes - 1, -1):
        change = network.trail[index]
        if change.index >= 0:
            network.nodes[change.index].time = change.before
        else:
            network.arcs[-1 - change.index].flow = change.before
    for index in range(state.arcs - 1, mark.arcs - 1, -1):
        arc = network.arcs[index]
        network.nodes[arc.head].first_link = arc.next_of_head
        network.nodes[arc.tail].first_link = arc.next_of_tail
    state.arcs, state.changes, state.cost = mark.arcs, mark.changes, mark.cost


@kernel
def require(network: Network, tail: int, head: int, low: int, level: int, cutoff: int) -> None:
    """Keep `head` at least `low` after `tail`, and find the best times again, unless they reach the cutoff.

    If no times fit, the cost is infinite, and so is the flow on the arcs that contradict each other.
    """
    nodes, state, flow = network.nodes, network.state[0], 0
    join(network, tail, network.events[tail].preferred)
    join(network, head, max(network.events[head].preferred, nodes[tail].time + low))
    lacking = low - nodes[head].time + nodes[tail].time
    while lacking > 0 and state.cost < cutoff and has_room(network):
        # The head moves later until the tail or a window holds it. Then the tail moves earlier.
        nodes[tail].goal = state.searches + 1
        held, moved = _move(network, head, 1, lacking)
        if held != NONE:
            nodes[head].goal = state.searches + 1
            while held != head:
                nodes[held].goal = state.searches + 1
                held = _towards_source(network, nodes[held].via[1])
            held, earlier = _move(network, tail, 0, lacking - moved)
            moved += earlier
        lacking, state.cost = lacking - moved, state.cost + flow * moved
        if held != NONE and state.cost < cutoff:
            amount = min(_send(network, head, held, 1, 0), _send(network, tail, held, 0, 0))
            _send(network, head, held, 1, amount)
            _send(network, tail, held, 0, amount)
            flow += amount
            if amount == INFINITE:
                state.cost = INFINITE
    append_arc(network, tail, head, low, INFINITE, flow, level)


@inline_kernel
def has_room(network: Network) -> bool:
    """Whether the trail can take another step. Once it cannot, the times are no longer the best."""
    return bool(network.state[0].changes + 4 * len(network.nodes) < len(network.trail))


@inline_kernel
def _note(network: Network, index: int, before: int) -> None:
    change = network.trail[network.state[0].changes]
    change.index, change.before = index, before
    network.state[0].changes += 1


@inline_kernel
def _towards_source(network: Network, link: int) -> int:
    return int(network.arcs[link >> 1].head if link & 1 else network.arcs[link >> 1].tail)


@kernel
def _move(network: Network, source: int, later: int, limit: int) -> tuple[int, int]:
    """Move a node, and all that it pushes or pulls, by Dijkstra's search over the slacks.

    Returns the goal that stopped it short of the limit, or NONE, and the seconds that it moved.
    """
    nodes, heap, state = network.nodes, network.heap, network.state[0]
    state.searches += 1
    search = nodes[ORIGIN].goal = state.searches
    if nodes[source].goal == search:
        return source, 0
    nodes[source].search, nodes[source].distance, network.settled[0] = search, 0, source
    done, reached, held = 0, 1, NONE
    clear(heap)
    while True:
        if done == reached:
            if size(heap) == 0 or heap[1].priority >= limit:
                break
            distance, index = heap[1].priority, pop(heap)
            if distance > nodes[index].distance:
                continue
            network.settled[reached] = index
            reached += 1
        node = nodes[network.settled[done]]
        if node.distance >= limit:
            break
        done += 1
        link = node.first_link
        while link != NONE:
            arc, from_head = network.arcs[link >> 1], link & 1
            index, gap = arc.tail if from_head else arc.head, nodes[arc.head].time - nodes[arc.tail].time
            if from_head != later:
                slack = 0 if arc.flow < 0 else gap - arc.low
            else:
                slack = 0 if arc.flow > 0 else arc.high - gap
            other, distance = nodes[index], node.distance + slack
            if distance < limit and (other.search != search or distance < other.distance):
                other.search, other.distance, other.via[later] = search, distance, link
                if other.goal == search:
                    limit, held = distance, index
                elif slack == 0:
                    network.settled[reached] = index
                    reached += 1
                else:
                    push(heap, float(distance), index)
            link = arc.next_of_head if from_head else arc.next_of_tail
    for index in network.settled[:done]:
        if nodes[index].distance < limit:
            _note(network, index, nodes[index].time)
            nodes[index].time += (2 * later - 1) * (limit - nodes[index].distance)
    state.work += done + 1
    return held, limit


@kernel
def _send(network: Network, source: int, node: int, later: int, amount: int) -> int:
    """Send flow along the path by which a move reached a node. Returns the most that it could take."""
    most = INFINITE
    while node != source:
        link = network.nodes[node].via[later]
        arc, sign = network.arcs[link >> 1], 1 if link & 1 != later else -1
        if arc.flow * sign < 0:
            most = min(most, abs(arc.flow))
        if amount:
            _note(network, -1 - (link >> 1), arc.flow)
            arc.flow += sign * amount
        node = _towards_source(network, link)
    return most
