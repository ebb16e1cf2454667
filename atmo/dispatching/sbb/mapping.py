"""A scenario as a dispatching problem, and that problem's solutions as SBB's train runs."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from graphlib import TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from atmo.dispatching.model import Component, Event, Moment, Operation, Precedence, Problem, Solution, Use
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
from atmo.errors import InputError

_MOST_DECIMALS = 6


class Step(NamedTuple):
    """What an operation stands for. A section becomes several if it can be passed in several states."""

    section: str | None  # none before the first section and after the last
    met: int  # requirements, this step's included
    meets: bool = False
    follows_requirement: bool = False  # so that its start is that requirement's exit


_ENTRY, _EXIT = Step(None, -1), Step(None, -2)


class MappedScenario(NamedTuple):
    scenario: Scenario
    steps: tuple[tuple[Step, ...], ...]  # by train and operation

    def schedule(self, solution: Solution) -> Schedule:
        events: dict[int, list[Event]] = defaultdict(list)
        for event in solution.events:
            events[event.train].append(event)
        return Schedule.model_construct(
            problem_instance_label=self.scenario.label,
            problem_instance_hash=self.scenario.hash,
            hash=0,  # the format has the field, and no rule reads it
            train_runs=tuple(self._run(train, events[train]) for train in range(len(self.steps))),
        )

    def solution(self, schedule: Schedule, problem: Problem) -> Solution:
        """The events of a schedule that keeps SBB's rules, in whole seconds."""
        trains = {intention.id: train for train, intention in enumerate(self.scenario.service_intentions)}
        events = []
        for run in schedule.train_runs:
            train, position = trains[run.service_intention_id], 0
            steps = self.steps[train]
            sections = sorted(run.train_run_sections, key=lambda section: section.sequence_number)
            wanted = [
                (one.route_section_id, bool(one.section_requirement), one.entry_time) for one in sections
            ]
            events.append(Event(int(sections[0].entry_time), train, position))
            for section, meets, time in [*wanted, *[(None, False, sections[-1].exit_time)] * 2]:
                onward = {
                    (steps[at].section, steps[at].meets): at
                    for at in problem.trains[train][position].successors
                }
                if (section, meets) not in onward:
                    raise InputError(
                        f"train {run.service_intention_id} leaves its route at section {section}"
                    )
                position = onward[section, meets]
                events.append(Event(int(time), train, position))
        return Solution(tuple(sorted(events, key=lambda event: event.time)))

    def _run(self, train: int, events: list[Event]) -> TrainRun:
        intention = self.scenario.service_intentions[train]
        route, markers = self.scenario.routes_by_id[intention.route], list(intention.requirements)
        sections: list[RunSection] = []
        for entry, leaving in pairwise(events):
            if (step := self.steps[train][entry.operation]).section is not None:
                section = RunSection.model_construct(
                    entry_time=Decimal(entry.time),
                    exit_time=Decimal(leaving.time),
                    route=route.id,
                    route_path=route.arcs[step.section].path,
                    route_section_id=step.section,
                    sequence_number=len(sections) + 1,
                    section_requirement=markers[step.met - 1] if step.meets else "",
                )
                sections.append(section)
        return TrainRun.model_construct(service_intention_id=intention.id, train_run_sections=tuple(sections))


def map_scenario(scenario: Scenario, name: str) -> tuple[Problem, MappedScenario]:
    """Raises `InputError` for a train whose route cannot meet its requirements."""
    trains = [_Train(scenario, intention) for intention in scenario.service_intentions]
    scale = _whole_scale(scenario)
    problem = Problem(
        trains=tuple(tuple(train.operations()) for train in trains),
        objective=tuple(one for index, train in enumerate(trains) for one in train.costs(index, scale)),
        precedences=tuple(_connections(trains)),
        name=name,
        train_names=tuple(scenario.intentions),
        cost_unit=1 / (60 * scale),
    )
    return problem, MappedScenario(scenario, tuple(train.steps for train in trains))


