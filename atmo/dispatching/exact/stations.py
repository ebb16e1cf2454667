"""Treat interchangeable tracks as one resource with a capacity, so that no search chooses among them."""

from collections import defaultdict

import numpy as np

from atmo.dispatching.arrays import Arrays
from atmo.kernels.records import Array


def interchangeable(arrays: Arrays) -> list[list[list[int]]]:
    """For each station and each train that calls there, the train's operation on each track.

    A station is a set of resources among which every train that uses one may choose, at no difference.
    """
    operations, uses = arrays.operations, arrays.uses
    successors, predecessors = arrays.successors.tolist(), arrays.predecessors.tolist()
    resources, releases = uses.resource.tolist(), uses.release.tolist()
    costs = [cost[1:] for cost in arrays.costs.tolist()]
    ranges = (f"{side}_{name}" for name in ("successor", "predecessor", "cost") for side in ("first", "end"))
    names = ("first_use", *ranges, "train", "duration", "earliest", "latest")
    single = np.flatnonzero((operations.end_use - operations.first_use == 1) & (operations.usable > 0))
    twins = defaultdict(list)
    for operation, use, s0, s1, p0, p1, c0, c1, *facts in zip(
        single.tolist(), *(operations[name][single].tolist() for name in names), strict=True
    ):
        ways = tuple(sorted(successors[s0:s1])), tuple(predecessors[p0:p1])
        twins[*ways, *costs[c0:c1], releases[use], *facts].append((resources[use], operation))
    calls = defaultdict(list)
    for group in map(sorted, twins.values()):
        tracks, alternatives = zip(*group, strict=True)
        if len(set(tracks)) == len(tracks) > 1:
            calls[tracks].append(list(alternatives))
    users = np.bincount(uses.resource[operations.usable[uses.operation] > 0], minlength=arrays.resource_count)
    trains = operations.train.tolist()
    # A train that calls twice would be counted against itself.
    return [
        found
        for tracks, found in calls.items()
        if (users[list(tracks)] == len({trains[call[0]] for call in found})).all()
    ]


def assign_tracks(calls: list[list[int]], starts: Array, frees: Array) -> list[int]:
    """The operation that each call at a station takes, given when it starts and when it frees its track."""
    free, chosen = [0] * len(calls[0]), [0] * len(calls)
    for call in np.argsort(starts).tolist():
        track = free.index(min(free))
        free[track], chosen[call] = int(frees[call]), calls[call][track]
    return chosen
