"""The network as a graph, whose edges are the lines between neighbouring stations."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from atmo.exchange.published import Trip, Visit

Edge = tuple[str, str]  # two neighbouring stations, in alphabetical order


def edge(one: str, other: str) -> Edge:
    return (one, other) if one <= other else (other, one)


def edges_of(trip: Trip) -> Iterator[Edge]:
    return (edge(one.station, other.station) for one, other in pairwise(trip.visits))


def with_passes(trip: Trip, passed: Callable[[str, str], list[str]]) -> Trip:
    """The trip with a pass at each station that `passed` names between two of its visits."""
    visits = [trip.visits[0]]
    for one, other in pairwise(trip.visits):
        visits += (
            Visit(at, None, None, stops=False, public=False) for at in passed(one.station, other.station)
        )
        visits.append(other)
    return replace(trip, visits=tuple(visits))


class Graph:
    def __init__(self, lengths: Mapping[Edge, float]) -> None:
        self.neighbours: dict[str, dict[str, float]] = defaultdict(dict)
        for key, length in lengths.items():
            self.add(key, length)

    def add(self, key: Edge, length: float) -> None:
        self.neighbours[key[0]][key[1]] = self.neighbours[key[1]][key[0]] = length

    def remove(self, key: Edge) -> None:
        del self.neighbours[key[0]][key[1]], self.neighbours[key[1]][key[0]]

    def shortest(
        self,
        start: str,
        end: str,
        limit: float = float("inf"),
        longest_edge: float = float("inf"),
        avoided: Collection[str] = (),
    ) -> list[str] | None:
        """The stations of the shortest way, both ends included, if one is no longer than the limit."""
        queue = [(0.0, start, start)]
        before: dict[str, str] = {}
        while queue:
            length, station, previous = heapq.heappop(queue)
            if station in before:
                continue
            before[station] = previous
            if station == end:
                way = [end]
                while way[-1] != start:
                    way.append(before[way[-1]])
                return way[::-1]
            for other, step in self.neighbours[station].items():
                if step < longest_edge and length + step <= limit and (other == end or other not in avoided):
                    heapq.heappush(queue, (length + step, other, station))
        return None
