"""Individuals, and the tasks that make them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from atmo.dispatching.arrays import Arrays, Schedule
from atmo.dispatching.genetic.allocation import allocate
from atmo.dispatching.genetic.board import NONE, new_board
from atmo.dispatching.genetic.paths import RANDOM_MODULUS
from atmo.dispatching.model import ObjectiveName
from atmo.kernels.records import Array
from atmo.runtime.budget import Clock
from atmo.runtime.executor import Handle


class Individual(NamedTuple):
    """A feasible schedule. Each train's run is a gene."""

    value: int
    starts: Array  # NONE for an operation that is not on its train's path
    ranks: Array  # of the trains, in the order in which they were placed


class Birth(NamedTuple):
    seed: tuple[int, ...]
    parents: tuple[Individual, Individual] | None = None


class Breeder:
    def __init__(self, arrays: Arrays, objective: ObjectiveName, most_placings: int) -> None:
        self._arrays, self._objective, self._most_placings = arrays, objective, most_placings
        self._board = new_board(arrays)

    def bear(self, birth: Birth) -> Individual | None:
        """A random individual or a repaired crossover; None if the trains could not all be placed."""
        random = np.random.default_rng(birth.seed)
        if birth.parents:
            starts, order = self._crossed(*birth.parents, random)
        else:
            starts = np.full(len(self._arrays.operations), NONE)
            order = random.permutation(len(self._arrays.trains))
        return self.repair(starts, order, random)

    def repair(self, starts: Array, order: Array, random: np.random.Generator) -> Individual | None:
        self._board.tally.random = random.integers(1, RANDOM_MODULUS)
        if not allocate(self._arrays, self._board, starts, order, self._most_placings):
            return None
        starts = self._board.slots.start.copy()
        return Individual(self._value(starts), starts, self._board.turns.rank.copy())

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


def bear_all(
    breeder: Handle[Breeder], births: Sequence[Birth], seconds: float | None
) -> list[Individual | None]:
    """One task. It leaves out the births for which there is no time, but never the first."""
    clock, born = Clock(seconds), []
    for birth in births:
        born.append(breeder.get().bear(birth))
        if clock.left == 0:
            break
    return born


def schedule_of_individual(arrays: Arrays, individual: Individual) -> Schedule:
    taken = np.flatnonzero(individual.starts != NONE)
    taken = taken[np.argsort(individual.ranks[arrays.operations.train[taken]], kind="stable")]
    return Schedule(taken, individual.starts[taken])
