"""Trains that repeat at a period, gathered into groups."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from atmo.exchange.inference.timing import MINUTE, Train
from atmo.exchange.published import Names
from atmo.timetabling.model.clock_times import format_time

LONGEST_PERIOD = 4 * 3600
_PERIODS_TRIED = 8
_VARIANTS_TRIED = 20


class Pattern(NamedTuple):
    """One train, or several of one route that start a period apart."""

    id: str
    trains: list[Train]

    @property
    def period(self) -> int:
        return self.trains[1].start - self.trains[0].start if len(self.trains) > 1 else 0


def find_patterns(trains: list[Train], names: Names) -> list[Pattern]:
    """Three trains of a line at equal intervals are a group, or two if the source says they repeat.

    They have the same times. Of the trains left over, those that differ only by a minute at one departure
    are grouped too. This also gives each train its group and its number.
    """
    alike: dict[Hashable, list[Train]] = defaultdict(list)
    for train in trains:
        alike[_service(train), _times(train), train.start if train.arrivals[0] < 0 else 0].append(train)
    found = [series for own in alike.values() for series in _series(own)]
    nearly: dict[Hashable, list[list[Train]]] = defaultdict(list)
    for [train] in (series for series in found if len(series) == 1 and not series[0].trip.fixed):
        variants = nearly[_service(train)]
        if own := next((own for own in variants[-_VARIANTS_TRIED:] if _nearly_alike(own[0], train)), None):
            own.append(train)
        else:
            variants.append([train])
    found = [series for series in found if len(series) > 1 or series[0].trip.fixed]
    found += (series for variants in nearly.values() for own in variants for series in _series(own))
    # Movable trains get the plain names, where a train of another day has the same.
    found.sort(key=lambda own: (own[0].trip.fixed, own[0].start, _wish(own), own[0].visits[0].station))
    patterns = [Pattern(names.free(_wish(own)), own) for own in found]
    for pattern in patterns:
        for number, train in enumerate(pattern.trains, 1):
            train.group, train.number = pattern.id, number
    return sorted(patterns, key=lambda pattern: pattern.trains[0].start)


def _wish(trains: list[Train]) -> str:
    trip = trains[0].trip
    if len(trains) == 1 and not trip.regular:
        return trip.name
    return f"{(trip.name if trip.regular else trip.line)[:60]} {format_time(max(0, trains[0].start))[:-3]}"


def _service(train: Train) -> Hashable:
    trip = train.trip
    calls = tuple((at.station, at.stops, at.public, at.least_dwell, at.timed) for at in trip.visits)
    return trip.line, trip.category, trip.regular, trip.fixed, trip.public, calls


def _times(train: Train) -> tuple[int, ...]:
    return tuple(time - train.start for time in (*train.arrivals, *train.departures))


def _nearly_alike(one: Train, other: Train) -> bool:
    shift = other.start - one.start
    stops = (position for position, visit in enumerate(one.visits[:-1]) if visit.stops)
    differing = sum(other.departures[position] - one.departures[position] != shift for position in stops)
    return differing <= 1 and all(
        abs(a - b) <= MINUTE for a, b in zip(_times(one), _times(other), strict=True)
    )


def _series(trains: list[Train]) -> Iterator[list[Train]]:
    by_start = defaultdict(list)
    for train in trains:
        by_start[train.start].append(train)
    fewest = 2 if trains[0].trip.regular else 3
    left, ordered = Counter(train.start for train in trains), sorted(by_start)
    for index, first in enumerate(ordered):
        while left[first]:
            longest = range(first, first + 1)
            for second in ordered[index + 1 : index + 1 + _PERIODS_TRIED]:
                period, end = second - first, second
                while period <= LONGEST_PERIOD and left[end]:
                    end += period
                if len(series := range(first, end, period)) >= max(fewest, len(longest) + 1):
                    longest = series
            left.subtract(longest)
            yield [by_start[start].pop(0) for start in longest]
