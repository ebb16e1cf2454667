"""Each group's way through the network, with ids looked up and defaults filled in."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

from atmo.timetabling.model import Call, Group, Instance, Location, Run, Section, Track

Mode = Literal["pass", "stop"]
Direction = Literal["forward", "backward"]


@dataclass(frozen=True)
class Leg:
    """The run from one call to the next."""

    section: Section
    direction: Direction
    stock: str
    run: Run


@dataclass(frozen=True)
class RouteCall:
    call: Call
    location: Location
    tracks: tuple[Track, ...]
    modes: tuple[Mode, ...]
    dwell: tuple[int, int]  # of a stop
    tolerance: int
    leg: Leg | None  # None at the last call


@dataclass(frozen=True)
class Route:
    group: Group
    calls: tuple[RouteCall, ...]


def resolve_routes(instance: Instance) -> list[Route]:
    """The routes of a valid instance, in the order of its groups."""
    locations = {location.id: location for location in instance.locations}
    ways: dict[tuple[str, str], list[tuple[Section, Direction]]] = defaultdict(list)
    for section in instance.sections:
        ways[section.from_, section.to].append((section, "forward"))
        if not section.one_way:
            ways[section.to, section.from_].append((section, "backward"))

    def leg(group: Group, call: Call, following: Call) -> Leg:
        stock = call.stock or group.stock or ""
        between = ways[call.location, following.location]
        [(section, direction)] = [way for way in between if call.section in (None, way[0].id)]
        [run] = [run for run in section.runs if run.stock == stock and run.direction in ("both", direction)]
        return Leg(section, direction, stock, run)

    def route_call(group: Group, position: int) -> RouteCall:
        call, last = group.calls[position], position == len(group.calls) - 1
        location = locations[call.location]
        mode = call.mode or ("stop" if last or position == 0 or call.dwell else "pass")
        return RouteCall(
            call=call,
            location=location,
            tracks=tuple(
                track for track in location.tracks if call.tracks is None or track.id in call.tracks
            ),
            modes=("pass", "stop") if mode == "either" else (mode,),
            dwell=call.dwell or (0, 0),
            tolerance=group.tolerance if call.tolerance is None else call.tolerance,
            leg=None if last else leg(group, call, group.calls[position + 1]),
        )

    return [
        Route(group, tuple(route_call(group, position) for position in range(len(group.calls))))
        for group in instance.groups
    ]
