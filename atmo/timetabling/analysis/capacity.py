"""Capacity occupation, by the compression method of UIC leaflet 406.

The trains on a stretch of line keep their order, run times and stops, and are pushed together until they
touch. The first train is repeated after the last, to close the sequence. The time that they then take, as a
share of a period, is the stretch's occupation.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from atmo.kernels.jit import entry_kernel
from atmo.kernels.records import Array, Records
from atmo.timetabling.compiled.graph import buffer_of, section_arcs, track_arcs
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.model.instance import Instance

HOUR = 3600
_TRAINS_AHEAD = 4  # that may keep a train from moving up


class Occupation(NamedTuple):
    """How full a stretch is, as shares of its `peak` hour and of a `day` of so many `hours`.

    `locations` are the ids along it. A stretch that is `one_way` runs from the first to the last.
    """

    name: str
    locations: tuple[str, ...]
    one_way: bool
    trains: int
    peak: float
    peak_start: int
    day: float
    hours: int


def occupation_of(instance: Instance, problem: Problem, schedule: Records) -> tuple[Occupation, ...]:
    """Each stretch that a train uses, the fullest peak first.

    The day lasts from the first train's start to the last one's, in whole hours. A stretch's may be longer.
    """
    starts = schedule[problem.trains.first_visit]
    starts, location = starts.departure[starts.track != NONE], problem.calls.location[problem.visits.call]
    section, found = problem.calls.section[problem.visits.call], []
    for runs in _stretches(instance, problem, schedule):
        entries, moved = (
            schedule.departure[runs.min(axis=1)].astype(np.int64),
            np.zeros(len(runs) + 1, np.int64),
        )
        _compress(problem, schedule, runs, entries, moved)
        hours = math.ceil((max(np.ptp(starts), np.ptp(entries)) + 1) / HOUR)
        # In the timetable, each train takes up the time from its entry until the next one could enter.
        ends = np.minimum(entries + np.diff(moved), np.append(entries[1:], np.inf))
        times, taken = np.column_stack([entries, ends]).ravel(), moved.repeat(2)[1:-1]
        peaks = np.minimum(HOUR, np.interp(entries + HOUR, times, taken) - moved[:-1])
        places = [instance.locations[at] for at in location[runs[0].min() : runs[0].max() + 2]]
        one_way = all(instance.sections[at].one_way for at in section[runs[0]])
        places = places if one_way or problem.visits.forward[runs[0].min()] else places[::-1]
        found.append(
            Occupation(
                name=(" → " if one_way else " – ").join(
                    end.name or end.id for end in (places[0], places[-1])
                ),
                locations=tuple(place.id for place in places),
                one_way=one_way,
                trains=len(runs),
                peak=round(float(peaks.max()) / HOUR, 4),
                peak_start=int(entries[peaks.argmax()]),
                day=round(int(moved[-1]) / (hours * HOUR), 4),
                hours=hours,
            )
        )
    return tuple(sorted(found, key=lambda one: (-one.peak, -one.day)))


def _stretches(instance: Instance, problem: Problem, schedule: Records) -> Iterator[Array]:
    """For each stretch, a row for each train, in order: the visits from which it runs over each section.

    A stretch ends where a train starts, ends, joins, leaves or overtakes, and on single track at each loop.
    """
    call = problem.visits.call
    section, tracks = problem.calls.section[call], problem.calls.location_tracks[call]
    users = np.flatnonzero((section != NONE) & (schedule.track != NONE))
    users = users[np.lexsort((schedule.arrival[users + 1], schedule.departure[users], section[users]))]
    ids, firsts = np.unique(section[users], return_index=True)
    runs = dict(zip(ids.tolist(), np.split(users, firsts[1:]), strict=False))
    joined: dict[int, list[int]] = defaultdict(list)
    for one, own in runs.items():
        for step in (-1, 1):
            other = int(section[own[0] + step])
            if other in (NONE, one) or len(runs[other]) != len(own) or (abs(runs[other] - own) != 1).any():
                continue
            places = np.maximum(runs[other], own)
            meet = problem.calls.location[call[places]]
            one_way = instance.sections[one].one_way and instance.sections[other].one_way
            if (meet == meet[0]).all() and (one_way or tracks[places[0]] == 1):
                joined[one].append(other)
    left = set(runs)
    for first in runs:
        chain = [first] if first in left else []
        for one in chain:
            left.discard(one)
            chain += [other for other in joined[one] if other in left and other not in chain]
        if chain:
            yield np.column_stack([runs[one] for one in chain])


@entry_kernel
def _compress(problem: Problem, schedule: Records, runs: Array, entries: Array, moved: Array) -> None:
    """Write the earliest entry of each train to `moved`, and last that of the first train's repetition."""
    for at in range(1, len(moved)):
        train, moved[at] = at % len(runs), moved[at - 1]
        for ahead in range(max(0, at - _TRAINS_AHEAD), at):
            unchanged = moved[ahead] + entries[train] - entries[ahead]
            for column in range(runs.shape[1]):
                first, second = runs[ahead, column], runs[train, column]
                buffer = buffer_of(schedule, section_arcs(problem, schedule, first, second))
                follows = problem.visits[first].forward == problem.visits[second].forward
                on_the_way = schedule[second].departure > entries[train]
                if follows and on_the_way and schedule[first].track == schedule[second].track:
                    buffer = min(buffer, buffer_of(schedule, track_arcs(problem, schedule, first, second)))
                moved[at] = max(moved[at], unchanged - buffer)
