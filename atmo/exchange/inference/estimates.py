"""Estimated passing times, moved so that trains meet and overtake where the tracks let them.

Each non-stop run between two given times is a shortest-path problem over a grid of times at the stations
that it passes, with the other trains standing still. The runs take turns until none changes.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from operator import itemgetter
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from atmo.exchange.inference.graph import Edge, edge
from atmo.exchange.inference.occupation import (
    CROSSING,
    SIDE_BY_SIDE,
    Passage,
    Stay,
    clash,
    close_pairs,
    company,
    gap,
    passages_by_edge,
    stays_by_station,
)
from atmo.exchange.inference.patterns import Pattern
from atmo.exchange.inference.timing import SHORTEST_RUN, Train
from atmo.runtime.activity import tracked

SHORTEST_WAIT = 30  # seconds, of a train that stops where it would pass
FASTEST = 0.7  # the least share of its estimate that a run may take

# Costs. A run that differs from its estimate by a third costs about 0.1 for each minute of the estimate.
_CLASH, _FURTHER_TRACK, _WAIT, _TIGHT = 20.0, 1.5, 1.0, 0.5
_STEPS = np.arange(-16, 17)
_REACH = 0.25  # the share of a whole run by which a time may move
_SWEEPS = 3

Times = NDArray[np.int64]
Use = TypeVar("Use", Passage, Stay)


class Room(NamedTuple):
    """What a station holds without a further track."""

    tracks: int
    stated: bool  # if so, it can get no further track
    separation: int
    by_direction: bool  # on double track, one track is kept for the other direction

    def is_full(self, others: NDArray[np.int64] | int) -> NDArray[np.bool_] | bool:
        return others >= max(1, self.tracks - self.by_direction)


class Capacity(NamedTuple):
    tracks: Mapping[Edge, int]
    headway: int
    rooms: Mapping[str, Room]


def move_estimates(patterns: Sequence[Pattern], capacity: Capacity, only_clashes: bool) -> None:
    """With `only_clashes`, trains that merely come close or need a further station track stay as they are."""
    trains = [train for pattern in patterns for train in pattern.trains]
    by_id = {pattern.id: pattern for pattern in patterns}
    for sweep in range(_SWEEPS):
        traffic = _Traffic(trains, capacity)
        runs = {
            (train.group, *_run_around(train, position))
            for train, position in traffic.troubles(only_clashes or sweep > 0)
            if train.is_free_at(position)
        }
        moved = False
        for group, first, last in tracked(sorted(runs), "Estimating passing times", "runs"):
            alike = defaultdict(list)  # trains of a group keep the same times where they had them
            for train in by_id[group].trains:
                alike[train.arrivals[last] - train.departures[first]].append(train)
            for own in alike.values():
                moved |= _move(own, first, last, traffic)
        if not moved:
            break


def _run_around(train: Train, position: int) -> tuple[int, int]:
    first = last = position
    while train.is_free_at(first):
        first -= 1
    while train.is_free_at(last):
        last += 1
    return first, last


def _move(trains: list[Train], first: int, last: int, traffic: "_Traffic") -> bool:
    """Give these trains the cheapest times between two positions. Returns whether any changed."""
    model, start = trains[0], trains[0].departures[first]
    estimates = [0, *(time - start for time in model.first_estimates[first + 1 : last + 1])]
    step = 5 * max(2, round(_REACH * estimates[-1] / _STEPS[-1] / 5))
    grids = [np.array([0]), *(time + step * _STEPS for time in estimates[1:-1]), np.array(estimates[-1:])]
    cost, choices = np.zeros(1), []
    for index, position in enumerate(range(first, last)):
        leaves, arrives = grids[index][:, None], grids[index + 1][None, :]
        usual, seconds = estimates[index + 1] - estimates[index], arrives - leaves
        run = np.where(
            seconds < max(SHORTEST_RUN, FASTEST * usual), np.inf, (seconds - usual) ** 2 / (60 * usual)
        )
        steps = [len(trains) * run + traffic.line_cost(trains, first, position, leaves, arrives)]
        if position + 1 < last:
            wait = arrives - arrives.T
            stay = np.where(wait == 0, 0, np.where(wait < SHORTEST_WAIT, np.inf, _WAIT))
            steps.append(
                len(trains) * stay + traffic.station_cost(trains, first, position + 1, arrives.T, arrives)
            )
        for costs in steps:
            total = cost[:, None] + costs
            choices.append(total.argmin(axis=0))
            cost = total.min(axis=0)
    moved, choice = False, 0
    for position in reversed(range(first + 1, last)):
        departure = choices.pop()[choice]
        choice = choices.pop()[departure]
        for train in trains:
            times = (train.departures[first] + grids[position - first][[choice, departure]]).tolist()
            moved |= times != [train.arrivals[position], train.departures[position]]
            train.arrivals[position], train.departures[position] = times
    return moved


def _longest(uses: list[Use]) -> int:
    return max(use[1] - use[0] for use in uses)


class _Traffic:
    """The other trains. They are found by their times at the start of a sweep, and read as they are now."""

    def __init__(self, trains: list[Train], capacity: Capacity) -> None:
        self._capacity, self._passages, self._stays = (
            capacity,
            passages_by_edge(trains),
            stays_by_station(trains),
        )
        self._longest: dict[Edge | str, int] = {key: _longest(own) for key, own in self._passages.items()}
        self._longest |= {key: _longest(own) for key, own in self._stays.items()}

    def troubles(self, only_clashes: bool) -> Iterator[tuple[Train, int]]:
        """The calls whose times cost something."""
        for key, passages in self._passages.items():
            tracks, headway = self._capacity.tracks[key], self._capacity.headway
            for one, other in close_pairs(passages, max(headway, CROSSING)):
                following = one.forward == other.forward
                tight = not only_clashes and gap(one, other) < (headway if following else CROSSING)
                if tracks <= (3 if following else 1) and (tight or clash(one, other)):
                    yield from ((use.train, use.position + end) for use in (one, other) for end in (0, 1))
        for station, stays in self._stays.items():
            room = self._capacity.rooms[station]
            for present in company(stays, room.separation) if room.stated or not only_clashes else ():
                rivals = [
                    stay for stay in present if not room.by_direction or stay.origin == present[-1].origin
                ]
                if room.is_full(len(rivals) - 1):
                    yield from ((stay.train, stay.position) for stay in rivals)

    def line_cost(
        self, trains: list[Train], first: int, position: int, leaves: Times, arrives: Times
    ) -> NDArray[np.float64]:
        start, end = (visit.station for visit in trains[0].visits[position : position + 2])
        key = edge(start, end)
        tracks, cost = self._capacity.tracks[key], np.zeros((leaves.size, arrives.size))
        others = Counter(
            (
                use.train.departures[use.position] - zero,
                use.train.arrivals[use.position + 1] - zero,
                use.forward,
            )
            for zero, use in self._near(key, self._passages[key], trains, first, leaves.min(), arrives.max())
        )
        for (entry, exit_, forward), count in others.items():
            if forward == (start < end) and tracks <= 3:
                ahead, behind = (
                    np.minimum(entry - leaves, exit_ - arrives),
                    np.minimum(leaves - entry, arrives - exit_),
                )
                spare = np.maximum(ahead, behind)
                cost += count * (_CLASH * (spare < SIDE_BY_SIDE) + _TIGHT * (spare < self._capacity.headway))
            elif tracks == 1:
                spare = np.maximum(leaves - exit_, entry - arrives)
                cost += count * (_CLASH * (spare < 0) + _TIGHT * (spare < CROSSING))
        return cost

    def station_cost(
        self, trains: list[Train], first: int, position: int, arrives: Times, leaves: Times
    ) -> NDArray[np.float64]:
        origin, station = (visit.station for visit in trains[0].visits[position - 1 : position + 1])
        room, others = self._capacity.rooms[station], defaultdict[int, Times | int](int)
        for zero, stay in self._near(
            station, self._stays[station], trains, first, arrives.min(), leaves.max()
        ):
            if not room.by_direction or stay.origin == origin:
                arrival, departure = stay.train.arrivals[stay.position], stay.train.departures[stay.position]
                others[zero] += (zero + arrives < departure + room.separation) & (
                    arrival < zero + leaves + room.separation
                )
        full = np.zeros((arrives.size, leaves.size))
        for count in others.values():
            full += room.is_full(count)
        return (_CLASH if room.stated else _FURTHER_TRACK) * full

    def _near(
        self, key: Edge | str, uses: list[Use], trains: list[Train], first: int, low: int, high: int
    ) -> Iterator[tuple[int, Use]]:
        """Each train's departure at `first`, with the others' uses from `low` to `high` seconds later."""
        margin = 300
        for train in trains:
            zero = train.departures[first]
            begin, end = (
                bisect_left(uses, time, key=itemgetter(0))
                for time in (zero + low - self._longest[key] - margin, zero + high + margin)
            )
            yield from ((zero, use) for use in uses[begin:end] if use.train is not train)
