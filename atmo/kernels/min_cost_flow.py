"""The least-cost times under difference constraints, by successive shortest paths on the dual flow.

Times stay feasible throughout, so a good timetable needs few steps. A Pyomo LP of the same problem takes
longer to build than this takes to solve thousands.
"""

from typing import NamedTuple

import numpy as np

from atmo.kernels.heap import ENTRY, clear, pop, push, size
from atmo.kernels.jit import inline_kernel, kernel
from atmo.kernels.records import Array, Record, Records, blank_records, record_type

NONE = -1
HARD = 1 << 61  # the price of a constraint that must hold
URGENT = 1 << 46  # of one that is to be kept if at all possible
DEAREST = 1 << 30  # the most that callers should charge for a second, so that all of it stays below `URGENT`
UNBOUNDED = 1 << 40
_NODE_BITS = 24  # in the heap, the node's number breaks ties between distances

# `excess` starts as minus the cost of a second's delay. Node 0 is time zero: it never moves.
# `start` is the time that it came with, and `step` the number that its time should be a multiple of.
NODE = record_type("time excess first_link distance search via start step")
# low <= head's time - tail's time <= high. Each second below `low` costs `price`.
ARC = record_type("tail head low high price flow next_of_tail next_of_head")


class Network(NamedTuple):
    nodes: Records
    arcs: Records
    sizes: Records
    heap: Records
    settled: Array


def make_network(nodes: int, arcs: int) -> Network:
    return Network(
        blank_records(nodes, NODE),
        blank_records(arcs, ARC),
        blank_records(1, record_type("nodes arcs searches")),
        blank_records(2 * arcs + 2, ENTRY),
        np.zeros(nodes, np.int64),
    )


@inline_kernel
def add_node(network: Network, time: int, step: int) -> int:
    sizes = network.sizes[0]
    node = network.nodes[sizes.nodes]
    node.time, node.excess, node.first_link = time, 0, NONE
    node.start, node.step = time, step
    sizes.nodes += 1
    return int(sizes.nodes - 1)


@inline_kernel
def add_arc(network: Network, tail: int, head: int, low: int, high: int, price: int) -> None:
    """A link is twice an arc's index, plus 1 when it is seen from the head."""
    index = network.sizes[0].arcs
    arc, start, end = network.arcs[index], network.nodes[tail], network.nodes[head]
    arc.tail, arc.head, arc.low, arc.high, arc.price = tail, head, low, high, price
    arc.flow = price if end.time - start.time < low else 0
    start.excess -= arc.flow
    end.excess += arc.flow
    arc.next_of_tail, start.first_link = start.first_link, 2 * index
    arc.next_of_head, end.first_link = end.first_link, 2 * index + 1
    network.sizes[0].arcs += 1


@inline_kernel
def charge(network: Network, node: int, price: int) -> None:
    """Put a price on each second from a node to the next one."""
    network.nodes[node].excess += price
    network.nodes[node + 1].excess -= price


@kernel
def minimise(network: Network) -> None:
    """Move each node that gains from a later time until others' costs hold it. Then do so for earlier."""
    for direction in range(1, -2, -2):
        for source in range(1, network.sizes[0].nodes):
            while network.nodes[source].excess * direction > 0:
                _augment(network, source, _move_until_held(network, source, direction), direction)


@inline_kernel
def _slack(arc: Record, gap: int, raises_flow: bool) -> int:
    """How far an end of the arc can move before it pushes or pulls the other."""
    if raises_flow:
        return 0 if arc.flow < 0 else int(gap - arc.low) if arc.flow < arc.price else UNBOUNDED
    return int(arc.low - gap if arc.flow > 0 else arc.high - gap)


@inline_kernel
def _move_until_held(network: Network, source: int, direction: int) -> int:
    """Dijkstra's search over slacks. Moves the nodes it settles, and returns the one that stopped it."""
    nodes, heap, sizes = network.nodes, network.heap, network.sizes[0]
    sizes.searches += 1
    nodes[source].search, nodes[source].distance, network.settled[0] = sizes.searches, 0, source
    done, reached, nearest, sink = 0, 1, UNBOUNDED, NONE
    clear(heap)
    while True:
        if done == reached:
            distance = int(heap[1].priority) >> _NODE_BITS
            if size(heap) == 0 or distance >= nearest:
                break
            index = pop(heap)
            if distance > nodes[index].distance:
                continue
            network.settled[reached] = index
            reached += 1
        node = nodes[network.settled[done]]
        if node.distance >= nearest:
            break
        done += 1
        link = node.first_link
        while link != NONE:
            arc, from_head = network.arcs[link >> 1], link & 1
            index = arc.tail if from_head else arc.head
            slack = _slack(
                arc, nodes[arc.head].time - nodes[arc.tail].time, (direction > 0) != (from_head > 0)
            )
            other, distance = nodes[index], node.distance + slack
            if distance < nearest and (other.search != sizes.searches or distance < other.distance):
                other.search, other.distance, other.via = sizes.searches, distance, link
                if index == 0 or other.excess * direction < 0:
                    nearest, sink = distance, index
                elif slack == 0:  # most arcs are tight, and their far ends need no heap
                    network.settled[reached] = index
                    reached += 1
                else:
                    push(heap, float((distance << _NODE_BITS) + index), index)
            link = arc.next_of_head if from_head else arc.next_of_tail
    for index in network.settled[:done]:
        nodes[index].time += direction * (nearest - nodes[index].distance)
    return sink


@inline_kernel
def _augment(network: Network, source: int, sink: int, direction: int) -> None:
    nodes = network.nodes
    amount = nodes[source].excess * direction
    amount = min(amount, -nodes[sink].excess * direction) if sink else amount
    for sends in range(2):  # first find the bottleneck
        index = sink
        while index != source:
            arc, from_head = network.arcs[nodes[index].via >> 1], nodes[index].via & 1
            sign = -direction if from_head else direction
            if sends:
                arc.flow += sign * amount
            elif arc.flow * sign < 0:
                amount = min(amount, abs(arc.flow))
            elif sign > 0:
                amount = min(amount, arc.price - arc.flow)
            index = arc.head if from_head else arc.tail
    nodes[source].excess -= direction * amount
    nodes[sink].excess += direction * amount
