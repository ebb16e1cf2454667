"""The construction graph, and the compiled work on its cliques. A clique holds a vertex for each train."""

from typing import NamedTuple

from atmo.kernels.jit import entry_kernel, kernel
from atmo.kernels.records import Array

ABSENT = -1  # in a clique, for a train that is left out

# How the route of a row stands to that of a column. From WAITS on, the two have common resources.
NO_EDGE, APART, WAITS, GOES_FIRST = range(4)


class ConstructionGraph(NamedTuple):
    first_vertex: Array  # of each train, and then the number of vertices
    train_of: Array
    vertex_costs: Array  # the paper's u
    edge_costs: Array  # its fixed w. Under propagation, what is not above 0 is a buffer
    relations: Array
    entrance_order: Array  # of the trains
    bound_pairs: Array  # trains between whose routes edges are missing, both ways round
    propagates: bool


class Trails(NamedTuple):
    """The pheromone on the edges. Most have the level `base`, and each vertex lists those that have more."""

    base: float
    first_edge: Array
    heads: Array
    extras: Array


class Ant(NamedTuple):
    """Working space, with an entry for each vertex."""

    is_candidate: Array
    pheromone: Array  # above the base, summed over the edges to the clique so far
    heuristic: Array  # summed likewise
    cumulated: Array  # of the candidates' weights


@entry_kernel
def add_overlaps(overlaps: Array, vertices: Array, starts: Array, ends: Array) -> None:
    """For one resource: how long the column's route must wait if the row's goes first (Eq. 1)."""
    for first in range(len(vertices)):
        row = overlaps[vertices[first]]
        for second in range(len(vertices)):
            row[vertices[second]] = max(row[vertices[second]], ends[first] - starts[second])


@entry_kernel
def price(graph: ConstructionGraph, cliques: Array, edges: Array, relations: Array, costs: Array) -> None:
    """The cost of each clique. `edges` is left with the last one's edge costs, in the order of entrance."""
    for number in range(len(cliques)):
        clique, order, total = cliques[number], graph.entrance_order, 0
        for row in range(len(order)):
            tail = clique[order[row]]
            if tail != ABSENT:
                total += graph.vertex_costs[tail]
            for column in range(len(order)):
                head = clique[order[column]]
                edges[row, column], relations[row, column] = 0, NO_EDGE
                if tail != ABSENT and head != ABSENT:
                    edges[row, column] = graph.edge_costs[tail, head]
                    relations[row, column] = graph.relations[tail, head]
        if graph.propagates:
            _propagate(edges, relations)
        for row in range(len(order)):
            for column in range(row):
                if graph.propagates and relations[row, column] >= WAITS and edges[row, column] <= 0:
                    edges[row, column] = edges[column, row] = 1
                total += edges[row, column]
        costs[number] = total


@kernel
def _propagate(edges: Array, relations: Array) -> None:
    """Procedure 1: pass each delay on to the other edges of the train that suffers it."""
    for first in range(len(edges)):
        for second in range(first + 1, len(edges)):
            delay = edges[first, second]
            if delay <= 0:
                continue
            late = first if relations[first, second] == WAITS else second
            for other in range(len(edges)):
                if relations[late, other] >= WAITS:
                    cost = edges[late, other]
                    edges[late, other] = edges[other, late] = cost + delay if cost < 0 else max(cost, delay)


@entry_kernel
def build_cliques(
    graph: ConstructionGraph, trails: Trails, alpha: int, beta: int, draws: Array, ant: Ant, cliques: Array
) -> None:
    """Build a clique for each row of random `draws` in [0, 1). At a dead end, trains stay ABSENT."""
    for number in range(len(cliques)):
        for vertex in range(len(graph.train_of)):
            ant.is_candidate[vertex], ant.pheromone[vertex], ant.heuristic[vertex] = True, 0.0, 0.0
        clique = cliques[number]
        for train in range(len(clique)):
            clique[train] = ABSENT
        for size in range(len(clique)):
            _drop_dead_ends(graph, ant, clique)
            vertex = _choose(ant, trails.base * size, alpha, beta, draws[number, size])
            if vertex == ABSENT:
                break
            clique[graph.train_of[vertex]] = vertex
            _join(graph, trails, ant, vertex)


@kernel
def _choose(ant: Ant, base: float, alpha: int, beta: int, die: float) -> int:
    """The random proportional rule. The first vertex, with no edges to go by, is drawn evenly."""
    total, last = 0.0, ABSENT
    for vertex in range(len(ant.cumulated)):
        if ant.is_candidate[vertex]:
            total += (base + ant.pheromone[vertex]) ** alpha * ant.heuristic[vertex] ** beta if base else 1.0
            last = vertex
        ant.cumulated[vertex] = total
    for vertex in range(last):
        if ant.cumulated[vertex] > die * total:
            return vertex
    return last


@kernel
def _join(graph: ConstructionGraph, trails: Trails, ant: Ant, chosen: int) -> None:
    for edge in range(trails.first_edge[chosen], trails.first_edge[chosen + 1]):
        ant.pheromone[trails.heads[edge]] += trails.extras[edge]
    relations, costs = graph.relations[chosen], graph.edge_costs[chosen]
    for vertex in range(len(relations)):
        if relations[vertex] == NO_EDGE:
            ant.is_candidate[vertex] = False
        elif ant.is_candidate[vertex]:
            cost = max(costs[vertex], 1) if graph.propagates and relations[vertex] >= WAITS else costs[vertex]
            ant.heuristic[vertex] += 1 / (1 + cost + graph.vertex_costs[vertex])


@kernel
def _drop_dead_ends(graph: ConstructionGraph, ant: Ant, clique: Array) -> None:
    """Keep the candidates that have a coherent candidate in each linked train, along chains of links."""
    changed = True
    while changed:
        changed = False
        for pair in range(len(graph.bound_pairs)):
            train, partner = graph.bound_pairs[pair, 0], graph.bound_pairs[pair, 1]
            if clique[partner] != ABSENT:
                continue
            for vertex in range(graph.first_vertex[train], graph.first_vertex[train + 1]):
                if ant.is_candidate[vertex] and not _has_partner(graph, ant, vertex, partner):
                    ant.is_candidate[vertex], changed = False, True


@kernel
def _has_partner(graph: ConstructionGraph, ant: Ant, vertex: int, train: int) -> bool:
    for other in range(graph.first_vertex[train], graph.first_vertex[train + 1]):
        if ant.is_candidate[other] and graph.relations[vertex, other] != NO_EDGE:
            return True
    return False
