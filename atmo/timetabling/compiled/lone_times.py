"""The least travel time of each train with the network to itself."""

import numpy as np

from atmo.kernels.records import Array
from atmo.timetabling.compiled.problem import OPTIONAL, Problem
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.lone_run import lone_runs


def lone_travel_times(instance: Instance, problem: Problem) -> Array:
    """The longer of the quickest path and the time that the windows force. Never above the true least."""
    trains, visits = problem.trains, problem.visits
    quickest = np.array([sum(run.quickest) for run in lone_runs(instance)], dtype=float)
    last_visit = trains.first_visit + trains.length - 1
    forced = visits.earliest_arrival[last_visit] - visits.latest_departure[trains.first_visit]
    return np.maximum(quickest[trains.group], forced)


def time_alone(problem: Problem, lone_times: Array) -> float:
    """The `ttt` of the trains that must run, each with the network to itself."""
    return float((problem.trains.priority * lone_times)[problem.trains.kind != OPTIONAL].sum())
