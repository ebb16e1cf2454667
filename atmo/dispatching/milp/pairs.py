"""The pairs of operations that need an order on a resource."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise

import numpy as np

from atmo.dispatching.arrays import Arrays
from atmo.dispatching.milp.jobs import MilpJob
from atmo.dispatching.milp.windows import Windows
from atmo.milp.waiting import in_time
from atmo.runtime.budget import Clock

MOST_PAIRS = 100_000  # each takes some 10 kB on its way through Pyomo

Gaps = dict[tuple[int, int], int]  # from the end of the first operation to the start of the second


def open_pairs(arrays: Arrays, job: MilpJob, windows: Windows, clock: Clock) -> Gaps:
    """Each pair both ways round, unless its windows cannot meet or the job keeps its order."""
    gaps: Gaps = defaultdict(int)
    for uses in in_time(_uses_by_resource(arrays, list(windows.successors)), clock):
        operations, releases = np.array(uses).T
        trains = arrays.operations.train[operations]
        starts = np.array([windows.low[operation] for operation, _ in uses])
        ends = np.array([windows.latest_end(operation) + release for operation, release in uses])
        free = np.ones(len(uses), bool) if job.free is None else job.free[operations]
        for one in np.flatnonzero(free):
            meets = (trains != trains[one]) & (starts <= ends[one]) & (ends >= starts[one])
            first, own_release = uses[one]
            for second, release in zip(operations[meets].tolist(), releases[meets].tolist(), strict=True):
                gaps[first, second] = max(gaps[first, second], own_release)
                gaps[second, first] = max(gaps[second, first], release)
            if len(gaps) > 2 * MOST_PAIRS:
                raise ValueError(f"the model is too large, with over {MOST_PAIRS:,} pairs of operations")
    return dict(gaps)


def kept_orders(arrays: Arrays, job: MilpJob) -> Gaps:
    """The orders between operations that are not free. Those of consecutive trains imply the rest."""
    gaps: Gaps = defaultdict(int)
    if job.start is None or job.free is None:
        return gaps
    operations = job.start.operations[np.argsort(job.start.starts, kind="stable")]
    trains = arrays.operations.train.tolist()
    for uses in _uses_by_resource(arrays, operations[~job.free[operations]].tolist()):
        visits = [list(visit) for _, visit in groupby(uses, lambda use: trains[use[0]])]
        for leader, [(second, _), *_] in pairwise(visits):
            for first, release in leader:
                gaps[first, second] = max(gaps[first, second], release)
    return gaps


def _uses_by_resource(arrays: Arrays, operations: list[int]) -> Iterator[list[tuple[int, int]]]:
    """Operations, in the given order, with their release times."""
    uses, users = arrays.uses.tolist(), defaultdict(list)
    firsts, ends = arrays.operations.first_use.tolist(), arrays.operations.end_use.tolist()
    for operation in operations:
        for _, resource, release in uses[firsts[operation] : ends[operation]]:
            users[resource].append((operation, release))
    return iter(users.values())
