"""Timetables as schedules, which are the arrays that the solvers work on, and back."""

from atmo.kernels.records import Records
from atmo.timetabling.compiled.problem import (
    NONE,
    Problem,
    empty_schedule,
)
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.timetable import Row, Timetable


def to_timetable(instance: Instance, schedule: Records) -> Timetable:
    tracks = {location.id: location.tracks for location in instance.locations}
    return Timetable(
        tuple(
            Row(group, train, place, arrival, departure, tracks[place][track].id, "stop" if stop else "pass")
            for (group, train, place), (arrival, departure, track, stop) in zip(
                _visit_names(instance), schedule.tolist(), strict=True
            )
            if track != NONE
        )
    )


def to_schedule(instance: Instance, problem: Problem, timetable: Timetable) -> Records:
    """The schedule of a timetable whose trains follow their calls on known tracks."""
    tracks = {place.id: [track.id for track in place.tracks] for place in instance.locations}
    next_visit: dict[tuple[str, int], int] = {}
    for visit, (group, train, _) in enumerate(_visit_names(instance)):
        next_visit.setdefault((group, train), visit)
    schedule = empty_schedule(problem)
    for row in timetable.rows:
        placed = row.arrival, row.departure, tracks[row.location].index(row.track), row.mode == "stop"
        schedule[next_visit[row.group, row.train]] = placed
        next_visit[row.group, row.train] += 1
    return schedule


def _visit_names(instance: Instance) -> list[tuple[str, int, str]]:
    return [
        (group.id, rank + 1, call.location)
        for group in instance.groups
        for rank in range(group.count)
        for call in group.calls
    ]
