"""The checker's own arrays: what the instance asks at each call, and what a timetable does there."""

from collections.abc import Iterable, Sequence
from itertools import chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from atmo.timetabling.checker.conflicts import Train
from atmo.timetabling.model.instance import EVENTS, Instance
from atmo.timetabling.model.routes import RouteCall, resolve_routes
from atmo.timetabling.model.timetable import Row

Column = NDArray[Any]

NO_LIMIT = -1  # as a `max_run`
_ANY_TIME = np.iinfo(np.int64).min, np.iinfo(np.int64).max


class Calls:
    """Each attribute has an entry for each call of each group. Those of a run are blank at a last call."""

    def __init__(self, instance: Instance) -> None:
        routes = resolve_routes(instance)
        self.calls: list[RouteCall] = [here for route in routes for here in route.calls]
        lengths = [len(route.calls) for route in routes]
        self.first_of = dict(
            zip((group.id for group in instance.groups), np.cumsum([0, *lengths]).tolist(), strict=False)
        )

        def of_groups(values: Iterable[object]) -> Column:
            return np.repeat(list(values), lengths)

        self.length = of_groups(lengths)
        self.fixed = of_groups(group.type == "fixed" for group in instance.groups)
        self.period = of_groups(group.period for group in instance.groups)
        self.priority = of_groups(group.priority for group in instance.groups)
        self.run_slack = of_groups(group.run_slack for group in instance.groups)
        self._read_stays(instance)
        self._read_runs(instance)

    def _read_stays(self, instance: Instance) -> None:
        calls, places = self.calls, {place.id: index for index, place in enumerate(instance.locations)}
        self.location = np.array([places[here.location.id] for here in calls])
        self.separation = np.array([place.separation for place in instance.locations])[self.location]
        self.arrival = np.array([here.call.arrival or _ANY_TIME for here in calls])
        self.departure = np.array([here.call.departure or _ANY_TIME for here in calls])
        self.dwell = np.array([here.dwell for here in calls])
        self.resolution = np.array([here.resolution for here in calls])
        self.tolerance = np.array([here.tolerance for here in calls])
        self.modes = np.fromiter((here.modes for here in calls), object)
        self.tracks = np.fromiter((tuple(track.id for track in here.tracks) for here in calls), object)

    def _read_runs(self, instance: Instance) -> None:
        legs = [here.leg for here in self.calls]
        sections = {section.id: index for index, section in enumerate(instance.sections)}
        self.has_run = np.array([leg is not None for leg in legs])
        self.section = np.array([sections[leg.section.id] if leg else 0 for leg in legs])
        self.direction = np.array([leg.direction if leg else "" for leg in legs], object)
        self.stock = np.array([leg.stock if leg else "" for leg in legs], object)
        self.time = np.array([[leg.run.time[event] if leg else 0 for leg in legs] for event in EVENTS]).T
        self.headway_slope = np.array([leg.run.headway_slope if leg else 0 for leg in legs])
        self.has_energy = np.array(
            [
                bool(leg and (leg.curves or leg.run.energy_slope or any(leg.run.energy.values())))
                for leg in legs
            ]
        )
        self.min_run = np.array([here.call.min_run for here in self.calls])
        self.max_run = np.array(
            [NO_LIMIT if here.call.max_run is None else here.call.max_run for here in self.calls]
        )
        ends = {
            (end.location.id, here.leg.stock): end.location
            for here, there in pairwise(self.calls)
            if here.leg
            for end in (here, there)
        }
        # The extra run times that are not 0, of allowed tracks and forbidden ones alike.
        self.extras = {
            (place, track.id, stock): extra
            for (place, stock), location in ends.items()
            for track in location.tracks
            if (extra := track.extra_for(stock))
        }


class Rows:
    """The journeys of trains that follow their routes, one after another, with an entry for each row.

    `call` is the row's index in `Calls`. `runs` lists the rows that a run leaves, and `run_call`, `taken`,
    `event` and `shortest` have an entry for each of those.
    """

    def __init__(self, calls: Calls, journeys: dict[Train, list[Row]]) -> None:
        self.rows = list(chain.from_iterable(journeys.values()))
        _, _, self.locations, arrivals, departures, self.tracks, self.modes = zip(*self.rows, strict=True)
        self.arrival, self.departure = np.array(arrivals), np.array(departures)
        self.stops = np.array(self.modes, object) == "stop"

        lengths = np.array([len(journey) for journey in journeys.values()])
        starts = lengths.cumsum() - lengths
        self.first_of: dict[Train, int] = dict(zip(journeys, starts.tolist(), strict=True))
        self.trains = sorted(journeys)  # by name, which breaks ties between uses
        numbers = {train: number for number, train in enumerate(self.trains)}
        self.train = np.repeat([numbers[train] for train in journeys], lengths)
        self.rank = np.repeat([number - 1 for _, number in journeys], lengths)
        first_calls = np.array([calls.first_of[group] for group, _ in journeys])
        self.call = np.repeat(first_calls - starts, lengths) + np.arange(len(self.rows))

        self.runs = np.flatnonzero(calls.has_run[self.call])
        self.run_call = self.call[self.runs]
        self.taken = self.arrival[self.runs + 1] - self.departure[self.runs]
        self.event = 2 * self.stops[self.runs] + self.stops[self.runs + 1]  # an index of `EVENTS`
        self.shortest = calls.time[self.run_call, self.event]


def numbered(names: Sequence[str]) -> Column:
    """The same number for the same name."""
    numbers = {name: number for number, name in enumerate(set(names))}
    return np.fromiter(map(numbers.__getitem__, names), np.int64, len(names))
