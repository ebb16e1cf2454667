"""How long the lines are, and the positions and times that cannot be right."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from statistics import fmean, median
from typing import NamedTuple

from atmo.errors import counted
from atmo.exchange.inference.graph import Edge, edge, edges_of
from atmo.exchange.published import Position, Published, Trip, kilometres, some

_UNKNOWN_RUN = 60.0  # seconds
_USUAL_SPEED = 1 / 60  # km/s, where no two positions give one
_TOP_SPEED, _ACCELERATION = 350 / 3600, 0.001  # km/s and km/s², which no train betters
_ROUNDING, _MISPLACED = 60, 2.0  # by how many seconds a run time, and km a position, may be off


class _Run(NamedTuple):
    """From one given time of a trip to the next."""

    trip: int
    start: int
    end: int
    seconds: int


def _given_runs(trips: list[Trip]) -> Iterator[_Run]:
    for number, trip in enumerate(trips):
        timed = [(index, visit.times) for index, visit in enumerate(trip.visits) if visit.timed]
        for (start, (_, departure)), (end, (arrival, _)) in pairwise(timed):
            yield _Run(number, start, end, arrival - departure)


def usual_runs(trips: list[Trip]) -> dict[Edge, float]:
    """The seconds that each edge takes. Where no train is timed at both its ends, a share of a longer run."""
    measured: dict[Edge, list[float]] = defaultdict(list)
    shared: dict[Edge, list[float]] = defaultdict(list)
    edges = [list(edges_of(trip)) for trip in trips]
    for trip, start, end, seconds in _given_runs(trips):
        for key in edges[trip][start:end]:
            (measured if end == start + 1 else shared)[key].append(seconds / (end - start))
    return {
        key: max(1.0, median(measured[key] or shared[key] or [_UNKNOWN_RUN]))
        for key in sorted({key for own in edges for key in own})
    }


def edge_lengths(positions: Mapping[str, Position], runs: Mapping[Edge, float]) -> dict[Edge, float]:
    """Kilometres in a straight line, or from the run time where a position is missing."""
    known = {
        (one, other): max(0.01, kilometres(positions[one], positions[other]))
        for one, other in runs
        if one in positions and other in positions
    }
    speed = median([km / runs[key] for key, km in known.items()] or [_USUAL_SPEED])
    return {key: known.get(key, speed * seconds) for key, seconds in runs.items()}


def check_speeds(published: Published) -> dict[str, Position]:
    """Take out the positions and trips that need impossible speeds, with a warning.

    Returns the positions to reckon with, in which a misplaced station lies between its neighbours.
    """
    trips, stations = published.trips, published.stations
    positions = {key: station.position for key, station in stations.items() if station.position}
    runs: dict[Edge, list[_Run]] = defaultdict(list)
    for run in _given_runs(trips):
        one, other = (trips[run.trip].visits[index].station for index in (run.start, run.end))
        if one != other and one in positions and other in positions:
            runs[edge(one, other)].append(run)
    km = {key: kilometres(positions[key[0]], positions[key[1]]) for key in runs}
    too_fast = {key: [run for run in own if km[key] > _reach(run.seconds)] for key, own in runs.items()}
    impossible = {key for key in runs if len(too_fast[key]) == len(runs[key])}

    def told(key: Edge) -> str:
        run = too_fast[key][0]
        way = f"{km[key]:.0f} km between {key[0]} and {key[1]}"
        return f"{trips[run.trip].name} would run {way} in {run.seconds} s"

    beside = defaultdict(list)
    for key in sorted(runs):
        for station in key:
            beside[station].append(key)
    misplaced: dict[str, Edge] = {}
    for station in sorted(
        beside, key=lambda at: (-len(impossible.intersection(beside[at])), len(beside[at]), at)
    ):
        own = [key for key in beside[station] if key in impossible]
        if 2 * len(own) > len(beside[station]):
            misplaced[station] = own[0]
            impossible.difference_update(own)
    for station in misplaced:
        del positions[station]
        stations[station] = stations[station]._replace(position=None)
    for station in misplaced:
        ends = [
            (at, 1 / max(1, runs[key][0].seconds))
            for key in beside[station]
            for at in key
            if at not in misplaced
        ]
        if len(ends) > 1:
            lat, lon = (
                fmean([positions[at][axis] for at, _ in ends], [w for _, w in ends]) for axis in (0, 1)
            )
            positions[station] = lat, lon
    # Where other trains take a possible time, the fault lies with the trip.
    faulty = {
        run.trip: key
        for key in sorted(runs)
        if len(too_fast[key]) < len(runs[key]) and misplaced.keys().isdisjoint(key)
        for run in too_fast[key]
    }
    if misplaced:
        published.warnings.append(
            f"The positions of {some(misplaced, 'station')} do not fit the run times, and are left out:"
            f" {told(next(iter(misplaced.values())))}."
        )
    if impossible:
        published.warnings.append(
            f"Positions and times disagree on {counted(len(impossible), 'line')}: {told(min(impossible))}."
        )
    if faulty:
        names = some((trips[number].name for number in faulty), "trip")
        published.warnings.append(
            f"Left out: {names} with an impossible speed: {told(next(iter(faulty.values())))}."
        )
        published.trips = [trip for number, trip in enumerate(trips) if number not in faulty]
    return positions


def _reach(seconds: int) -> float:
    """The most km that a train can cover from one stop to the next."""
    seconds += _ROUNDING
    speed = min(_TOP_SPEED, _ACCELERATION * seconds / 2)
    return speed * (seconds - speed / _ACCELERATION) + _MISPLACED
