"""Select an alternative arc, and with it those whose mates would deadlock the same two trains."""

from atmo.dispatching.graph.alternative_graph import NONE, AlternativeGraph
from atmo.dispatching.graph.paths import add_arc, push_heads
from atmo.kernels.jit import inline_kernel, kernel


@kernel
def _put_ahead(graph: AlternativeGraph, leader: int, follower: int) -> bool:
    """Add the arc that orders two visits. It leaves the node where the leader enters its next operation."""
    ahead, target = graph.visits[leader], graph.visits[follower].start
    if ahead.end == NONE:
        graph.status[0].witness = NONE
        return False
    index = graph.nodes[ahead.end].first_out
    while index != NONE:
        if graph.arcs[index].target == target and graph.arcs[index].gap >= ahead.release:
            return True
        index = graph.arcs[index].next_out
    return push_heads(graph, add_arc(graph, ahead.end, target, ahead.release))


@inline_kernel
def _imply_at(graph: AlternativeGraph, resource: int, source: int, target: int) -> bool:
    """What one train takes up to `source`, the other cannot have first if it holds it up to `target`."""
    leader = graph.last_visits[graph.operations[source].train, resource]
    while leader != NONE:
        follower = graph.last_visits[graph.operations[target].train, resource]
        while follower != NONE and graph.visits[leader].start <= source:
            end = graph.visits[follower].end
            has_room = graph.status[0].arcs < len(graph.arcs)  # an arc left out returns as a conflict
            if (end == NONE or end >= target) and has_room and not _put_ahead(graph, leader, follower):
                return False
            follower = graph.visits[follower].earlier
        leader = graph.visits[leader].earlier
    return True


@kernel
def select(graph: AlternativeGraph, leader: int, follower: int) -> bool:
    """Order two visits and update the heads. If that fails, the status says why, and `undo` must follow."""
    status = graph.status[0]
    status.epoch += 1
    status.is_cycle = 0
    index = status.arcs
    if not _put_ahead(graph, leader, follower):
        return False
    # The order spreads to where the leader goes next and to where the follower waits, and on from there.
    while index < status.arcs:
        arc = graph.arcs[index]
        index += 1
        for node in (arc.source, graph.nodes[arc.target].previous):
            if node != NONE:
                for use in range(graph.operations[node].first_use, graph.operations[node].end_use):
                    if not _imply_at(graph, graph.uses[use].resource, arc.source, arc.target):
                        return False
    return True
