"""The least travel time of each train with the network to itself."""

import numpy as np

from atmo.timetabling.alone import call_options, run_span
from atmo.timetabling.model import Instance
from atmo.timetabling.problem import Array, Problem
from atmo.timetabling.routes import Route, resolve_routes


def lone_travel_times(instance: Instance, problem: Problem) -> Array:
    """The longer of the quickest path and the time that the windows force. Never above the true least."""
    trains, visits = problem.trains, problem.visits
    quickest = np.array([_quickest_path(route) for route in resolve_routes(instance)])
    last_visit = trains.first_visit + trains.length - 1
    forced = visits.earliest_arrival[last_visit] - visits.latest_departure[trains.first_visit]
    return np.maximum(quickest[trains.group], forced)


def _quickest_path(route: Route) -> float:
    departures = [(option, 0.0) for option in call_options(route, 0)]
    for position in range(1, len(route.calls)):
        before, departures = departures, []
        for option in call_options(route, position):
            runs = ((time, run_span(route, position - 1, leaving, option)) for leaving, time in before)
            arrival = min((time + low for time, (low, high) in runs if low <= high), default=np.inf)
            departures.append((option, arrival + option.dwell[0] * (position + 1 < len(route.calls))))
    return min(time for _, time in departures)
