"""A network after the paper's Western Oslo node, with the trains of its Table 8.

The lines, the counts of trains, the longest stops and the tolerances are the paper's. The tracks, stops and
run times are made up. `oslo` has roughly the real distances, and `oslo-full` has the paper's train-km.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from atmo.timetabling.generator.lines import END_STOP, HOUR, REGIONAL, SHORTEST_STOP, Service
from atmo.timetabling.generator.network import LocationSpec, SectionSpec
from atmo.timetabling.generator.planting import Occupancy
from atmo.timetabling.generator.railway import Railway
from atmo.timetabling.generator.random import PortableRandom
from atmo.timetabling.generator.traffic import CallSpec, GroupSpec

HALF_DAYS = {"oslo": 1, "oslo-day": 2, "oslo-full": 1, "oslo-full-day": 2}
_ATTEMPTS = 200
# The paper's half day is 00:00 to 12:00, but passenger trains hardly run before five.
_FIRST_HOUR, _HOURS = 5, 7
_CORE_STOP, _CORE_TOLERANCE, _OTHER_STOP = 120, 120, 360


class _Stretch(NamedTuple):
    start: str
    end: str
    kilometres: float
    sections: int
    double: bool
    stop_every: int = 1  # the locations between those are block posts, or loops on single track
    core: bool = False


_STRETCHES = {
    "tunnel": _Stretch("Oslo S", "Skøyen", 4.4, 4, True, 2, core=True),
    "fast": _Stretch("Skøyen", "Asker", 19.4, 10, True, 5, core=True),
    "inner": _Stretch("Skøyen", "Stabekk", 4.6, 3, True, core=True),
    "outer": _Stretch("Stabekk", "Asker", 14.8, 8, True, core=True),
    "Spikkestad": _Stretch("Asker", "Spikkestad", 14, 5, False),
    "Drammen": _Stretch("Asker", "Drammen", 18, 8, True, 4),
    "Tønsberg": _Stretch("Drammen", "Tønsberg", 60, 8, True, 2),
    "Skien": _Stretch("Tønsberg", "Skien", 78, 9, False, 2),
    "Hokksund": _Stretch("Drammen", "Hokksund", 17, 4, False),
    "Kongsberg": _Stretch("Hokksund", "Kongsberg", 29, 4, False),
    "Hønefoss": _Stretch("Hokksund", "Hønefoss", 54, 5, False, 2),
}
# Over those distances, Table 8's trains run 10,900 km where the paper states 20,775. So `oslo-full` has
# longer lines, cut into about as few sections as let all trains be planted.
_LENGTHENING = 1.9
_MORE_SECTIONS = {
    "fast": 15,
    "Spikkestad": 7,
    "Drammen": 12,
    "Skien": 16,
    "Hokksund": 7,
    "Kongsberg": 7,
    "Hønefoss": 8,
}
_FULL_STRETCHES = {
    name: stretch._replace(
        kilometres=_LENGTHENING * stretch.kilometres, sections=_MORE_SECTIONS.get(name, stretch.sections)
    )
    for name, stretch in _STRETCHES.items()
}
_FAST, _LOCAL = ("tunnel", "fast"), ("tunnel", "inner", "outer")
# Table 8, in the order of planting: the stretches, and the trains from and to Oslo S in half a day.
_SERVICES = {
    "Kongsberg": ((*_FAST, "Drammen", "Hokksund", "Kongsberg"), 8, 11),
    "Skien": ((*_FAST, "Drammen", "Tønsberg", "Skien"), 6, 11),
    "Hønefoss": ((*_FAST, "Drammen", "Hokksund", "Hønefoss"), 2, 0),
    "Spikkestad": ((*_LOCAL, "Spikkestad"), 12, 12),
    "Drammen": ((*_FAST, "Drammen"), 41, 48),
    "Asker": (_LOCAL, 12, 12),
    "Asker express": (_FAST, 6, 0),
    "Stabekk": (("tunnel", "inner"), 31, 30),
    "Skøyen": (("tunnel",), 6, 0),
}
_HUB_TRACKS = {"Oslo S": 8, "Skøyen": 4, "Stabekk": 4, "Asker": 6, "Drammen": 6, "Tønsberg": 4}


def build_node(name: str, seed: int) -> Railway:
    layout = _Layout(_FULL_STRETCHES if "full" in name else _STRETCHES, PortableRandom("oslo", seed))
    for attempt in range(_ATTEMPTS):
        occupancy, groups = Occupancy(), []
        for spec in layout.group_specs(HALF_DAYS[name], PortableRandom("oslo", seed, attempt)):
            if not (path := occupancy.plant(spec)):
                break
            groups.append((spec, path))
        else:
            return Railway(
                tuple(layout.locations.values()),
                tuple(dict.fromkeys(layout.sections.values())),
                tuple(groups),
            )
    raise RuntimeError("no order of departures took all trains; try another seed")


class _Layout:
    def __init__(self, stretches: dict[str, _Stretch], random: PortableRandom) -> None:
        self.locations = {"Oslo S": LocationSpec("Oslo S", 0, _HUB_TRACKS["Oslo S"], _HUB_TRACKS["Oslo S"])}
        self.sections: dict[tuple[str, str], SectionSpec] = {}  # by the ends in the order of travel
        self._ways: dict[str, list[str]] = {}
        for name, stretch in stretches.items():
            self._lay(name, stretch, random)

    def _lay(self, name: str, stretch: _Stretch, random: PortableRandom) -> None:
        way = [
            stretch.start,
            *(f"{name.title()} {number}" for number in range(1, stretch.sections)),
            stretch.end,
        ]
        length, first_km = stretch.kilometres / stretch.sections, self.locations[stretch.start].km
        for number, (start, end) in enumerate(pairwise(way), 1):
            tracks = _HUB_TRACKS.get(end, 2 + (end == stretch.end))
            self.locations.setdefault(
                end,
                LocationSpec(
                    end, round(first_km + number * length, 2), tracks, tracks if stretch.double else 1
                ),
            )
            section = SectionSpec(
                start, end, length, rise=random.between(-8, 8), slowness=random.between(1.0, 1.2)
            )
            self.sections[start, end] = replace(section, only_forward=True) if stretch.double else section
            self.sections[end, start] = replace(section, only_forward=False) if stretch.double else section
        self._ways[name] = way

    def group_specs(self, half_days: int, random: PortableRandom) -> Iterator[GroupSpec]:
        """A service with more than a train an hour is several hourly groups, evenly spaced."""
        for name, (stretches, *counts) in _SERVICES.items():
            service = Service(name, REGIONAL, 1, (counts[0], counts[1]), HOUR)
            for forward, trains in zip((True, False), counts, strict=True):
                calls = tuple(self._calls(stretches, forward))[:: 1 if forward else -1]
                sections = tuple(
                    self.sections[one.location.id, other.location.id] for one, other in pairwise(calls)
                )
                groups, first = -(-trains // _HOURS), random.share()
                for number in range(groups):
                    count = half_days * len(range(number, trains, groups))
                    start = round(HOUR * (_FIRST_HOUR + (number + first) / groups))
                    label = f"{'to' if forward else 'from'} {name}" + f" {number + 1}" * (groups > 1)
                    yield GroupSpec(label, service, count, start, forward, calls, sections)

    def _calls(self, stretches: tuple[str, ...], forward: bool) -> Iterator[CallSpec]:
        ends = "Oslo S", _STRETCHES[stretches[-1]].end
        for name in stretches:
            stretch = _STRETCHES[name]
            for number, place in list(enumerate(self._ways[name]))[name != stretches[0] :]:
                location, longest = self.locations[place], _CORE_STOP if stretch.core else _OTHER_STOP
                # On double track, each direction has every other track.
                own = tuple(range(2 - forward, location.tracks + 1, 2)) if stretch.double else None
                stops = number % stretch.stop_every == 0 or place == stretch.end
                dwell = (END_STOP, END_STOP) if place in ends else (SHORTEST_STOP, longest)
                tolerance = _CORE_TOLERANCE if stretch.core else None
                yield CallSpec(location, dwell if stops else None, not stops, own, tolerance)
