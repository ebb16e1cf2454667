"""What the dispatching report shows, as plain data."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from atmo.dispatching.checker import DispatchChecker
from atmo.dispatching.model import Event, ObjectiveName, Problem, Solution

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


def _occupations(problem: Problem, route: Sequence[Event]) -> list[Occupation]:
    found = []
    for event, following in zip_longest(route, route[1:]):
        train = problem.trains[event.train]
        operation = train[event.operation]
        needed = event.time + operation.min_duration
        if following:
            needed = max(needed, train[following.operation].start_lb)
        end = following.time if following else needed
        found += [Occupation(name, event.time, needed, end, end + wait) for name, wait in operation.resources]
    return found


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
