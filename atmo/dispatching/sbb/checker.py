"""SBB's twelve rules and its objective, read straight from the files' own terms. No solver code is used."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from atmo.dispatching.sbb.field_types import clock_time
from atmo.dispatching.sbb.model import (
    Arc,
    Intention,
    Requirement,
    Route,
    RunSection,
    Scenario,
    Schedule,
    TrainRun,
)

CLOSED = 0  # stands for a rule's number where a closed resource is used


class SbbFault(NamedTuple):
    rule: int
    text: str

    def __str__(self) -> str:
        return self.text if self.rule == CLOSED else f"rule {self.rule}: {self.text}"


class SbbVerdict(NamedTuple):
    """The rules that a solution breaks. Rule 101, on latest times, is soft: it gives delays instead."""

    faults: tuple[SbbFault, ...]
    delays: tuple[SbbFault, ...]
    delay_minutes: float  # weighted
    route_penalty: float

    @property
    def passes(self) -> bool:
        return not self.faults

    @property
    def objective(self) -> float:
        return round(self.delay_minutes + self.route_penalty, 9)


class _Passage(NamedTuple):
    """A train on one section."""

    train: str
    arc: Arc
    entry: Decimal
    exit: Decimal
    requirement: Requirement | None


def check_schedule(scenario: Scenario, schedule: Schedule, closed: Collection[str] = ()) -> SbbVerdict:
    faults = list(_roll_call(scenario, schedule))
    passages: list[_Passage] = []
    for name, run in {run.service_intention_id: run for run in schedule.train_runs}.items():
        if intention := scenario.intentions.get(name):
            route = scenario.routes_by_id[intention.route]
            faults += _consistency_faults(intention, route, run)
            passages += _passages(intention, route, run)
    faults += [fault for passage in passages for fault in _passage_faults(passage, closed)]
    faults += [*_resource_faults(scenario, passages), *_connection_faults(passages)]
    delays = [delay for passage in passages for delay in _delays(passage)]
    return SbbVerdict(
        faults=tuple(sorted(faults, key=lambda fault: fault.rule)),
        delays=tuple(fault for fault, _ in delays),
        delay_minutes=sum(weighted for _, weighted in delays) / 60,
        route_penalty=sum(passage.arc.section.penalty for passage in passages),
    )


def _roll_call(scenario: Scenario, schedule: Schedule) -> Iterator[SbbFault]:
    if (given := schedule.problem_instance_hash) != scenario.hash:
        found = "missing" if given is None else given
        yield SbbFault(1, f"problem_instance_hash is {found}, and the problem's hash is {scenario.hash}")
    runs = Counter(run.service_intention_id for run in schedule.train_runs)
    for name in scenario.intentions:
        if runs[name] != 1:
            yield SbbFault(2, f"train {name} has {runs[name]} runs, not one")
    yield from (
        SbbFault(2, f"the problem has no train {name}") for name in runs if name not in scenario.intentions
    )


def _consistency_faults(intention: Intention, route: Route, run: TrainRun) -> Iterator[SbbFault]:
    train = f"train {intention.id}"
    sections = sorted(run.train_run_sections, key=lambda section: section.sequence_number)
    for number, count in Counter(section.sequence_number for section in sections).items():
        if count > 1 or number < 1:
            yield SbbFault(
                3, f"{train} has the sequence number {number} {'again' if count > 1 else 'below 1'}"
            )
    strangers = [section for section in sections if not _lies_on(route, section)]
    for section in strangers:
        named = f"section {section.route_section_id} on path {section.route_path} of route {section.route}"
        yield SbbFault(4, f"{train} has no {named}")
    if not strangers:
        arcs = [route.arcs[section.route_section_id] for section in sections]
        yield from (SbbFault(5, f"{train} {cause}") for cause in _breaks(route, arcs))
    yield from (SbbFault(6, f"{train} {cause}") for cause in _unmet(intention, route, sections))
    for first, second in pairwise(sections):
        if first.exit_time != second.entry_time:
            leaves = f"leaves {first.route_section_id} at {clock_time(first.exit_time)}"
            enters = f"enters {second.route_section_id} at {clock_time(second.entry_time)}"
            yield SbbFault(7, f"{train} {leaves} but {enters}")


def _lies_on(route: Route, section: RunSection) -> bool:
    arc = route.arcs.get(section.route_section_id)
    return arc is not None and (section.route, section.route_path) == (route.id, arc.path)


def _breaks(route: Route, arcs: list[Arc]) -> Iterator[str]:
    if not arcs:
        yield "runs on no section"
        return
    if arcs[0].entry not in route.sources:
        yield f"starts on {arcs[0].id}, where its route does not begin"
    for first, second in pairwise(arcs):
        if first.exit != second.entry:
            yield f"goes from {first.id} to {second.id}, which does not follow it"
    if arcs[-1].exit not in route.sinks:
        yield f"stops on {arcs[-1].id}, where its route does not end"


def _unmet(intention: Intention, route: Route, sections: list[RunSection]) -> Iterator[str]:
    named = [section for section in sections if section.section_requirement]
    for section in named:
        marker, arc = section.section_requirement, route.arcs.get(section.route_section_id)
        if marker not in intention.requirements:
            yield f"names the requirement {marker}, which it does not have"
        elif arc and marker not in arc.section.section_marker:
            yield f"names the requirement {marker} on {arc.id}, which is not marked so"
    counts = Counter(section.section_requirement for section in named)
    for marker in intention.requirements:
        if counts[marker] != 1:
            yield f"names its requirement {marker} on {counts[marker]} sections, not one"
    if counts.keys() == intention.requirements.keys() and list(counts) != list(intention.requirements):
        yield "meets its requirements out of order"


def _passages(intention: Intention, route: Route, run: TrainRun) -> Iterator[_Passage]:
    for section in run.train_run_sections:
        if arc := route.arcs.get(section.route_section_id):
            requirement = intention.requirements.get(section.section_requirement)
            yield _Passage(intention.id, arc, section.entry_time, section.exit_time, requirement)


def _delays(passage: _Passage) -> Iterator[tuple[SbbFault, float]]:
    """Each late event, with its weighted seconds."""
    if (wanted := passage.requirement) is None:
        return
    for verb, time, latest, weight in (
        ("enters", passage.entry, wanted.entry_latest, wanted.entry_delay_weight),
        ("leaves", passage.exit, wanted.exit_latest, wanted.exit_delay_weight),
    ):
        if latest is not None and time > latest:
            event = f"train {passage.train} {verb} {wanted.section_marker} at {clock_time(time)}"
            yield (
                SbbFault(101, f"{event}, {time - latest} s after {clock_time(latest)}"),
                weight * float(time - latest),
            )


def _passage_faults(passage: _Passage, closed: Collection[str]) -> Iterator[SbbFault]:
    train, section, wanted = f"train {passage.train}", passage.arc.section, passage.requirement
    for name in section.resources:
        if name in closed:
            yield SbbFault(CLOSED, f"{train} uses the closed resource {name} on {passage.arc.id}")
    if wanted:
        for verb, time, earliest in (
            ("enters", passage.entry, wanted.entry_earliest),
            ("leaves", passage.exit, wanted.exit_earliest),
        ):
            if time < earliest:
                event = f"{train} {verb} {wanted.section_marker} at {clock_time(time)}"
                yield SbbFault(102, f"{event}, before its earliest time, {clock_time(earliest)}")
    least = section.minimum_running_time + (wanted.min_stopping_time if wanted else 0)
    if (taken := passage.exit - passage.entry) < least:
        yield SbbFault(103, f"{train} takes {taken} s on {passage.arc.id}, and needs {least} s")


def _resource_faults(scenario: Scenario, passages: list[_Passage]) -> Iterator[SbbFault]:
    """One fault for each resource and pair of trains."""
    users = defaultdict(list)
    for passage in sorted(passages, key=lambda passage: (passage.entry, passage.exit)):
        for name in passage.arc.section.resources:
            users[name].append(passage)
    for name, entering in users.items():
        free_from: dict[str, Decimal] = {}  # by each train that still blocks the resource
        reported = set()
        for train, _, entry, leaving, _ in entering:
            free_from = {other: free for other, free in free_from.items() if free > entry}
            for other, free in free_from.items():
                if other != train and (pair := frozenset((train, other))) not in reported:
                    reported.add(pair)
                    event = f"train {train} enters resource {name} at {clock_time(entry)}"
                    yield SbbFault(104, f"{event}, which train {other} blocks until {clock_time(free)}")
            free_from[train] = max(free_from.get(train, entry), leaving + scenario.release_times[name])


def _connection_faults(passages: list[_Passage]) -> Iterator[SbbFault]:
    stops = [(passage, passage.requirement) for passage in passages if passage.requirement]
    exits = {(passage.train, requirement.section_marker): passage.exit for passage, requirement in stops}
    for feeder, requirement in stops:
        for connection in requirement.connections:
            onto, marker = connection.onto_service_intention, connection.onto_section_marker
            least = connection.min_connection_time
            if (onto, marker) in exits and (gap := exits[onto, marker] - feeder.entry) < least:
                change = f"from train {feeder.train} to train {onto} at {marker}"
                yield SbbFault(105, f"the connection {change} has {gap} s, and needs {least} s")
