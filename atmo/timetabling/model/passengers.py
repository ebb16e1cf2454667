"""Where on its route a group's passengers ride."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator

from atmo.timetabling.model.instance import Group, Instance
from atmo.timetabling.model.routes import mode_at

Ride = tuple[int, int, float]  # the calls where passengers board and leave, and their number


class Stops:
    """The calls at which a group always stops."""

    def __init__(self, group: Group) -> None:
        self.positions: dict[str, list[int]] = defaultdict(list)
        for position, call in enumerate(group.calls):
            if mode_at(group, position) == "stop":
                self.positions[call.location].append(position)

    def ride(self, origin: str, destination: str) -> tuple[int, int] | None:
        """The calls where passengers board and leave. Of several rides, the first with the fewest calls."""
        ends = self.positions.get(destination, [])
        rides = [
            (start, ends[after])
            for start in self.positions.get(origin, ())
            if (after := bisect_right(ends, start)) < len(ends)
        ]
        return min(rides, key=lambda ride: ride[1] - ride[0], default=None)


def rides_of(group: Group) -> Iterator[Ride]:
    """One for each demand of a valid group."""
    if group.demand:
        stops = Stops(group)
        for demand in group.demand:
            ride = stops.ride(demand.origin, demand.destination)
            assert ride is not None
            yield *ride, demand.passengers


def why_no_ride(group: Group, origin: str, destination: str) -> str:
    stops, called = Stops(group).positions, {call.location for call in group.calls}
    for place in (origin, destination):
        if place not in called:
            return f"the group does not call at {place!r}"
        if place not in stops:
            return f"the group does not always stop at {place}; passengers need a call with mode: stop"
    return f"the group does not stop at {destination} after {origin}"


def has_passengers(instance: Instance) -> bool:
    return any(group.demand for group in instance.groups)
