"""Depth-first search over the orders of trains. A greedy rule is its first descent."""

from atmo.dispatching.graph.alternative_graph import FCFS, NONE, AlternativeGraph
from atmo.dispatching.graph.backjumping import blame, jump_back
from atmo.dispatching.graph.conflicts import most_urgent, path_through
from atmo.dispatching.graph.implications import select
from atmo.dispatching.graph.paths import pull_tails, undo
from atmo.kernels.jit import entry_kernel, inline_kernel

# Why `explore` returns. The last four ask for more room in a stack.
PAUSED, FOUND, EXHAUSTED, ARCS, TRAIL, DECISIONS, CULPRITS = range(7)
FULL_STACKS = {ARCS: "arcs", TRAIL: "trail", DECISIONS: "decisions", CULPRITS: "culprits"}

_FAILS = 2**63 - 1


@inline_kernel
def _full_stack(graph: AlternativeGraph) -> int:
    """The stack that the next step might overrun, or NONE."""
    status = graph.status[0]
    if status.arcs + len(graph.uses) > len(graph.arcs):
        return ARCS
    if status.changes + len(graph.nodes) > len(graph.trail):
        return TRAIL
    if status.depth + 2 > len(graph.decisions):
        return DECISIONS
    return CULPRITS if status.culprits + status.depth > len(graph.culprits) else NONE


@inline_kernel
def _cost_with(graph: AlternativeGraph, leader: int, follower: int) -> int:
    cost = graph.status[0].value if select(graph, leader, follower) else _FAILS
    undo(graph, graph.status[0].depth)
    return int(cost)


@inline_kernel
def _is_better_reversed(graph: AlternativeGraph, first: int, second: int) -> bool:
    if graph.status[0].sums:  # no single path gives a sum, so both orders are tried
        cost, reversed_cost = _cost_with(graph, first, second), _cost_with(graph, second, first)
        if cost != reversed_cost:
            return reversed_cost < cost
    return path_through(graph, second, first) < path_through(graph, first, second)


@inline_kernel
def _open_decision(graph: AlternativeGraph, first: int, second: int) -> None:
    """Start a decision on two visits in conflict, which are given in the order of their arrivals."""
    status = graph.status[0]
    status.depth += 1
    decision = graph.decisions[status.depth]
    decision.arcs, decision.changes, decision.first_culprit = status.arcs, status.changes, status.culprits
    decision.value, decision.worst, decision.flipped, decision.blamed = status.value, status.worst, 0, 0
    if status.rule != FCFS and _is_better_reversed(graph, first, second):
        first, second = second, first
    decision.leader, decision.follower = first, second


@entry_kernel
def explore(graph: AlternativeGraph, steps: int, dead_ends: int) -> int:
    """Go on until the heads are a solution within the cutoff, or a count in the status passes its limit."""
    status = graph.status[0]
    while status.steps < steps and status.dead_ends <= dead_ends:
        full = _full_stack(graph)
        if full != NONE:
            return full
        if status.value > status.cutoff and not status.failed:  # the caller has lowered the cutoff
            status.is_cycle = 0
            blame(graph)
        if status.failed:
            if not jump_back(graph):
                return EXHAUSTED
            if status.dead_ends > dead_ends:
                break
        else:
            resource = most_urgent(graph)
            if resource == NONE:
                return FOUND
            _open_decision(graph, graph.resources[resource].leader, graph.resources[resource].follower)
        status.steps += 1
        decision = graph.decisions[status.depth]
        if select(graph, decision.leader, decision.follower):
            pull_tails(graph, decision.arcs)
        else:
            decision.blamed = 1  # the arcs that it implies have its level
            blame(graph)
    return PAUSED
