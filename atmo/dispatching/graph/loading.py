"""Build the graph of a choice of routes, with the orders that it keeps from another solution."""

from atmo.dispatching.graph.alternative_graph import NONE, TIE_BITS, AlternativeGraph
from atmo.dispatching.graph.paths import account, add_arc, is_too_late, key_across
from atmo.dispatching.model import NEVER
from atmo.kernels.jit import entry_kernel, inline_kernel
from atmo.kernels.records import Array


@inline_kernel
def _clear(graph: AlternativeGraph) -> None:
    status = graph.status[0]
    status.value = status.arcs = status.changes = status.culprits = status.depth = 0
    status.steps = status.dead_ends = status.failed = status.floor = 0
    status.worst = NONE
    for row in graph.nodes:
        row.key = row.next = row.previous = row.cause = row.first_out = row.first_in = NONE
        row.pending = 0
    for use in graph.uses:
        graph.last_visits[graph.operations[use.operation].train, use.resource] = NONE
    for resource in graph.resources:
        resource.end_slot, resource.stale = resource.first_slot, 1


@inline_kernel
def _chain_routes(graph: AlternativeGraph, events: Array) -> None:
    for node in events:
        graph.nodes[node].key = graph.operations[node].earliest << TIE_BITS
        graph.nodes[node].tail = -graph.operations[node].due
    previous = NONE
    for node in range(len(graph.nodes)):
        if graph.nodes[node].key != NONE:
            if previous != NONE and graph.operations[previous].train == graph.operations[node].train:
                graph.nodes[previous].next, graph.nodes[node].previous = node, previous
                add_arc(graph, previous, node, graph.operations[previous].duration)
            previous = node


@inline_kernel
def _add_visits(graph: AlternativeGraph, node: int) -> None:
    """Consecutive uses of a resource make one visit, unless the first release can outlast the second."""
    operation, end = graph.operations[node], graph.nodes[node].next
    for index in range(operation.first_use, operation.end_use):
        use, visit = graph.uses[index], graph.visits[index]
        earlier = graph.last_visits[operation.train, use.resource]
        goes_on = earlier != NONE and graph.visits[earlier].end == node
        if goes_on and graph.visits[earlier].release <= operation.duration + use.release:
            visit.start = NONE
            visit = graph.visits[earlier]
        else:
            visit.start, visit.train, visit.earlier = node, operation.train, earlier
            graph.last_visits[operation.train, use.resource] = index
        visit.end, visit.release = end, use.release


@inline_kernel
def _line_up(graph: AlternativeGraph, node: int, keeps_order: bool) -> bool:
    """Put the node's visits last at their resources. Arcs from the train just ahead imply all others."""
    operation = graph.operations[node]
    for use in range(operation.first_use, operation.end_use):
        if graph.visits[use].start == NONE:
            continue
        resource = graph.resources[graph.uses[use].resource]
        slot = resource.end_slot
        graph.slots[slot] = use
        resource.end_slot += 1
        if not keeps_order or slot == resource.first_slot:
            continue
        train_ahead = graph.visits[graph.slots[slot - 1]].train
        while train_ahead != operation.train and slot > resource.first_slot:
            slot -= 1
            ahead = graph.visits[graph.slots[slot]]
            if ahead.train != train_ahead:
                break
            if ahead.end == NONE:
                return False
            add_arc(graph, ahead.end, node, ahead.release)
    return True


@inline_kernel
def _add_precedences(graph: AlternativeGraph) -> bool:
    for link in graph.links:
        before, after = graph.nodes[link.before], graph.nodes[link.after]
        if before.key != NONE and after.key != NONE:
            if link.gap == NEVER:
                return False
            source = before.next if link.before_at_end else link.before
            add_arc(graph, source, after.next if link.after_at_end else link.after, link.gap)
    return True


@inline_kernel
def _find_heads(graph: AlternativeGraph, events: Array) -> bool:
    """Compute the heads in topological order, and leave that order in `order`."""
    for index in range(graph.status[0].arcs):
        graph.nodes[graph.arcs[index].target].pending += 1
    done = ready = 0
    for node in events:
        if not graph.nodes[node].pending:
            graph.order[ready] = node
            ready += 1
    while done < ready:
        node = graph.order[done]
        done += 1
        if is_too_late(graph, node):
            return False
        account(graph, node, NONE)
        index = graph.nodes[node].first_out
        while index != NONE:
            arc = graph.arcs[index]
            row, key = graph.nodes[arc.target], key_across(graph, node, arc.gap)
            if key > row.key or (key == row.key and node == row.previous):  # a tie is no wait
                row.key, row.cause = key, index
            row.pending -= 1
            if not row.pending:
                graph.order[ready] = arc.target
                ready += 1
            index = arc.next_out
    return done == len(events)


@inline_kernel
def _find_tails(graph: AlternativeGraph, count: int) -> None:
    for position in range(count - 1, -1, -1):
        row = graph.nodes[graph.order[position]]
        index = row.first_out
        while index != NONE:
            arc = graph.arcs[index]
            row.tail = max(row.tail, arc.gap + graph.nodes[arc.target].tail)
            index = arc.next_out


@entry_kernel
def load(graph: AlternativeGraph, events: Array, kept: int) -> bool:
    """Load routes into the graph, and return False if the orders that are kept leave no solution.

    `events` are the operations on the routes. The first `kept` of them keep this order on every resource.
    """
    _clear(graph)
    _chain_routes(graph, events)
    for node in range(len(graph.nodes)):
        if graph.nodes[node].key != NONE:
            _add_visits(graph, node)
    for position in range(len(events)):
        if not _line_up(graph, events[position], position < kept):
            return False
    if not (_add_precedences(graph) and _find_heads(graph, events)):
        return False
    _find_tails(graph, len(events))
    return True
