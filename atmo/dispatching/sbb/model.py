"""A scenario and a solution, with the keys of SBB's files. Times are seconds since midnight."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from pydantic import Field

from atmo.dispatching.sbb.field_types import (
    Duration,
    Instant,
    Markers,
    Name,
    Part,
    Weight,
    Whole,
    WholeInstant,
)


class Connection(Part):
    onto_service_intention: Name
    onto_section_marker: Name
    min_connection_time: Duration


class Requirement(Part):
    sequence_number: Whole
    section_marker: Name
    min_stopping_time: Duration = 0
    entry_earliest: WholeInstant = 0
    exit_earliest: WholeInstant = 0
    entry_latest: WholeInstant | None = None
    exit_latest: WholeInstant | None = None
    entry_delay_weight: Weight = 0
    exit_delay_weight: Weight = 0
    connections: tuple[Connection, ...] = ()


class Intention(Part):
    """A train."""

    id: Name
    route: Name
    section_requirements: tuple[Requirement, ...]

    @cached_property
    def requirements(self) -> dict[str, Requirement]:
        """By marker, in the order in which they must be met."""
        ordered = sorted(self.section_requirements, key=lambda requirement: requirement.sequence_number)
        return {requirement.section_marker: requirement for requirement in ordered}


class Occupation(Part):
    resource: Name
    occupation_direction: object = None


class Section(Part):
    sequence_number: Whole
    minimum_running_time: Duration
    resource_occupations: tuple[Occupation, ...] = ()
    section_marker: Markers = ()
    route_alternative_marker_at_entry: Markers = ()
    route_alternative_marker_at_exit: Markers = ()
    penalty: Weight = 0
    starting_point: object = None
    ending_point: object = None

    @property
    def resources(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(occupation.resource for occupation in self.resource_occupations))


class RoutePath(Part):
    id: Name
    route_sections: tuple[Section, ...] = Field(min_length=1)


class Arc(NamedTuple):
    """A section in its route's graph, between two numbered events."""

    id: str
    path: str
    section: Section
    entry: int
    exit: int


class Route(Part):
    id: Name
    route_paths: tuple[RoutePath, ...] = Field(min_length=1)

    @cached_property
    def arcs(self) -> dict[str, Arc]:
        """By id. The paths are glued together at events that share an alternative marker."""
        loose = list(self._loose_arcs())
        event = _glued_events(loose)
        return {arc.id: arc._replace(entry=event[arc.entry], exit=event[arc.exit]) for arc in loose}

    @cached_property
    def sources(self) -> set[int]:
        return {arc.entry for arc in self.arcs.values()} - {arc.exit for arc in self.arcs.values()}

    @cached_property
    def sinks(self) -> set[int]:
        return {arc.exit for arc in self.arcs.values()} - {arc.entry for arc in self.arcs.values()}

    def _loose_arcs(self) -> Iterator[Arc]:
        event = 0
        for path in self.route_paths:
            for section in sorted(path.route_sections, key=lambda section: section.sequence_number):
                yield Arc(f"{self.id}#{section.sequence_number}", path.id, section, event, event + 1)
                event += 1
            event += 1


def _glued_events(arcs: list[Arc]) -> list[int]:
    """For each event, the one that stands for all those it is glued to."""
    parent = list(range(arcs[-1].exit + 1))

    def root(event: int) -> int:
        while parent[event] != event:
            parent[event] = parent[parent[event]]
            event = parent[event]
        return event

    marked: dict[str, int] = {}
    for arc in arcs:
        for event, markers in (
            (arc.entry, arc.section.route_alternative_marker_at_entry),
            (arc.exit, arc.section.route_alternative_marker_at_exit),
        ):
            for marker in markers:
                parent[root(event)] = root(marked.setdefault(marker, event))
    return [root(event) for event in range(len(parent))]


class Resource(Part):
    id: Name
    release_time: Duration
    following_allowed: bool = False


class Scenario(Part):
    label: Name = ""
    hash: Whole
    service_intentions: tuple[Intention, ...] = Field(min_length=1)
    routes: tuple[Route, ...]
    resources: tuple[Resource, ...]

    @cached_property
    def intentions(self) -> dict[str, Intention]:
        return {intention.id: intention for intention in self.service_intentions}

    @cached_property
    def routes_by_id(self) -> dict[str, Route]:
        return {route.id: route for route in self.routes}

    @cached_property
    def release_times(self) -> dict[str, int]:
        return {resource.id: resource.release_time for resource in self.resources}


class RunSection(Part):
    entry_time: Instant
    exit_time: Instant
    route: Name
    route_path: Name
    route_section_id: Name
    sequence_number: Whole
    section_requirement: Name = ""


class TrainRun(Part):
    service_intention_id: Name
    train_run_sections: tuple[RunSection, ...]


class Schedule(Part):
    """A solution."""

    problem_instance_label: Name = ""
    problem_instance_hash: Whole | None = None
    hash: object = None
    train_runs: tuple[TrainRun, ...]
