"""Which trains of a schedule run close to each other, and the neighbourhoods that follow from it."""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from atmo.kernels.records import Array, Records
from atmo.timetabling.compiled.pairs import close_pairs
from atmo.timetabling.compiled.problem import FIXED, NONE, Problem
from atmo.timetabling.refine.jobs import FREE, FROZEN, RETIMED, roles_of_running

_CLOSE = 900  # seconds of buffer up to which two trains are neighbours
_STEP = 60  # what each close pair adds to a distance, beside its buffer
_FAR_IN_TIME = 0.1  # distance for each second between a pair and the centre
_RIGID = 120  # below this tolerance, a train can hardly move without its group


class NeighbourhoodSize(NamedTuple):
    """A neighbourhood's size."""

    free: int  # visits
    retimed: int  # visits of further trains, which may give way
    span: float  # seconds before and after the centre in which visits are freed


class Traffic:
    def __init__(self, problem: Problem, schedule: Records) -> None:
        self.problem, self.schedule = problem, schedule
        self.train, self.times = problem.visits["train"], schedule["departure"]
        self.pairs = close_pairs(problem, schedule, _CLOSE)
        self.conflicts = self.pairs[self.pairs["buffer"] < 0]
        self.running = schedule["track"] != NONE

    def outwards(self, seeds: list[int], rng: np.random.Generator | None = None) -> Iterator[int]:
        """The trains of some visits, then the others, nearest first. `rng` blurs the distances."""
        ends = np.concatenate([self.pairs["one"], self.pairs["other"]])
        source, target = self.train[ends], self.train[np.roll(ends, len(self.pairs))]
        lengths = _STEP + np.tile(np.maximum(0, self.pairs["buffer"]), 2)
        lengths = lengths + _FAR_IN_TIME * np.abs(self.times[ends] - self.times[seeds[0]])
        if rng:
            lengths *= rng.lognormal(0, 0.5, len(self.problem.trains))[target]
        queue, seen = [(0.0, train) for train in sorted(self.train[seeds].tolist())], set()
        while queue:
            distance, train = heapq.heappop(queue)
            if train not in seen:
                seen.add(train)
                yield train
                edges = np.flatnonzero(source == train)
                for edge in zip((distance + lengths[edges]).tolist(), target[edges].tolist(), strict=True):
                    heapq.heappush(queue, edge)

    def neighbourhood(self, seeds: list[int], shape: NeighbourhoodSize, rng: np.random.Generator) -> Array:
        """Roles that free the trains nearest to some visits, and let the next nearest give way."""
        roles = roles_of_running(self.schedule, FROZEN)
        in_span = np.abs(self.times - self.times[seeds[0]]) <= shape.span
        in_span[seeds] = True
        free = retimed = 0
        for count, train in enumerate(self.outwards(seeds, rng)):
            visits = self.moving_with(train)
            if roles[visits].max() > FROZEN:
                continue
            if count < len(seeds) or free < shape.free:
                length = int(self.problem.trains["length"][train])
                chosen = np.tile(
                    in_span[visits].reshape(-1, length).any(axis=0), len(roles[visits]) // length
                )
                roles[visits] = np.where(chosen, FREE, RETIMED)
                free += int(chosen.sum())
            elif retimed >= shape.retimed:
                break
            elif self.problem.trains["kind"][train] != FIXED:
                roles[visits] = RETIMED
                retimed += visits.stop - visits.start
        return roles

    def visits_of(self, train: int) -> slice:
        record = self.problem.trains[train]
        return slice(int(record["first_visit"]), int(record["first_visit"] + record["length"]))

    def moving_with(self, train: int) -> slice:
        """A train's visits, or its whole group's if the tolerance ties it to them."""
        group = self.problem.groups[self.problem.trains["group"][train]]
        calls = slice(group["first_call"], group["first_call"] + group["length"])
        if group["kind"] == FIXED or self.problem.calls["tolerance"][calls].min() >= _RIGID:
            return self.visits_of(train)
        first = int(group["first_train"])
        return slice(self.visits_of(first).start, self.visits_of(first + group["trains"] - 1).stop)

    def delays(self) -> Array:
        """For each visit, the weighted seconds by which its stop and next run exceed those of a lone path."""

        def durations(schedule: Records) -> Array:
            arrival, departure = schedule["arrival"], schedule["departure"]
            start = np.where(self.train == np.roll(self.train, 1), arrival, departure)
            return np.where(self.train == np.roll(self.train, -1), np.roll(arrival, -1) - start, 0)

        late = np.maximum(0, durations(self.schedule) - durations(self.problem.lone_schedule))
        return late * self.running * self.problem.trains["priority"][self.train]
