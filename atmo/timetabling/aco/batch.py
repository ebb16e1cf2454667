"""A task's work: a batch of ants of one colony."""

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from atmo.runtime.budget import Clock
from atmo.runtime.executor import Handle
from atmo.timetabling.aco.ant import build_timetable
from atmo.timetabling.aco.pheromone import Trails
from atmo.timetabling.aco.settings import AntSettings
from atmo.timetabling.aco.workspace import grid_and_workspace
from atmo.timetabling.compiled.context import SearchContext
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.compiled.problem import FIXED, empty_schedule
from atmo.timetabling.model.timetable import Values
from atmo.timetabling.pareto.archive import Candidate, Weights, unbeaten


class Batch(NamedTuple):
    candidates: list[Candidate]  # those that no rival and no other of the batch beats: few are worth sending
    ants: int
    seconds: float


def run_ants(
    context: Handle[SearchContext],
    trails: Handle[Trails],
    settings: AntSettings,
    weights: Weights,
    seeds: Sequence[int],
    archived: Sequence[Values],
    deadline: Clock,
) -> Batch:
    """Build a timetable for each seed, or fewer, but one at least, if `deadline` runs out."""
    ground, pheromone, started = context.get(), trails.get(), time.monotonic()
    problem, built = ground.problem, []
    grid, workspace = ground.local(grid_and_workspace)
    blank, choices = empty_schedule(problem), int((problem.groups.kind != FIXED).sum())
    for seed in seeds:
        schedule, order = np.empty_like(blank), np.empty(choices, np.int64)
        trail = np.empty(2 * len(problem.calls), np.int64)
        build_timetable(problem, grid, workspace, pheromone, settings, seed, schedule, order, trail)
        built.append(Candidate(schedule, evaluate(problem, schedule), weights, "colony", (order, trail)))
        if not deadline.left:
            break
    return Batch(unbeaten(built, ground.objectives, archived), len(built), time.monotonic() - started)
