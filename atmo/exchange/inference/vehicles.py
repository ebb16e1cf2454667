"""Trips that are one train: those listed twice, and portions that run coupled."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

from atmo.exchange.published import Published, Transfer, Trip, Visit, some
from atmo.timetabling.model.clock_times import DAY

# By how many seconds the times of two trips may differ if they are one train: without and with one number.
TOGETHER, SAME_NUMBER = 120, 900
_LONG_RUN = 600  # two trains do not keep abreast for so many seconds
_MANY_LINES, _MOST = 50, 0.9


class _Stretch(NamedTuple):
    """The visits of a trip from `first` to `last`, which are those of a train `offset` further on."""

    first: int
    last: int
    train: int
    offset: int


def merge_vehicles(published: Published) -> None:
    """Leave of each trip only the parts on which it runs alone. Transfers bind those to the whole train."""
    trains = _Trains(published.trips)
    repeated, coupled = list[str](), list[str]()
    # The trip that serves most stays whole, whatever the order in the source.
    for trip in sorted(
        published.trips,
        key=lambda one: (
            one.fixed,
            -sum(at.public for at in one.visits),
            -len(one.visits),
            one.name,
            one.start,
        ),
    ):
        stretches = list(trains.shared_with(trip))
        for stretch in stretches:
            trains.absorb(trip, stretch)
        # For each run of the trip: the train that makes it, or None if it runs alone.
        hosts: list[int | None] = [None] * (len(trip.visits) - 1)
        for first, last, train, _ in stretches:
            hosts[first:last] = [train] * (last - first)
        for alone, runs in groupby(enumerate(hosts), lambda run: run[1] is None):
            if alone:
                own = [run for run, _ in runs]
                first, last = own[0], own[-1] + 1
                before, after = (
                    hosts[first - 1] if first else None,
                    hosts[last] if last < len(hosts) else None,
                )
                published.transfers += trains.add(trip, first, last, before, after)
        if stretches:
            (coupled if None in hosts else repeated).append(
                f"{trip.name} with {trains.trips[stretches[0].train].name}"
            )
    published.trips = trains.trips
    if repeated:
        published.warnings.append(
            f"Counted once: {some(repeated, 'trip')}, listed twice or coupled all the way."
        )
    if coupled:
        published.warnings.append(
            f"Taken as one train where they share their times: {some(coupled, 'coupled portion')}."
        )


class _Trains:
    """The trains found so far, indexed by their departures."""

    def __init__(self, trips: list[Trip]) -> None:
        self.trips: list[Trip] = []
        self._leaving: dict[Hashable, list[tuple[int, int]]] = defaultdict(list)  # trains and positions
        self._numbers = _used_once_a_day([trip for trip in trips if trip.numbered])
        # Some feeds have a route for each train, and give its number as the route's name.
        unnumbered = [trip for trip in trips if not trip.numbered]
        if len(lines := _used_once_a_day(unnumbered)) >= max(
            _MANY_LINES, _MOST * len({*map(_label, unnumbered)})
        ):
            self._numbers |= lines

    def add(
        self, trip: Trip, first: int, last: int, before: int | None, after: int | None
    ) -> Iterator[Transfer]:
        """Add a part of a trip, which leaves the train `before` and joins the train `after`."""
        visits, number = list(trip.visits[first : last + 1]), len(self.trips)
        if before is not None:
            visits[0] = visits[0]._replace(
                arrival=visits[0].times[1], departure=visits[0].times[1], platform=""
            )
            yield Transfer(("train", before), ("train", number), visits[0].station, same_vehicle=True)
        if after is not None:
            visits[-1] = visits[-1]._replace(
                arrival=visits[-1].times[0], departure=visits[-1].times[0], platform=""
            )
            yield Transfer(("train", number), ("train", after), visits[-1].station, same_vehicle=True)
        self.trips.append(part := replace(trip, visits=tuple(visits), keys=(*trip.keys, ("train", number))))
        for position, key in self._departures(part):
            self._leaving[key].append((number, position))

    def shared_with(self, trip: Trip) -> Iterator[_Stretch]:
        done = 0
        for position, key in self._departures(trip):
            for train, other_position in self._leaving.get(key, ()):
                if position >= done and (
                    ends := self._together(trip, position, self.trips[train], other_position)
                ):
                    yield _Stretch(max(done, ends[0]), done := ends[1], train, other_position - position)

    def absorb(self, trip: Trip, stretch: _Stretch) -> None:
        """A train also stops where only its other portion is listed as stopping."""
        train = self.trips[stretch.train]
        visits = list(train.visits)
        for index, visit in enumerate(
            trip.visits[stretch.first : stretch.last + 1], stretch.first + stretch.offset
        ):
            if visit.public and visit.timed and not visits[index].public:
                if visits[index].timed:
                    visits[index] = visits[index]._replace(stops=True, public=True)
                elif _in_order([*visits[:index], visit, *visits[index + 1 :]]):
                    visits[index] = visit
        self.trips[stretch.train] = replace(train, visits=tuple(visits), keys=(*train.keys, *trip.keys))

    def _departures(self, trip: Trip) -> Iterator[tuple[int, Hashable]]:
        for position, (one, other) in enumerate(pairwise(trip.visits)):
            if one.timed:
                yield position, (one.station, other.station, one.times[1])
                if _label(trip) in self._numbers:
                    yield position, (one.station, other.station, _label(trip))

    def _together(
        self, trip: Trip, position: int, train: Trip, other_position: int
    ) -> tuple[int, int] | None:
        """The first and last visit of the trip between which it is this train, around a shared departure."""
        one_number = _label(trip) == _label(train) and _label(trip) in self._numbers
        limit = SAME_NUMBER if one_number else TOGETHER
        if abs(trip.visits[position].times[1] - train.visits[other_position].times[1]) > limit:
            return None
        ends, gaps = [], []
        for step, near, far in ((-1, 1, 0), (1, 0, 1)):  # which time of a visit comes first on the way
            end, here, there = position, position, other_position
            while 0 <= here < len(trip.visits) and 0 <= there < len(train.visits):
                one, other = trip.visits[here], train.visits[there]
                if one.station != other.station:
                    break
                if one.timed and other.timed:
                    if here != position:
                        if (gap := abs(one.times[near] - other.times[near])) > limit:
                            break
                        end = here
                        gaps.append(gap)
                    if abs(one.times[far] - other.times[far]) > limit:
                        break
                here, there = here + step, there + step
            ends.append(end)
        first, last = ends
        if len(gaps) == 1 and not one_number:  # on parallel tracks, two trains may well make one run abreast
            start, end_ = trip.visits[first], trip.visits[last]
            whole = (first, last) == (0, len(trip.visits) - 1)
            if not (whole or not start.public or end_.times[0] - start.times[1] >= _LONG_RUN):
                return None
        return (first, last) if gaps and (one_number or 2 * gaps.count(0) >= len(gaps)) else None


def _label(trip: Trip) -> str:
    return trip.name if trip.numbered else trip.line


def _used_once_a_day(trips: list[Trip]) -> set[str]:
    """The labels that stand for one train, and not for a whole line."""
    seen: dict[tuple[str, str, str], int] = {}
    labels = set(map(_label, trips))
    for trip in trips:
        for one, other in pairwise(trip.visits):
            if one.timed and (label := _label(trip)) in labels:
                first = seen.setdefault((label, one.station, other.station), one.times[1])
                if SAME_NUMBER < (one.times[1] - first) % DAY < DAY - SAME_NUMBER:
                    labels.remove(label)
    return labels


def _in_order(visits: list[Visit]) -> bool:
    times = [time for visit in visits if visit.timed for time in visit.times]
    return times == sorted(times)
