"""Laying out a single-track line: its locations, their tracks, and the sections between them."""

import math
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any

from atmo.timetabling.generator.lines import CROSSING, SEPARATION, STOCKS, LineSpec, Stock
from atmo.timetabling.generator.random import PortableRandom

SHARED_STATIONS = 3  # at the far end of a line, which the next line's freight trains use too
_JOINING_KM = 5.0
_HEADWAY = 180
_EVENTS = {"pp": (False, False), "ps": (False, True), "sp": (True, False), "ss": (True, True)}


@dataclass(frozen=True)
class LocationSpec:
    """A timing location. It is a station if it has more than one track."""

    id: str
    km: float
    tracks: int
    through: int = 1  # the tracks after these are loops, which cost time

    def data(self) -> dict[str, Any]:
        loops = [
            {"id": str(number), "extra_run_time": {stock.name: stock.loop for stock in STOCKS}}
            for number in range(self.through + 1, self.tracks + 1)
        ]
        tracks = [*map(str, range(1, self.through + 1)), *loops]
        return {"id": self.id, "km": self.km, "separation": SEPARATION, "tracks": tracks}


@dataclass(frozen=True)
class SectionSpec:
    """A section. Forward leads away from km 0."""

    start: str
    end: str
    kilometres: float
    rise: float  # per mille, forward
    slowness: float
    only_forward: bool | None = None  # if it is one line of a double track

    @property
    def id(self) -> str:
        return f"{self.end}-{self.start}" if self.only_forward is False else f"{self.start}-{self.end}"

    def run_time(self, stock: Stock, forward: bool, starts: bool, stops: bool) -> int:
        climb = 1 + stock.climbing * max(0, self.rise if forward else -self.rise)
        passing = round(3600 * self.kilometres / stock.speed * self.slowness * climb)
        return passing + starts * stock.starting + stops * stock.stopping

    def data(self) -> dict[str, Any]:
        ways = (True, False) if self.only_forward is None else (self.only_forward,)
        runs = [self._run(stock, forward) for stock in STOCKS for forward in ways]
        # No longer than a train holds the section, so trains that take it one at a time keep every headway.
        headway = min(_HEADWAY, CROSSING + min(run["time"]["pp"] for run in runs))
        start, end = (self.start, self.end) if ways[0] else (self.end, self.start)
        ends = {"id": self.id, "from": start, "to": end} | ({"one_way": True} if len(ways) == 1 else {})
        return ends | {"headway": headway, "crossing": CROSSING, "runs": runs}

    def _run(self, stock: Stock, forward: bool) -> dict[str, Any]:
        time = {event: self.run_time(stock, forward, *ends) for event, ends in _EVENTS.items()}
        passing = stock.energy * self.kilometres * (1 + (self.rise if forward else -self.rise) / 20)
        starting = 2.5 * stock.energy
        return {
            "stock": stock.name,
            "direction": "backward" if not forward and self.only_forward is None else "forward",
            "time": time,
            "energy": {event: round(passing + ends[0] * starting, 1) for event, ends in _EVENTS.items()},
            # Even the longest supplement, of two loops and the slack, saves under a third.
            "energy_slope": round(0.3 * passing / max(time["pp"], 200), 4),
            "headway_slope": 0.5,
        }


@dataclass(frozen=True)
class LineLayout:
    """Locations in a row, and the section from each to the next."""

    locations: tuple[LocationSpec, ...]
    sections: tuple[SectionSpec, ...]

    @property
    def stations(self) -> list[int]:
        return [index for index, location in enumerate(self.locations) if location.tracks > 1]

    def joined_to(self, neighbour: "LineLayout") -> "LineLayout":
        """This line continued through a junction over the last stations of its neighbour."""
        junction = neighbour.stations[-SHARED_STATIONS]
        joint = SectionSpec(
            self.locations[-1].id, neighbour.locations[junction].id, _JOINING_KM, rise=0, slowness=1
        )
        locations = (*self.locations, *neighbour.locations[junction:])
        return LineLayout(locations, (*self.sections, joint, *neighbour.sections[junction:]))


def lay_out(line: LineSpec, prefix: str, random: PortableRandom) -> LineLayout:
    landmark, landmark_km = line.landmark
    gaps = _cut(landmark_km, landmark, random)
    gaps += _cut(line.kilometres - landmark_km, line.stations - 1 - landmark, random)
    parts = [1] * len(gaps)
    for _ in range(line.locations - line.stations):  # block posts and halts divide the longest sections
        parts[max(range(len(gaps)), key=lambda gap: gaps[gap] / parts[gap])] += 1

    at_stations = _station_tracks(line, random)
    lengths, tracks = [], at_stations[:1]
    for gap, count, at_its_end in zip(gaps, parts, at_stations[1:], strict=True):
        lengths += _cut(gap, count, random)
        tracks += [1] * (count - 1) + [at_its_end]
    locations = tuple(
        LocationSpec(f"{prefix}{index:02}", round(km, 2), tracks[index])
        for index, km in enumerate(accumulate(lengths, initial=0.0))
    )
    sections = tuple(
        SectionSpec(
            start.id,
            end.id,
            end.km - start.km,
            rise=random.between(-12, 12),
            slowness=random.between(*line.slowness),
        )
        for start, end in pairwise(locations)
    )
    return LineLayout(locations, sections)


def _cut(length: float, count: int, random: PortableRandom) -> list[float]:
    weights = [random.between(0.8, 1.2) for _ in range(count)]
    total = math.fsum(weights)  # `sum` rounds differently from Python 3.12 on
    return [length * weight / total for weight in weights]


def _station_tracks(line: LineSpec, random: PortableRandom) -> list[int]:
    """Two tracks a station, and a third at as many as the mean asks for, first of all where trains end."""
    others = random.shuffled(station for station in range(line.stations) if station != line.hub)
    termini = {end for service in line.services for end in service.ends}
    others.sort(key=lambda station: station not in termini)
    larger = others[: round((line.mean_tracks - 2) * len(others))]
    return [
        line.hub_tracks if station == line.hub else 2 + (station in larger)
        for station in range(line.stations)
    ]
