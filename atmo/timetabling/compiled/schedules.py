"""Timetables as schedules, which are the arrays that the solvers work on, and back."""

from typing import NamedTuple

import numpy as np

from atmo.kernels.records import Array, Records
from atmo.runtime.memo import remember_last
from atmo.timetabling.compiled.problem import (
    NONE,
    Problem,
    empty_schedule,
)
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.timetable import Row, Timetable

_MODES = np.array(["pass", "stop"], object)


def to_timetable(instance: Instance, schedule: Records) -> Timetable:
    names, tracks, first_tracks = _names(instance)
    running = np.flatnonzero(schedule.track != NONE)
    placed = schedule[running]
    columns = (
        *names[running].T,
        placed.arrival,
        placed.departure,
        tracks[first_tracks[running] + placed.track],
        _MODES[placed.stop.astype(int)],
    )
    return Timetable(tuple(map(Row._make, zip(*(column.tolist() for column in columns), strict=True))))


def to_schedule(instance: Instance, problem: Problem, timetable: Timetable) -> Records:
    """The schedule of a timetable whose trains follow their calls on known tracks."""
    tracks = {place.id: [track.id for track in place.tracks] for place in instance.locations}
    next_visit: dict[tuple[str, int], int] = {}
    for visit, (group, train, _) in enumerate(_names(instance).visits.tolist()):
        next_visit.setdefault((group, train), visit)
    schedule = empty_schedule(problem)
    for row in timetable.rows:
        placed = row.arrival, row.departure, tracks[row.location].index(row.track), row.mode == "stop"
        schedule[next_visit[row.group, row.train]] = placed
        next_visit[row.group, row.train] += 1
    return schedule


class _Names(NamedTuple):
    visits: Array  # the group, the train and the location of each
    tracks: Array  # of all locations, one after another
    first_tracks: Array  # for each visit, where those of its location begin


@remember_last
def _names(instance: Instance) -> _Names:
    visits = [
        (group.id, rank + 1, call.location)
        for group in instance.groups
        for rank in range(group.count)
        for call in group.calls
    ]
    tracks: list[str] = []
    first_track = {}
    for place in instance.locations:
        first_track[place.id] = len(tracks)
        tracks += (track.id for track in place.tracks)
    first_tracks = np.array([first_track[place] for _, _, place in visits])
    return _Names(np.array(visits, object), np.array(tracks, object), first_tracks)
