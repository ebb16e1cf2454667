"""Crossover and mutation (sections 4.2.5 and 4.2.6). Both keep every rule of the trains' own."""

from typing import NamedTuple

import numpy as np

from atmo.kernels.jit import entry_kernel, inline_kernel, kernel
from atmo.kernels.random import below, restart_stream, uniform
from atmo.kernels.records import Array, Records, record_type
from atmo.timetabling.energy.repair import move, repair, score
from atmo.timetabling.energy.timing import Timing

MATING = record_type("first second seed")  # two rows of the parents, and the child's own random stream


class Operators(NamedTuple):
    average_share: float
    mutation_rate: float
    mutation_sigma: float
    repair_rounds: int


@entry_kernel
def breed(
    timing: Timing,
    queue: Array,
    operators: Operators,
    parents: Array,
    matings: Records,
    children: Array,
    scores: Array,
) -> None:
    """A child and its two scores for each mating. They stay as they are if no repair succeeds.

    `children` has a spare last row.
    """
    unmutated = children[len(matings)]
    for index in range(len(matings)):
        mating, child = matings[index], children[index]
        restart_stream(mating.seed)
        if uniform() < operators.average_share:
            _average(parents[mating.first], parents[mating.second], unmutated)
        else:
            _copy(parents[mating.first], unmutated)
            _cross_one_train(timing, queue, parents[mating.second], unmutated)
        _copy(unmutated, child)
        _mutate(timing, queue, operators, child)
        if not repair(timing, queue, child, operators.repair_rounds):
            _copy(unmutated, child)
            if not repair(timing, queue, child, operators.repair_rounds):
                continue
        scores[index, 0], scores[index, 1] = score(timing, child)


@kernel
def _copy(source: Array, target: Array) -> None:
    for event in range(len(source)):
        target[event] = source[event]


@inline_kernel
def _average(first: Array, second: Array, child: Array) -> None:
    """Halves all go the same way, which keeps every tie."""
    upwards = below(2)
    for event in range(len(child)):
        child[event] = (first[event] + second[event] + upwards) >> 1


@inline_kernel
def _cross_one_train(timing: Timing, queue: Array, second: Array, child: Array) -> None:
    """From one of its departures on, a train takes the second parent's times."""
    train = below(len(timing.free_trains))
    first, end = timing.free_trains[train, 0], timing.free_trains[train, 1]
    for event in range(first + 1 + 2 * below((end - first) // 2 - 1), end):
        move(timing, queue, child, event, second[event])


@inline_kernel
def _mutate(timing: Timing, queue: Array, operators: Operators, child: Array) -> None:
    for run in timing.runs:
        if uniform() < operators.mutation_rate:
            for event in range(run.departure, run.departure + 2):
                shift = round(np.random.normal(0.0, operators.mutation_sigma))
                move(timing, queue, child, event, child[event] + shift)
