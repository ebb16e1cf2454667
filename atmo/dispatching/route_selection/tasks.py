"""What a worker does for the colony: run a batch of ants, or search around a batch of cliques."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from atmo.dispatching.model import NEVER
from atmo.dispatching.route_selection.cliques import (
    ABSENT,
    NO_EDGE,
    Ant,
    ConstructionGraph,
    Trails,
    build_cliques,
    price,
)
from atmo.kernels.records import Array
from atmo.runtime.budget import Clock
from atmo.runtime.executor import Handle

_STEPS_BETWEEN_LOOKS = 10**7  # at the clock: some hundredths of a second


class Priced(NamedTuple):
    cost: int
    clique: tuple[int, ...]


def costs_of(graph: ConstructionGraph, cliques: Array, clock: Clock | None = None) -> Array:
    """The cost of each clique, or NEVER for those that the clock leaves no time for."""
    size = cliques.shape[1]
    edges, relations = np.empty((size, size), np.int64), np.empty((size, size), np.int8)
    costs = np.full(len(cliques), NEVER)
    step = 1 + _STEPS_BETWEEN_LOOKS // size ** (3 if graph.propagates else 2)
    for at in range(0, len(cliques), step):
        price(graph, cliques[at : at + step], edges, relations, costs[at : at + step])
        if clock and clock.left == 0:
            break
    return costs


def run_ants(
    shared: Handle[ConstructionGraph],
    trails: Trails,
    alpha: int,
    beta: int,
    keep: int,
    draws: Array,
    seconds: float | None,
) -> list[Priced]:
    """Run an ant for each row of random `draws`, and return the `keep` best different cliques."""
    graph, clock, found = shared.get(), Clock(seconds), set()
    vertices, size = len(graph.train_of), draws.shape[1]
    ant = Ant(np.empty(vertices, bool), np.empty(vertices), np.empty(vertices), np.empty(vertices))
    step = 1 + _STEPS_BETWEEN_LOOKS // (size * (vertices + size**2))
    for at in range(0, len(draws), step):
        cliques = np.empty(draws[at : at + step].shape, np.int64)
        build_cliques(graph, trails, alpha, beta, draws[at : at + step], ant, cliques)
        whole = cliques[(cliques != ABSENT).all(axis=1)]
        found |= set(map(Priced, costs_of(graph, whole).tolist(), map(tuple, whole.tolist())))
        if clock.left == 0:
            break
    return sorted(found)[:keep]


def worst_trains(graph: ConstructionGraph, start: Priced, clock: Clock | None = None) -> list[int]:
    """The paper's Sort: trains by what their vertices add to the cost. Those with one route are left out."""
    trains = np.flatnonzero(np.diff(graph.first_vertex) > 1)
    without = np.tile(start.clique, (len(trains), 1))
    without[np.arange(len(trains)), trains] = ABSENT
    return trains[np.argsort(costs_of(graph, without, clock), kind="stable")].tolist()  # type: ignore[no-any-return]


def replaced(graph: ConstructionGraph, start: Priced, train: int, clock: Clock | None = None) -> Priced:
    """The paper's Replace: the best clique that differs from `start` in this train's route at most."""
    vertices = np.arange(graph.first_vertex[train], graph.first_vertex[train + 1])
    others = np.delete(start.clique, train)
    vertices = vertices[(graph.relations[np.ix_(vertices, others)] != NO_EDGE).all(axis=1)]
    cliques = np.tile(start.clique, (len(vertices), 1))
    cliques[:, train] = vertices
    costs = costs_of(graph, cliques, clock)
    best = costs.argmin()
    return Priced(int(costs[best]), tuple(cliques[best].tolist())) if costs[best] < start.cost else start


def improve(
    shared: Handle[ConstructionGraph], moves: Sequence[tuple[Priced, int | None]], seconds: float | None
) -> list[Priced]:
    """In each clique, replace the vertex of the given train, or else the worst."""
    graph, clock, improved = shared.get(), Clock(seconds), []
    for start, train in moves:
        for chosen in worst_trains(graph, start, clock)[:1] if train is None else [train]:
            improved.append(replaced(graph, start, chosen, clock))
        if clock.left == 0:
            break
    return improved
