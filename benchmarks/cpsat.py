"""The baseline: the timetabling rules as one CP-SAT model that minimises travel time.

    python -m benchmarks.cpsat INSTANCE.json SECONDS [TIMETABLE.csv]

It needs `ortools` and nothing of atmo, so it can run in an environment of its own. It uses every core, and
prints one line of JSON, whose times leave out building the model. The referee judges its timetable.
"""

import argparse
import csv
import json
import os
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from tests.referee.rules import Network, allowed_modes, by_event, judge, plain, span

Data = dict[str, Any]
Train = tuple[str, int]  # the group, and the train's number from 1
Variable = Any  # or a linear expression

_LONGEST_RUN = 86_400
_LONGEST_ADDED_HEADWAY = 300  # for telling which pairs of trains can meet; the referee would see a miss
_LEAST_WORKERS = 8  # with fewer, CP-SAT drops most of its search strategies


class Visit(NamedTuple):
    """A train at a call."""

    location: str
    earliest: int  # departure
    latest: int  # arrival
    arrival: Variable
    departure: Variable
    dwell: Variable
    stops: Variable
    tracks: dict[str, Variable]


class Run(NamedTuple):
    """A train on a section."""

    train: Train
    start: Visit
    end: Visit
    direction: str
    added_headway: Variable  # in hundredths of a second


def uncovered(instance: Data) -> Iterator[str]:
    """What an instance has that the model leaves out."""
    yield from (field for field in ("links", "closures") if instance.get(field))
    if any(section.get("headway_rules") for section in instance["sections"]):
        yield "headway rules"
    if any(isinstance(section.get("crossing"), dict) for section in instance["sections"]):
        yield "crossing times by end"
    if any(group.get("type", "movable") != "movable" for group in instance["groups"]):
        yield "fixed or optional groups"
    if any(group.get("resolution", 1) != 1 for group in instance["groups"]):
        yield "a resolution"
    if any(
        not {"arrival", "departure"} & call.keys() for group in instance["groups"] for call in group["calls"]
    ):
        yield "calls without a window"


