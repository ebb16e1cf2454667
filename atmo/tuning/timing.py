"""Limits on the times that a target runner prints, in the runner's own unit.

Adaptive capping (Hutter et al., 2009) stops a challenger's run once it is clearly slower than the elites'.
"""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

LEAST_TIME = 0.01  # that a run is charged, so that any budget of time ends
_SLACK = 2  # times the elites' time, so that a close rival is seldom cut short


@dataclass(frozen=True)
class Timing:
    bound: float | None = None  # of any run
    capping: bool = False
    penalty: float = 1  # by which the bound is multiplied, as the cost of a run that reaches it
    digits: int = 0  # of a lowered bound

    def bound_after(self, elite_times: Sequence[float]) -> float | None:
        """A challenger's bound on a block where the elites took these times."""
        if not (self.capping and self.bound and elite_times):
            return self.bound
        scale = 10**self.digits
        lowered = math.ceil(round(_SLACK * statistics.median(elite_times) * scale, 6)) / scale
        return float(min(self.bound, lowered))

    def charged(self, cost: float, bound: float | None) -> float:
        """With capping the cost is a time, and a run that was cut short might have taken any longer one."""
        if not (self.capping and self.bound and bound and bound <= cost < math.inf):
            return cost
        return self.bound * self.penalty if cost >= self.bound else self.bound
