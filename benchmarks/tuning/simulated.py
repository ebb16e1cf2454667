"""Simulated targets that cost nothing to run. Each has a loss whose least value is 0."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from atmo.tuning.expressions import Expression
from atmo.tuning.parameter import Parameter, Values
from atmo.tuning.space import Space
from benchmarks.tuning.target import Target

Noise = Callable[[float, np.random.Generator], float]


@dataclass(frozen=True)
class Simulated(Target):
    """Instances differ in level and scale, and each tilts the loss its own way; on average they do not."""

    space: Space
    loss: Callable[[Any], float]
    noise: Noise
    tilt: float
    instances: int = 20

    def cost(self, values: Values, instance: int, seed: int, bound: float | None = None) -> float:
        traits = np.random.default_rng([7, instance])
        level, scale = traits.uniform(0, 20), traits.lognormal(0, 0.7)
        centred = np.nan_to_num(np.array(self.space.positions(values)) - 0.5)
        tilted = self.loss(values) + self.tilt * centred @ traits.normal(size=len(centred))
        own = [int(1e6 * (position + 1)) for position in centred]
        return float(level + scale * self.noise(tilted, np.random.default_rng([seed, instance, *own])))

    def qualities(self, winners: Sequence[Values]) -> list[float]:
        return list(map(self.loss, winners))


def _reals(count: int, low: float = 0, high: float = 1) -> list[Parameter]:
    return [Parameter(f"x{index}", "real", (low, high)) for index in range(count)]


def _vector(values: Any, count: int) -> Any:
    return np.array([values[f"x{index}"] for index in range(count)])


def _normal(deviation: float) -> Noise:
    return lambda loss, rng: loss + deviation * rng.normal()


def _like_run_times(loss: float, rng: np.random.Generator) -> float:
    return math.exp(loss + 0.4 * rng.normal())


def _with_outliers(loss: float, rng: np.random.Generator) -> float:
    return loss + 0.15 * rng.normal() + (rng.exponential(5) if rng.random() < 0.1 else 0)


def _bowl(values: Any) -> float:
    centre = np.array([0.2, 0.7, 0.35, 0.9, 0.55, 0.1, 0.8, 0.4, 0.65, 0.25])
    return float(4 * 0.7 ** np.arange(10) @ (_vector(values, 10) - centre) ** 2)


def _valley(values: Any) -> float:
    x = _vector(values, 5)
    return math.log1p(float(np.sum(10 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)) / 4)


def _colony(values: Any) -> float:
    loss = {"as": 0.6, "mmas": 0.2, "ras": 0.3, "acs": 0.0}[values["algorithm"]]
    loss += {"none": 1.0, "two": 0.35, "half": 0.2, "three": 0.0}[values["search"]]
    loss += 0.12 * math.log(values["ants"] / 20) ** 2 + 0.02 * (values["beta"] - 3 * values["alpha"]) ** 2 / 3
    loss += 0.08 * (values["alpha"] - 1.2) ** 2 + 0.5 * (values["rho"] - 0.3) ** 2
    loss += 1.2 * (values.get("greed", 0.85) - 0.85) ** 2 + 0.0001 * (values.get("ranks", 10) - 10) ** 2
    return float(loss + 0.0004 * (values.get("near", 15) - 15) ** 2 + 0.15 * (values.get("skip") == "no"))


_COLONY = [
    Parameter("algorithm", "categorical", choices=("as", "mmas", "ras", "acs")),
    Parameter("search", "categorical", choices=("none", "two", "half", "three")),
    Parameter("ants", "integer", (2, 500), log=True),
    Parameter("alpha", "real", (0, 5)),
    Parameter("beta", "real", (0, 10)),
    Parameter("rho", "real", (0.01, 1)),
    Parameter("greed", "real", (0, 1), condition=Expression('algorithm == "acs"')),
    Parameter("ranks", "integer", (1, 100), condition=Expression('algorithm == "ras"')),
    Parameter("near", "integer", (5, 50), condition=Expression('search != "none"')),
    Parameter("skip", "categorical", choices=("yes", "no"), condition=Expression('search != "none"')),
]

_HARTMANN_WIDTHS = np.array(
    [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ]
)
_HARTMANN_CENTRES = 1e-4 * np.array(
    [
        [1312, 1696, 5569, 124, 8283, 5886],
        [2329, 4135, 8307, 3736, 1004, 9991],
        [2348, 1451, 3522, 2883, 3047, 6650],
        [4047, 8828, 8732, 5743, 1091, 381],
    ]
)


def _hartmann(values: Any) -> float:
    distances = (_HARTMANN_WIDTHS * (_vector(values, 6) - _HARTMANN_CENTRES) ** 2).sum(axis=1)
    return 3.32237 - float(np.array([1, 1.2, 3, 3.2]) @ np.exp(-distances))


def _rugged(values: Any) -> float:
    x = _vector(values, 6) - np.array([1.7, -2.2, 0.6, 2.9, -1.1, -3.0])
    return float(np.mean(x**2 + 3 * (1 - np.cos(2 * np.pi * x)))) / 10


def _switches(values: Any) -> float:
    """Each switch has a right setting, and each pair of neighbours gains by being wrong in the same way."""
    wrong = [("abcd".index(values[f"s{index}"]) - 3 * index) % 4 for index in range(12)]
    alone = sum(0.4 * 0.85**index * (0, 0.6, 1, 0.8)[way] for index, way in enumerate(wrong))
    return alone + 0.1 * sum(wrong[index] != wrong[index + 1] for index in range(0, 12, 2))


_SWITCHES = [Parameter(f"s{index}", "categorical", choices=tuple("abcd")) for index in range(12)]

# The tuner was designed on the first three alone.
TARGETS = {
    "bowl": Simulated(Space(_reals(10)), _bowl, _normal(0.3), tilt=0.1),
    "valley": Simulated(Space(_reals(5, -2, 2)), _valley, _with_outliers, tilt=0.1),
    "colony": Simulated(Space(_COLONY), _colony, _like_run_times, tilt=0.1),
    "hartmann": Simulated(Space(_reals(10)), _hartmann, _normal(0.2), tilt=0.1),
    "rugged": Simulated(Space(_reals(6, -5, 5)), _rugged, _like_run_times, tilt=0.1),
    "switches": Simulated(Space(_SWITCHES), _switches, _with_outliers, tilt=0.1),
}
