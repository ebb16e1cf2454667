"""Plant a timetable: give one group after another a path that avoids the groups before it.

This shares nothing with the solver, so no change there alters a seed's instance. Time is cut into slots of
`STEP` seconds, and a set of slots is the bits of an integer: shifting it left lets time pass. A train has
a section or a track to itself, margin included, which is stricter than the rules and so keeps them all.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from atmo.timetabling.generator.lines import CROSSING, HOUR, RUN_SLACK, SEPARATION, STEP
from atmo.timetabling.generator.traffic import CallSpec, GroupSpec

Slots = int
Resource = str | tuple[str, int]  # a section, or a location and its track

_SECTION_MARGIN = CROSSING // STEP
_TRACK_MARGIN = SEPARATION // STEP


class PlantedCall(NamedTuple):
    """A call of a group's first train, in seconds. Tracks count from 1."""

    arrival: int
    departure: int
    track: int
    stops: bool


PlantedPath = tuple[PlantedCall, ...]


class _Option(NamedTuple):
    """A track at a call, and whether the train stops there."""

    track: int
    stops: bool


@dataclass
class Occupancy:
    """The slots in which each resource is taken."""

    taken: dict[Resource, Slots] = field(default_factory=dict)

    def plant(self, spec: GroupSpec) -> PlantedPath | None:
        """Take a path that sets out as soon after the group's `start` as possible, if there is one."""
        search = _Search(self, spec)
        # A periodic group meets the same trains an hour later, so waiting longer is of no use to it.
        for hours in (1,) if spec.service.period else (1, 2, 4, 8, 16):
            if path := search.path(_slots(spec.start // STEP, hours * HOUR // STEP)):
                self._take(spec, path)
                return path
        return None

    def _take(self, spec: GroupSpec, path: PlantedPath) -> None:
        holds: list[tuple[Resource, int, int]] = [
            ((call_spec.location.id, call.track), call.arrival, call.departure + SEPARATION)
            for call_spec, call in zip(spec.calls, path, strict=True)
        ]
        for section, here, there in zip(spec.sections, path, path[1:], strict=False):
            holds.append((section.id, here.departure, there.arrival + CROSSING))
        for resource, start, end in holds:
            for shift in spec.shifts:
                held = _slots((start + shift) // STEP, (end - start) // STEP)
                self.taken[resource] = self.taken.get(resource, 0) | held


class _Search:
    """Sweeps forwards for the slots within reach at each call, then walks back from the earliest end."""

    def __init__(self, occupancy: Occupancy, spec: GroupSpec) -> None:
        self._occupancy, self._spec = occupancy, spec
        self._known_free: dict[tuple[Resource, int], Slots] = {}

    def path(self, starts: Slots) -> PlantedPath | None:
        arrivals: list[dict[_Option, Slots]] = []
        departures: list[dict[_Option, Slots]] = []
        for position, call_spec in enumerate(self._spec.calls):
            arrivals.append(
                {
                    option: self._reach(position, option, departures[-1]) if position else starts
                    for option in _options(call_spec)
                }
            )
            departures.append(
                {option: self._stay(call_spec, option, slots) for option, slots in arrivals[-1].items()}
            )
            if not any(departures[-1].values()):
                return None
        return self._walk_back(arrivals, departures)

    def _reach(self, position: int, option: _Option, departures: dict[_Option, Slots]) -> Slots:
        reached = 0
        for run, _, leaving in self._runs(position, option, departures):
            reached |= leaving << run
        return reached

    def _runs(
        self, position: int, option: _Option, departures: dict[_Option, Slots]
    ) -> Iterator[tuple[int, _Option, Slots]]:
        """Each run to a call: its slots, the option of the call before, and the departures that are clear."""
        section, stock = self._spec.sections[position - 1], self._spec.service.stock
        start, end = (call_spec.location for call_spec in self._spec.calls[position - 1 : position + 1])
        for before, slots in departures.items():
            shortest = section.run_time(stock, self._spec.forward, before.stops, option.stops)
            shortest += stock.loop * ((before.track > start.through) + (option.track > end.through))
            for run in range(-(-shortest // STEP), (shortest + RUN_SLACK) // STEP + 1):
                yield run, before, slots & self._free(section.id, run + _SECTION_MARGIN)

    def _stay(self, call_spec: CallSpec, option: _Option, arrivals: Slots) -> Slots:
        free, dwells = (
            self._free((call_spec.location.id, option.track), _TRACK_MARGIN),
            _dwells(call_spec, option),
        )
        standing, departures = arrivals & free, 0
        for dwell in range(dwells.stop):
            if dwell in dwells:
                departures |= standing
            standing = standing << 1 & free
        return departures

    def _walk_back(
        self, arrivals: list[dict[_Option, Slots]], departures: list[dict[_Option, Slots]]
    ) -> PlantedPath:
        """The shortest steps back let the train wait at its origin where it can, and not on the line."""
        departure, option = min((_first(slots), option) for option, slots in departures[-1].items() if slots)
        calls = []
        for position, call_spec in reversed(list(enumerate(self._spec.calls))):
            stays = (departure - dwell for dwell in _dwells(call_spec, option))
            arrival = next(slot for slot in stays if arrivals[position][option] >> slot & 1)
            calls.append(PlantedCall(arrival * STEP, departure * STEP, *option))
            if position:
                runs = self._runs(position, option, departures[position - 1])
                run, option = min((run, before) for run, before, clear in runs if clear << run >> arrival & 1)
                departure = arrival - run
        return tuple(reversed(calls))

    def _free(self, resource: Resource, length: int) -> Slots:
        """The slots from which every train of the group, each in its turn, finds `length` free ones."""
        if (resource, length) not in self._known_free:
            if length > 1:
                free = self._free(resource, length - 1) & self._free(resource, 1) >> length - 1
            else:
                free = -1  # every slot
                for shift in self._spec.shifts:
                    free &= ~self._occupancy.taken.get(resource, 0) >> shift // STEP
            self._known_free[resource, length] = free
        return self._known_free[resource, length]


def _options(call_spec: CallSpec) -> list[_Option]:
    tracks = call_spec.tracks or range(1, call_spec.location.tracks + 1)
    stops = [_Option(track, True) for track in tracks] if call_spec.dwell else []
    return [_Option(tracks[0], False), *stops] if call_spec.may_pass else stops


def _dwells(call_spec: CallSpec, option: _Option) -> range:
    shortest, longest = call_spec.dwell if call_spec.dwell and option.stops else (0, 0)
    return range(shortest // STEP, longest // STEP + 1)


def _slots(first: int, count: int) -> Slots:
    return ((1 << count) - 1) << first


def _first(slots: Slots) -> int:
    return (slots & -slots).bit_length() - 1
