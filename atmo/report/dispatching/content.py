"""What the dispatching report shows, as plain data."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from atmo.dispatching.checker import DispatchChecker
from atmo.dispatching.model import Event, ObjectiveName, Operation, Problem, Solution

MEANINGS: dict[ObjectiveName, str] = {
    "cost": "weighted delay and penalties",
    "max_delay": "the largest delay caused by other trains",
}


class Occupation(NamedTuple):
    resource: str
    start: int
    needed: int  # until then the train could not have moved on, even alone
    end: int
    released: int


class Wait(NamedTuple):
    """A train waits on the resource that it `holds`, or else before the one that it takes next."""

    resource: str | None  # None if it uses none at all
    start: int
    end: int
    holds: bool


def number_text(value: float) -> str:
    return f"{value:,.3f}".rstrip("0").removesuffix(".")


def page_content(problem: Problem, solution: Solution) -> dict[str, Any]:
    routes: list[list[Event]] = [[] for _ in problem.trains]
    for event in solution.events:
        routes[event.train].append(event)
    occupations = [_occupations(problem, route) for route in routes]
    rows = {name: row for row, name in enumerate(_along_the_line(occupations))}
    trains: list[dict[str, Any]] = [
        {
            "name": problem.train_name(train),
            "late": 0,
            "consecutive": 0,
            "cost": 0,
            "bars": [[rows[one.resource], *one[1:]] for one in own],
            "waits": [[rows.get(one.resource or ""), *one[1:]] for one in _waits(problem, routes[train])],
        }
        for train, own in enumerate(occupations)
    ]
    for delay in DispatchChecker(problem).delays(solution):
        train = trains[delay.train]
        train["cost"] += delay.cost * problem.cost_unit
        if delay.weighted:
            train["late"] = max(train["late"], delay.late)
            train["consecutive"] = max(train["consecutive"], delay.consecutive)
    return {"resources": list(rows), "trains": trains}


def _stays(problem: Problem, route: Sequence[Event]) -> Iterator[tuple[Operation, int, int, int]]:
    """Each operation of a route with its start, the time until which it is needed, and its end."""
    for event, following in zip_longest(route, route[1:]):
        train = problem.trains[event.train]
        operation = train[event.operation]
        needed = event.time + operation.min_duration
        if following:
            needed = max(needed, train[following.operation].start_lb)
        yield operation, event.time, needed, following.time if following else needed


def _occupations(problem: Problem, route: Sequence[Event]) -> list[Occupation]:
    return [
        Occupation(name, start, needed, end, end + release)
        for operation, start, needed, end in _stays(problem, route)
        for name, release in operation.resources
    ]


def _waits(problem: Problem, route: Sequence[Event]) -> list[Wait]:
    stays = list(_stays(problem, route))
    stays = [(Operation(0, ()), 0, operation.start_lb, start) for operation, start, *_ in stays[:1]] + stays
    used = [operation.resources[0].resource for operation, *_ in stays if operation.resources]
    found, ahead = [], used[-1] if used else None
    for operation, _, needed, end in reversed(stays):
        ahead = operation.resources[0].resource if operation.resources else ahead
        if end > needed:
            found.append(Wait(ahead, needed, end, bool(operation.resources)))
    return found[::-1]


def _along_the_line(occupations: Sequence[Sequence[Occupation]]) -> list[str]:
    """A problem has no map, so each resource is put beside the one that a train used before it."""
    line: list[str] = []
    for own in sorted(occupations, key=len, reverse=True):
        route = list(dict.fromkeys(one.resource for one in own))
        rows = {name: row for row, name in enumerate(line)}
        known = [rows[name] for name in route if name in rows]
        if known and known[0] > known[-1]:
            route.reverse()
        row = min(known, default=len(line))
        for name in route:
            if name not in rows:
                line.insert(row, name)
            row = line.index(name) + 1
    return line
