"""The stations that an express passes without saying so."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

from atmo.exchange.inference.graph import Edge, Graph, edge
from atmo.exchange.published import Trip, Visit

# How much longer than the direct edge the way through other stations may be, and still be the same line.
DETOUR, DETOUR_OF_ONE_TRAIN = 1.5, 2.5


def without_repeated_calls(trip: Trip) -> Trip:
    """Two calls in a row at one station, as at two of its platforms, are one."""
    visits: list[Visit] = []
    for visit in trip.visits:
        if visits and visits[-1].station == visit.station:
            last = visits.pop()
            both = (last.arrival, last.departure, visit.arrival, visit.departure)
            times = [time for time in both if time is not None]
            visit = visit._replace(
                arrival=min(times, default=None),
                departure=max(times, default=None),
                stops=last.stops or visit.stops,
                public=last.public or visit.public,
            )
        visits.append(visit)
    return replace(trip, visits=tuple(visits))


class Router:
    """Takes out, longest first, each edge that only skips the stations of a way beside it.

    `lengths` are km and `runs` seconds. The edges in `kept` are known to be lines of their own.
    """

    def __init__(
        self,
        trips: list[Trip],
        lengths: Mapping[Edge, float],
        runs: Mapping[Edge, float],
        kept: Collection[Edge],
    ) -> None:
        self._graph, self._lengths, self._runs = Graph(lengths), lengths, runs
        self._routes = sorted({tuple(visit.station for visit in trip.visits) for trip in trips})
        self._calls: dict[str, dict[int, int]] = defaultdict(dict)  # by station and route: the position
        # By edge: where its trains call just before and after. A way through there would turn them back.
        self._called_at: dict[Edge, set[str]] = defaultdict(set)
        for number, route in enumerate(self._routes):
            for position, pair in enumerate(pairwise(route)):
                self._called_at[edge(*pair)].update(route[max(0, position - 1) : position + 3])
            for position, station in enumerate(route):
                self._calls[station][number] = position
        self._termini = self._calls.keys() - {station for route in self._routes for station in route[1:-1]}
        self.skips: dict[Edge, list[str]] = {}
        for key in sorted(lengths.keys() - kept, key=lambda key: (-lengths[key], key)):
            self._graph.remove(key)
            if way := self._way_beside(key):
                self.skips[key] = way[1:-1]
                for pair in pairwise(way):
                    self._called_at[edge(*pair)] |= self._called_at[key]
            else:
                self._graph.add(key, lengths[key])

    def passed(self, start: str, end: str) -> list[str]:
        way: list[str] = []
        for station in self._unfolded(start, end):
            if station in way:  # two skips that overlap make no train turn back
                del way[way.index(station) :]
            way.append(station)
        return way[1:]

    def _way_beside(self, key: Edge) -> list[str] | None:
        length, avoided = self._lengths[key], self._called_at[key]
        if between := self._served_between(*key):
            way = self._graph.shortest(*key, length * DETOUR_OF_ONE_TRAIN, avoided=avoided)
            if way and between.intersection(way):
                return way
        way = self._graph.shortest(*key, length * DETOUR, length, avoided)
        if way and self._termini.intersection(way[1:-1]):
            # No train is known to run through there, so the run times must speak for it too.
            seconds = sum(self._runs[edge(*pair)] for pair in pairwise(way))
            return way if seconds <= self._runs[key] * DETOUR else None
        return way

    def _unfolded(self, start: str, end: str) -> Iterator[str]:
        ahead = [(start, end)]
        while ahead:
            one, other = ahead.pop()
            if between := self.skips.get(edge(one, other)):
                ahead += reversed(list(pairwise([one, *(between if one < other else between[::-1]), other])))
            else:
                yield one

    def _served_between(self, one: str, other: str) -> set[str]:
        """Where the trains that call at both call on their way from one to the other."""
        between: set[str] = set()
        for number in self._calls[one].keys() & self._calls[other].keys():
            first, last = sorted((self._calls[one][number], self._calls[other][number]))
            between.update(self._routes[number][first + 1 : last])
        return between
