"""Each train's alternative routes: all paths through its graph, or a diverse sample of them."""

import dataclasses
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from atmo.dispatching.alone import earliest_starts, latest_starts
from atmo.dispatching.model import Operation, Problem
from atmo.dispatching.route_selection.links import LinkedProblem
from atmo.kernels.records import Array

Route = tuple[int, ...]  # a train's operations, from its entry to its exit
Routes = Sequence[Sequence[Route]]  # by train

_DRAWS_A_ROUTE = 4


class Listing(NamedTuple):
    routes: list[list[Route]]  # by train, the default route first
    path_counts: list[int]  # in each train's graph
    most: int

    @property
    def sampled(self) -> int:
        return sum(count > self.most for count in self.path_counts)

    def notes(self) -> list[str]:
        if not self.sampled:
            return []
        largest = max(self.path_counts)
        many = f"{largest:,}" if largest < 10**9 else f"about 10^{len(str(largest)) - 1}"
        trains = (
            f"{self.sampled} of {len(self.routes)} trains have more than {self.most} paths (up to {many})"
        )
        return [f"{trains}, so a diverse sample stands for their routes."]


def list_routes(problem: Problem, most: int, random: np.random.Generator) -> Listing:
    """List up to about `most` routes for each train. Every train must have one that it can run alone."""
    graphs = [TrainGraph(train, problem.closed) for train in problem.trains]
    platforms: list[list[int]] = [[] for _ in graphs]
    for handover in problem.handovers if isinstance(problem, LinkedProblem) else ():
        for train, operations in handover.platforms.items():
            platforms[train] += operations
    routes = [
        graph.all_routes() if graph.path_count <= most else graph.diverse_routes(most, random, through)
        for graph, through in zip(graphs, platforms, strict=True)
    ]
    return Listing(routes, [graph.path_count for graph in graphs], most)


def starts_alone(train: Sequence[Operation], route: Route) -> list[int]:
    starts, time = [], 0
    for index in route:
        starts.append(max(time, train[index].start_lb))
        time = starts[-1] + train[index].min_duration
    return starts


def restricted(problem: Problem, routes: Routes) -> Problem:
    """The problem in which trains move only as on one of their routes. Operations keep their numbers."""

    def narrowed(train: Sequence[Operation], own: Sequence[Route]) -> Iterator[Operation]:
        arcs = {arc for route in own for arc in pairwise(route)}
        for index, operation in enumerate(train):
            kept = tuple(successor for successor in operation.successors if (index, successor) in arcs)
            yield operation._replace(successors=kept) if kept else operation

    trains = tuple(tuple(narrowed(*pair)) for pair in zip(problem.trains, routes, strict=True))
    return dataclasses.replace(problem, trains=trains)


class TrainGraph:
    """The moves that a train can make if it runs alone."""

    def __init__(self, train: Sequence[Operation], closed: frozenset[str]) -> None:
        self._train, self._exit = train, len(train) - 1
        self._earliest = earliest_starts(train, closed)
        latest = latest_starts(train, self._earliest)
        self._onward = [
            [head for head in dict.fromkeys(one.successors) if start + one.min_duration <= latest[head]]
            for one, start in zip(train, self._earliest, strict=True)
        ]
        counts = [1] * len(train)
        for index in reversed(range(self._exit)):
            counts[index] = sum(counts[successor] for successor in self._onward[index])
        self.path_count = counts[0]

    def default_route(self) -> Route:
        """The route that reaches the exit first. It stands for the timetabled route, which no file names."""
        came_from: dict[int, tuple[int, int]] = {}
        for index, successors in enumerate(self._onward):
            offer = self._earliest[index] + self._train[index].min_duration, index
            for successor in successors:
                came_from[successor] = min(came_from.get(successor, offer), offer)
        route = [self._exit]
        while route[-1]:
            route.append(came_from[route[-1]][1])
        return tuple(reversed(route))

    def all_routes(self) -> list[Route]:
        routes = {self.default_route(): None}
        waiting: list[Route] = [(0,)]
        while waiting:
            route = waiting.pop()
            waiting += [(*route, successor) for successor in reversed(self._onward[route[-1]])]
            if route[-1] == self._exit and self._keeps_bounds(route):
                routes[route] = None
        return list(routes)

    def diverse_routes(self, count: int, random: np.random.Generator, through: Sequence[int]) -> list[Route]:
        """Shortest paths under random tolls on what earlier routes use, and one through each of `through`.

        The tolls' scale varies, so some routes are near the quickest and some far from it.
        """
        durations = np.array([operation.min_duration for operation in self._train], float)
        routes = {self.default_route(): None}
        uses = np.bincount(next(iter(routes)), minlength=len(durations))
        for draw in range(len(through) + _DRAWS_A_ROUTE * count):
            if draw >= len(through) and len(routes) >= count:
                break
            scale = (1 + durations.mean()) * 10 ** random.uniform(-1, 1)
            lengths = durations + scale * random.exponential(size=len(uses)) * (0.1 + uses / len(routes))
            if draw < len(through):
                lengths[through[draw]] -= lengths.sum()
            route = self._shortest(lengths)
            if route not in routes and self._keeps_bounds(route):
                routes[route] = None
                uses[list(route)] += 1
        return list(routes)

    def _shortest(self, lengths: Array) -> Route:
        remaining, following = lengths.tolist(), [0] * len(lengths)
        for index in reversed(range(self._exit)):
            if successors := self._onward[index]:
                following[index] = min(successors, key=remaining.__getitem__)
                remaining[index] += remaining[following[index]]
        route = [0]
        while route[-1] != self._exit:
            route.append(following[route[-1]])
        return tuple(route)

    def _keeps_bounds(self, route: Route) -> bool:
        starts = starts_alone(self._train, route)
        return all(start <= self._train[index].start_ub for index, start in zip(route, starts, strict=True))
