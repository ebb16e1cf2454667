"""Optional trains, offered to find out how many more fit."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from atmo.errors import InputError
from atmo.exchange.inference.patterns import Pattern
from atmo.exchange.inference.timing import Timed
from atmo.exchange.published import Names
from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.instance import MOST_GROUPS


class Extra(NamedTuple):
    """A train each way between two stations in every interval of `every` minutes."""

    one: str
    other: str
    every: int = 30


def extra_patterns(extra: Extra, patterns: list[Pattern], slots: range, names: Names) -> Iterator[Pattern]:
    """They run as most published trains between the two stations do, and start where their slots open."""
    if len(patterns) + 2 * len(slots) > MOST_GROUPS:
        raise InputError(f"--every: so many trains pass the limit of {MOST_GROUPS:,} groups. Offer fewer.")
    for origin, destination in ((extra.one, extra.other), (extra.other, extra.one)):
        models: Counter[tuple[str, tuple[Timed, ...]]] = Counter()
        for pattern in patterns:
            if calls := _stretch(pattern.calls, origin, destination):
                models[pattern.category, calls] += len(pattern.starts)
        if not models:
            raise InputError(
                f"--extra: no published train runs from {origin} to {destination}, to model one on."
            )
        [((category, calls), _)] = models.most_common(1)
        for slot in slots:
            name = names.free(f"extra {format_time(slot)[:-3]} to {destination}")
            yield Pattern(name, category, calls, range(slot, slot + 1))


def _stretch(calls: tuple[Timed, ...], origin: str, destination: str) -> tuple[Timed, ...]:
    stations = [call.station for call in calls]
    if origin not in stations or destination not in stations[stations.index(origin) + 1 :]:
        return ()
    first = stations.index(origin)
    left = calls[first].departure
    start, *middle, end = (
        call._replace(arrival=call.arrival - left, departure=call.departure - left)
        for call in calls[first : stations.index(destination, first + 1) + 1]
    )
    return start._replace(arrival=0, stops=True), *middle, end._replace(departure=end.arrival, stops=True)
