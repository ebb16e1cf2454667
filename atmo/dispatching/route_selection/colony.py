"""The parallel ant colony (pACO) that looks for the cheapest cliques."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from atmo.dispatching.model import Component, Operation, Problem, Use
from atmo.dispatching.route_selection.algorithms import ColonyParameters
from atmo.dispatching.route_selection.cliques import ConstructionGraph
from atmo.dispatching.route_selection.construction import build_graph
from atmo.dispatching.route_selection.pheromone import Pheromone
from atmo.dispatching.route_selection.tasks import Priced, improve, run_ants, worst_trains
from atmo.runtime.budget import Clock
from atmo.runtime.executor import Executor, InProcessExecutor


class CliqueColony:
    """The colony. Its random numbers depend on the seed and the iteration alone, not on the workers."""

    def __init__(
        self, graph: ConstructionGraph, parameters: ColonyParameters, seed: int, executor: Executor
    ) -> None:
        self._graph, self._parameters, self._seed, self._executor = graph, parameters, seed, executor
        self._shared = executor.share(graph)
        self._pheromone = Pheromone(len(graph.train_of), parameters.tau_min, parameters.tau_max)
        self._pool: set[Priced] = set()
        self._least: int | None = None
        self.iterations = 0

    def best(self, count: int) -> list[Priced]:
        """The best of the cliques that were each the best of an iteration."""
        return sorted(self._pool)[:count]

    def search(self, clock: Clock, iterations: int | None) -> None:
        """Iterate until the time or the iterations run out, or a clique costs nothing, but at least once."""
        has_choice = len(self._graph.train_of) > len(self._graph.entrance_order)
        self.iterate(clock)
        while has_choice and self._least != 0 and clock.left > 0 and self.iterations != iterations:
            self.iterate(clock)

    def iterate(self, clock: Clock) -> None:
        parameters = self._parameters
        random = np.random.default_rng((self._seed, self.iterations))
        draws = random.random((parameters.n_ants, len(self._graph.entrance_order)))
        settings = self._pheromone.trails(), parameters.alpha, parameters.beta, parameters.neighbours
        found = sorted(set(self._spread(run_ants, settings, draws, clock)))
        self.iterations += 1
        if found:
            best = min([found[0], *self._local_search(found, clock)])
            self._pool.add(best)
            self._least = best.cost if self._least is None else min(self._least, best.cost)
            self._pheromone.update(parameters.rho, best.clique, 1 / (1 + best.cost - self._least))

    def _local_search(self, found: list[Priced], clock: Clock) -> list[Priced]:
        method, count = self._parameters.local_search, self._parameters.neighbours
        if method == "none" or clock.left == 0:
            return []
        if method == "serial":
            here = InProcessExecutor().share(self._graph)
            return improve(here, [(found[0], None)], clock.left if clock.timed else None)
        if method == "cliques":
            return self._spread(improve, (), [(start, None) for start in found[:count]], clock)
        trains = worst_trains(self._graph, found[0], clock)[:count]
        return self._spread(improve, (), [(found[0], train) for train in trains], clock)

    def _spread(
        self, task: Callable[..., list[Priced]], settings: Sequence[object], work: Any, clock: Clock
    ) -> list[Priced]:
        """Run one task on each worker, with an equal part of the work."""
        size, seconds = max(1, -(-len(work) // self._executor.workers)), clock.left if clock.timed else None
        parts = [(self._shared, *settings, work[at : at + size], seconds) for at in range(0, len(work), size)]
        return [one for result in self._executor.map(task, parts) for one in result]


def compile_colony() -> None:
    """Load or compile every kernel, by running an ant on the smallest graph."""
    train = Operation(1, (1,), (Use("track"),)), Operation(0, ())
    graph = build_graph(Problem((train, train), (Component(0, 1),)), [[(0, 1)]] * 2, "propagation")
    CliqueColony(graph, ColonyParameters(n_ants=1), 0, InProcessExecutor()).iterate(Clock(None))
