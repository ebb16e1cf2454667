"""After a failure, go back to the last decision that has a part in it.

Plain backtracking would try every order of the unrelated conflicts elsewhere on the railway first.
"""

from atmo.dispatching.graph.alternative_graph import NONE, AlternativeGraph
from atmo.dispatching.graph.paths import undo
from atmo.kernels.jit import inline_kernel


@inline_kernel
def blame(graph: AlternativeGraph) -> None:
    """Mark the decisions on the cycle, or on the path that is too long. Too high a cost blames them all."""
    status = graph.status[0]
    status.failed = 1
    arc = status.witness
    if status.value > status.cutoff:
        arc = NONE if status.worst == NONE else graph.nodes[status.worst].cause
        status.floor = status.depth if status.sums else 0
    passes = 1 if status.is_cycle else 2  # a path that is too long may hide a cycle not yet followed round
    while arc != NONE and passes:
        graph.decisions[graph.arcs[arc].level].blamed = 1
        source = graph.arcs[arc].source
        passes -= source == status.origin
        arc = graph.nodes[source].cause


@inline_kernel
def _flip(graph: AlternativeGraph, level: int) -> None:
    """Reverse a decision, and store the blamed decisions with it in case the other order fails too."""
    status, decision = graph.status[0], graph.decisions[level]
    status.culprits = decision.first_culprit
    for earlier in range(1, level):
        if graph.decisions[earlier].blamed and earlier > status.floor:
            graph.culprits[status.culprits] = earlier
            status.culprits += 1
        graph.decisions[earlier].blamed = 0
    decision.floor, decision.end_culprit = status.floor, status.culprits
    decision.leader, decision.follower, decision.flipped = decision.follower, decision.leader, 1
    status.floor = status.failed = 0


@inline_kernel
def jump_back(graph: AlternativeGraph) -> bool:
    """Undo decisions until one can be reversed, and reverse it. Return False if none is left."""
    status = graph.status[0]
    status.dead_ends += status.depth > 0 and graph.decisions[status.depth].flipped != 0
    while status.depth:
        decision = graph.decisions[status.depth]
        if decision.blamed or status.depth <= status.floor:
            decision.blamed, status.floor = 0, min(status.floor, status.depth - 1)
            if not decision.flipped:
                undo(graph, status.depth)
                _flip(graph, status.depth)
                return True
            status.floor = max(status.floor, decision.floor)
            for index in range(decision.first_culprit, decision.end_culprit):
                graph.decisions[graph.culprits[index]].blamed = 1
        status.depth -= 1
    return False
