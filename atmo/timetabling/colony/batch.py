"""A task's work: a batch of ants of one colony."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from atmo.runtime.executor import Handle
from atmo.timetabling.archive import Candidate, Weights, costs, nondominated
from atmo.timetabling.colony.ant import build_timetable
from atmo.timetabling.colony.grid import Grid
from atmo.timetabling.colony.guidance import Guidance
from atmo.timetabling.colony.pheromone import Scent
from atmo.timetabling.colony.state import AntRoom, make_room
from atmo.timetabling.evaluation import evaluate
from atmo.timetabling.problem import FIXED, OPTIONAL, Problem, empty_schedule


@dataclass(frozen=True)
class Terrain:
    """What every ant of a run shares."""

    problem: Problem
    grid: Grid
    objectives: tuple[str, ...]

    @property
    def order_nodes(self) -> int:
        return len(self.problem.groups) * (2 if (self.problem.groups.kind == OPTIONAL).any() else 1)

    @functools.cached_property
    def room(self) -> AntRoom:
        return make_room(self.problem, self.grid)


def run_ants(
    terrain: Handle[Terrain], scent: Handle[Scent], guidance: Guidance, weights: Weights, seeds: Sequence[int]
) -> list[Candidate]:
    """Build a timetable for each seed, and return those that no other of the batch beats."""
    ground, trails = terrain.get(), scent.get()
    problem, built = ground.problem, []
    blank, choices = empty_schedule(problem), int((problem.groups.kind != FIXED).sum())
    for seed in seeds:
        schedule, order, trail = (
            np.empty_like(blank),
            np.empty(choices, np.int64),
            np.empty(2 * len(problem.calls), np.int64),
        )
        build_timetable(problem, ground.grid, ground.room, trails, guidance, seed, schedule, order, trail)
        built.append(Candidate(schedule, evaluate(problem, schedule), weights, "colony", (order, trail)))
    keep = nondominated(costs([one.values for one in built], ground.objectives))
    return [one for one, kept in zip(built, keep, strict=True) if kept]
