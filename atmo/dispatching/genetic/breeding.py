"""Individuals, and the tasks that make them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from atmo.dispatching.arrays import Arrays, Schedule
from atmo.dispatching.genetic.allocation import allocate
from atmo.dispatching.genetic.paths import RANDOM_MODULUS
from atmo.dispatching.genetic.state import NONE, new_state
from atmo.dispatching.model import ObjectiveName
from atmo.kernels.records import Array
from atmo.runtime.budget import Clock
from atmo.runtime.executor import Handle


class Individual(NamedTuple):
    """A feasible schedule. Each train's run is a gene."""

    value: int
    starts: Array  # NONE for an operation that is not on its train's path
    ranks: Array  # of the trains, in the order in which they were placed


class Recipe(NamedTuple):
    """What an individual is made from: a seed, and two parents unless it is to be drawn at random."""

    seed: tuple[int, ...]
    parents: tuple[Individual, Individual] | None = None


class Breeder:
    def __init__(self, arrays: Arrays, objective: ObjectiveName, most_placings: int) -> None:
        self._arrays, self._objective, self._most_placings = arrays, objective, most_placings
        self._state = new_state(arrays)

    def make(self, recipe: Recipe) -> Individual | None:
        """A random individual or a repaired crossover; None if the trains could not all be placed."""
        random = np.random.default_rng(recipe.seed)
        if recipe.parents:
            starts, order = self._crossed(*recipe.parents, random)
        else:
            starts = np.full(len(self._arrays.operations), NONE)
            order = random.permutation(len(self._arrays.trains))
        return self.repair(starts, order, random)

    def repair(self, starts: Array, order: Array, random: np.random.Generator) -> Individual | None:
        self._state.counters.random = random.integers(1, RANDOM_MODULUS)
        if not allocate(self._arrays, self._state, starts, order, self._most_placings):
            return None
        starts = self._state.slots.start.copy()
        return Individual(self._value(starts), starts, self._state.turns.rank.copy())

    def _crossed(
        self, head: Individual, tail: Individual, random: np.random.Generator
    ) -> tuple[Array, Array]:
        """The runs before a random point are one parent's, and are placed first."""
        point = random.integers(1, max(2, len(head.ranks)))
        starts = np.where(self._arrays.operations.train < point, head.starts, tail.starts)
        return starts, np.concatenate(
            [np.argsort(head.ranks[:point]), point + np.argsort(tail.ranks[point:])]
        )

    def _value(self, starts: Array) -> int:
        costs = self._arrays.costs[starts[self._arrays.costs.operation] != NONE]
        times = starts[costs.operation]
        if self._objective == "max_delay":
            return int((times - self._arrays.operations.due[costs.operation]).max(initial=0))
        late = times - costs.threshold
        return int((costs.coeff * np.maximum(late, 0) + costs.increment * (late >= 0)).sum())


def make_all(
    breeder: Handle[Breeder], recipes: Sequence[Recipe], seconds: float | None
) -> list[Individual | None]:
    """A worker's task. It makes the first individual in any case, and the others while there is time."""
    clock, made = Clock(seconds), []
    for recipe in recipes:
        made.append(breeder.get().make(recipe))
        if clock.left == 0:
            break
    return made


def schedule_of_individual(arrays: Arrays, individual: Individual) -> Schedule:
    taken = np.flatnonzero(individual.starts != NONE)
    taken = taken[np.argsort(individual.ranks[arrays.operations.train[taken]], kind="stable")]
    return Schedule(taken, individual.starts[taken])
