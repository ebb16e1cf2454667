"""A task's work: a batch of ants of one colony."""

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from atmo.runtime.executor import Handle
from atmo.timetabling.archive import Candidate, Weights, unbeaten
from atmo.timetabling.colony.ant import build_timetable
from atmo.timetabling.colony.guidance import Guidance
from atmo.timetabling.colony.pheromone import Scent
from atmo.timetabling.evaluation import evaluate
from atmo.timetabling.problem import FIXED, empty_schedule
from atmo.timetabling.terrain import Terrain
from atmo.timetabling.timetable import Values


class Batch(NamedTuple):
    candidates: list[Candidate]  # those that no rival and no other of the batch beats: few are worth sending
    ants: int
    seconds: float


def run_ants(
    terrain: Handle[Terrain],
    scent: Handle[Scent],
    guidance: Guidance,
    weights: Weights,
    seeds: Sequence[int],
    rivals: Sequence[Values],
    deadline: float,
) -> Batch:
    """Build a timetable for each seed, or fewer, but one at least, if the wall clock passes `deadline`."""
    ground, trails, started = terrain.get(), scent.get(), time.monotonic()
    problem, built = ground.problem, []
    blank, choices = empty_schedule(problem), int((problem.groups.kind != FIXED).sum())
    for seed in seeds:
        schedule, order = np.empty_like(blank), np.empty(choices, np.int64)
        trail = np.empty(2 * len(problem.calls), np.int64)
        build_timetable(problem, ground.grid, ground.ant_room, trails, guidance, seed, schedule, order, trail)
        built.append(Candidate(schedule, evaluate(problem, schedule), weights, "colony", (order, trail)))
        if time.time() > deadline:
            break
    return Batch(unbeaten(built, ground.objectives, rivals), len(built), time.monotonic() - started)
