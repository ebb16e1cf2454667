"""What binds two trains: turnarounds, connections, and the intervals of clock-face patterns."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

from atmo.errors import counted
from atmo.exchange.inference.timing import Train
from atmo.exchange.published import Published, Transfer

LEAST_TURNAROUND, LEAST_CONNECTION = 240, 120  # seconds, where the source states none
LONGEST_HOLD = 3600  # a vehicle that waits for longer is taken to go to a siding
_LONGEST_WAIT = 6 * 3600  # for a connection or an assumed turnaround
_CLOCK_FACE = 2 * 3600  # the intervals of a pattern divide this
_SHORTEST_INTERVAL, _FEWEST_IN_PATTERN = 300, 4

Event = tuple[int, Train, int]  # a time, the train and the call's position


class LinkedTrains(NamedTuple):
    kind: Literal["connection", "interval", "turnaround"]
    first: Train
    first_position: int
    second: Train
    second_position: int
    least: int  # seconds between the two
    stated: bool  # by the source

    @property
    def station(self) -> str:
        return self.second.visits[self.second_position].station

    @property
    def seconds(self) -> int:
        """Between the two in the published timetable."""
        times = self.first.departures if self.kind == "interval" else self.first.arrivals
        return self.second.departures[self.second_position] - times[self.first_position]


def find_links(trains: Sequence[Train], published: Published) -> list[LinkedTrains]:
    """`trains` are in order of their starts. The warnings of `published` get what cannot be kept."""
    arrivals, departures = defaultdict(list), defaultdict(list)
    wanted = {key for transfer in published.transfers for key in transfer[:2]}
    for train in trains:
        for key in wanted.intersection(train.trip.keys):
            for position, (one, other) in enumerate(pairwise(train.visits)):
                departures[key, one.station].append((train.departures[position], train, position))
                arrivals[key, other.station].append((train.arrivals[position + 1], train, position + 1))
            arrivals[key, ""].append((train.arrivals[-1], train, len(train.visits) - 1))
            departures[key, ""].append((train.start, train, 0))
    links: list[LinkedTrains] = []
    missed = 0
    turning = _Turning(trains)
    for transfer in dict.fromkeys(published.transfers):
        found = list(
            _pairs(
                arrivals[transfer.feeder, transfer.station],
                departures[transfer.onward, transfer.station],
                transfer,
            )
        )
        links += (link for link in found if not transfer.same_vehicle or turning.take(link))
        missed += not (found or transfer.same_vehicle)
    if missed:
        published.warnings.append(
            f"Left out: {counted(missed, 'stated connection')} that the published trains do not make."
        )
    links += turning.by_block()
    changing = {(link.first, link.second) for link in links}  # passengers change between two vehicles
    assumed = (link for link in turning.assumed() if (link.first, link.second) not in changing)
    return [*links, *assumed, *_intervals(trains)]


def _pairs(arrivals: list[Event], departures: list[Event], transfer: Transfer) -> Iterator[LinkedTrains]:
    """Each arrival with the next departure, unless a later arrival also makes that."""
    departures, feeders = sorted(departures, key=lambda event: event[0]), {}
    for arrival in sorted(arrivals, key=lambda event: event[0]):
        following = departures[bisect_left(departures, arrival[0], key=lambda event: event[0]) :][:1]
        for departure in following:
            if departure[0] - arrival[0] <= _LONGEST_WAIT and departure[1] is not arrival[1]:
                feeders[departure] = arrival
    for (leaves, second, there), (arrives, first, here) in feeders.items():
        turns = transfer.same_vehicle and (here, there) == (len(first.visits) - 1, 0)
        usual = LEAST_TURNAROUND if turns else LEAST_CONNECTION
        least = min(usual, leaves - arrives) if transfer.least is None else transfer.least
        if first.visits[here].station == second.visits[there].station:
            yield LinkedTrains(
                "turnaround" if turns else "connection", first, here, second, there, least, True
            )


class _Turning:
    """Gives each vehicle that arrives at the end of its run at most one train to leave as."""

    def __init__(self, trains: Sequence[Train]) -> None:
        self._trains = trains
        self._ending = {train for train in trains if train.visits[-1].stops}
        self._starting = {
            train for train in trains if train.visits[0].stops and train.start >= 0 and not train.origin
        }

    def take(self, link: LinkedTrains) -> bool:
        """Mark the ends that a link of one vehicle uses. False if a turnaround has taken one already."""
        if link.kind == "turnaround" and not (link.first in self._ending and link.second in self._starting):
            return False
        if link.first_position == len(link.first.visits) - 1:
            self._ending.discard(link.first)
        if link.second_position == 0:
            self._starting.discard(link.second)
        return True

    def by_block(self) -> Iterator[LinkedTrains]:
        blocks = defaultdict(list)
        for train in self._trains:
            if train.trip.block is not None:
                blocks[train.trip.block].append(train)
        # A block of one trip, as some feeds give every trip, says nothing.
        for own in (own for own in blocks.values() if len(own) > 1):
            for first, second in pairwise(own):
                seconds = second.start - first.arrivals[-1]
                link = _turnaround(first, second, min(LEAST_TURNAROUND, seconds), stated=True)
                if seconds >= 0 and first.visits[-1].station == link.station and self.take(link):
                    yield link
            self._ending.difference_update(own)
            self._starting.difference_update(own)

    def assumed(self) -> Iterator[LinkedTrains]:
        """A train is formed by the last one that came in early enough: of its line, or else from its way."""
        yield from self._matched(lambda train, station, _: (station, train.trip.fleet, train.trip.line))
        yield from self._matched(lambda train, station, beside: (station, train.trip.fleet, beside))

    def _matched(self, place: Callable[[Train, str, str], Hashable]) -> Iterator[LinkedTrains]:
        def least(train: Train) -> int:
            return LEAST_TURNAROUND if train.trip.least_turnaround is None else train.trip.least_turnaround

        def ready(train: Train) -> int:
            return train.arrivals[-1] + least(train)

        waiting = defaultdict(list)
        for train in sorted((train for train in self._trains if train in self._ending), key=ready):
            waiting[place(train, train.visits[-1].station, train.visits[-2].station)].append(train)
        for second in (train for train in self._trains if train in self._starting):
            here = waiting[place(second, second.visits[0].station, second.visits[1].station)]
            last = bisect_right(here, second.start, key=ready) - 1
            if last >= 0 and second.start - here[last].arrivals[-1] <= _LONGEST_WAIT:
                self.take(link := _turnaround(first := here.pop(last), second, least(first), stated=False))
                yield link


def _turnaround(first: Train, second: Train, least: int, stated: bool) -> LinkedTrains:
    return LinkedTrains("turnaround", first, len(first.visits) - 1, second, 0, least, stated)


def _intervals(trains: Sequence[Train]) -> Iterator[LinkedTrains]:
    """Trains of different groups that leave a station the same way at even intervals stay so."""
    leaving = defaultdict(list)
    for train in trains:
        if not train.trip.fixed:
            for line in (train.trip.line, None):
                leaving[train.visits[0].station, train.visits[1].station, line].append(train)
    pairs: dict[tuple[Train, Train], int] = {}
    for own in leaving.values():
        for seconds, run in groupby(pairwise(own), lambda pair: pair[1].start - pair[0].start):
            even = list(run)
            if (
                len(even) + 1 >= _FEWEST_IN_PATTERN
                and seconds >= _SHORTEST_INTERVAL
                and _CLOCK_FACE % seconds == 0
            ):
                pairs |= {pair: seconds for pair in even if pair[0].group != pair[1].group}
    return (
        LinkedTrains("interval", one, 0, other, 0, seconds, False) for (one, other), seconds in pairs.items()
    )
