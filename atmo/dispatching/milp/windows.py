"""Which operations a job leaves, and when each can start. Narrow windows make a small, tight model."""

from typing import NamedTuple

import numpy as np

from atmo.dispatching.arrays import Arrays
from atmo.dispatching.milp.jobs import MilpJob
from atmo.dispatching.model import NEVER
from atmo.kernels.records import Array
from atmo.milp.program import InfeasibleError


class Windows(NamedTuple):
    successors: dict[int, list[int]]  # of every operation that is left, in topological order
    predecessors: dict[int, list[int]]
    certain: set[int]  # those on every route that is left
    low: list[int]
    high: list[int]

    def latest_end(self, operation: int) -> int:
        return max((self.high[after] for after in self.successors[operation]), default=NEVER)


def windows_of(arrays: Arrays, job: MilpJob) -> Windows:
    """The usable operations of a job and their windows. Raises `InfeasibleError` if a train has no route."""
    operations = arrays.operations
    low, high = operations.earliest.copy(), operations.latest.copy()
    if job.start and job.shift is not None:
        taken, starts = job.start
        low[taken] = np.maximum(low[taken], starts - job.shift)
        high[taken] = np.minimum(high[taken], starts + job.shift)
    high = np.minimum(high, _horizon(arrays, low))
    windows = _narrowed(arrays, _successors(arrays, job), low.tolist(), high.tolist())
    if job.cutoff is None:
        return windows
    high = np.minimum(windows.high, _deadlines(arrays, job, windows, job.cutoff))
    return _narrowed(arrays, windows.successors, windows.low, high.tolist())


def _horizon(arrays: Arrays, low: Array) -> int:
    """A time that no path in the graph exceeds."""
    gaps = arrays.links.gap[arrays.links.gap < NEVER]
    steps = arrays.operations.duration.copy()
    np.maximum.at(steps, arrays.uses.operation, steps[arrays.uses.operation] + arrays.uses.release)
    return int(low[arrays.operations.usable > 0].max(initial=0) + steps.sum() + gaps.sum())


def _successors(arrays: Arrays, job: MilpJob) -> dict[int, list[int]]:
    operations = arrays.operations
    allowed, kept = operations.usable > 0, np.zeros(len(operations), bool)
    if job.allowed is not None:
        allowed &= job.allowed
    for train, routes in job.routes.items():
        listed = [operation for route in routes for operation in route]
        own = np.flatnonzero(operations.train == train)
        allowed[own] &= np.isin(own, listed)
    if job.start and job.free is not None:
        kept[job.start.operations] = ~job.free[job.start.operations]
        allowed &= kept | job.free
    heads, firsts, ends = (
        column.tolist()
        for column in (arrays.successors, operations.first_successor, operations.end_successor)
    )
    # Operations are in topological order, so an arc over a kept one would leave it out.
    kept_before = (np.cumsum(kept) - kept).tolist()
    return {
        tail: [
            head for head in heads[firsts[tail] : ends[tail]] if kept_before[head] == kept_before[tail + 1]
        ]
        for tail in np.flatnonzero(allowed).tolist()
    }


def _narrowed(arrays: Arrays, arcs: dict[int, list[int]], low: list[int], high: list[int]) -> Windows:
    durations, exits = arrays.operations.duration.tolist(), set(arrays.trains.exit.tolist())
    arrivals = dict.fromkeys(arrays.trains.entry.tolist(), 0)
    for tail, heads in arcs.items():
        low[tail] = max(low[tail], arrivals.get(tail, NEVER))
        for head in heads if low[tail] <= high[tail] else ():
            arrivals[head] = min(arrivals.get(head, NEVER), low[tail] + durations[tail])
    onward: dict[int, list[int]] = {}
    for tail in reversed(arcs):
        heads = [head for head in arcs[tail] if head in onward and low[tail] + durations[tail] <= high[head]]
        if low[tail] <= high[tail] and (heads or tail in exits):
            onward[tail] = heads
            high[tail] = min(high[tail], max((high[head] - durations[tail] for head in heads), default=NEVER))
    if not onward.keys() >= set(arrays.trains.entry.tolist()):
        raise InfeasibleError
    windows = Windows({}, {entry: [] for entry in arrays.trains.entry.tolist()}, set(), low, high)
    furthest = 0
    for tail in reversed(onward):
        if tail in windows.predecessors:
            windows.successors[tail] = onward[tail]
            if furthest <= tail:
                windows.certain.add(tail)
            for head in onward[tail]:
                windows.predecessors.setdefault(head, []).append(tail)
                furthest = max(furthest, head)
    return windows


def _deadlines(arrays: Arrays, job: MilpJob, windows: Windows, cutoff: int) -> Array:
    """For each operation, the latest start that keeps the objective within the cutoff."""
    if job.objective == "max_delay":
        deadlines: Array = arrays.operations.due + cutoff
        return deadlines
    costs = arrays.costs.tolist()
    unavoidable = [
        coeff * max(0, windows.low[at] - threshold) + increment * (windows.low[at] >= threshold)
        if at in windows.certain
        else 0
        for at, threshold, coeff, increment in costs
    ]
    spare = cutoff - sum(unavoidable)
    if spare < 0:
        raise InfeasibleError
    deadlines = np.full(len(arrays.operations), NEVER)
    for (at, threshold, coeff, increment), own in zip(costs, unavoidable, strict=True):
        if increment > spare + own:
            deadlines[at] = min(deadlines[at], threshold - 1)
        elif coeff:
            deadlines[at] = min(deadlines[at], threshold + (spare + own - increment) // coeff)
    return deadlines
