"""What a timetable saves against the starting one, and where its time moved. No solver code is used here."""

from collections import defaultdict
from typing import NamedTuple

from atmo.timetabling.model.curves import leg_energy
from atmo.timetabling.model.instance import EVENTS, Instance
from atmo.timetabling.model.routes import resolve_routes
from atmo.timetabling.model.timetable import Row, Timetable, journeys_of
from atmo.timetabling.result import Result, Solution


class Place(NamedTuple):
    """The runs from one location to the next, or without `to` the stays at a location on the way."""

    location: str
    to: str | None = None

    def __str__(self) -> str:
        return f"at {self.location}" if self.to is None else f"{self.location} to {self.to}"


class Move(NamedTuple):
    """Summed over the trains at a place. Energy is weighted by priority, as in `ec`; seconds are not."""

    place: Place
    seconds: int  # more than in the start
    saved: float  # kWh


class Saving(NamedTuple):
    kwh: float
    percent: float | None  # None if the start takes no energy
    time_percent: float | None  # by which the run's objective of travel time grew
    moves: tuple[Move, ...]  # of the trains that run in both, the greatest saving first
    cancelled: int = 0  # trains of the start that do not run. The totals are then not comparable
    added: int = 0

    @property
    def running(self) -> int:
        return sum(move.seconds for move in self.moves if move.place.to is not None)

    @property
    def standing(self) -> int:
        return sum(move.seconds for move in self.moves if move.place.to is None)


def time_measure(result: Result) -> str:
    return "ptt" if "ptt" in result.objectives else "ttt"


def savings_of(result: Result) -> dict[str, Saving]:
    """By the id of each timetable. There are none unless the run had a start and `ec` as an objective."""
    if result.start is None or "ec" not in result.objectives:
        return {}
    start, measure, baseline = (
        result.start,
        time_measure(result),
        _Baseline(result.instance, result.start.timetable),
    )
    return {
        one.id: Saving(
            round(start.values.ec - one.values.ec, 3),
            _percent(start.values.ec - one.values.ec, start.values.ec),
            _percent(
                getattr(one.values, measure) - getattr(start.values, measure), getattr(start.values, measure)
            ),
            baseline.moves(one.timetable),
            len(_trains(start) - _trains(one)),
            len(_trains(one) - _trains(start)),
        )
        for one in result.front
    }


def free_saver(result: Result) -> Solution | None:
    """The timetable with the least energy of those that run the start's trains in no more travel time."""
    if result.start is None:
        return None
    measure = time_measure(result)
    limit = getattr(result.start.values, measure)
    no_slower = [one for one in result.front if getattr(one.values, measure) <= limit]
    trains, by_energy = _trains(result.start), sorted(no_slower, key=lambda one: one.values.ec)
    return next((one for one in by_energy if _trains(one) == trains), None)


def _trains(solution: Solution) -> set[tuple[str, int]]:
    return {row[:2] for row in solution.timetable.rows}


def _percent(part: float, whole: float) -> float | None:
    return 100 * part / abs(whole) if whole else None


class _Baseline:
    def __init__(self, instance: Instance, start: Timetable) -> None:
        self._routes = {route.group.id: route for route in resolve_routes(instance)}
        self._before = {train: self._entries(rows) for train, rows in journeys_of(start).items()}

    def moves(self, timetable: Timetable) -> tuple[Move, ...]:
        sums: dict[tuple[str, str | None], list[float]] = defaultdict(lambda: [0, 0.0])
        for train, rows in journeys_of(timetable).items():
            for before, after in zip(self._before.get(train, ()), self._entries(rows), strict=False):
                sums[before[0]][0] += after[1] - before[1]
                sums[before[0]][1] += before[2] - after[2]
        moves = [
            Move(Place(*place), int(seconds), round(kwh, 3) + 0.0) for place, (seconds, kwh) in sums.items()
        ]
        changed = [move for move in moves if move.seconds or move.saved]
        return tuple(sorted(changed, key=lambda move: (-move.saved, -move.seconds)))

    def _entries(self, rows: list[Row]) -> list[tuple[tuple[str, str | None], int, float]]:
        """The place, seconds and kWh of each of a train's runs and stays."""
        route = self._routes[rows[0].group]
        entries: list[tuple[tuple[str, str | None], int, float]] = [
            ((row.location, None), row.departure - row.arrival, 0.0) for row in rows[1:-1]
        ]
        for call, row, after in zip(route.calls, rows, rows[1:], strict=False):
            assert call.leg is not None
            event, seconds = (
                EVENTS[2 * (row.mode == "stop") + (after.mode == "stop")],
                after.arrival - row.departure,
            )
            energy = route.group.priority * leg_energy(call.leg, event, seconds)
            entries.append(((row.location, after.location), seconds, energy))
        return entries
