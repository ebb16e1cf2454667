"""A colony: the actor that holds one objective's pheromone and chains, and sends them out as tasks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from atmo.runtime.budget import Clock
from atmo.runtime.executor import Executor, Handle
from atmo.timetabling.aco.batch import run_ants
from atmo.timetabling.aco.pheromone import Pheromone
from atmo.timetabling.aco.regions import Deposit
from atmo.timetabling.aco.settings import draw_weights, settings_for
from atmo.timetabling.aco.workspace import grid_and_workspace
from atmo.timetabling.compiled.context import SearchContext
from atmo.timetabling.compiled.problem import OPTIONAL
from atmo.timetabling.lns.task import Chain, Task, run_task
from atmo.timetabling.model.timetable import Values
from atmo.timetabling.parameters import Parameters
from atmo.timetabling.pareto.archive import Candidate, unbeaten

SMALLEST_BATCH_SECONDS = 0.01  # a shorter task costs more to send than to do


class IterationRequest(NamedTuple):
    iteration: int
    deposits: Sequence[Deposit] = ()  # of the iteration before
    tasks: Sequence[Task] = ()
    archived: Sequence[Values] = ()  # the archive's values
    deadline: Clock = Clock(None)


class IterationResult(NamedTuple):
    candidates: list[Candidate]
    built: int  # timetables, one by each ant
    moves: int = 0  # of the chains


class Colony:
    def __init__(
        self,
        executor: Executor,
        context: Handle[SearchContext],
        objective: str,
        parameters: Parameters,
        seed: int,
    ) -> None:
        self._executor, self._context, self._parameters = executor, context, parameters
        self._objective, self._objectives, self._seed = objective, context.get().objectives, seed
        self._chains: dict[int, Chain] = {}
        self._seconds_an_ant: dict[tuple[bool, float], float] = {}  # by mode and share of local search
        self._pheromone = fresh_pheromone(context.get(), parameters) if parameters.n_ants else None

    def iterate(self, request: IterationRequest) -> IterationResult:
        """Lay the last iteration's pheromone, and run this one's ants and chains."""
        # Each ant's and chain's stream depends on these four numbers alone, never on who runs it.
        random = np.random.default_rng(
            [self._seed, request.iteration, self._objectives.index(self._objective)]
        )
        results = []
        if self._pheromone:
            if request.iteration:
                self._pheromone.update(request.deposits)
            results += self._send_ants(self._pheromone, request, random)
        if request.tasks:
            results += self._send_chains(request.tasks, random, request.deadline)
        found = [candidate for result in results for candidate in result.candidates]
        built, moves = sum(one.built for one in results), sum(one.moves for one in results)
        return IterationResult(unbeaten(found, self._objectives), built, moves)

    def snapshot(self) -> tuple[Pheromone | None, dict[int, Chain]]:
        return self._pheromone, self._chains

    def restore(self, snapshot: tuple[Pheromone | None, dict[int, Chain]]) -> None:
        self._pheromone, self._chains = snapshot

    def _send_ants(
        self, pheromone: Pheromone, request: IterationRequest, random: np.random.Generator
    ) -> list[IterationResult]:
        weights = draw_weights(self._objective, self._objectives, request.iteration, self._parameters, random)
        settings = settings_for(weights, request.iteration, self._parameters)
        seeds = random.integers(2**32, size=self._parameters.n_ants)
        kind = (settings.smart, settings.reroute_share)
        worthwhile = int(len(seeds) * self._seconds_an_ant.get(kind, 1.0) / SMALLEST_BATCH_SECONDS)
        shares = np.array_split(seeds, max(1, min(self._executor.workers, len(seeds), worthwhile)))
        trails = self._executor.share(pheromone.trails())
        batches = self._executor.map(
            run_ants,
            [
                (self._context, trails, settings, weights, share.tolist(), request.archived, request.deadline)
                for share in shares
            ],
        )
        self._seconds_an_ant[kind] = sum(batch.seconds for batch in batches) / sum(
            batch.ants for batch in batches
        )
        return [IterationResult(batch.candidates, batch.ants) for batch in batches]

    def _send_chains(
        self, tasks: Sequence[Task], random: np.random.Generator, deadline: Clock
    ) -> list[IterationResult]:
        arguments = [
            (
                self._context,
                self._parameters,
                task,
                self._chains.get(task.chain),
                int(random.integers(2**32)),
                deadline,
            )
            for task in tasks
        ]
        results = self._executor.map(run_task, arguments)
        self._chains |= {task.chain: result.chain for task, result in zip(tasks, results, strict=True)}
        return [IterationResult(result.candidates, 0, result.moves) for result in results]


def fresh_pheromone(context: SearchContext, parameters: Parameters) -> Pheromone:
    groups = context.problem.groups
    order_nodes = len(groups) * (2 if (groups.kind == OPTIONAL).any() else 1)
    grid, _ = context.local(grid_and_workspace)
    return Pheromone(order_nodes, grid.layers.first_node, parameters)
