"""When the published trains are on each line and at each station."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

from atmo.errors import InputError
from atmo.exchange.inference.graph import Edge, edges_of
from atmo.exchange.inference.timing import Train
from atmo.timetabling.model.clock_times import format_time

CROSSING = 30  # seconds from a train's exit to the entry of one that waited, unless published ones take less
SIDE_BY_SIDE = 30  # trains that follow each other more closely than this must be on different tracks
SEPARATION = 30  # seconds between two trains on one station track, unless the source states them
MOST_AT_ONCE = 100  # trains between two stations; the pairs to compare grow with its square

Leg = tuple[str, int]  # a group's id, and the position of the call that it leaves


class Passage(NamedTuple):
    """A train on the line from its call at `position` to the next."""

    entry: int
    exit: int
    forward: bool  # whether it runs towards the station that is later in the alphabet
    train: Train
    position: int

    @property
    def leg(self) -> Leg:
        return self.train.group, self.position

    @property
    def estimated(self) -> bool:
        return not all(visit.timed for visit in self.train.visits[self.position : self.position + 2])


class Stay(NamedTuple):
    arrival: int
    departure: int
    train: Train
    position: int

    @property
    def origin(self) -> str:
        return self.train.station_before(self.position)


def passages_by_edge(trains: Sequence[Train]) -> dict[Edge, list[Passage]]:
    passages: dict[Edge, list[Passage]] = defaultdict(list)
    for train in trains:
        for position, key in enumerate(edges_of(train.trip)):
            forward = train.visits[position].station == key[0]
            passages[key].append(
                Passage(train.departures[position], train.arrivals[position + 1], forward, train, position)
            )
    return {key: sorted(own, key=itemgetter(0, 1)) for key, own in passages.items()}


def stays_by_station(trains: Sequence[Train]) -> dict[str, list[Stay]]:
    stays: dict[str, list[Stay]] = defaultdict(list)
    for train in trains:
        for position, visit in enumerate(train.visits):
            stays[visit.station].append(
                Stay(train.arrivals[position], train.departures[position], train, position)
            )
    return {station: sorted(own, key=itemgetter(0, 1)) for station, own in stays.items()}


def close_pairs(passages: Sequence[Passage], reach: int) -> Iterator[tuple[Passage, Passage]]:
    """The pairs of trains of which the second enters less than `reach` seconds after the first has left."""
    present: list[Passage] = []
    for passage in passages:
        present = [other for other in present if other.exit + reach > passage.entry]
        if len(present) >= MOST_AT_ONCE:
            raise InputError(
                f"At {format_time(passage.entry)}, {passage.train.group} is one of more than the limit of"
                f" {MOST_AT_ONCE} trains between two stations at once. Is a frequency in the wrong unit?"
            )
        yield from ((other, passage) for other in present if other.train is not passage.train)
        present.append(passage)


def gap(first: Passage, second: Passage) -> int:
    """The seconds between two trains on a line. It is negative if they meet or overtake there."""
    if first.forward != second.forward:
        return max(second.entry - first.exit, first.entry - second.exit)
    return min(second.entry - first.entry, second.exit - first.exit)


def clash(first: Passage, second: Passage) -> bool:
    """Whether the two cannot share a track."""
    return gap(first, second) < (SIDE_BY_SIDE if first.forward == second.forward else 0)


def company(stays: Sequence[Stay], separation: int) -> Iterator[list[Stay]]:
    """At each arrival, the trains that are at the station. The one that arrives is the last."""
    present: list[Stay] = []
    for stay in stays:
        present = [*(other for other in present if other.departure + separation > stay.arrival), stay]
        yield present
