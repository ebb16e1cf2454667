"""From weights between 0 and 1 to prices in seconds of travel time, which suit the instance's own scale."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from atmo.kernels.records import Array
from atmo.timetabling.compiled.evaluation import RUN
from atmo.timetabling.compiled.problem import NONE, OPTIONAL, Problem
from atmo.timetabling.objectives import SUMS
from atmo.timetabling.pareto.archive import Prices

# Travel time always keeps some weight, as routing needs waiting to cost something.
MOST_ENERGY_WEIGHT = 0.97
MOST_SUM_WEIGHT = 0.9
DENSE_LOSS = 400  # seconds that a train loses, from which on the penalty ramp's prices apply in full
LEAST_RAMP_FACTOR = 0.1


class PriceScale:
    """At a weight of one half, an objective is about as important as travel time."""

    def __init__(self, problem: Problem, goals: Sequence[str]) -> None:
        self._goals, self._energy = goals, _break_even_price(problem)
        self._sums = {
            name: _sum_price(problem, rates)
            for name, rates in zip(SUMS, problem.rates, strict=True)
            if name in goals
        }
        trains, lone = problem.trains[problem.trains.kind != OPTIONAL], problem.lone_schedule
        times = lone.arrival[trains.first_visit + trains.length - 1] - lone.departure[trains.first_visit]
        self._alone, self._priorities = (
            float(trains.priority @ times),
            max(1e-9, float(trains.priority.sum())),
        )

    def ramp_factor(self, ttt: float) -> float:
        """Where trains lose little, the ramp must begin lower, or no conflict is ever cheap enough."""
        loss = max(0.0, ttt - self._alone) / self._priorities
        return min(1.0, max(LEAST_RAMP_FACTOR, math.sqrt(loss / DENSE_LOSS)))

    def prices(self, weights: Mapping[str, float]) -> Prices:
        """Where travel time is no objective, the others share its weight."""
        prices, timed = {}, "ttt" in self._goals
        if "ec" in self._goals:
            weight = min(weights.get("ec", 0) if timed or self._sums else 1, MOST_ENERGY_WEIGHT)
            prices["ec"] = self._energy * weight / (1 - weight)
        for name, even in self._sums.items():
            weight = min(weights.get(name, 0) if timed else 1, MOST_SUM_WEIGHT)
            prices[name] = even * weight / (1 - weight)
            if "ec" in prices:  # energy is weighed against all that counts time
                prices["ec"] /= 1 - weight
        return prices


def _sum_price(problem: Problem, rates: Array) -> float:
    """Seconds of travel time for each unit of a sum, were all trains to run at their quickest."""
    calls, priority = problem.visits.call, problem.trains.priority[problem.visits.train]
    seconds = problem.calls.time.min(axis=1)[calls] + 1.0
    total = (rates[calls, RUN] * seconds).sum()
    return float((priority * seconds).sum() / total) if total else 1.0


def _break_even_price(problem: Problem) -> float:
    """Seconds a kWh at which a typical run gains as much by going slower as it loses."""
    runs = problem.calls[problem.calls.section != NONE]
    halfway = (runs.curve_slope - runs.curve_curvature * runs.curve_length).max(axis=1)
    slopes = np.where(runs.curved, halfway, runs.energy_slope)
    slopes, energy = slopes[slopes > 0], np.abs(runs.energy).sum()
    if len(slopes):
        return float(1 / np.median(slopes))
    return float(max(1, runs.time.sum()) / energy) if energy else 1.0
