"""The journeys of many timetables as few numbers, which `trains.js` unpacks."""

from operator import attrgetter
from typing import Any

from atmo.report.journeys import Journey
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.lone_run import LoneRun, lone_runs


class Packing:
    """The distinct routes and journeys of a front, whose timetables often share most of theirs.

    A journey is the route's index and the train's number, then three numbers a call: the seconds since
    the departure before (since 00:00 at first), the dwell, and twice the track's index, plus 1 for a stop.
    """

    def __init__(self, instance: Instance) -> None:
        self.routes: list[dict[str, Any]] = []
        self.journeys: dict[tuple[int, ...], int] = {}
        # A timetable that breaks the rules may add tracks of its own.
        self.tracks = {
            place.id: {track.id: index for index, track in enumerate(place.tracks)}
            for place in instance.locations
        }
        self._planned = {run.route.group.id: run for run in lone_runs(instance)}
        self._route_indices: dict[tuple[str, ...], int] = {}

    def add(self, journey: Journey) -> tuple[int, float]:
        """Add a journey unless it is already there. Returns its index, and its time lost."""
        route = self._route_index(journey)
        numbers, left = [route, journey.rows[0].train], 0
        for _, _, location, arrival, departure, track, mode in journey.rows:
            tracks = self.tracks[location]
            if track not in tracks:
                tracks[track] = len(tracks)
            numbers += arrival - left, departure - arrival, 2 * tracks[track] + (mode == "stop")
            left = departure
        index = self.journeys.setdefault(tuple(numbers), len(self.journeys))
        return index, _time_lost(journey, self.routes[route].get("alone"))

    def _route_index(self, journey: Journey) -> int:
        key = (journey.rows[0].group, *map(attrgetter("location"), journey.rows))
        if key not in self._route_indices:
            self._route_indices[key] = len(self.routes)
            self.routes.append(self._route(journey, key[0], list(key[1:])))
        return self._route_indices[key]

    def _route(self, journey: Journey, name: str, places: list[str]) -> dict[str, Any]:
        route = {"group": name, "category": journey.category, "locations": places}
        if not (group := journey.group):
            return route | {"type": "unknown"}
        route |= {"type": group.type}
        on_its_route = places == [call.location for call in group.calls]
        return route | _running_alone(self._planned[name]) if on_its_route else route


def _time_lost(journey: Journey, alone: int | None) -> float:
    """The travel time beyond that of running alone, weighted by priority. None off the route."""
    if alone is None or journey.group is None:
        return 0
    return float(journey.group.priority * (journey.rows[-1].arrival - journey.rows[0].departure - alone))


def _running_alone(run: LoneRun) -> dict[str, Any]:
    """The travel time alone: the longer of the quickest way and the time that the windows force."""
    route, quickest, freedom = run
    return {
        "sections": [call.leg.section.id for call in route.calls if call.leg],
        "quickest": quickest,
        "alone": max(sum(quickest), freedom.arrivals[-1][0] - freedom.departures[0][1]),
    }
