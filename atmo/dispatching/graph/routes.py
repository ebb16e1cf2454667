"""The routes that a train may take instead of its own. Most trains have far too many to list."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from atmo.dispatching.arrays import Arrays
from atmo.kernels.records import Array

Route = tuple[int, ...]  # operations, from the entry to the exit


class Routes:
    def __init__(self, arrays: Arrays) -> None:
        self._arrays = arrays
        self._spans = [range(entry, last + 1) for entry, last in arrays.trains.tolist()]
        operations = arrays.operations
        forks = operations.train[operations.end_successor - operations.first_successor > 1]
        self.reroutable: Array = np.unique(forks)  # the trains that have a choice

    @cached_property
    def _successors(self) -> list[list[int]]:
        heads, operations = self._arrays.successors.tolist(), self._arrays.operations
        ranges = zip(operations.first_successor.tolist(), operations.end_successor.tolist(), strict=True)
        return [heads[first:end] for first, end in ranges]

    @cached_property
    def _durations(self) -> list[int]:
        return list(self._arrays.operations.duration.tolist())

    def fastest(self) -> Array:
        """The operations of each train's fastest route, by their starts with the train alone."""
        earliest = self._arrays.operations.earliest
        ends, before = (earliest + self._arrays.operations.duration).tolist(), dict[int, int]()
        for operation, successors in enumerate(self._successors):
            for after in successors:
                if after not in before or ends[operation] < ends[before[after]]:
                    before[after] = operation
        taken = self._arrays.trains.exit.tolist()
        for operation in taken:
            if operation in before:
                taken.append(before[operation])
        events: Array = np.array(sorted(taken, key=lambda one: (earliest[one], one)), np.int64)
        return events

    def taken(self, events: Array, train: int) -> Route:
        span = self._spans[train]
        return tuple(np.sort(events[(events >= span.start) & (events < span.stop)]).tolist())

    def others(self, route: Route, most: int) -> list[Route]:
        """All other routes if there are at most `most`, and otherwise all single detours."""
        counts = {route[-1]: 1}
        for operation in range(route[-1] - 1, route[0] - 1, -1):
            counts[operation] = sum(counts[after] for after in self._successors[operation])
        found = self._paths(route[0]) if counts[route[0]] <= most + 1 else self._detours(route)
        return [other for other in found if other != route]

    def ranked(self, route: Route, most: int, waits: Array) -> list[Route]:
        """The `most` others that change the route nearest to its `waits`, the most different first."""
        own, waiting = set(route), np.flatnonzero(waits[list(route)])
        weights = waits[list(route)][waiting]

        def nearness(other: Route) -> float:
            stays = set(other)
            left = [step for step, one in enumerate(route) if one not in stays]
            fork = next(step for step, (one, two) in enumerate(zip(route, other, strict=False)) if one != two)
            last = left[-1] + 1 if left else fork
            distances = np.maximum(fork - waiting, waiting - last).clip(0)
            return float((weights / (1 + distances)).sum())

        nearest = sorted(self.others(route, most), key=nearness, reverse=True)[:most]
        return sorted(nearest, key=lambda other: -len(own.symmetric_difference(other)))

    def _paths(self, entry: int) -> Iterator[Route]:
        unfinished: list[Route] = [(entry,)]
        while unfinished:
            path = unfinished.pop()
            if not self._successors[path[-1]]:
                yield path
            unfinished += [(*path, after) for after in reversed(self._successors[path[-1]])]

    def _detours(self, route: Route) -> Iterator[Route]:
        """The routes that leave this one by one arc, and are back on it as soon as they can be."""
        steps = {operation: step for step, operation in enumerate(route)}
        back: dict[int, tuple[int, int, Route]] = {}  # the step at which it rejoins, its duration, its way
        for operation in range(route[-1], route[0], -1):
            if operation in steps:
                back[operation] = steps[operation], 0, ()
            elif self._successors[operation]:
                step, duration, way = min(back[after] for after in self._successors[operation])
                back[operation] = step, duration + self._durations[operation], (operation, *way)
        for step, operation in enumerate(route):
            for after in self._successors[operation]:
                if after != route[step + 1]:
                    rejoins, _, way = back[after]
                    yield route[: step + 1] + way + route[rejoins:]
