"""A run's front as one number, on a scale that its instance keeps for the whole study."""

from collections.abc import Iterable, Sequence

import numpy as np

from atmo.campaign.indicators import REFERENCE, Bounds, bounds_of, feasible_costs, hypervolume
from atmo.contract import Objective, Point

WITH_VIOLATIONS, NO_SOLUTION = 1.0, 2.0
_HALFWAY_VIOLATIONS = 10
_LEAST_SPREAD = 0.01  # of an objective's size, where the first fronts all agree on it


def fixed_bounds(fronts: Iterable[Sequence[Point]], objectives: Sequence[Objective]) -> Bounds | None:
    """Around the first feasible fronts of an instance."""
    if (bounds := bounds_of(feasible_costs(front, objectives) for front in fronts)) is None:
        return None
    best, worst = np.array(bounds)
    worst = np.where(worst > best, worst, best + np.where(best, _LEAST_SPREAD * np.abs(best), 1))
    return Bounds(tuple(best.tolist()), tuple(worst.tolist()))


def front_cost(front: Sequence[Point], objectives: Sequence[Objective], bounds: Bounds | None) -> float:
    """Below 1 if feasible, from 1 to 2 by the fewest violations if not, and 2 for no solution."""
    if not front:
        return NO_SOLUTION
    if violations := min(point.violations for point in front):
        return WITH_VIOLATIONS + _squashed(violations / _HALFWAY_VIOLATIONS)
    assert bounds is not None
    costs = feasible_costs(front, objectives)
    if len(objectives) == 1:
        best, worst = bounds.best[0], bounds.worst[0]
        return _squashed((float(costs.min()) - best) / max(abs(best), abs(worst)))
    if volume := hypervolume(costs, bounds):
        return -volume
    # A front beyond the reference point has no volume, but it can be nearer or farther.
    return _squashed(float(np.maximum(bounds.scaled(costs) - REFERENCE, 0).sum(axis=1).min()))


def cost_meaning(objectives: Sequence[Objective]) -> str:
    """What `front_cost` is, for a reader of the report."""
    names = " and ".join(one.name for one in objectives)
    feasible = (
        f"follows its best {names}: it is 0 at the best value of the instance's first runs, and about -0.01"
        " for a value that is 1% better"
        if len(objectives) == 1
        else f"is minus the hypervolume of its front in {names}, scaled to the instance's first fronts"
    )
    return (
        f"A run's cost {feasible}. A run that ends with conflicts costs between 1 and 2, and one without a"
        " solution 2. Lower is better."
    )


def _squashed(value: float) -> float:
    return value / (1 + abs(value))
