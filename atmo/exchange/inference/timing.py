"""A time for every call of a train."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise

from atmo.exchange.inference.graph import Edge, edges_of
from atmo.exchange.published import Trip, Visit
from atmo.runtime.activity import tracked

SHORTEST_RUN = 10  # seconds, between two stations that a source gives the same minute
MINUTE = 60
_GRID = 30  # estimates lie on the search's usual grid where there is room
_MOSTLY = 0.75
_AFTER_MIDNIGHT = 120  # seconds


@dataclass(eq=False)
class Train:
    """A trip with an arrival and a departure at each visit. Estimates among them are moved later on."""

    trip: Trip
    arrivals: list[int]
    departures: list[int]
    group: str = ""
    number: int = 1  # in its group
    origin: str = ""  # where it comes from, if midnight has cut off its start
    first_estimates: list[int] = field(init=False)

    def __post_init__(self) -> None:
        self.first_estimates = list(self.arrivals)

    @property
    def visits(self) -> tuple[Visit, ...]:
        return self.trip.visits

    @property
    def start(self) -> int:
        return self.departures[0]

    def station_before(self, position: int) -> str:
        """Empty where it starts."""
        return self.visits[position - 1].station if position else self.origin

    def is_free_at(self, position: int) -> bool:
        """Whether this is a pass whose time is only an estimate."""
        visit = self.visits[position]
        return not (visit.timed or visit.stops) and 0 < position < len(self.visits) - 1


def stop_departures(trips: list[Trip]) -> list[int]:
    return [visit.times[1] for trip in trips for visit in trip.visits[:-1] if visit.timed and _stops(visit)]


def source_resolution(departures: list[int]) -> int:
    """Whole minutes if most departures keep to them, and else the finer step that all of them keep to."""
    if sum(time % MINUTE == 0 for time in departures) >= _MOSTLY * len(departures):
        return MINUTE
    return math.gcd(MINUTE, *departures)


def timed_trains(
    trips: list[Trip], lengths: Mapping[Edge, float], runs: Mapping[Edge, float], resolution: int
) -> list[Train]:
    """The trains in order of their starts. Missing times are spread by length between the given ones."""
    busy = {trip.visits[0].station for trip in trips if not trip.fixed and trip.start < _AFTER_MIDNIGHT}
    trains = (
        _train(trip, lengths, runs, resolution, busy) for trip in tracked(trips, "Timing the trains", "trips")
    )
    return sorted(filter(None, trains), key=lambda train: train.start)


def _train(
    trip: Trip,
    lengths: Mapping[Edge, float],
    runs: Mapping[Edge, float],
    resolution: int,
    busy_at_midnight: set[str],
) -> Train | None:
    visits = [visit._replace(stops=True) if _stops(visit) else visit for visit in trip.visits]
    arrivals, departures = list[int](), list[int]()
    for position, (arrival, departure) in enumerate(_times(visits, list(edges_of(trip)), lengths, runs)):
        step = resolution if visits[position].stops and position < len(visits) - 1 else 1
        departure = departure // step * step  # as a public timetable shows it
        arrival = min(arrival, departure)
        if departures:
            arrival = max(arrival, departures[-1] + SHORTEST_RUN)
        arrivals.append(arrival)
        departures.append(-(-max(arrival, departure) // step) * step)
    if not trip.fixed and departures[0] < 0:  # a start that was only estimated
        trip = replace(trip, fixed=True)
    arrivals[0] = max(arrivals[0], min(0, departures[0]))
    # A train of the day before is taken from the last station that it reaches by midnight. As it then seems
    # to leave there at 00:00, it is taken from the next one if that would put it in the way of another train.
    first = max(0, sum(time <= 0 for time in arrivals) - 1)
    first += departures[first] < 0 and visits[first].station in busy_at_midnight
    if first >= len(visits) - 1:
        return None
    origin = visits[first - 1].station if first else ""
    return Train(
        replace(trip, visits=tuple(visits[first:])), arrivals[first:], departures[first:], origin=origin
    )


def _stops(visit: Visit) -> bool:
    return visit.stops or visit.times[0] < visit.times[1]


def _times(
    visits: list[Visit], edges: list[Edge], lengths: Mapping[Edge, float], runs: Mapping[Edge, float]
) -> list[tuple[int, int]]:
    times: dict[int, tuple[int, int]] = {}
    left: int | None = None
    for index, visit in enumerate(visits):
        if visit.timed:
            arrival, departure = visit.times
            if visit.arrival is None and visit.stops and left is not None:
                arrival -= min(visit.least_dwell or 0, (arrival - left) // 2)
            times[index], left = (arrival, departure), departure
    known = list(times)
    for first, last in pairwise(known):
        start, seconds = times[first][1], times[last][0] - times[first][1]
        way = list(accumulate(lengths[key] for key in edges[first:last]))
        grid = _GRID if seconds * min(lengths[key] for key in edges[first:last]) / way[-1] > 2 * _GRID else 1
        for index, reached in enumerate(way[:-1], first + 1):
            time = start + grid * round(seconds * reached / way[-1] / grid)
            times[index] = time, time
    for index in reversed(range(known[0])):
        time = times[index + 1][0] - round(runs[edges[index]])
        times[index] = time, time
    for index in range(known[-1] + 1, len(visits)):
        time = times[index - 1][1] + round(runs[edges[index - 1]])
        times[index] = time, time
    return [times[index] for index in range(len(visits))]
