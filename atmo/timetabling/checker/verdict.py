"""Judge a timetable by the rules alone. Nothing here is shared with the solver's kernels."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from operator import attrgetter
from typing import NamedTuple

from atmo.errors import MOST_REPORTED, suggestion
from atmo.timetabling.checker.conflicts import Conflict, ConflictSearch, Train, Use, closure_conflicts
from atmo.timetabling.checker.links import held_tracks, link_conflict, running_pairs
from atmo.timetabling.checker.sums import TRAIN_SUMS, TrainSum
from atmo.timetabling.model.clock_times import DAY, format_durations, format_span, format_time
from atmo.timetabling.model.curves import leg_energy
from atmo.timetabling.model.instance import Call, Event, Group, Instance
from atmo.timetabling.model.links import LinkedPair, TrainCall, linked_pairs
from atmo.timetabling.model.routes import Route, RouteCall, resolve_routes
from atmo.timetabling.model.timetable import Row, Timetable, Values
from atmo.timetabling.objectives import OBJECTIVES

__all__ = ["Checker", "Conflict", "Fault", "Verdict", "check_timetable"]

_EVENTS: dict[tuple[str, str], Event] = {
    ("pass", "pass"): "pp",
    ("pass", "stop"): "ps",
    ("stop", "pass"): "sp",
    ("stop", "stop"): "ss",
}
_id_of = attrgetter("id")
Extras = dict[tuple[str, str, str], int]  # by location, track and stock


class Fault(NamedTuple):
    """A broken rule. `location` is None if it concerns the whole train."""

    group: str
    train: int
    location: str | None
    text: str

    def __str__(self) -> str:
        place = "" if self.location is None else f" at {self.location}"
        return f"{self.group} {self.train}{place}: {self.text}"


@dataclass(frozen=True)
class Verdict:
    """A group with a missing or misrouted train is one fault, and is in no value or conflict."""

    values: Values
    faults: tuple[Fault, ...]
    conflicts: tuple[Conflict, ...]  # in order of time; of very many, the first 10,000
    close_pairs: tuple[Conflict, ...] = ()  # within the checker's `reach` of the smallest buffer
    warnings: tuple[Conflict, ...] = ()  # broken links between two fixed trains, which no solver can mend

    @property
    def passes(self) -> bool:
        return not self.faults and not self.conflicts


def check_timetable(instance: Instance, timetable: Timetable) -> Verdict:
    """The broken rules, the conflicts and the objective values of a timetable.

    Examples
    --------
    >>> instance = atmo.load_instance("examples/bergen-myrdal.yaml")
    >>> timetable = atmo.load_timetable("examples/bergen-myrdal.csv", instance)
    >>> verdict = atmo.check_timetable(instance, timetable)
    >>> verdict.passes, verdict.values.cfl
    (True, 0)
    """
    return Checker(instance).check(timetable)


class Checker:
    """Judges any number of timetables for one instance, whose routes it looks up once."""

    def __init__(self, instance: Instance, reach: int = 0) -> None:
        self._instance, self._reach = instance, reach
        self._routes = resolve_routes(instance)
        self._extras = _track_extras(self._routes)
        self._summed = [name for name in TRAIN_SUMS if OBJECTIVES[name].has_data(instance)]
        self._sums = [{name: TRAIN_SUMS[name](group) for name in self._summed} for group in instance.groups]
        self._pairs = list(linked_pairs(instance))
        self._fixed = {group.id for group in instance.groups if group.type == "fixed"}
        self._locations = {location.id: location for location in instance.locations}

    def check(self, timetable: Timetable) -> Verdict:
        journeys: dict[Train, list[Row]] = defaultdict(list)
        for row in timetable.rows:
            journeys[row.group, row.train].append(row)
        tally = _Tally(self._extras)
        for route, sums in zip(self._routes, self._sums, strict=True):
            own = [journeys.pop((route.group.id, rank + 1), []) for rank in range(route.group.count)]
            tally.add_group(route, own, sums)
        faults = (*tally.faults, *self._strangers(list(journeys)))
        pairs = running_pairs(self._pairs, tally.journeys)
        search, warnings = self._search_conflicts(tally, pairs), []
        for broken in filter(None, (link_conflict(pair, tally.journeys) for pair in pairs)):
            if {broken.first[0], broken.second[0]} <= self._fixed:
                warnings.append(broken)
            else:
                search.add_conflicts([broken])
        values = Values(
            tally.travel_time,
            round(tally.energy, 3) + 0.0,  # adding 0.0 turns -0.0 into 0.0
            search.smallest_buffer,
            tally.optional_trains,
            search.count,
            **{name: round(tally.sums[name], 3) for name in self._summed},
        )
        return Verdict(values, faults, tuple(search.conflicts), tuple(search.close_pairs), tuple(warnings))

    def _strangers(self, trains: list[Train]) -> Iterator[Fault]:
        counts = {group.id: group.count for group in self._instance.groups}
        for index, (group, train) in enumerate(trains):
            if group in counts:
                text = f"no such train: the group's trains are numbered 1 to {counts[group]}"
            else:
                # Finding a near name is slow, and another instance's timetable has thousands of these.
                text = "no such group in the instance" + (
                    suggestion(group, counts) if index < MOST_REPORTED else ""
                )
            yield Fault(group, train, None, text)

    def _search_conflicts(self, tally: "_Tally", pairs: Sequence[LinkedPair]) -> ConflictSearch:
        search = ConflictSearch(self._instance.stability_cap, self._reach)
        on_track = self._track_uses(tally, pairs)
        for (location, track), uses in on_track.items():
            search.add_track(self._locations[location], track, uses)
        for section in self._instance.sections:
            if section.id in tally.on_section:
                search.add_section(section, tally.on_section[section.id])
        for closure in self._instance.closures:
            if section_id := closure.section:
                uses = tally.on_section.get(section_id, [])
                search.add_conflicts(closure_conflicts(closure, section_id, None, uses))
            elif place := closure.location:
                for track in closure.tracks or map(_id_of, self._locations[place].tracks):
                    uses = on_track.get((place, track), [])
                    search.add_conflicts(closure_conflicts(closure, place, track, uses))
        return search

    def _track_uses(self, tally: "_Tally", pairs: Sequence[LinkedPair]) -> dict[tuple[str, str], list[Use]]:
        held = held_tracks(pairs, tally.journeys)
        on_track: dict[tuple[str, str], list[Use]] = defaultdict(list)
        for train, journey in tally.journeys.items():
            fixed = train[0] in self._fixed
            for position, row in enumerate(journey):
                use = Use(row.arrival, row.departure, train, fixed)
                if held and (stay := held.get(TrainCall(*train, position))):
                    use = use._replace(leave=stay.until, vehicle=stay.vehicle)
                on_track[row.location, row.track].append(use)
        return on_track


class _Tally:
    """The sums, faults and uses of resources of one timetable, gathered group by group."""

    def __init__(self, extras: Extras) -> None:
        self.extras = extras
        self.travel_time = self.energy = self.optional_trains = 0.0
        self.sums: dict[str, float] = defaultdict(float)
        self.faults: list[Fault] = []
        self.journeys: dict[Train, list[Row]] = {}  # of the trains that run and follow their routes
        self.on_section: dict[str, list[Use]] = defaultdict(list)

    def add_group(self, route: Route, journeys: list[list[Row]], sums: dict[str, TrainSum]) -> None:
        group = route.group
        if group.type == "optional" and not any(journeys):
            return
        if fault := _route_fault(group, journeys):
            self.faults.append(fault)
            return
        for rank, journey in enumerate(journeys):
            self.travel_time += group.priority * (journey[-1].arrival - journey[0].departure)
            self.optional_trains += group.priority * (group.type == "optional")
            for name, of_train in sums.items():
                self.sums[name] += of_train(journey)
            self._add_train(route, journey, journeys[rank - 1] if rank else [])

    def _add_train(self, route: Route, journey: list[Row], train_before: list[Row]) -> None:
        group, train = route.group, (journey[0].group, journey[0].train)
        fixed, shift = group.type == "fixed", (train[1] - 1) * group.period
        self.journeys[train] = journey
        for position, (here, row) in enumerate(zip(route.calls, journey, strict=True)):
            texts = _call_faults(here, row, shift, fixed)
            if train_before:
                texts += _period_faults(here, row, train_before[position], group.period)
            if here.leg and (text := self._add_run(group, here, row, journey[position + 1], fixed)):
                texts.append(text)
            for text in texts:
                self.faults.append(Fault(*train, row.location, text))

    def _add_run(self, group: Group, here: RouteCall, row: Row, after: Row, fixed: bool) -> str | None:
        """Returns the rule that the run breaks, if any."""
        assert here.leg is not None
        leg, run, event = here.leg, here.leg.run, _EVENTS[row.mode, after.mode]
        taken, shortest = after.arrival - row.departure, run.time[event]
        supplement = taken - shortest if taken > shortest else 0
        self.energy += group.priority * leg_energy(leg, event, taken)
        added_headway, train = math.ceil(run.headway_slope * supplement - 1e-9), (row.group, row.train)
        self.on_section[leg.section.id].append(
            Use(row.departure, after.arrival, train, fixed, leg.direction, leg.stock, event, added_headway)
        )
        if taken < 0:
            return f"it reaches {after.location} {-taken} s before it leaves"
        if self.extras:
            shortest += self.extras.get((row.location, row.track, leg.stock), 0)
            shortest += self.extras.get((after.location, after.track, leg.stock), 0)
        return None if fixed else _run_time_fault(group, here.call, after.location, taken, shortest)


def _run_time_fault(group: Group, call: Call, end: str, taken: int, shortest: int) -> str | None:
    low, high = max(shortest, call.min_run), call.max_run
    if high is None:
        high = low + group.run_slack
    if taken < low:
        return f"the run to {end} takes {taken} s, but needs at least {low} s"
    return f"the run to {end} takes {taken} s, but may take at most {high} s" if taken > high else None


def _track_extras(routes: Sequence[Route]) -> Extras:
    """The extra run times that are not 0, of allowed tracks and forbidden ones alike."""
    ends = {
        (end.location.id, here.leg.stock): end.location
        for route in routes
        for here, there in pairwise(route.calls)
        if here.leg
        for end in (here, there)
    }
    return {
        (place, track.id, stock): extra
        for (place, stock), location in ends.items()
        for track in location.tracks
        if (extra := track.extra_for(stock))
    }


def _route_fault(group: Group, journeys: list[list[Row]]) -> Fault | None:
    """The first train of the group that is missing or leaves its route."""
    route = [call.location for call in group.calls]
    for train, journey in enumerate(journeys, 1):
        if not journey:
            whole = "; an optional group runs whole or not at all" if group.type == "optional" else ""
            return Fault(group.id, train, None, f"the train is missing{whole}")
        for number, (wanted, row) in enumerate(zip_longest(route, journey), 1):
            if row is None:
                text = f"its rows end before call {number} at {wanted}"
            elif wanted is None:
                text = f"it has a row for {row.location} after its last call"
            elif row.location != wanted:
                text = f"call {number} is at {wanted}, but the timetable has {row.location} there"
            else:
                continue
            return Fault(group.id, train, None, text)
    return None


def _call_faults(here: RouteCall, row: Row, shift: int, fixed: bool) -> list[str]:
    _, _, _, arrival, departure, track, mode = row
    texts = []
    if (window := here.call.arrival) and not window[0] <= arrival - shift <= window[1]:
        texts.append(_window_fault("arrival", arrival, window, shift))
    if (window := here.call.departure) and not window[0] <= departure - shift <= window[1]:
        texts.append(_window_fault("departure", departure, window, shift))
    if arrival < 0:
        texts.append(f"arrival {format_time(arrival)} is before 00:00:00")
    elif departure < arrival:
        texts.append(f"departure {format_time(departure)} is before arrival {format_time(arrival)}")
    if track not in map(_id_of, here.tracks):
        texts.append(f"track {track} is not allowed, only {', '.join(map(_id_of, here.tracks))}")
    if mode not in here.modes:
        texts.append(f"mode {mode} is not allowed, only {' or '.join(here.modes)}")
    dwell = here.dwell if mode == "stop" else (0, 0)
    if not fixed and not dwell[0] <= departure - arrival <= dwell[1]:
        texts.append(f"dwell is {departure - arrival} s, but a {mode} here takes {format_durations(dwell)}")
    if departure % here.resolution:
        texts.append(f"departure {format_time(departure)} is off the resolution of {here.resolution} s")
    return texts


def _window_fault(event: str, time: int, window: tuple[int, int], shift: int) -> str:
    low, high = window[0] + shift, window[1] + shift
    text = f"{event} {format_time(time)} is outside its window {format_span((low, high))}"
    days = (high - time) // DAY
    if days > 0 and time + days * DAY >= low:
        text += f"; hours go on past 24, so is {format_time(time + days * DAY)} meant?"
    return text


def _period_faults(here: RouteCall, row: Row, before: Row, period: int) -> Iterator[str]:
    gaps = {"arrival": row.arrival - before.arrival, "departure": row.departure - before.departure}
    for event, gap in gaps.items():
        if abs(gap - period) > here.tolerance:
            allowed = f"{period} ± {here.tolerance} s"
            yield f"{event} is {gap} s after train {before.train}'s, but the period is {allowed}"
