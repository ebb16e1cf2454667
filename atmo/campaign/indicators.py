"""Quality indicators of a front, computed by moocore, and the bounds that make them comparable.

A cost is an objective's value, negated if the objective is maximised. The indicators work on costs that are
scaled from the best (0) to the worst (1) of an instance.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import moocore
import numpy as np
from numpy.typing import NDArray

from atmo.contract import Objective, Point

REFERENCE = 1.1  # beyond the worst, so that the ends of a front count too
Matrix = NDArray[np.float64]


class Bounds(NamedTuple):
    """The best and the worst of each cost."""

    best: tuple[float, ...]
    worst: tuple[float, ...]

    def scaled(self, costs: Matrix) -> Matrix:
        spread = np.subtract(self.worst, self.best)
        scaled: Matrix = (costs - self.best) / np.where(spread > 0, spread, 1)
        return scaled


def signs(objectives: Sequence[Objective]) -> Matrix:
    return np.array([-1.0 if objective.maximised else 1.0 for objective in objectives])


def feasible_costs(points: Sequence[Point], objectives: Sequence[Objective]) -> Matrix:
    """A row for each feasible point, with every objective to be minimised."""
    costs = costs_with_violations(points, objectives)
    feasible: Matrix = costs[costs[:, -1] == 0, :-1]
    return feasible


def costs_with_violations(points: Sequence[Point], objectives: Sequence[Objective]) -> Matrix:
    """A row for each point, with its violations as the last cost."""
    table = np.array([(*point.values, point.violations) for point in points], float)
    return np.asarray(table.reshape(len(points), len(objectives) + 1) * np.append(signs(objectives), 1))


def widened(bounds: Bounds | None, costs: Matrix) -> Bounds | None:
    """The least bounds that hold the given ones and these costs."""
    if not len(costs):
        return bounds
    rows = np.vstack([costs, *bounds]) if bounds else costs
    return Bounds(tuple(rows.min(axis=0).tolist()), tuple(rows.max(axis=0).tolist()))


def bounds_of(fronts: Iterable[Matrix]) -> Bounds | None:
    bounds = None
    for costs in fronts:
        bounds = widened(bounds, costs)
    return bounds


def hypervolume(costs: Matrix, bounds: Bounds | None) -> float:
    """The share of the box from the best costs to the reference point that the costs dominate.

    It is 0 without a point, and above 1 only for costs that are better than the bounds' best.
    """
    if bounds is None or not len(costs):
        return 0.0
    scaled, dimensions = bounds.scaled(costs), costs.shape[1]
    if dimensions < 2:
        return max(0.0, 1 - float(scaled.min()) / REFERENCE) if dimensions else 1.0
    return float(moocore.hypervolume(scaled, ref=[REFERENCE] * dimensions) / REFERENCE**dimensions)


def nondominated(costs: Matrix) -> Matrix:
    """The distinct rows that no other row dominates, sorted."""
    distinct: Matrix = np.unique(costs, axis=0) if costs.size else costs[:1]
    return distinct[moocore.is_nondominated(distinct)] if min(distinct.shape) > 1 else distinct[:1]


def additive_epsilon(costs: Matrix, reference: Matrix, bounds: Bounds | None) -> float:
    """How much every scaled cost must improve for the front to cover the reference front."""
    return _distance(moocore.epsilon_additive, costs, reference, bounds)


def igd_plus(costs: Matrix, reference: Matrix, bounds: Bounds | None) -> float:
    """The mean scaled distance from a point of the reference front to what the front dominates."""
    return _distance(moocore.igd_plus, costs, reference, bounds)


def _distance(
    indicator: Callable[..., float], costs: Matrix, reference: Matrix, bounds: Bounds | None
) -> float:
    """Every front gets hypervolume's reference point too, so an empty one has a value, and the worst."""
    if bounds is None or not costs.shape[1]:
        return 0.0 if len(costs) else REFERENCE
    points = np.vstack([bounds.scaled(costs), np.full(costs.shape[1], REFERENCE)])
    targets = bounds.scaled(reference)
    if costs.shape[1] == 1:  # moocore takes two objectives or more
        gap = float(points.min() - targets.min())
        return max(0.0, gap) if indicator is moocore.igd_plus else gap
    return float(indicator(points, ref=targets))
