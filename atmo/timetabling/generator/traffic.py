"""The groups of trains that a line's services ask for, before they have times."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from atmo.timetabling.generator.lines import (
    END_STOP,
    HOUR,
    RUN_SLACK,
    SHORTEST_STOP,
    STEP,
    TOLERANCE,
    LineSpec,
    Service,
)
from atmo.timetabling.generator.network import SHARED_STATIONS, LineLayout, LocationSpec, SectionSpec
from atmo.timetabling.generator.random import PortableRandom


@dataclass(frozen=True)
class CallSpec:
    """A call. Without a dwell the train passes on the main track."""

    location: LocationSpec
    dwell: tuple[int, int] | None = None
    may_pass: bool = True
    tracks: tuple[int, ...] | None = None  # the only ones that it may use, the main one first
    tolerance: int | None = None

    def data(self) -> dict[str, Any]:
        call: dict[str, Any] = {"location": self.location.id}
        call |= {"tracks": list(map(str, self.tracks))} if self.tracks else {}
        call |= {} if self.tolerance is None else {"tolerance": self.tolerance}
        if self.dwell:
            return call | ({"mode": "either"} if self.may_pass else {}) | {"dwell": list(self.dwell)}
        return call | ({"tracks": ["1"]} if self.location.tracks > 1 and not self.tracks else {})


@dataclass(frozen=True)
class GroupSpec:
    """A group without times, whose first train should leave at `start` seconds or soon after."""

    id: str
    service: Service
    count: int
    start: int
    forward: bool
    calls: tuple[CallSpec, ...]
    sections: tuple[SectionSpec, ...]

    @property
    def shifts(self) -> list[int]:
        """Seconds from the group's first train to each of its trains."""
        return [train * (self.service.period or 0) for train in range(self.count)]

    def data(self) -> dict[str, Any]:
        """The group but for its calls."""
        service = self.service
        group = {"id": self.id, "category": service.category, "stock": service.stock.name}
        repeats = {"count": self.count, "period": service.period, "tolerance": TOLERANCE}
        rules = {"priority": service.priority, "step": STEP, "run_slack": RUN_SLACK}
        kind = {"type": "optional"} if service.optional else {}
        return group | kind | rules | (repeats if service.period else {})


def group_specs(
    line: LineSpec, layout: LineLayout, prefix: str, random: PortableRandom
) -> Iterator[GroupSpec]:
    """The line's groups in the order of planting. `course` may run on beyond the line's own end."""
    joined = len(layout.locations) > line.locations
    for service in line.services:
        # Trains that run on set out as many stations later, which keeps their journey about as long.
        shift = SHARED_STATIONS if joined and service.runs_on else 0
        stations = layout.stations[service.ends[0] + shift : service.ends[1] + shift + 1]
        calls = _calls(service, layout, stations, layout.stations[line.hub], random)
        sections = layout.sections[stations[0] : stations[-1]]
        ways = {"up": (True, calls, sections), "down": (False, calls[::-1], sections[::-1])}
        groups = []
        for (direction, way), trains in zip(ways.items(), service.trains, strict=True):
            name = f"{prefix}{service.category}-{direction}"
            if service.period:
                groups.append(GroupSpec(name, service, trains, _starts(service, 1, random)[0], *way))
            else:
                starts = enumerate(_starts(service, trains, random), 1)
                groups += [GroupSpec(f"{name}-{number}", service, 1, start, *way) for number, start in starts]
        yield from random.shuffled(groups)


def _calls(
    service: Service, layout: LineLayout, stations: list[int], hub: int, random: PortableRandom
) -> tuple[CallSpec, ...]:
    first, last = stations[0], stations[-1]
    usable = _spread_out(stations, service.usable, layout, hub, random)
    mandatory = sorted(random.shuffled(usable), key=lambda index: index != hub)[: service.mandatory]

    def call_spec(index: int) -> CallSpec:
        location = layout.locations[index]
        if index in (first, last):
            return CallSpec(location, (END_STOP, END_STOP), may_pass=False)
        if index in usable:
            return CallSpec(location, (SHORTEST_STOP, service.longest_stop), may_pass=index not in mandatory)
        return CallSpec(location)

    return tuple(map(call_spec, range(first, last + 1)))


def _spread_out(
    stations: list[int], count: int, layout: LineLayout, hub: int, random: PortableRandom
) -> list[int]:
    """So many stations between the ends. Those are left out whose neighbours lie closest together."""
    kept = list(stations)

    def gap_without(rank: int) -> float:
        if kept[rank] == hub:
            return math.inf
        sections = layout.sections[kept[rank - 1] : kept[rank + 1]]
        return math.fsum(section.kilometres for section in sections) * random.between(0.8, 1.2)

    while len(kept) - 2 > count:
        del kept[min(range(1, len(kept) - 1), key=gap_without)]
    return kept[1:-1]


def _starts(service: Service, count: int, random: PortableRandom) -> list[int]:
    """One in each equal part of the service's hours."""
    first, last = service.hours
    return [round(HOUR * (first + (last - first) * (part + random.share()) / count)) for part in range(count)]
