"""Paired tests between configurations, with the instance as the unit."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

ALPHA = 0.05
_DIGITS = 10  # differences in the noise of floating-point sums are ties
_MOST_EXACT = 50


class PairedTest(NamedTuple):
    """Of differences in which above 0 is a win."""

    wins: int
    ties: int
    losses: int
    statistic: float  # the smaller of the two sums of ranks
    p_value: float
    rank_biserial: float  # from -1, every difference a loss, to 1
    shift: float  # Hodges and Lehmann's estimate of the typical difference
    low: float  # its 95% interval, which is NaN below six differences
    high: float


class Ranking(NamedTuple):
    mean_ranks: tuple[float, ...]  # 1 is the best
    statistic: float
    p_value: float  # NaN for fewer than three configurations or two instances


def paired_test(differences: ArrayLike) -> PairedTest:
    """Wilcoxon's two-sided signed-rank test. Zeros are left out of it, and ties share their ranks."""
    values = np.round(np.asarray(differences, float), _DIGITS)
    unequal = values[values != 0]
    counts = int((values > 0).sum()), int((values == 0).sum()), int((values < 0).sum())
    if not len(unequal):
        return PairedTest(*counts, 0.0, 1.0, 0.0, *_shift(values))
    ranks = stats.rankdata(np.abs(unequal))
    above, below = float(ranks[unequal > 0].sum()), float(ranks[unequal < 0].sum())
    smaller = min(above, below)
    if len(unequal) <= _MOST_EXACT:  # SciPy's exact method is for ranks without ties
        p_value = min(1.0, 2 * float(_rank_sum_chances(2 * ranks)[: round(2 * smaller) + 1].sum()))
    else:
        p_value = float(stats.wilcoxon(unequal).pvalue)
    return PairedTest(*counts, smaller, p_value, (above - below) / (above + below), *_shift(values))


def holm(p_values: Sequence[float]) -> list[float]:
    """The p-values adjusted by Holm's step-down method, in their order."""
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return [min(1.0, float(value)) for value in adjusted]


def fewest_instances(tests: int) -> int:
    """Below this many, not even a win on every instance is significant among that many tests."""
    return math.floor(math.log2(2 * max(1, tests) / ALPHA)) + 1


def friedman(scores: ArrayLike) -> Ranking:
    """Of a row for each instance and a column for each configuration, in which higher is better."""
    ranks = stats.rankdata(-np.round(np.asarray(scores, float), _DIGITS), axis=1)
    means = tuple(map(float, ranks.mean(axis=0)))
    if ranks.shape[0] < 2 or ranks.shape[1] < 3:
        return Ranking(means, math.nan, math.nan)
    if not np.ptp(ranks, axis=1).any():
        return Ranking(means, 0.0, 1.0)
    result = stats.friedmanchisquare(*ranks.T)
    return Ranking(means, float(result.statistic), float(result.pvalue))


def critical_difference(configs: int, instances: int) -> float:
    """The least difference of two mean ranks that Nemenyi's test finds significant."""
    quantile = float(stats.studentized_range.ppf(1 - ALPHA, configs, np.inf)) / math.sqrt(2)
    return quantile * math.sqrt(configs * (configs + 1) / (6 * instances))


def _rank_sum_chances(ranks: ArrayLike) -> np.ndarray:
    """The chance of each sum, if each of these whole numbers counts with a chance of a half."""
    whole = np.rint(ranks).astype(int)
    chances = np.zeros(whole.sum() + 1)
    chances[0] = 1
    for rank in whole:
        chances = (chances + np.roll(chances, rank)) / 2
    return chances


def _shift(values: np.ndarray) -> tuple[float, float, float]:
    """The median of the means of all pairs, and the interval that the signed-rank test leaves of them."""
    count = len(values)
    if not count:
        return math.nan, math.nan, math.nan
    means = np.sort(np.add.outer(values, values)[np.triu_indices(count)] / 2)
    if count <= _MOST_EXACT:
        cut = int((_rank_sum_chances(np.arange(1, count + 1)).cumsum() <= ALPHA / 2).sum())
    else:
        deviation = math.sqrt(count * (count + 1) * (2 * count + 1) / 24)
        cut = math.floor(len(means) / 2 + stats.norm.ppf(ALPHA / 2) * deviation + 0.5)
    low, high = (float(means[cut - 1]), float(means[-cut])) if cut else (math.nan, math.nan)
    return float(np.median(means)), low, high
