"""Build the construction graph under a cost model (the paper's Procedure A.1)."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, combinations, pairwise, product
from typing import NamedTuple

import numpy as np

from atmo.dispatching.model import NEVER, Moment, Operation, Problem
from atmo.dispatching.route_selection.algorithms import CostModel
from atmo.dispatching.route_selection.cliques import (
    APART,
    GOES_FIRST,
    NO_EDGE,
    WAITS,
    ConstructionGraph,
    add_overlaps,
)
from atmo.dispatching.route_selection.links import Handover, LinkedProblem
from atmo.dispatching.route_selection.routes import Route, Routes, starts_alone
from atmo.kernels.records import Array

_LARGEST_COST = 2**30  # edge costs have 32 bits
_NO_OVERLAP = -(2**62)


class _Vertex(NamedTuple):
    """A train on one of its routes, undisturbed by others."""

    times: dict[int, tuple[int, int]]  # the start and end of each operation
    utilization: dict[str, tuple[int, int]]  # of each resource, from its first use to its last release


def build_graph(problem: Problem, routes: Routes, model: CostModel) -> ConstructionGraph:
    """Build the graph of the trains' routes. The first route of each train is its default one."""
    linked = isinstance(problem, LinkedProblem)
    trains = problem.unlinked_trains if isinstance(problem, LinkedProblem) else problem.trains
    handovers = problem.handovers if isinstance(problem, LinkedProblem) else ()
    by_train = [
        [_undisturbed(train, route) for route in own] for train, own in zip(trains, routes, strict=True)
    ]
    first_vertex = np.array([0, *accumulate(map(len, routes))])
    spans = [slice(*pair) for pair in pairwise(first_vertex)]
    entrances = [min((start for start, _ in own[0].utilization.values()), default=0) for own in by_train]
    if linked and model != "base":
        for handover in handovers:
            _keep_platform(handover, by_train)
    costs, relations = _overlap_costs([vertex for own in by_train for vertex in own])
    if model != "propagation":
        costs[(relations >= WAITS) & (costs <= 0)] = 1
    for handover in handovers:
        _price_link(handover, by_train, spans, costs, relations, model)
    for span in spans:
        costs[span, span], relations[span, span] = 0, NO_EDGE
    bound_pairs = _cut_incoherent(problem, by_train, first_vertex, relations)
    return ConstructionGraph(
        first_vertex=first_vertex,
        train_of=np.repeat(np.arange(len(routes)), np.diff(first_vertex)),
        vertex_costs=_vertex_costs(problem, routes),
        edge_costs=costs,
        relations=relations,
        entrance_order=np.argsort(entrances, kind="stable"),
        bound_pairs=bound_pairs,
        propagates=model == "propagation",
    )


def _undisturbed(train: Sequence[Operation], route: Route) -> _Vertex:
    times = dict(zip(route, pairwise([*starts_alone(train, route), NEVER]), strict=True))
    utilization: dict[str, tuple[int, int]] = {}
    for index, (start, end) in times.items():
        for resource, release in train[index].resources:
            first, last = utilization.get(resource, (start, end))
            utilization[resource] = first, max(last, end + release)
    return _Vertex(times, utilization)


def _vertex_costs(problem: Problem, routes: Routes) -> Array:
    """The running time beyond the default route's. A route's penalty counts as running time."""
    lengths = [[operation.min_duration for operation in train] for train in problem.trains]
    for term in problem.objective:
        lengths[term.train][term.operation] += 0 if term.threshold else term.increment
    runs = [
        [sum(own[index] for index in route) for route in each]
        for own, each in zip(lengths, routes, strict=True)
    ]
    return np.array([min(max(0, run - own[0]), _LARGEST_COST) for own in runs for run in own], np.int64)


