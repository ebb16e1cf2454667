"""Turn an instance into the arrays of a `Problem`."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from atmo.kernels.records import Array, Records, blank_records
from atmo.timetabling.compiled.links import compile_links, vehicle_spans
from atmo.timetabling.compiled.problem import (
    ANY,
    CALL,
    CLOSURE,
    FIXED,
    GROUP,
    MOVABLE,
    NONE,
    OPTION,
    OPTIONAL,
    PLACED,
    RULE,
    TRAIN,
    VISIT,
    Problem,
)
from atmo.timetabling.model.curves import Shape
from atmo.timetabling.model.instance import EVENTS, HeadwayRule, Instance
from atmo.timetabling.model.lone_run import lone_runs
from atmo.timetabling.model.routes import Leg, Route, RouteCall
from atmo.timetabling.model.windows import Freedom, Option, freedom_alone, run_span, train_shifts
from atmo.timetabling.objectives import OBJECTIVES, SUMS, Objective, Rates

_KINDS = {"movable": MOVABLE, "fixed": FIXED, "optional": OPTIONAL}
Fields = dict[str, Any]


def compile_instance(instance: Instance) -> Problem:
    rows = _Rows(instance)
    for run in lone_runs(instance):
        rows.add_group(run.route, run.freedom)
    calls, visits = _records(rows.calls, CALL), _records(rows.visits, VISIT)
    calls.clearance = np.array(rows.clearances)[calls.section]
    cap, (links, vehicles) = instance.stability_cap, compile_links(instance, visits)
    return Problem(
        groups=_records(rows.groups, GROUP),
        trains=_records(rows.trains, TRAIN),
        calls=calls,
        options=_records(rows.options, OPTION),
        option_tracks=np.array(rows.option_tracks, np.int64),
        rules=_records(rows.rules, RULE),
        visits=visits,
        at_location=_index_locations(visits, calls, vehicles, cap),
        on_section=_index_sections(visits, calls, cap),
        links=links,
        vehicles=vehicles,
        closures=_records(rows.closures, CLOSURE),
        rates=np.array([_rates(OBJECTIVES[name], instance, len(calls)) for name in SUMS]),
        has_sum=np.array([OBJECTIVES[name].has_data(instance) for name in SUMS]),
        lone_schedule=np.array(rows.lone_schedule, PLACED).view(np.recarray),
        stability_cap=cap,
    )


class _Rows:
    """The rows of every array, gathered group by group."""

    def __init__(self, instance: Instance) -> None:
        self.location_index = {location.id: index for index, location in enumerate(instance.locations)}
        self.section_index = {section.id: index for index, section in enumerate(instance.sections)}
        self.stock_index: dict[str, int] = defaultdict(lambda: len(self.stock_index))
        self.rule_slices: dict[tuple[str, str], tuple[int, int]] = {}
        self.clearances = [0] * len(instance.sections)
        self.groups: list[Fields] = []
        self.trains: list[Fields] = []
        self.calls: list[Fields] = []
        self.options: list[Fields] = []
        self.rules: list[Fields] = []
        self.visits: list[Fields] = []
        self.closures: list[Fields] = []
        self.closed = _closed_resources(instance)
        self.option_tracks: list[int] = []
        self.lone_schedule: list[tuple[int, int, int, bool]] = []

    def add_group(self, route: Route, freedom: Freedom) -> None:
        group, shifts = route.group, train_shifts(route)
        uneven = shifts != [rank * group.period for rank in range(group.count)]
        common = {"kind": _KINDS[group.type], "priority": group.priority}
        common |= {"first_call": len(self.calls), "length": len(route.calls)}
        self.groups.append(
            common
            | {
                "first_train": len(self.trains),
                "trains": group.count,
                "period": group.period,
                "step": group.step,
                "uneven": uneven,
            }
        )
        for position in range(len(route.calls)):
            self._add_call(route, position, freedom)
        # Only the first train is held back by the rule that no time is below 0.
        not_before = -group.count * group.period if freedom.arrivals[0][0] < group.resolution else 0
        own = freedom
        for rank, shift in enumerate(shifts):
            self.trains.append(
                common | {"group": len(self.groups) - 1, "rank": rank, "first_visit": len(self.visits)}
            )
            if rank and (uneven or (rank == 1 and not_before)):
                own = freedom_alone(route, not_before, rank=rank)
            self._add_visits(own, rank * group.period)
            for here, options, step in zip(route.calls, freedom.options, freedom.path, strict=True):
                option = options[step.option]
                track = _track_positions(here, option)[0]
                self.lone_schedule.append((step.arrival + shift, step.departure + shift, track, option.stop))

    def _add_visits(self, freedom: Freedom, shift: int) -> None:
        windows = zip(freedom.arrivals, freedom.departures, strict=True)
        for call, (arrival, departure) in enumerate(windows, self.groups[-1]["first_call"]):
            self.visits.append(
                {
                    "train": len(self.trains) - 1,
                    "call": call,
                    "fixed": self.calls[call]["fixed"],
                    "forward": self.calls[call].get("forward", 0),
                    "earliest_arrival": max(0, arrival[0] + shift),
                    "latest_arrival": arrival[1] + shift,
                    "earliest_departure": max(0, departure[0] + shift),
                    "latest_departure": departure[1] + shift,
                }
            )

    def _add_call(self, route: Route, position: int, freedom: Freedom) -> None:
        here, options = route.calls[position], freedom.options[position]
        call = {
            "location": self.location_index[here.location.id],
            "separation": here.location.separation,
            "tolerance": here.tolerance,
            "first_option": len(self.options),
            "end_option": len(self.options) + len(options),
            "fixed": route.group.type == "fixed",
            "section": NONE,
            "stop_covers_pass": _stop_covers_pass(route, position),
            "resolution": here.resolution,
            "planned": NONE if here.call.planned is None else here.call.planned,
            "location_tracks": len(here.location.tracks),
            "first_closure": len(self.closures),
        }
        for option in options:
            self._add_option(here, option)
        if here.leg:
            spans = [
                run_span(route, position, one, other)
                for one in options
                for other in freedom.options[position + 1]
            ]
            call |= self._leg_fields(here.leg, longest_run=max(high for _, high in spans))
            limits = spans[0] if call["fixed"] else (here.call.min_run, here.call.max_run)
            call |= {"min_run": limits[0], "max_run": NONE if limits[1] is None else limits[1]}
            call["run_slack"] = route.group.run_slack
        self.closures += self.closed["location", here.location.id]
        self.closures += self.closed["section", here.leg.section.id] if here.leg else []
        self.calls.append(call | {"end_closure": len(self.closures)})

    def _add_option(self, here: RouteCall, option: Option) -> None:
        first_track = len(self.option_tracks)
        self.option_tracks += _track_positions(here, option)
        self.options.append(
            {
                "stop": option.stop,
                "extra_before": option.extra_before,
                "extra_after": option.extra_after,
                "dwell_low": option.dwell[0],
                "dwell_high": option.dwell[1],
                "first_track": first_track,
                "end_track": len(self.option_tracks),
            }
        )

    def _leg_fields(self, leg: Leg, longest_run: int) -> Fields:
        section, run, index = leg.section, leg.run, self.section_index[leg.section.id]
        if (section.id, leg.direction) not in self.rule_slices:
            rules = [rule for rule in section.headway_rules if rule.direction in (None, leg.direction)]
            self.rule_slices[section.id, leg.direction] = len(self.rules), len(self.rules) + len(rules)
            self.rules += map(self._rule_fields, rules)
        first_rule, end_rule = self.rule_slices[section.id, leg.direction]
        crossing = section.crossing_after(leg.direction)
        by_rule = (rule["headway"] for rule in self.rules[first_rule:end_rule])
        clearance = max(section.headway, section.headway_at_exit, crossing, *by_rule)
        # A headway counts from the entry, so only a slope above 1 can push it further past the exit.
        by_slope = math.ceil(max(0, run.headway_slope - 1) * longest_run)
        self.clearances[index] = max(self.clearances[index], clearance + by_slope)
        return {
            "section": index,
            "forward": leg.direction == "forward",
            "stock": self.stock_index[leg.stock],
            "headway": section.headway,
            "exit_headway": section.headway_at_exit,
            "crossing": crossing,
            "first_rule": first_rule,
            "end_rule": end_rule,
            "time": [run.time[event] for event in EVENTS],
            "energy": [run.energy[event] for event in EVENTS],
            "energy_slope": run.energy_slope,
            "headway_slope": run.headway_slope,
        } | _curve_fields(leg)

    def _rule_fields(self, rule: HeadwayRule) -> Fields:
        fields = {"headway": rule.headway}
        for train in ("first", "second"):
            stock, event = getattr(rule, f"{train}_stock"), getattr(rule, f"{train}_event")
            fields[f"{train}_stock"] = ANY if stock is None else self.stock_index[stock]
            fields[f"{train}_event"] = ANY if event is None else EVENTS.index(event)
        return fields


def _curve_fields(leg: Leg) -> Fields:
    if not leg.curves:
        return {}
    shapes = [Shape.of(leg.curves[event]) if event in leg.curves else (0,) * 5 for event in EVENTS]
    columns = zip(Shape._fields, zip(*shapes, strict=True), strict=True)
    curved = sum(1 << EVENTS.index(event) for event in leg.curves)
    return {"curved": curved} | {f"curve_{name}": column for name, column in columns}


def _rates(objective: Objective, instance: Instance, calls: int) -> Array:
    if not (objective.rates and objective.has_data(instance)):
        return np.zeros((calls, len(Rates._fields)))
    return np.array([rates for group in instance.groups for rates in objective.rates(group)], float)


def _closed_resources(instance: Instance) -> dict[tuple[str, str | None], list[Fields]]:
    """The rows of `Problem.closures`, by location or section."""
    locations, closed = {place.id: place for place in instance.locations}, defaultdict(list)
    for closure in instance.closures:
        times = {"start": closure.start, "end": closure.end}
        if closure.location is None:
            closed["section", closure.section].append(times | {"track": NONE})
            continue
        names = [track.id for track in locations[closure.location].tracks]
        closed["location", closure.location] += [
            times | {"track": names.index(name)} for name in closure.tracks or names
        ]
    return closed


def _stop_covers_pass(route: Route, position: int) -> bool:
    """Whether a pass is just a stop of 0 s, in run times, energy and headways alike."""
    here = route.calls[position]
    legs = [call.leg for call in route.calls[max(0, position - 1) : position + 1] if call.leg]
    return (len(here.modes) == 2 and here.dwell[0] == 0) and all(
        len(set(leg.run.time.values())) == len(set(leg.run.energy.values())) == 1
        and len({leg.curves.get(event) for event in EVENTS}) == 1
        and not leg.section.headway_rules
        for leg in legs
    )


def _track_positions(here: RouteCall, option: Option) -> list[int]:
    chosen = {track.id for track in option.tracks}
    return [position for position, track in enumerate(here.location.tracks) if track.id in chosen]


def _records(rows: Sequence[Fields], record: np.dtype[Any]) -> Records:
    table = blank_records(len(rows), record)
    for name in record.names if rows and record.names else ():
        zero = np.zeros(record[name].shape).tolist()
        table[name] = [row.get(name, zero) for row in rows]
    return table


def _index_locations(visits: Records, calls: Records, vehicles: Array, cap: int) -> Array:
    end = visits.latest_departure + calls.separation[visits.call] + cap
    start, end = vehicle_spans(visits, vehicles, visits.earliest_arrival, end)
    users = np.arange(len(visits))
    return _index(visits, "at_location", users, calls.location[visits.call], start, end)


def _index_sections(visits: Records, calls: Records, cap: int) -> Array:
    users = np.flatnonzero(calls.section[visits.call] != NONE)
    sections = calls.section[visits.call[users]]
    end = visits.latest_arrival[users + 1] + calls.clearance[visits.call[users]] + cap
    return _index(visits, "on_section", users, sections, visits.earliest_departure[users], end)


def _index(visits: Records, name: str, users: Array, resources: Array, start: Array, end: Array) -> Array:
    """Sort the users of all resources, and note in `visits` the slice whose times overlap each one's."""
    start, end = (resources << 40) + start, (resources << 40) + end
    order = np.argsort(start, kind="stable")
    users, start, end = users[order], start[order], end[order]
    visits[f"first_{name}"][users] = np.searchsorted(np.maximum.accumulate(end), start)
    visits[f"own_{name}"][users] = np.arange(len(users))
    visits[f"end_{name}"][users] = np.searchsorted(start, end, side="right")
    return users.astype(np.int32)
