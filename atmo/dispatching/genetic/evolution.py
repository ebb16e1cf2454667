"""The loop over generations: tournament selection, single-point crossover, and no mutation."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from atmo.dispatching.arrays import solution_of
from atmo.dispatching.genetic.algorithms import GeneticParameters
from atmo.dispatching.genetic.breeding import Breeder, Individual, Recipe, make_all, schedule_of_individual
from atmo.dispatching.run import DispatchRun
from atmo.kernels.ahead import compile_ahead

_INDIVIDUALS_A_TASK = 16  # so that a good individual is reported before the whole population is there


def evolve(run: DispatchRun) -> None:
    """Search until the run is finished. One iteration is a generation, or the drawing of a population."""
    parameters = cast(GeneticParameters, run.parameters)
    breeder = _ParallelBreeder(run, parameters.look_ahead)
    random = np.random.default_rng(run.seed)
    population: list[Individual] = []
    idle = 0
    run.start_clock()
    while not run.finished:
        if len(population) < 2 or idle >= parameters.patience:
            population, idle = breeder.make([None] * parameters.population), 0
            run.measures["populations"] = run.measures.get("populations", 0) + 1
        else:
            record = min(one.value for one in population)
            parents = tournament(population, parameters.cup_phases, random)
            pairs = (random.choice(len(parents), 2, replace=False) for _ in range(parameters.children))
            children = breeder.make([(parents[head], parents[tail]) for head, tail in pairs])
            population = _fittest([*children, *population], parameters.population)
            idle = 0 if population[0].value < record else idle + 1
        run.iterations += 1
    if run.best is None:
        run.notes.append("No order was found in which whole trains can be placed one after another.")


def tournament(
    population: Sequence[Individual], phases: int, random: np.random.Generator
) -> list[Individual]:
    """The individuals that reach the last `phases` phases of a knock-out tournament. Winning is the last."""
    players = [population[index] for index in random.permutation(len(population))]
    places = min(len(players), 2 ** (phases - 1))
    return [min(players[place::places], key=lambda one: one.value) for place in range(places)]


def _fittest(individuals: Sequence[Individual], count: int) -> list[Individual]:
    """The best different individuals. Two equal parents could only have the same child again."""
    distinct = {one.starts.tobytes(): one for one in individuals}
    return sorted(distinct.values(), key=lambda one: one.value)[:count]


class _ParallelBreeder:
    """Makes individuals on all workers. Each has its own seed, so their number changes no result."""

    def __init__(self, run: DispatchRun, most_placings: int) -> None:
        self._run = run
        self._breeder = run.executor.share(Breeder(run.arrays, run.objective, most_placings))
        self._made = 0
        trial = self._breeder, [Recipe((run.seed,))], None
        with compile_ahead():
            make_all(*trial)
        run.executor.warm_up(make_all, *trial)

    def make(self, parents: Sequence[tuple[Individual, Individual] | None]) -> list[Individual]:
        run, clock, workers = self._run, self._run.start_clock(), self._run.executor.workers
        recipes = [Recipe((run.seed, self._made + number), pair) for number, pair in enumerate(parents)]
        self._made += len(recipes)
        made: list[Individual] = []
        for first in range(0, len(recipes), _INDIVIDUALS_A_TASK * workers):
            batch = recipes[first : first + _INDIVIDUALS_A_TASK * workers]
            size, seconds = -(-len(batch) // workers), clock.left if clock.timed else None
            tasks = [(self._breeder, batch[at : at + size], seconds) for at in range(0, len(batch), size)]
            made += [one for task in run.executor.map(make_all, tasks) for one in task if one]
            best = min(made, key=lambda one: one.value, default=None)
            if best and (run.value is None or best.value < run.value):
                run.offer(solution_of(run.arrays, schedule_of_individual(run.arrays, best)))
            if run.finished:
                break
        return made