def _overlap_costs(vertices: Sequence[_Vertex]) -> tuple[Array, Array]:
    """For each two routes: the longest wait on a common resource, in the order that makes it least."""
    users = defaultdict(list)
    for number, vertex in enumerate(vertices):
        for resource, (start, end) in vertex.utilization.items():
            users[resource].append((number, start, end))
    overlaps = np.full((len(vertices), len(vertices)), _NO_OVERLAP)
    for rows in users.values():
        add_overlaps(overlaps, *np.array(rows, np.int64).T.copy())
    row_first = (overlaps < overlaps.T) | ((overlaps == overlaps.T) & ~np.tri(len(vertices), dtype=bool))
    relations = np.where(row_first, np.int8(GOES_FIRST), np.int8(WAITS))
    costs = np.minimum(overlaps, overlaps.T).clip(-_LARGEST_COST, _LARGEST_COST).astype(np.int32, order="C")
    costs[overlaps == _NO_OVERLAP], relations[overlaps == _NO_OVERLAP] = 0, APART
    return costs, np.ascontiguousarray(relations)


def _platform_operation(handover: Handover, train: int, vertex: _Vertex) -> int:
    return next(index for index in handover.platforms[train] if index in vertex.times)


def _keep_platform(handover: Handover, by_train: list[list[_Vertex]]) -> None:
    """Condition (ii): an arrival uses the platform until the last departure, and conversely (Eq. 2)."""
    stays = [
        (train in handover.link.arriving, vertex, resource)
        for train in handover.link.trains
        for vertex in by_train[train]
        for resource in handover.platforms[train][_platform_operation(handover, train, vertex)]
    ]
    first: dict[str, int] = defaultdict(lambda: NEVER)
    last: dict[str, int] = defaultdict(int)
    for arrives, vertex, resource in stays:
        if arrives:
            first[resource] = min(first[resource], vertex.utilization[resource][0])
        else:
            last[resource] = max(last[resource], vertex.utilization[resource][1])
    for arrives, vertex, resource in stays:
        start, end = vertex.utilization[resource]
        widened = (start, max(end, last[resource])) if arrives else (min(start, first[resource]), end)
        vertex.utilization[resource] = widened


def _price_link(
    handover: Handover,
    by_train: list[list[_Vertex]],
    spans: list[slice],
    costs: Array,
    relations: Array,
    model: CostModel,
) -> None:
    """Clear the costs between trains of one vehicle. Beyond the base model, price a late arrival (i)."""
    link = handover.link

    def times(train: int) -> Array:
        return np.array([one.times[_platform_operation(handover, train, one)] for one in by_train[train]])

    for one, other in combinations(link.trains, 2):
        costs[spans[one], spans[other]] = costs[spans[other], spans[one]] = 0
    for arriving, departing in product(link.arriving, link.departing) if model != "base" else ():
        elapsed = times(departing)[:, 0] - times(arriving)[:, 1, np.newaxis]
        delays = (link.process_time - elapsed).clip(0, _LARGEST_COST)
        forwards, backwards = (spans[arriving], spans[departing]), (spans[departing], spans[arriving])
        costs[forwards], costs[backwards] = delays, delays.T
        relations[forwards], relations[backwards] = GOES_FIRST, WAITS


def _cut_incoherent(
    problem: Problem, by_train: list[list[_Vertex]], first_vertex: Array, relations: Array
) -> Array:
    """Remove the edges between routes that exclude each other, and give the pairs of trains concerned."""

    def taking(moment: Moment) -> list[int]:
        own = enumerate(by_train[moment.train], first_vertex[moment.train])
        return [number for number, vertex in own if not vertex.times.keys().isdisjoint(moment.operations)]

    pairs = set()
    for before, after, gap, _ in problem.precedences:
        if gap == NEVER:
            rows, columns = taking(before), taking(after)
            relations[np.ix_(rows, columns)] = relations[np.ix_(columns, rows)] = NO_EDGE
            pairs |= {(before.train, after.train), (after.train, before.train)}
    return np.array(sorted(pairs), np.int64).reshape(-1, 2)
