"""The times that must stay as the starting timetable has them (Eq. 5 of the energy paper)."""

from collections.abc import Iterator

from atmo.timetabling.model.instance import Call, Group, Instance
from atmo.timetabling.model.timetable import Timetable, journeys_of

TIMES = ("arrival", "departure")


def is_locked(group: Group, call: Call, time: str) -> bool:
    return group.locked or call.lock in (time, "both")


def has_locks(instance: Instance) -> bool:
    return any(group.locked or any(call.lock for call in group.calls) for group in instance.groups)


def broken_locks(instance: Instance, start: Timetable, timetable: Timetable) -> Iterator[str]:
    """Such as `local 2, arrival at B`, for the trains of two timetables that break no rule."""
    if not has_locks(instance):
        return
    groups, journeys = {group.id: group for group in instance.groups}, journeys_of(timetable)
    for (name, train), planned in journeys_of(start).items():
        group = groups[name]
        for call, before, after in zip(group.calls, planned, journeys.get((name, train), ()), strict=False):
            for time in TIMES:
                if is_locked(group, call, time) and getattr(before, time) != getattr(after, time):
                    yield f"{name} {train}, {time} at {call.location}"
