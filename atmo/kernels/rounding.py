"""Round a network's least-cost times to multiples of each node's step, within its constraints.

Difference constraints are monotone. So raising each time to its next allowed value until nothing moves gives
the earliest solution above some times, and lowering gives the latest one below them.
"""

from atmo.kernels.jit import inline_kernel, kernel
from atmo.kernels.min_cost_flow import HARD, NONE, URGENT, Network, add_arc, minimise
from atmo.kernels.records import Record


@kernel
def round_to_steps(network: Network, reach: int) -> None:
    """Call it after `minimise`. The times that the nodes came with must be on their steps.

    It needs room for one more arc a node, and moves no time by more than `reach`.
    """
    nodes, on_steps = network.nodes[: network.sizes[0].nodes], True
    for node in nodes:
        if node.step > 1:
            node.distance = node.time + node.step // 2 - (node.time + node.step // 2) % node.step  # the goal
            on_steps = on_steps and node.distance == node.time
    if on_steps:
        return
    # Each pass starts beyond a known solution, and so finds one: first the start, then the first pass's.
    # Nodes without a step start far out, so that they push no other off its goal.
    for node in nodes[1:]:
        node.time = min(node.start, node.distance) if node.step > 1 else node.start - reach
    _propagate(network, 1)
    for node in nodes[1:]:
        node.time = max(node.time, node.distance) if node.step > 1 else node.start + reach
    _propagate(network, -1)
    # With the rounded times held in place, the others can take their best.
    for arc in network.arcs[: network.sizes[0].arcs]:
        flow = arc.price if nodes[arc.head].time - nodes[arc.tail].time < arc.low else 0
        nodes[arc.tail].excess += arc.flow - flow
        nodes[arc.head].excess -= arc.flow - flow
        arc.flow = flow
    for index in range(1, len(nodes)):
        if nodes[index].step > 1:
            add_arc(network, 0, index, nodes[index].time, nodes[index].time, HARD)
    minimise(network)


@kernel
def _propagate(network: Network, direction: int) -> None:
    """Move times later (1) or earlier (−1) until all constraints hold. `settled` serves as the queue."""
    nodes, count = network.nodes, network.sizes[0].nodes
    for index in range(count):
        network.settled[index], nodes[index].via = index, 1  # `via` marks the nodes in the ring
    done, added = 0, count
    while done < added:
        node = nodes[network.settled[done % count]]
        node.via, link, done = 0, node.first_link, done + 1
        while link != NONE:
            arc, from_head = network.arcs[link >> 1], link & 1
            index = arc.tail if from_head else arc.head
            if (
                index
                and arc.price >= URGENT
                and _push(network, arc, from_head, direction)
                and not nodes[index].via
            ):
                network.settled[added % count], nodes[index].via, added = index, 1, added + 1
            link = arc.next_of_head if from_head else arc.next_of_tail


@inline_kernel
def _push(network: Network, arc: Record, from_head: int, direction: int) -> bool:
    """Move an arc's far end as far as the arc asks. One that was broken at the start only gets no worse."""
    tail, head = network.nodes[arc.tail], network.nodes[arc.head]
    length = min(arc.low, head.start - tail.start) if (direction > 0) != (from_head > 0) else arc.high
    far, limit = (tail, head.time - length) if from_head else (head, tail.time + length)
    if (limit - far.time) * direction <= 0:
        return False
    far.time = limit + direction * (-direction * limit % far.step)
    return True
