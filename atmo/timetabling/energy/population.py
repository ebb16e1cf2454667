"""Scored chromosomes, and NSGA-II's ways of choosing among them (sections 4.2.1 and 4.2.4)."""

from collections.abc import Sequence
from dataclasses import dataclass

import moocore
import numpy as np

from atmo.kernels.records import Array


@dataclass(frozen=True, eq=False)
class Member:
    """A conflict-free chromosome."""

    times: Array
    energy: float
    time: float
    stage: str


def points_of(members: Sequence[Member]) -> Array:
    """Energy and travel time, without the noise of floating-point sums."""
    return np.round([(member.energy, member.time) for member in members], 3).reshape(-1, 2)


def front_of(members: Sequence[Member]) -> list[Member]:
    """Those that no other dominates, from the quickest to the most frugal. Of equal ones the first stays."""
    points = points_of(members)
    kept = np.flatnonzero(moocore.is_nondominated(points)) if len(members) > 1 else np.arange(len(members))
    return [members[index] for index in kept[np.argsort(points[kept, 1])]]


def fittest(members: Sequence[Member], size: int) -> list[Member]:
    """The survivors in the order of Eq. 27: by rank, and within a rank the least crowded first."""
    if len(members) < 2:
        return list(members)
    points = points_of(members)
    ranks, room = moocore.pareto_rank(points), np.zeros(len(points))
    for rank in np.unique(np.sort(ranks)[:size]):
        room[ranks == rank] = crowding_distances(points[ranks == rank])
    return [members[index] for index in np.lexsort((-room, ranks))[:size]]


def crowding_distances(points: Array) -> Array:
    distances = np.zeros(len(points))
    for column in points.T:
        order = np.argsort(column, kind="stable")
        distances[order[1:-1]] += (column[order[2:]] - column[order[:-2]]) / (np.ptp(column) or 1)
        distances[order[[0, -1]]] = np.inf
    return distances


def tournament_winners(size: int, count: int, random: np.random.Generator) -> Array:
    """Positions in a population that is in the order of `fittest`, each the better of two."""
    return random.integers(size, size=(count, 2)).min(axis=1)