class Formulation:
    def __init__(self, instance: Data) -> None:
        self.model, self._network = cp_model.CpModel(), Network(instance)
        self.trains: dict[Train, list[Visit]] = {}
        self._stays: dict[tuple[str, str], list[Variable]] = defaultdict(list)
        self._runs: dict[str, list[Run]] = defaultdict(list)
        self._orders: dict[tuple[str, Train, Train], Variable] = {}
        travel_times = [
            group.get("priority", 1) * self._add_train(group, number)
            for group in instance["groups"]
            for number in range(1, group.get("count", 1) + 1)
        ]
        for stays in self._stays.values():
            self.model.add_no_overlap(stays)
        for section in instance["sections"]:
            self._separate_runs(section)
        self.model.minimize(sum(travel_times))

    def _add_train(self, group: Data, number: int) -> Variable:
        """Add a train's variables and rules, and return its travel time."""
        train, shift = (group["id"], number), (number - 1) * group.get("period", 0)
        visits = self.trains[train] = [self._visit(group, at, shift) for at in range(len(group["calls"]))]
        for position, (call, visit) in enumerate(zip(group["calls"], visits, strict=True)):
            gap = self._network.locations[visit.location].get("separation", 1)
            for track, is_used in visit.tracks.items():
                times = visit.arrival, visit.dwell + gap, visit.departure + gap
                self._stays[visit.location, track].append(
                    self.model.new_optional_interval_var(*times, is_used, "")
                )
            if number > 1:
                before = self.trains[group["id"], number - 1][position]
                tolerance = call.get("tolerance", group.get("tolerance", 0))
                for gap in (visit.arrival - before.arrival, visit.departure - before.departure):
                    self.model.add_linear_constraint(gap - group["period"], -tolerance, tolerance)
            if position + 1 < len(visits):
                self._add_run(train, group, position)
        return visits[-1].arrival - visits[0].departure

    def _visit(self, group: Data, position: int, shift: int) -> Visit:
        model, call = self.model, group["calls"][position]
        shortest, longest = span(call.get("dwell", 0))
        if "arrival" in call:
            arrive = span(call["arrival"])
            depart = span(call["departure"]) if "departure" in call else (arrive[0], arrive[1] + longest)
        else:
            depart = span(call["departure"])
            arrive = max(0, depart[0] - longest), depart[1]
        stops, modes = model.new_bool_var(""), allowed_modes(group, position)
        if len(modes) == 1:
            model.add(stops == (modes[0] == "stop"))
        tracks = call.get("tracks", self._network.tracks(call["location"]))
        visit = Visit(
            location=call["location"],
            earliest=depart[0] + shift,
            latest=arrive[1] + shift,
            arrival=model.new_int_var(arrive[0] + shift, arrive[1] + shift, ""),
            departure=model.new_int_var(depart[0] + shift, depart[1] + shift, ""),
            dwell=model.new_int_var(0, longest, ""),
            stops=stops,
            tracks={track: model.new_bool_var("") for track in tracks},
        )
        model.add(visit.dwell == visit.departure - visit.arrival)
        model.add(visit.dwell >= shortest * stops)
        model.add(visit.dwell <= longest * stops)
        model.add_exactly_one(visit.tracks.values())
        return visit

    def _add_run(self, train: Train, group: Data, position: int) -> None:
        model, (start, end) = self.model, self.trains[train][position : position + 2]
        call, following = group["calls"][position : position + 2]
        stock = call.get("stock", group.get("stock"))
        section, direction, run = self._network.leg(call, following, stock)
        pp, ps, sp, ss = (by_event(run["time"], event) for event in ("pp", "ps", "sp", "ss"))
        minimum = pp + (sp - pp) * start.stops + (ps - pp) * end.stops
        if ss - sp - ps + pp:
            stops_twice = model.new_bool_var("")
            model.add_min_equality(stops_twice, [start.stops, end.stops])
            minimum += (ss - sp - ps + pp) * stops_twice
        extras = sum(
            self._network.extra(visit.location, track, stock) * is_used
            for visit in (start, end)
            for track, is_used in visit.tracks.items()
        )
        shortest, taken = model.new_int_var(0, _LONGEST_RUN, ""), end.arrival - start.departure
        model.add_max_equality(shortest, [minimum + extras, call.get("min_run", 0)])
        model.add(taken >= shortest)
        model.add(taken <= call.get("max_run", shortest + group.get("run_slack", 120)))
        added_headway = round(100 * run.get("headway_slope", 0)) * (taken - minimum)
        self._runs[section["id"]].append(Run(train, start, end, direction, added_headway))

    def _separate_runs(self, section: Data) -> None:
        reach = _LONGEST_ADDED_HEADWAY + max(
            section.get(key, 0) for key in ("headway", "exit_headway", "crossing")
        )
        for one, other in combinations(self._runs[section["id"]], 2):
            if one.end.latest + reach < other.start.earliest or other.end.latest + reach < one.start.earliest:
                continue
            is_ahead = self.model.new_bool_var("")
            self._keep_order(section, one, other, is_ahead)
            self._keep_order(section, other, one, ~is_ahead)
            for end in (section["from"], section["to"]):
                if len(self._network.tracks(end)) == 1:  # two trains keep their order through it
                    self.model.add(
                        is_ahead == self._orders.setdefault((end, one.train, other.train), is_ahead)
                    )

    def _keep_order(self, section: Data, first: Run, second: Run, literal: Variable) -> None:
        headway = section.get("headway", 0)
        if first.direction != second.direction:
            rules = [second.start.departure >= first.end.arrival + section.get("crossing", 0)]
        else:
            rules = [
                100 * (second.start.departure - first.start.departure - headway) >= first.added_headway,
                second.end.arrival >= first.end.arrival + section.get("exit_headway", headway),
            ]
        for rule in rules:
            self.model.add(rule).only_enforce_if(literal)

    def rows(self, solver: cp_model.CpSolver) -> list[Data]:
        """The solver's timetable, with times in seconds."""
        return [
            {
                "group": group,
                "train": number,
                "location": visit.location,
                "arrival": solver.value(visit.arrival),
                "departure": solver.value(visit.departure),
                "track": next(track for track, is_used in visit.tracks.items() if solver.value(is_used)),
                "mode": "stop" if solver.value(visit.stops) else "pass",
            }
            for (group, number), visits in self.trains.items()
            for visit in visits
        ]


class _FirstSolution(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    seconds: float | None = None

    def on_solution_callback(self) -> None:
        if self.seconds is None:
            self.seconds = round(self.wall_time, 2)


def solve(instance: Data, seconds: float) -> tuple[Data, list[Data]]:
    """The figures of one run, and the rows of its timetable if it found one."""
    formulation, solver, first = Formulation(instance), cp_model.CpSolver(), _FirstSolution()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = max(_LEAST_WORKERS, os.cpu_count() or 1)
    status = solver.status_name(solver.solve(formulation.model, first))
    figures = {"status": status, "first_seconds": first.seconds, "bound": round(solver.best_objective_bound)}
    if first.seconds is None:
        return figures, []
    rows = formulation.rows(solver)
    verdict = judge(instance, rows)
    return figures | {"ttt": verdict["ttt"], "cfl": verdict["cfl"], "faults": len(verdict["faults"])}, rows


def write_timetable(rows: list[Data], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(row | {key: _clock(row[key]) for key in ("arrival", "departure")} for row in rows)


def _clock(time: int) -> str:
    return f"{time // 3600:02}:{time // 60 % 60:02}:{time % 60:02}"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("instance", type=Path)
    parser.add_argument("seconds", type=float)
    parser.add_argument("timetable", type=Path, nargs="?", help="where to write the timetable")
    options = parser.parse_args()
    instance = plain(json.loads(options.instance.read_bytes()))
    if missing := list(uncovered(instance)):
        parser.error(f"{options.instance}: the model does not cover {', '.join(missing)}")
    figures, rows = solve(instance, options.seconds)
    if rows and options.timetable:
        write_timetable(rows, options.timetable)
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
