"""Optional trains, offered to find out how many more fit."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from atmo.errors import InputError
from atmo.exchange.inference.patterns import Pattern
from atmo.exchange.inference.timing import Train
from atmo.exchange.published import Names
from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.instance import MOST_GROUPS


class Extra(NamedTuple):
    """A train each way between two stations in every interval of `every` minutes."""

    one: str
    other: str
    every: int = 30


def extra_patterns(
    extra: Extra, patterns: Sequence[Pattern], slots: range, names: Names
) -> Iterator[Pattern]:
    """They run as most published trains between the two stations do, and start where their slots open."""
    if len(patterns) + 2 * len(slots) > MOST_GROUPS:
        raise InputError(f"--every: so many trains pass the limit of {MOST_GROUPS:,} groups. Offer fewer.")
    for origin, destination in ((extra.one, extra.other), (extra.other, extra.one)):
        models, trains = dict[Hashable, Train](), Counter[Hashable]()
        for pattern in patterns:
            if model := _stretch(pattern.trains[0], origin, destination):
                models.setdefault(key := (model.trip.category, (*model.arrivals, *model.departures)), model)
                trains[key] += len(pattern.trains)
        if not models:
            raise InputError(
                f"--extra: no published train runs from {origin} to {destination}, to model one on."
            )
        model = models[trains.most_common(1)[0][0]]
        for slot in slots:
            name = names.free(f"extra {format_time(slot)[:-3]} to {destination}")
            arrivals, departures = (
                [slot + time for time in own] for own in (model.arrivals, model.departures)
            )
            yield Pattern(name, [Train(model.trip, arrivals, departures, name)])


def _stretch(train: Train, origin: str, destination: str) -> Train | None:
    """The train from one station to the other, with times from its departure."""
    stations = [visit.station for visit in train.visits]
    if origin not in stations or destination not in stations[stations.index(origin) + 1 :]:
        return None
    first = stations.index(origin)
    part = slice(first, stations.index(destination, first + 1) + 1)
    start, *middle, end = train.visits[part]
    visits = start._replace(stops=True, public=True), *middle, end._replace(stops=True, public=True)
    arrivals, departures = (
        [time - train.departures[first] for time in own[part]] for own in (train.arrivals, train.departures)
    )
    arrivals[0], departures[-1] = 0, arrivals[-1]
    return Train(replace(train.trip, visits=visits, fixed=False), arrivals, departures)