class _Train:
    def __init__(self, scenario: Scenario, intention: Intention) -> None:
        self.intention = intention
        self._release_times = scenario.release_times
        self._route = scenario.routes_by_id[intention.route]
        self._requirements = list(intention.requirements.values())
        self._onward = _complete_runs(_step_graph(self._route, list(intention.requirements)))
        if not self._onward:
            cause = f"no path through route {intention.route} meets its requirements in their order"
            raise InputError(f"service intention {intention.id}: {cause}")
        self.steps = tuple(self._onward)

    def operations(self) -> Iterator[Operation]:
        positions = {step: position for position, step in enumerate(self.steps)}
        for step in self.steps:
            successors = tuple(positions[successor] for successor in self._onward[step])
            entered, left = self._entered(step), self._left(step)
            earliest = max(entered.entry_earliest if entered else 0, left.exit_earliest if left else 0)
            if step.section is None:
                yield Operation(0, successors, start_lb=earliest)
                continue
            section = self._route.arcs[step.section].section
            duration = section.minimum_running_time + (entered.min_stopping_time if entered else 0)
            uses = tuple(Use(name, self._release_times[name]) for name in section.resources)
            yield Operation(duration, successors, uses, earliest)

    def costs(self, train: int, scale: int) -> Iterator[Component]:
        for position, step in enumerate(self.steps):
            if (entered := self._entered(step)) and entered.entry_latest is not None:
                weight = round(entered.entry_delay_weight * scale)
                yield Component(train, position, entered.entry_latest, weight)
            if (left := self._left(step)) and left.exit_latest is not None:
                yield Component(train, position, left.exit_latest, round(left.exit_delay_weight * scale))
            if step.section is not None and (penalty := self._route.arcs[step.section].section.penalty):
                yield Component(train, position, increment=round(penalty * 60 * scale))

    def meeting(self, marker: str) -> tuple[int, ...]:
        """The operations that can meet a requirement."""
        wanted = self.intention.requirements[marker]
        return tuple(position for position, step in enumerate(self.steps) if self._entered(step) is wanted)

    def _entered(self, step: Step) -> Requirement | None:
        return self._requirements[step.met - 1] if step.meets else None

    def _left(self, step: Step) -> Requirement | None:
        return self._requirements[step.met - step.meets - 1] if step.follows_requirement else None


def _step_graph(route: Route, markers: list[str]) -> dict[Step, list[Step]]:
    leaving: dict[int, list[Arc]] = defaultdict(list)
    for arc in route.arcs.values():
        leaving[arc.entry].append(arc)

    def onto(arcs: list[Arc], met: int, follows: bool) -> Iterator[Step]:
        for arc in arcs:
            if met < len(markers) and markers[met] in arc.section.section_marker:
                yield Step(arc.id, met + 1, True, follows)
            yield Step(arc.id, met, False, follows)

    def successors(step: Step) -> list[Step]:
        if step == _ENTRY:
            return list(onto([arc for arc in route.arcs.values() if arc.entry in route.sources], 0, False))
        if step.section is None:
            return [_EXIT] if step.met == len(markers) else []
        arcs = leaving[route.arcs[step.section].exit]
        return list(onto(arcs, step.met, step.meets)) or [Step(None, step.met, False, step.meets)]

    graph: dict[Step, list[Step]] = {}
    waiting = [_ENTRY]
    while waiting:
        if (step := waiting.pop()) not in graph:
            graph[step] = successors(step)
            waiting += graph[step]
    return graph


def _complete_runs(graph: dict[Step, list[Step]]) -> dict[Step, list[Step]]:
    """The steps that lead to the exit, in topological order."""
    kept: dict[Step, list[Step]] = {}
    for step in TopologicalSorter(graph).static_order():
        onward = [successor for successor in graph[step] if successor in kept]
        if onward or step == _EXIT:
            kept[step] = onward
    return dict(reversed(kept.items()))


def _connections(trains: list[_Train]) -> Iterator[Precedence]:
    positions = {train.intention.id: position for position, train in enumerate(trains)}
    for position, feeder in enumerate(trains):
        for marker, requirement in feeder.intention.requirements.items():
            for connection in requirement.connections:
                onto = positions[connection.onto_service_intention]
                arrival = Moment(position, feeder.meeting(marker))
                departure = Moment(onto, trains[onto].meeting(connection.onto_section_marker), at_end=True)
                yield Precedence(arrival, departure, connection.min_connection_time, "connection")


def _whole_scale(scenario: Scenario) -> int:
    """The least power of ten that makes every cost of a second, and every penalty in seconds, whole."""
    weights = {60 * arc.section.penalty for route in scenario.routes for arc in route.arcs.values()}
    for intention in scenario.service_intentions:
        for requirement in intention.section_requirements:
            weights |= {requirement.entry_delay_weight, requirement.exit_delay_weight}
    for scale in (10**decimals for decimals in range(_MOST_DECIMALS + 1)):
        if all(abs(weight * scale - round(weight * scale)) < 1e-8 for weight in weights):
            break
    return int(scale)
