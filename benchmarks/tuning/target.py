"""What every tuner is given."""

from abc import ABC, abstractmethod

from atmo.tuning.parameter import Values
from atmo.tuning.space import Space


class Target(ABC):
    """With a `bound`, a cost is a time, and the budget is the sum of the times. Otherwise it counts runs."""

    space: Space
    instances: int  # for training; the test instances have the numbers that follow
    start: Values | None = None  # the untuned values, which every tuner gets
    bound: float | None = None

    @abstractmethod
    def cost(self, values: Values, instance: int, seed: int, bound: float | None = None) -> float: ...

    @abstractmethod
    def quality(self, values: Values) -> float:
        """How a choice does beyond the training instances. Lower is better."""
