"""Trains that repeat at a period, gathered into groups."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from atmo.exchange.inference.timing import Timed
from atmo.exchange.published import Names, Trip
from atmo.timetabling.model.clock_times import format_time

LONGEST_PERIOD = 4 * 3600
_PERIODS_TRIED = 8


class Pattern(NamedTuple):
    """One train, or several that keep the same times a period apart."""

    id: str
    category: str
    calls: tuple[Timed, ...]
    starts: range


def find_patterns(trains: list[tuple[Trip, int, tuple[Timed, ...]]], names: Names) -> list[Pattern]:
    """Three trains of a line at equal intervals are a group, or two if the source says they repeat."""
    alike: dict[tuple[str, str, bool, tuple[Timed, ...]], dict[int, list[str]]] = defaultdict(dict)
    for trip, start, calls in trains:
        alike[trip.line, trip.category, trip.regular, calls].setdefault(start, []).append(trip.name)
    found = []
    for (line, category, regular, calls), by_start in alike.items():
        for starts in _series(Counter({at: len(own) for at, own in by_start.items()}), 2 if regular else 3):
            name, *others = [by_start[start].pop(0) for start in starts]
            wish = f"{line[:60]} {format_time(starts[0])[:-3]}" if others or regular else name
            found.append(Pattern(wish, category, calls, starts))
    found.sort(key=lambda pattern: (pattern.starts[0], pattern.id, pattern.calls[0].station))
    return [pattern._replace(id=names.free(pattern.id)) for pattern in found]


def _series(left: Counter[int], fewest: int) -> Iterator[range]:
    ordered = sorted(left)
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
            yield longest
