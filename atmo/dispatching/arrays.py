"""A problem as flat arrays for compiled code. Operations are numbered through all trains."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate, chain, pairwise, product
from typing import Any, NamedTuple

import numpy as np

from atmo.dispatching.alone import earliest_starts, latest_starts
from atmo.dispatching.model import NEVER, Event, Operation, Problem, Solution
from atmo.kernels.records import Array, Records, blank_records, record_type

TRAIN = record_type("entry exit")
# `earliest` and `latest` bound the start of a train that runs alone, and so include the file's bounds.
# `due` is where consecutive delay begins, or NEVER. An operation that is not `usable` has no arcs.
OPERATION = record_type(
    "train duration earliest latest due usable first_successor end_successor first_predecessor"
    " end_predecessor first_use end_use first_cost end_cost first_link end_link"
)
USE = record_type("operation resource release")
COST = record_type("operation threshold coeff increment")
# One pair of operations of a precedence. It binds if both are on their routes.
LINK = record_type("before before_at_end after after_at_end gap")


class Arrays(NamedTuple):
    """The tables of a problem. Each pair of fields `first_x` and `end_x` is a range in the array `x`."""

    trains: Records
    operations: Records
    successors: Array
    predecessors: Array
    uses: Records  # an operation names a resource once
    costs: Records
    links: Records
    operation_links: Array  # positions in `links`, of those that an operation is either side of
    resource_count: int  # resources are numbered as in `Problem.resource_names`


class Schedule(NamedTuple):
    """A solution in the numbering of `Arrays`."""

    operations: Array  # in the order of their events
    starts: Array  # one for each of them


def compile_problem(problem: Problem) -> Arrays:
    entries = [0, *accumulate(map(len, problem.trains))]
    trains = _records([(entry, end - 1) for entry, end in pairwise(entries)], TRAIN)
    flat = list(chain.from_iterable(problem.trains))
    operations = _timed_operations(problem, flat)
    arcs = _usable_arcs(operations, flat, entries)
    numbers = {name: number for number, name in enumerate(problem.resource_names())}
    uses = [(index, *use) for index, one in enumerate(flat) for use in _longest_releases(one, numbers)]
    costs = sorted((entries[one.train] + one.operation, *one[2:]) for one in problem.objective)
    links = _links(problem, entries)
    sides = sorted((side, index) for index, link in enumerate(links) for side in (link[0], link[2]))
    backwards = sorted((head, tail) for tail, head in arcs)
    ranged: dict[str, Sequence[tuple[int, ...]]]
    ranged = {"successor": arcs, "predecessor": backwards, "use": uses, "cost": costs, "link": sides}
    for name, rows in ranged.items():
        bounds = np.searchsorted(_column(rows, 0), np.arange(len(flat) + 1))
        operations[f"first_{name}"], operations[f"end_{name}"] = bounds[:-1], bounds[1:]
    due = np.full(len(flat), NEVER)
    np.minimum.at(due, _column(costs, 0), _column(costs, 1))
    operations.due = np.maximum(due, operations.earliest)
    return Arrays(
        trains=trains,
        operations=operations,
        successors=_column(arcs, 1),
        predecessors=_column(backwards, 1),
        uses=_records(uses, USE),
        costs=_records(costs, COST),
        links=_records(links, LINK),
        operation_links=_column(sides, 1),
        resource_count=len(numbers),
    )


def solution_of(arrays: Arrays, schedule: Schedule) -> Solution:
    """Turn a schedule into a solution. Its events may come in any order that respects all precedences."""
    order = np.argsort(schedule.starts, kind="stable")
    operations = schedule.operations[order]
    trains = arrays.operations.train[operations]
    columns = schedule.starts[order], trains, operations - arrays.trains.entry[trains]
    return Solution(tuple(map(Event, *(column.tolist() for column in columns))))


def schedule_of(arrays: Arrays, solution: Solution) -> Schedule:
    starts, trains, operations = np.array(solution.events, np.int64).reshape(-1, 3).T.copy()
    return Schedule(arrays.trains.entry[trains] + operations, starts)


def _timed_operations(problem: Problem, flat: Sequence[Operation]) -> Records:
    earliest = [earliest_starts(train, problem.closed) for train in problem.trains]
    operations = blank_records(len(flat), OPERATION)
    operations.train = [index for index, train in enumerate(problem.trains) for _ in train]
    operations.duration = [operation.min_duration for operation in flat]
    operations.earliest = list(chain.from_iterable(earliest))
    operations.latest = list(chain.from_iterable(map(latest_starts, problem.trains, earliest)))
    operations.usable = operations.latest >= 0
    return operations


def _usable_arcs(operations: Records, flat: Sequence[Operation], entries: list[int]) -> list[tuple[int, int]]:
    ends, latest = (operations.earliest + operations.duration).tolist(), operations.latest.tolist()
    return [
        (tail, entries[train] + successor)
        for tail, train in enumerate(operations.train.tolist())
        for successor in dict.fromkeys(flat[tail].successors)
        if latest[tail] >= 0 and ends[tail] <= latest[entries[train] + successor]
    ]


def _longest_releases(operation: Operation, numbers: dict[str, int]) -> Iterable[tuple[int, int]]:
    releases: dict[int, int] = defaultdict(int)
    for name, release in operation.resources:
        releases[numbers[name]] = max(releases[numbers[name]], release)
    return releases.items()


def _links(problem: Problem, entries: list[int]) -> list[tuple[int, ...]]:
    return [
        (entries[before.train] + first, before.at_end, entries[after.train] + second, after.at_end, gap)
        for before, after, gap, _ in problem.precedences
        for first, second in product(before.operations, after.operations)
    ]


def _records(rows: Sequence[tuple[int, ...]], record: np.dtype[Any]) -> Records:
    return np.array(rows, record).view(np.recarray)


def _column(rows: Sequence[tuple[int, ...]], index: int) -> Array:
    return np.array([row[index] for row in rows], np.int64)
