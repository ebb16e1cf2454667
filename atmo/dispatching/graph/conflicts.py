"""The alternative pairs that need a decision: those of which the heads satisfy neither arc."""

from atmo.dispatching.graph.alternative_graph import AMCC, FCFS, NONE, AlternativeGraph
from atmo.dispatching.graph.paths import head, key_across
from atmo.dispatching.model import NEVER
from atmo.kernels.jit import entry_kernel, inline_kernel, kernel
from atmo.kernels.records import Array, Records


@inline_kernel
def path_through(graph: AlternativeGraph, leader: int, follower: int) -> int:
    """The longest path from source to sink over the arc that orders two visits: the delay it would cause."""
    ahead = graph.visits[leader]
    if ahead.end == NONE:
        return NEVER
    return int(head(graph, ahead.end) + ahead.release + graph.nodes[graph.visits[follower].start].tail)


@inline_kernel
def _arrival(graph: AlternativeGraph, slot: int) -> int:
    return int(graph.nodes[graph.visits[graph.slots[slot]].start].key)


@inline_kernel
def _sort_visits(graph: AlternativeGraph, resource: Records) -> None:
    """Sort a resource's visits by their starts. Insertion sort is quickest, since few have moved."""
    for unsorted in range(resource.first_slot + 1, resource.end_slot):
        slot = unsorted
        while slot > resource.first_slot and _arrival(graph, slot - 1) > _arrival(graph, slot):
            graph.slots[slot - 1], graph.slots[slot] = graph.slots[slot], graph.slots[slot - 1]
            slot -= 1


@inline_kernel
def _end_of_overlap(graph: AlternativeGraph, resource: Records, slot: int) -> int:
    """The first later slot whose visit starts once the resource is free of this one."""
    visit = graph.visits[graph.slots[slot]]
    if visit.end == NONE:
        return int(resource.end_slot)
    free, end = key_across(graph, visit.end, visit.release), slot + 1
    while end < resource.end_slot and _arrival(graph, end) < free:
        end += 1
    return end


@inline_kernel
def _urgency(graph: AlternativeGraph, first: int, second: int) -> int:
    rule = graph.status[0].rule
    if rule == FCFS:
        return -int(graph.nodes[graph.visits[second].start].key)
    one, other = path_through(graph, first, second), path_through(graph, second, first)
    return max(one, other) if rule == AMCC else one + other


@inline_kernel
def _review(graph: AlternativeGraph, resource: Records) -> None:
    _sort_visits(graph, resource)
    resource.stale, resource.leader = 0, NONE
    for slot in range(resource.first_slot, resource.end_slot):
        for later in range(slot + 1, _end_of_overlap(graph, resource, slot)):
            first, second = graph.slots[slot], graph.slots[later]
            if graph.visits[first].train != graph.visits[second].train:
                urgency = _urgency(graph, first, second)
                if resource.leader == NONE or urgency > resource.urgency:
                    resource.leader, resource.follower, resource.urgency = first, second, urgency


@kernel
def most_urgent(graph: AlternativeGraph) -> int:
    """The resource whose conflict the rule takes next, or NONE if the heads are a solution."""
    chosen = NONE
    for index in range(len(graph.resources)):
        resource = graph.resources[index]
        if resource.stale:
            _review(graph, resource)
        if resource.leader != NONE and (chosen == NONE or resource.urgency > graph.resources[chosen].urgency):
            chosen = index
    return chosen


@entry_kernel
def add_unavoidable_delays(graph: AlternativeGraph, by_train: Array) -> None:
    """Charge both trains of each conflict with the delay of its better order."""
    for resource in graph.resources:
        _sort_visits(graph, resource)
        for slot in range(resource.first_slot, resource.end_slot):
            for later in range(slot + 1, _end_of_overlap(graph, resource, slot)):
                first, second = graph.slots[slot], graph.slots[later]
                delay = min(path_through(graph, first, second), path_through(graph, second, first))
                if delay > 0 and graph.visits[first].train != graph.visits[second].train:
                    by_train[graph.visits[first].train] += delay
                    by_train[graph.visits[second].train] += delay
