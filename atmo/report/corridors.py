"""The lines through a network that a train graph can show, and where their locations lie."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from atmo.timetabling.model.instance import Instance, Location, Section

Link = frozenset[str]  # two neighbouring locations
Way = tuple[str, ...]  # visits no location twice
_FINALISTS = 8  # the busiest ways, which are then compared by how many trains they cut in two


@dataclass(frozen=True)
class Corridor:
    """A line through the network: its locations, from the top of the graph to the bottom."""

    name: str
    locations: Way
    positions: tuple[float, ...]  # strictly rising
    by_km: bool  # otherwise the positions are the shortest run times from the first location
    tracks: tuple[int, ...]  # sections from each location to the next

    def between(self, one: str, other: str) -> "Corridor":
        """The stretch between two of its locations, in its own order and under its own name."""
        first, last = sorted(map(self.locations.index, (one, other)))
        part = slice(first, last + 1)
        return Corridor(
            self.name, self.locations[part], self.positions[part], self.by_km, self.tracks[first:last]
        )


def find_corridors(instance: Instance) -> list[Corridor]:
    """Few corridors that together show every run of every train, the busiest first."""
    network = _Network(instance)
    traffic: Counter[Way] = Counter()
    for group in instance.groups:
        for way in _without_repeats([call.location for call in group.calls]):
            traffic[way] += group.count
    candidates = {way: _parts(way) for way in traffic}
    unshown: Counter[Link] = Counter()
    for way, trains in traffic.items():
        unshown.update(dict.fromkeys(candidates[way], trains))

    corridors: list[Corridor] = []
    while candidates:
        gains = {way: sum(unshown[part] for part in parts) for way, parts in candidates.items()}
        extended = {
            way: network.extended(way) for way in heapq.nlargest(_FINALISTS, gains, key=gains.__getitem__)
        }
        # A run counts twice in the gains: for its link and for a location.
        busiest = max(extended, key=lambda way: gains[way] - 2 * _cut_in_two(extended[way], traffic))
        way = network.oriented(extended[busiest])
        corridors.append(network.corridor(way, corridors))
        for part in _parts(way):
            del unshown[part]
        candidates = {way: parts for way, parts in candidates.items() if not unshown.keys().isdisjoint(parts)}
    return corridors


def corridor_along(instance: Instance, way: Sequence[str]) -> Corridor:
    """The corridor through these locations, each a neighbour of the next."""
    network = _Network(instance)
    return network.corridor(network.oriented(tuple(way)), ())


def location_name(location: Location) -> str:
    return location.name or location.id


class _Network:
    def __init__(self, instance: Instance) -> None:
        self.locations = {location.id: location for location in instance.locations}
        self.ranks = {location: rank for rank, location in enumerate(self.locations)}
        self.sections: dict[Link, list[Section]] = defaultdict(list)
        self.neighbours: dict[str, set[str]] = defaultdict(set)
        for section in instance.sections:
            self.sections[frozenset((section.from_, section.to))].append(section)
            self.neighbours[section.from_].add(section.to)
            self.neighbours[section.to].add(section.from_)

    def extended(self, way: Way) -> Way:
        """The way continued at both ends, as far as the line neither ends nor forks."""
        places = list(way)
        for _ in range(2):
            while len(onward := self.neighbours[places[-1]].difference(places)) == 1:
                places += onward
            places.reverse()
        return tuple(places)

    def oriented(self, way: Way) -> Way:
        """The way in the order of its kilometres, or failing that of the instance's locations."""
        if self._kilometres(way[::-1]):
            return way[::-1]
        return way if self._kilometres(way) or self.ranks[way[0]] < self.ranks[way[-1]] else way[::-1]

    def corridor(self, way: Way, others: Sequence[Corridor]) -> Corridor:
        between = [self.sections[link] for link in _links(way)]
        kilometres = self._kilometres(way)
        positions = kilometres or tuple(accumulate(map(_shortest_run, between), initial=0))
        return Corridor(self._name(way, others), way, positions, bool(kilometres), tuple(map(len, between)))

    def _kilometres(self, way: Way) -> tuple[float, ...]:
        """The kilometres, or none unless they rise all along: a branch may count from its own zero."""
        known = tuple(km for place in way if (km := self.locations[place].km) is not None)
        return known if len(known) == len(way) and all(a < b for a, b in pairwise(known)) else ()

    def _name(self, way: Way, others: Sequence[Corridor]) -> str:
        first, *middle, last = (self.locations[place] for place in (way if len(way) > 1 else way * 2))
        name = f"{location_name(first)} – {location_name(last)}"
        twins = [other.locations for other in others if {way[0], way[-1]} == _ends(other)]
        own = [place for place in middle if not any(place.id in twin for twin in twins)]
        if not twins:
            return name
        return f"{name} via {location_name(own[len(own) // 2])}" if own else f"{name} ({len(twins) + 1})"


def _without_repeats(route: Sequence[str]) -> Iterator[Way]:
    """A route cut wherever it comes back to a location, as a reversing or circling train's does."""
    way: list[str] = []
    for place in route:
        if place in way:
            yield tuple(way)
            way = [] if place == way[-1] else way[-1:]
        way.append(place)
    yield tuple(way)


def _cut_in_two(corridor: Way, traffic: Counter[Way]) -> int:
    """The runs on a corridor of the trains that leave it and come back, as where it makes a detour."""
    ranks, total = {place: rank for rank, place in enumerate(corridor)}, 0
    for way, trains in traffic.items():
        shown = [
            at
            for at, (a, b) in enumerate(pairwise(way))
            if a in ranks and abs(ranks[a] - ranks.get(b, -2)) == 1
        ]
        if shown and shown[-1] - shown[0] >= len(shown):
            total += trains * len(shown)
    return total


def _links(way: Way) -> list[Link]:
    return [frozenset(pair) for pair in pairwise(way)]


def _parts(way: Way) -> list[Link]:
    """What a graph of the way shows. A run round a turning loop needs only its one location."""
    return [*_links(way), *(frozenset([place]) for place in way)]


def _ends(corridor: Corridor) -> set[str]:
    return {corridor.locations[0], corridor.locations[-1]}


def _shortest_run(sections: Sequence[Section]) -> int:
    times = (min(run.time.values()) for section in sections for run in section.runs)
    return max(1, min(times, default=1))
