"""How a colony's ants become tasks: batches of about equal time, long enough to be worth sending."""

import math
from itertools import pairwise

import numpy as np

from atmo.kernels.records import Array
from atmo.timetabling.aco.batch import Ant

# Sending a task costs a few milliseconds of CPU in Ray's processes.
SHORTEST_BATCH = 0.01  # seconds, where colonies wait for each other and idle cores cost more than that
GOOD_BATCH = 0.25  # seconds, where they go at their own pace
TASKS_A_WORKER = 1.5  # of all colonies together, so that tasks are waiting while one colony lays pheromone
MOST_ITERATIONS_AT_ONCE = 10  # they all read the same pheromone, so more would slow learning down
_UNMEASURED = 1.0  # seconds. Ants of a new kind are spread as widely as possible.


class BatchSizer:
    """Remembers how long each kind of ant takes."""

    def __init__(self, workers: int, colonies: int) -> None:
        self._workers = workers
        self._tasks_at_own_pace = min(workers, math.ceil(TASKS_A_WORKER * workers / colonies))
        self._seconds: dict[tuple[bool, float], float] = {}

    def measure(self, ants: list[Ant], seconds: list[float]) -> None:
        by_kind: dict[tuple[bool, float], list[float]] = {}
        for ant, took in zip(ants, seconds, strict=True):
            by_kind.setdefault(_kind(ant), []).append(took)
        self._seconds |= {kind: sum(times) / len(times) for kind, times in by_kind.items()}

    def has_room(self, ants: list[Ant], iterations: int) -> bool:
        """Whether a colony at its own pace should add another iteration before it sends these ants."""
        enough = self._tasks_at_own_pace * GOOD_BATCH
        return iterations < MOST_ITERATIONS_AT_ONCE and bool(self._expected(ants).sum() < enough)

    def split(self, ants: list[Ant], own_pace: bool) -> list[list[Ant]]:
        """Batches that keep the ants' order, as the first of two equal timetables is the one kept."""
        ends = np.cumsum(self._expected(ants))
        most = self._tasks_at_own_pace if own_pace else self._workers
        count = max(1, min(most, len(ants), int(ends[-1] / SHORTEST_BATCH)))
        middles = ends - self._expected(ants) / 2
        cuts = np.unique(np.searchsorted(middles, np.linspace(0, ends[-1], count + 1)))
        return [ants[first:end] for first, end in pairwise(cuts.tolist())]

    def _expected(self, ants: list[Ant]) -> Array:
        return np.array([self._seconds.get(_kind(ant), _UNMEASURED) for ant in ants]) + 1e-9


def _kind(ant: Ant) -> tuple[bool, float]:
    return ant.settings.smart, ant.settings.reroute_share
