"""Give the trains of a service the same track at each station, wherever that costs nothing."""

from collections import defaultdict

import numpy as np

from atmo.kernels.jit import entry_kernel, inline_kernel, kernel
from atmo.kernels.records import Array, Records, blank_records
from atmo.timetabling.compiled.graph import PAIR
from atmo.timetabling.compiled.pairs import find_pairs
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.compiled.rules import chosen_option
from atmo.timetabling.model.instance import Instance

_NO_PAIRS = blank_records(0, PAIR)


class Platforms:
    """A service is a periodic group, or all the groups of one `line` that come and go the same way."""

    def __init__(self, instance: Instance, problem: Problem) -> None:
        services: dict[object, list[int]] = defaultdict(list)
        visit = 0
        for group in instance.groups:
            places = [None, *(call.location for call in group.calls), None]
            for position in list(range(len(group.calls))) * group.count:
                services[group.line or (group.id,), *places[position : position + 3]].append(visit)
                visit += 1
        repeated = [visits for visits in services.values() if len(visits) > 1]
        self._problem = problem
        self._visits = np.array([visit for visits in repeated for visit in visits], np.int64)
        self._ends = np.cumsum([0, *map(len, repeated)], dtype=np.int64)

    def unified(self, schedule: Records, stability: int) -> Records:
        """A copy of a conflict-free schedule, in which no buffer has fallen below `stability`."""
        schedule = schedule.copy()
        _unify(self._problem, schedule, schedule.copy(), self._visits, self._ends, stability, _NO_PAIRS)
        return schedule


@entry_kernel
def _unify(
    problem: Problem,
    schedule: Records,
    kept: Records,
    visits: Array,
    ends: Array,
    stability: int,
    none: Records,
) -> None:
    for service in range(len(ends) - 1):
        own = visits[ends[service] : ends[service + 1]]
        best, best_score = NONE, -1
        for track in range(problem.calls[problem.visits[own[0]].call].location_tracks):
            # Of the tracks that can take the most trains, the one that has the most already is best.
            score = 0
            for visit in own:
                score += schedule[visit].track == track
            if score == len(own):
                best = NONE
                break
            for visit in own:
                score += len(own) * _move(problem, schedule, visit, track, stability, none)
            for visit in own:
                _copy_vehicle(problem, visit, kept, schedule)
            if score > best_score:
                best, best_score = track, score
        for visit in own[: 0 if best == NONE else len(own)]:
            _move(problem, schedule, visit, best, stability, none)
            _copy_vehicle(problem, visit, schedule, kept)


@inline_kernel
def _vehicle_size(problem: Problem, visit: int) -> int:
    return max(1, int(problem.visits[visit].end_of_vehicle - problem.visits[visit].first_of_vehicle))


@inline_kernel
def _of_vehicle(problem: Problem, visit: int, position: int) -> int:
    """The visits that must share a track with this one, by position. Without a turnaround, only itself."""
    own = problem.visits[visit]
    return int(problem.vehicles[own.first_of_vehicle + position]) if own.end_of_vehicle else visit


@inline_kernel
def _copy_vehicle(problem: Problem, visit: int, source: Records, target: Records) -> None:
    for position in range(_vehicle_size(problem, visit)):
        target[_of_vehicle(problem, visit, position)] = source[_of_vehicle(problem, visit, position)]


@kernel
def _move(problem: Problem, schedule: Records, visit: int, track: int, stability: int, none: Records) -> bool:
    """Put a visit and its vehicle on a track, unless that changes a run's limits or takes from a buffer."""
    old, fits = schedule[visit].track, True
    if old == NONE:
        return False
    if old == track:
        return True
    for position in range(_vehicle_size(problem, visit)):
        mate = _of_vehicle(problem, visit, position)
        if schedule[mate].track == old:
            call = problem.calls[problem.visits[mate].call]
            option, schedule[mate].track = chosen_option(problem, call, schedule[mate]), track
            fits = fits and chosen_option(problem, call, schedule[mate]) == option
    for position in range(_vehicle_size(problem, visit)):
        mate = _of_vehicle(problem, visit, position)
        fits = fits and find_pairs(problem, schedule, mate, mate + 1, stability, 0, False, none)[0] == 0
    for position in range(0 if fits else _vehicle_size(problem, visit)):
        mate = _of_vehicle(problem, visit, position)
        schedule[mate].track = old if schedule[mate].track == track else schedule[mate].track
    return fits
