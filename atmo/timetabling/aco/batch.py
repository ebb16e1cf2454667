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
from atmo.timetabling.aco.trails import trace_strongest
from atmo.timetabling.aco.workspace import grid_and_workspace
from atmo.timetabling.compiled.context import SearchContext
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.compiled.problem import FIXED, empty_schedule
from atmo.timetabling.model.timetable import Values
from atmo.timetabling.pareto.archive import Candidate, Weights, unbeaten


class Ant(NamedTuple):
    settings: AntSettings
    weights: Weights
    seed: int


class BatchResult(NamedTuple):
    candidates: list[
        Candidate
    ]  # only those that could enter the archive, as the others are not worth sending
    values: list[Values]  # of each ant that ran
    seconds: list[float]  # that each of them took


def run_ants(
    shared: Handle[SearchContext],
    shared_trails: Handle[Trails],
    ants: Sequence[Ant],
    archived: Sequence[Values],
    deadline: Clock,
) -> BatchResult:
    """Build a timetable for each ant. If `deadline` runs out, stop early, but build one at least."""
    context, trails = shared.get(), shared_trails.get()
    problem, built, times = context.problem, [], []
    grid, workspace = context.local(grid_and_workspace)
    blank, choices = empty_schedule(problem), int((problem.groups.kind != FIXED).sum())
    trace_strongest(problem, grid, trails, workspace.strongest)
    for settings, weights, seed in ants:
        started = time.monotonic()
        schedule, order = np.empty_like(blank), np.empty(choices, np.int64)
        trail = np.empty_like(workspace.strongest)
        build_timetable(problem, grid, workspace, trails, settings, seed, schedule, order, trail)
        built.append(Candidate(schedule, evaluate(problem, schedule), weights, "colony", (order, trail)))
        times.append(time.monotonic() - started)
        if not deadline.left:
            break
    return BatchResult(unbeaten(built, context.objectives, archived), [one.values for one in built], times)
