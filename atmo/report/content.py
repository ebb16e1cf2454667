"""A result as the JSON-like data that the page's scripts draw."""

from collections import defaultdict
from dataclasses import asdict
from typing import Any

from atmo.report.corridors import find_corridors, location_name
from atmo.timetabling.checker import Checker
from atmo.timetabling.conflicts import Train
from atmo.timetabling.model import Instance
from atmo.timetabling.result import Result, Solution
from atmo.timetabling.routes import Route, resolve_routes
from atmo.timetabling.timetable import Row

_RUN_FACTS = (
    "objectives",
    "config",
    "seed",
    "workers",
    "ants",
    "seconds",
    "first_conflict_free_seconds",
    "interrupted",
    "ttt_alone",
    "ttt_bound",
    "notes",
)


def page_content(result: Result) -> dict[str, Any]:
    instance = result.instance
    journeys = _Journeys(instance)
    checker = Checker(instance) if any(solution.values.cfl for solution in result.front) else None
    front = [_solution(solution, journeys, checker) for solution in result.front]
    return {
        "name": instance.name or "Timetables",
        "run": {fact: getattr(result, fact) for fact in _RUN_FACTS},
        "diagnosis": asdict(result.diagnosis) if result.diagnosis else None,
        "locations": [
            {"id": place.id, "name": location_name(place), "tracks": [track.id for track in place.tracks]}
            for place in instance.locations
        ],
        "corridors": [asdict(corridor) for corridor in find_corridors(instance)],
        "groups": [_group(route) for route in resolve_routes(instance)],
        "journeys": list(journeys.known),
        "front": front,
    }


class _Journeys:
    """The distinct journeys of a front, whose timetables often share most of theirs.

    A journey is the group's index and the train's number, then three numbers a call: the seconds since
    the departure before (since 00:00 at first), the dwell, and twice the track's index, plus 1 for a stop.
    """

    def __init__(self, instance: Instance) -> None:
        self.known: dict[tuple[int, ...], int] = {}
        self._groups = {group.id: index for index, group in enumerate(instance.groups)}
        self._tracks = {
            place.id: {track.id: index for index, track in enumerate(place.tracks)}
            for place in instance.locations
        }

    def add(self, rows: tuple[Row, ...]) -> list[int]:
        """The index of each train's journey."""
        trains: dict[Train, list[Row]] = defaultdict(list)
        for row in rows:
            trains[row[:2]].append(row)
        return [self.known.setdefault(self._numbers(calls), len(self.known)) for calls in trains.values()]

    def _numbers(self, calls: list[Row]) -> tuple[int, ...]:
        numbers, left, tracks = [self._groups[calls[0].group], calls[0].train], 0, self._tracks
        for _, _, location, arrival, departure, track, mode in calls:
            numbers += arrival - left, departure - arrival, 2 * tracks[location][track] + (mode == "stop")
            left = departure
        return tuple(numbers)


def _solution(solution: Solution, journeys: _Journeys, checker: Checker | None) -> dict[str, Any]:
    conflicts = checker.check(solution.timetable).conflicts if checker and solution.values.cfl else ()
    return {
        "id": solution.id,
        "values": solution.values._asdict() | {"lost": solution.time_lost},
        "stage": solution.stage,
        "labels": solution.labels,
        "journeys": journeys.add(solution.timetable.rows),
        "conflicts": [conflict._asdict() | {"place": conflict.place} for conflict in conflicts],
    }


def _group(route: Route) -> dict[str, Any]:
    group, legs = route.group, [call.leg for call in route.calls if call.leg]
    return {
        "id": group.id,
        "category": group.category or group.stock or (legs[0].stock if legs else "train"),
        "type": group.type,
        "count": group.count,
        "locations": [call.location.id for call in route.calls],
        "sections": [leg.section.id for leg in legs],
    }
