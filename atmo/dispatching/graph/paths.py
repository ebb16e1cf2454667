"""Longest paths from the source and to the sink, updated only where an arc changes them."""

from atmo.dispatching.graph.alternative_graph import HORIZON, NONE, TIE_BITS, AlternativeGraph
from atmo.kernels.heap import pop, push, size
from atmo.kernels.jit import inline_kernel, kernel
from atmo.kernels.records import Records


@inline_kernel
def head(graph: AlternativeGraph, node: int) -> int:
    return int(graph.nodes[node].key >> TIE_BITS)


@inline_kernel
def key_across(graph: AlternativeGraph, node: int, gap: int) -> int:
    """The least key at the far end of an arc from the node."""
    return min(head(graph, node) + gap, HORIZON) << TIE_BITS if gap else int(graph.nodes[node].key + 1)


@inline_kernel
def is_too_late(graph: AlternativeGraph, node: int) -> bool:
    return bool(head(graph, node) > min(graph.operations[node].latest, HORIZON - 1))


@inline_kernel
def add_arc(graph: AlternativeGraph, source: int, target: int, gap: int) -> int:
    status = graph.status[0]
    index = int(status.arcs)
    status.arcs += 1
    arc = graph.arcs[index]
    arc.source, arc.target, arc.gap, arc.level = source, target, gap, status.depth
    arc.next_out, arc.next_in = graph.nodes[source].first_out, graph.nodes[target].first_in
    graph.nodes[source].first_out = graph.nodes[target].first_in = index
    return index


@inline_kernel
def account(graph: AlternativeGraph, node: int, former: int) -> None:
    """Update the objective for a node whose head was `former`, or NONE."""
    status, operation, time = graph.status[0], graph.operations[node], head(graph, node)
    if status.sums:
        for index in range(operation.first_cost, operation.end_cost):
            cost = graph.costs[index]
            if time >= cost.threshold:
                is_new = former == NONE or former < cost.threshold
                status.value += cost.coeff * (time - (cost.threshold if is_new else former))
                status.value += cost.increment if is_new else 0
    elif time - operation.due > status.value:
        status.value, status.worst = time - operation.due, node


@inline_kernel
def _outdate_conflicts(graph: AlternativeGraph, node: int) -> None:
    """Mark the conflicts as out of date at the resources that a node takes or leaves."""
    for operation in (node, graph.nodes[node].previous):
        if operation != NONE:
            for use in range(graph.operations[operation].first_use, graph.operations[operation].end_use):
                graph.resources[graph.uses[use].resource].stale = 1


@inline_kernel
def _remember(graph: AlternativeGraph, node: int) -> None:
    status, row = graph.status[0], graph.nodes[node]
    if row.saved != status.epoch:
        row.saved = status.epoch
        change = graph.trail[status.changes]
        change.node, change.key, change.tail, change.cause = node, row.key, row.tail, row.cause
        status.changes += 1
        _outdate_conflicts(graph, node)


@inline_kernel
def _enqueue(graph: AlternativeGraph, node: int, priority: int) -> None:
    if not graph.nodes[node].pending:
        graph.nodes[node].pending = 1
        push(graph.queue, float(priority), node)


@inline_kernel
def _dequeue(graph: AlternativeGraph) -> int:
    node = pop(graph.queue)
    graph.nodes[node].pending = 0
    return node


@kernel
def _raise_head(graph: AlternativeGraph, index: int) -> bool:
    status, arc = graph.status[0], graph.arcs[index]
    key, row = key_across(graph, arc.source, arc.gap), graph.nodes[arc.target]
    if key <= row.key:
        return True
    status.witness = index
    if arc.target == status.origin:
        status.is_cycle = 1
        return False
    _remember(graph, arc.target)
    _enqueue(graph, arc.target, row.key)  # the former keys are a topological order, so no node comes twice
    former = head(graph, arc.target)
    row.key, row.cause = key, index
    account(graph, arc.target, former)
    return bool(status.value <= status.cutoff) and not is_too_late(graph, arc.target)


@inline_kernel
def push_heads(graph: AlternativeGraph, new_arc: int) -> bool:
    """Propagate changed heads. Return False at a cycle, a missed latest start, or a value over the cutoff."""
    graph.status[0].origin = graph.arcs[new_arc].source
    holds = _raise_head(graph, new_arc)
    while size(graph.queue):
        arc = graph.nodes[_dequeue(graph)].first_out
        while holds and arc != NONE:
            holds = _raise_head(graph, arc)
            arc = graph.arcs[arc].next_out
    return holds


@inline_kernel
def _raise_tail(graph: AlternativeGraph, arc: Records) -> None:
    row, tail = graph.nodes[arc.source], arc.gap + graph.nodes[arc.target].tail
    if tail > row.tail:
        _remember(graph, arc.source)
        row.tail = tail
        _enqueue(graph, arc.source, -row.key)


@kernel
def pull_tails(graph: AlternativeGraph, first_new_arc: int) -> None:
    for index in range(first_new_arc, graph.status[0].arcs):
        _raise_tail(graph, graph.arcs[index])
    while size(graph.queue):
        arc = graph.nodes[_dequeue(graph)].first_in
        while arc != NONE:
            _raise_tail(graph, graph.arcs[arc])
            arc = graph.arcs[arc].next_in


@kernel
def undo(graph: AlternativeGraph, level: int) -> None:
    """Go back to just before the decision of this level."""
    status, decision = graph.status[0], graph.decisions[level]
    while status.arcs > decision.arcs:
        status.arcs -= 1
        arc = graph.arcs[status.arcs]
        graph.nodes[arc.source].first_out, graph.nodes[arc.target].first_in = arc.next_out, arc.next_in
    while status.changes > decision.changes:
        status.changes -= 1
        change = graph.trail[status.changes]
        row = graph.nodes[change.node]
        row.key, row.tail, row.cause = change.key, change.tail, change.cause
        _outdate_conflicts(graph, change.node)
    status.value, status.worst = decision.value, decision.worst
