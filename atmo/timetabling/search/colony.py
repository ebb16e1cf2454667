"""A colony: the actor that holds one objective's pheromone and chains, and sends its work out as tasks."""

from collections.abc import Collection, Mapping, Sequence
from statistics import median
from typing import NamedTuple

import numpy as np

from atmo.runtime.budget import Clock
from atmo.runtime.executor import Executor, Handle
from atmo.timetabling.aco.batch import Ant, run_ants
from atmo.timetabling.aco.pheromone import Deposit, Pheromone
from atmo.timetabling.aco.settings import draw_weights, settings_for
from atmo.timetabling.compiled.context import SearchContext
from atmo.timetabling.lns.chains import Chains
from atmo.timetabling.lns.task import Task, run_task
from atmo.timetabling.model.timetable import Values
from atmo.timetabling.parameters import Parameters
from atmo.timetabling.pareto.archive import Candidate, unbeaten
from atmo.timetabling.search.batch_sizes import BatchSizer


class IterationRequest(NamedTuple):
    iteration: int  # counted from 0
    deposits: Sequence[Deposit] = ()  # to lay first, once for each iteration of the request before
    tasks: Sequence[Task] = ()  # for the chains of large neighbourhood search
    archived: Sequence[Values] = ()  # what a timetable must not be beaten by, to be worth sending back
    deadline: Clock = Clock(None)
    chains: Collection[int] = ()  # those whose state is still needed after these tasks
    own_pace: bool = False  # if so, the colony may send the ants of several iterations at once


class Convergence(NamedTuple):
    """The state of a colony in one iteration."""

    median: float  # its ants' value of its own objective
    entropy_l1: float  # from 1 for even pheromone, down towards 0
    entropy_l2: float


class IterationResult(NamedTuple):
    candidates: list[Candidate]
    built: int = 0  # timetables, one by each ant
    moves: int = 0  # of the chains
    convergence: Sequence[Convergence] = ()  # for each iteration in which ants ran
    scores: Mapping[int, float] = {}  # by chain


class Colony:
    """`pheromone` is None in a run without ants."""

    def __init__(
        self,
        executor: Executor,
        context: Handle[SearchContext],
        objective: str,
        parameters: Parameters,
        seed: int,
        pheromone: Pheromone | None,
    ) -> None:
        self._executor, self._context, self._parameters = executor, context, parameters
        self._objective, self._objectives, self._seed = objective, context.get().objectives, seed
        self._chains = Chains()
        self._pheromone, self._laid = pheromone, 0  # up to this iteration
        self._sizer = BatchSizer(executor.workers, len(self._objectives))

    def iterate(self, request: IterationRequest) -> IterationResult:
        """Lay the pheromone that is due, and then run the ants and the chains."""
        ants = self._send_ants(self._pheromone, request) if self._pheromone else IterationResult([])
        chains = self._send_chains(request) if request.tasks else IterationResult([])
        candidates = unbeaten(ants.candidates + chains.candidates, self._objectives)
        return IterationResult(candidates, ants.built, chains.moves, ants.convergence, chains.scores)

    def snapshot(self) -> tuple[Pheromone | None, int, Chains]:
        return self._pheromone, self._laid, self._chains

    def restore(self, snapshot: tuple[Pheromone | None, int, Chains]) -> None:
        self._pheromone, self._laid, self._chains = snapshot

    def _random(self, iteration: int) -> np.random.Generator:
        """It depends on nothing else, so it does not matter which worker runs an ant or a chain."""
        return np.random.default_rng([self._seed, iteration, self._objectives.index(self._objective)])

    def _ants_of(self, iteration: int) -> list[Ant]:
        random, parameters = self._random(iteration), self._parameters
        weights = draw_weights(self._objective, self._objectives, iteration, parameters, random)
        settings = settings_for(weights, iteration, parameters)
        return [
            Ant(settings, weights, seed) for seed in random.integers(2**32, size=parameters.n_ants).tolist()
        ]

    def _send_ants(self, pheromone: Pheromone, request: IterationRequest) -> IterationResult:
        if request.iteration > self._laid:
            pheromone.update(request.deposits, request.iteration - self._laid)
            self._laid = request.iteration
        ants, iterations = self._ants_of(request.iteration), 1
        while request.own_pace and self._sizer.has_room(ants, iterations):
            ants += self._ants_of(request.iteration + iterations)
            iterations += 1
        batches, trails = self._sizer.split(ants, request.own_pace), self._executor.share(pheromone.trails())
        results = self._executor.map(
            run_ants,
            [(self._context, trails, batch, request.archived, request.deadline) for batch in batches],
        )
        # A batch that met the deadline ran only its first ants.
        self._sizer.measure(
            [
                ant
                for batch, result in zip(batches, results, strict=True)
                for ant in batch[: len(result.values)]
            ],
            [seconds for result in results for seconds in result.seconds],
        )
        values = [getattr(each, self._objective) for result in results for each in result.values]
        size, entropies = self._parameters.n_ants, (pheromone.order.entropy(), pheromone.paths.entropy())
        convergence = [
            Convergence(median(values[first : first + size]), *entropies)
            for first in range(0, len(values), size)
        ]
        candidates = [candidate for result in results for candidate in result.candidates]
        return IterationResult(candidates, len(values), convergence=convergence)

    def _send_chains(self, request: IterationRequest) -> IterationResult:
        random = self._random(request.iteration)
        arguments = [
            (self._context, self._parameters, task, memory, int(random.integers(2**32)), request.deadline)
            for task in request.tasks
            for memory in [self._chains.memory_for(task)]
        ]
        results = self._executor.map(run_task, arguments)
        by_chain = {task.chain: result for task, result in zip(request.tasks, results, strict=True)}
        self._chains.take(by_chain, request.chains)
        return IterationResult(
            [candidate for result in results for candidate in result.candidates],
            moves=sum(result.moves for result in results),
            scores={chain: result.score for chain, result in by_chain.items()},
        )
