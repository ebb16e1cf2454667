"""What every tuner is given."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from atmo.tuning.parameter import Values
from atmo.tuning.space import Space


class Target(ABC):
    """With a `bound`, a cost is a time, and the budget is the sum of the times. Otherwise it counts runs."""

    space: Space
    instances: int  # for training; the test instances have the numbers that follow
    tests: Sequence[tuple[int, int]] = ()  # each an instance and a seed
    start: Values | None = None  # the untuned values, which every tuner gets
    bound: float | None = None

    @abstractmethod
    def cost(self, values: Values, instance: int, seed: int, bound: float | None = None) -> float: ...

    def qualities(self, winners: Sequence[Values]) -> list[float]:
        """Their mean costs in the tests. They take turns, so that a slow hour of the machine falls on all."""
        costs = [[self.cost(values, *block) for values in winners] for block in self.tests]
        return list(np.mean(costs, axis=0))
