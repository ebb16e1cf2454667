"""The trips laid on the lines of a register, which gives tracks, lengths, loops and junctions."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from atmo.errors import InputError, counted
from atmo.exchange.inference.graph import Edge, Graph, edge, with_passes
from atmo.exchange.inference.matching import in_space, match_stations
from atmo.exchange.published import RAILWAY, Names, Position, Published, Station, Trip, kilometres
from atmo.exchange.readers.rinf import Register, SectionOfLine

# A way in the register is taken if it is at most so many times the straight line, and so many km more.
_DETOUR, _SPARE = 2.5, 5.0
_TOP_SPEED = 350 / 3600  # km/s
_BESIDE, _BEND = 0.5, 0.25  # a halt lies on a section within so many km, plus this share of its length
_SHORTEST = 0.01  # km


class StatedLine(NamedTuple):
    km: float
    tracks: int  # 0 if the register does not say


def lay_on_register(
    published: Published, positions: dict[str, Position], runs: Mapping[Edge, float], register: Register
) -> tuple[dict[Edge, StatedLine], list[str]]:
    """Add the register's loops and junctions to the stations, positions and trips.

    A trip keeps its own edge wherever the register has no way for it. Returns the register's lines, and the
    stations that it lacks.
    """
    trains = [trip for trip in published.trips if trip.mode == RAILWAY]
    used = {visit.station: published.stations[visit.station] for trip in trains for visit in trip.visits}
    matched = match_stations(used, register.points)
    if not matched:
        raise InputError(
            f"{register.source}: none of the trains' stations is in this register. Is it another country's?"
        )
    network = _Network(published, positions, register, matched)
    unmatched = sorted(used.keys() - matched.keys())
    network.place_halts(trains, [key for key in unmatched if key in positions])
    ways = {key: network.way(*key, seconds) for key, seconds in runs.items()}
    lines, passed = network.thinned([way for way in ways.values() if way], used)

    def between(one: str, other: str) -> list[str]:
        way = [at for at in (ways.get(edge(one, other)) or [])[1:-1] if at in passed]
        return way if one < other else way[::-1]

    published.trips = [with_passes(trip, between) for trip in published.trips]
    published.stations |= {key: network.stations[key] for key in passed if key in network.stations}
    published.warnings += register.warnings
    published.notes.append(
        f"The register has {len(matched):,} of the {counted(len(used), 'station')}, and adds"
        f" {len(passed - used.keys()):,} loops, junctions and other points."
    )
    return lines, unmatched


class _Network:
    """The register's graph, in which a point goes by the id of its station."""

    def __init__(
        self,
        published: Published,
        positions: dict[str, Position],
        register: Register,
        matched: Mapping[str, str],
    ) -> None:
        names = Names(published.stations)
        ids = {point: station for station, point in matched.items()}
        self.stations: dict[str, Station] = {}
        self._positions = positions
        for code, point in register.points.items():
            if code not in ids:
                ids[code] = names.free(point.name)
            own = published.stations.get(key := ids[code], Station(point.name, code=code))
            own = own._replace(position=own.position or point.position)
            self.stations[key] = (
                own
                if own.tracks
                else own._replace(tracks=point.tracks, sidings=point.sidings, registered=True)
            )
            if own.position:
                positions[key] = own.position
        self._speed = median([one.speed for one in register.sections.values() if one.speed] or [1.0])
        self._sections: dict[Edge, SectionOfLine] = {}
        self._by_length, self._by_time = Graph({}), Graph({})
        for (one, other), section in register.sections.items():
            self._add(edge(ids[one], ids[other]), section)

    def way(self, start: str, end: str, seconds: float = float("inf")) -> list[str] | None:
        """The fastest way, unless it is too long for the straight line or for the trains' `seconds`."""
        limit = (seconds + 60) * _TOP_SPEED
        if start in self._positions and end in self._positions:
            limit = min(limit, _DETOUR * kilometres(self._positions[start], self._positions[end]))
        if not (shortest := self._by_length.shortest(start, end, limit + _SPARE)):
            return None
        fastest = self._by_time.shortest(start, end) or shortest
        return fastest if self._km(fastest) <= min(limit, 1.2 * self._km(shortest)) else shortest

    def place_halts(self, trips: list[Trip], halts: list[str]) -> None:
        """Split the section on which each halt lies that the register lacks.

        It is sought on the way between the known stations at which trains call before and after it, and
        failing that on the sections beside the one known station.
        """
        around: dict[str, set[tuple[str, ...]]] = {halt: set() for halt in halts}
        for route in {tuple(visit.station for visit in trip.visits) for trip in trips}:
            known = [-1, *(index for index, at in enumerate(route) if at in self.stations), len(route)]
            for first, last in pairwise(known):
                ends = tuple(sorted(route[index] for index in (first, last) if 0 <= index < len(route)))
                for halt in around.keys() & route[first + 1 : last]:
                    around[halt].add(ends)
        for halt in halts:
            ways = (self.way(*ends) or [] for ends in around[halt] if len(ends) == 2)
            sections = {edge(*pair) for way in ways for pair in pairwise(way)}
            sections = sections or {key for ends in around[halt] for end in ends for key in self._near(end)}
            if fits := sorted(self._fits(halt, sections)):
                _, share, (one, other) = fits[0]
                section = self._sections.pop((one, other))
                self._by_length.remove((one, other))
                self._by_time.remove((one, other))
                self._add(edge(one, halt), section._replace(km=share * section.km))
                self._add(edge(halt, other), section._replace(km=(1 - share) * section.km))

    def thinned(
        self, ways: list[list[str]], used: Collection[str]
    ) -> tuple[dict[Edge, StatedLine], set[str]]:
        """The lines of these ways and their points, without the points that mean nothing to a timetable."""
        beside: dict[str, set[str]] = defaultdict(set)
        for one, other in (pair for way in ways for pair in pairwise(way)):
            beside[one].add(other)
            beside[other].add(one)
        lines = {
            key: StatedLine(*self._sections[key][:2])
            for at in beside
            for key in (edge(at, other) for other in beside[at])
        }
        for point in sorted(beside.keys() - used):
            if len(beside[point]) == 2:
                one, other = sorted(beside[point])
                first, second = lines[edge(one, point)], lines[edge(point, other)]
                tracks = max(first.tracks, second.tracks)
                same = min(first.tracks, second.tracks) in (0, tracks)
                if same and self.stations[point].tracks <= max(1, tracks) and other not in beside[one]:
                    del beside[point], lines[edge(one, point)], lines[edge(point, other)]
                    beside[one] ^= {point, other}
                    beside[other] ^= {point, one}
                    lines[one, other] = StatedLine(first.km + second.km, tracks)
        return lines, set(beside)

    def _add(self, key: Edge, section: SectionOfLine) -> None:
        self._sections[key] = section = section._replace(km=max(_SHORTEST, section.km))
        self._by_length.add(key, section.km)
        self._by_time.add(key, section.km / (section.speed or self._speed))

    def _km(self, way: list[str]) -> float:
        return sum(self._sections[edge(*pair)].km for pair in pairwise(way))

    def _near(self, start: str, depth: int = 6) -> set[Edge]:
        reached = {start}
        for _ in range(depth):
            reached |= {other for at in reached for other in self._by_length.neighbours[at]}
        return {edge(at, other) for at in reached for other in self._by_length.neighbours[at]}

    def _fits(self, halt: str, sections: set[Edge]) -> Iterator[tuple[float, float, Edge]]:
        """For each section that the halt lies beside: how many km off it, and at what share of its length."""
        here = in_space(self._positions[halt])
        for key in sections:
            if all(end in self._positions for end in key):
                start, end = (in_space(self._positions[at]) - here for at in key)
                along = end - start
                share = float(np.clip(-start @ along / max(along @ along, _SHORTEST**2), 0, 1))
                off = float(np.linalg.norm(start + share * along))
                if off <= _BESIDE + _BEND * self._sections[key].km * (0 < share < 1):
                    yield off, min(max(share, 0.02), 0.98), key
