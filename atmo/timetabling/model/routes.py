"""Each group's way through the network, with ids looked up and defaults filled in."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

from atmo.runtime.memo import remember_last
from atmo.timetabling.model.instance import (
    EVENTS,
    Call,
    Curve,
    Event,
    Group,
    Instance,
    Location,
    Run,
    Section,
    Track,
)

Mode = Literal["pass", "stop"]
Direction = Literal["forward", "backward"]
Way = tuple[Section, Direction]


@dataclass(frozen=True, slots=True)
class Leg:
    """The run from one call to the next."""

    section: Section
    direction: Direction
    stock: str
    run: Run
    curves: dict[Event, Curve]  # for the events that have one


@dataclass(frozen=True, slots=True)
class RouteCall:
    call: Call
    location: Location
    tracks: tuple[Track, ...]
    modes: tuple[Mode, ...]
    dwell: tuple[int, int]  # of a stop
    tolerance: int
    leg: Leg | None  # None at the last call
    resolution: int = 1  # of the departure: the group's where its rule applies


@dataclass(frozen=True, slots=True)
class Route:
    group: Group
    calls: tuple[RouteCall, ...]


class Network:
    """An instance's locations and sections, to look routes up in."""

    def __init__(self, instance: Instance) -> None:
        self.locations = {location.id: location for location in instance.locations}
        self.sections = {section.id: section for section in instance.sections}
        self._ways: dict[tuple[str, str], list[Way]] = defaultdict(list)
        self._runs: dict[tuple[str, Direction, str], Run] = {}
        self._curves: dict[tuple[str, Direction, str], dict[Event, Curve]] = defaultdict(dict)
        for section in instance.sections:
            self._ways[section.from_, section.to].append((section, "forward"))
            if not section.one_way:
                self._ways[section.to, section.from_].append((section, "backward"))
            for run in section.runs:
                for direction in directions(section, run):
                    self._runs[section.id, direction, run.stock] = run
            for curve in section.curves:
                for direction in directions(section, curve):
                    events = (curve.event,) if curve.event else EVENTS
                    self._curves[section.id, direction, curve.stock] |= dict.fromkeys(events, curve)

    def ways(self, start: str, end: str, section: str | None = None) -> list[Way]:
        """The sections that lead from one location to another; with `section`, only that one."""
        return [way for way in self._ways.get((start, end), ()) if section in (None, way[0].id)]

    def run(self, section: Section, direction: Direction, stock: str) -> Run | None:
        return self._runs.get((section.id, direction, stock))

    def route(self, group: Group) -> Route:
        """The route of a group whose every id is known and leads to one section and one run."""
        return Route(group, tuple(self._route_call(group, position) for position in range(len(group.calls))))

    def _route_call(self, group: Group, position: int) -> RouteCall:
        call, last = group.calls[position], position == len(group.calls) - 1
        location = self.locations[call.location]
        mode = mode_at(group, position)
        tracks = location.tracks
        if call.tracks is not None:
            tracks = tuple(track for track in tracks if track.id in call.tracks)
        return RouteCall(
            call=call,
            location=location,
            tracks=tracks,
            modes=("pass", "stop") if mode == "either" else (mode,),
            dwell=call.dwell or (0, 0),
            tolerance=group.tolerance if call.tolerance is None else call.tolerance,
            leg=None if last else self._leg(group, call, group.calls[position + 1]),
            resolution=group.resolution if mode == "stop" and not last and group.type != "fixed" else 1,
        )

    def _leg(self, group: Group, call: Call, following: Call) -> Leg:
        stock = call.stock or group.stock or ""
        [(section, direction)] = self.ways(call.location, following.location, call.section)
        key = section.id, direction, stock
        return Leg(section, direction, stock, self._runs[key], self._curves[key])


def mode_at(group: Group, position: int) -> Literal["stop", "pass", "either"]:
    call, at_end = group.calls[position], position in (0, len(group.calls) - 1)
    return call.mode or ("stop" if at_end or call.dwell is not None else "pass")


def directions(section: Section, run: Run | Curve) -> list[Direction]:
    """The directions in which trains can use a run, or a curve."""
    open_to: list[Direction] = ["forward"] if section.one_way else ["forward", "backward"]
    return [direction for direction in open_to if run.direction in ("both", direction)]


@remember_last
def resolve_routes(instance: Instance) -> list[Route]:
    """The routes of a valid instance, in the order of its groups."""
    network = Network(instance)
    return [network.route(group) for group in instance.groups]
