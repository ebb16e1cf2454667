"""The Pareto archive of the schedules found so far."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from operator import attrgetter

import moocore
import numpy as np

from atmo.kernels.records import Array, Records
from atmo.timetabling.model.timetable import Values
from atmo.timetabling.objectives import OBJECTIVES

# In both, a missing objective counts 0.
Weights = dict[str, float]  # on the normalised objectives, summing to 1
Prices = dict[str, float]  # of one unit of each objective


@dataclass(frozen=True, eq=False)
class Candidate:
    """A schedule that breaks no hard rule, though it may have conflicts."""

    schedule: Records
    values: Values
    weights: Weights  # of the ant that built it, if one did
    stage: str  # as in `Solution`
    trail: tuple[Array, Array] | None = None  # an ant's nodes in layers 1 and 2
    prices: Prices | None = None  # for which a neighbourhood search made it, in seconds of travel time


def costs(values: Sequence[Values], objectives: Sequence[str]) -> Array:
    """One row for each set of values, with every chosen objective to be minimised."""
    table = np.array(list(map(attrgetter(*objectives), values)), float).reshape(-1, len(objectives))
    return table * [-1 if OBJECTIVES[name].maximised else 1 for name in objectives]


def unbeaten(
    candidates: Sequence[Candidate], objectives: Sequence[str], rivals: Sequence[Values] = ()
) -> list[Candidate]:
    """The candidates that no rival and no other dominates, in their order. Of equal ones the first stays."""
    if len(rivals) + len(candidates) < 2:
        return list(candidates)
    points = costs([*rivals, *(one.values for one in candidates)], objectives)
    # moocore needs two columns, and `cfl` can be the only objective.
    keep = moocore.is_nondominated(np.column_stack([points, np.zeros(len(points))]))
    return [one for one, kept in zip(candidates, keep[len(rivals) :], strict=True) if kept]


def thin(points: Array, size: int) -> list[int]:
    """Positions of up to `size` rows: each objective's best, then always the farthest from those chosen."""
    if len(points) <= size:
        return list(range(len(points)))
    scaled = normalised(points)
    chosen = list(dict.fromkeys(best_in(scaled, column) for column in range(scaled.shape[1])))[:size]
    distance = np.linalg.norm(scaled[:, None] - scaled[chosen], axis=2).min(axis=1)
    while len(chosen) < size:
        chosen.append(int(distance.argmax()))
        distance = np.minimum(distance, np.linalg.norm(scaled - scaled[chosen[-1]], axis=1))
    return sorted(chosen)


def normalised(points: Array) -> Array:
    """Each column from 0, its best, to 1, its worst."""
    spread = np.ptp(points, axis=0)
    return (points - points.min(axis=0)) / np.where(spread > 0, spread, 1)


def best_in(scaled: Array, column: int) -> int:
    """The best row by one column; the sum of all columns breaks ties."""
    return int(np.lexsort((scaled.sum(axis=1), scaled[:, column]))[0])


class Archive:
    """Keeps the candidates that no other beats, those with conflicts too, up to a size."""

    def __init__(self, objectives: Sequence[str], size: int) -> None:
        self.objectives = tuple(objectives)
        self.size = size
        self.members: list[Candidate] = []

    def add(self, candidates: Iterable[Candidate]) -> None:
        kept = unbeaten([*self.members, *candidates], self.objectives)
        if len(kept) > self.size:
            # Candidates with conflicts get only the room that the least conflicting leave.
            fewest = min(one.values.cfl for one in kept)
            best = self.thinned([one for one in kept if one.values.cfl == fewest], self.size)
            kept = best + self.thinned(
                [one for one in kept if one.values.cfl > fewest], self.size - len(best)
            )
        self.members = kept

    def least_conflicting(self) -> list[Candidate]:
        """The front: the members that have no conflict, or else the fewest."""
        fewest = min((one.values.cfl for one in self.members), default=0)
        return [one for one in self.members if one.values.cfl == fewest]

    def costs(self, candidates: Sequence[Candidate]) -> Array:
        return costs([one.values for one in candidates], self.objectives)

    def thinned(self, candidates: Sequence[Candidate], size: int) -> list[Candidate]:
        return [candidates[index] for index in thin(self.costs(candidates), size)] if size > 0 else []
