"""The tests of a race, on costs with a row for each block and a column for each candidate.

They are those of F-race (Birattari et al., 2002), with the post hoc test of Conover (1999).
"""

import bisect
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

Floats = NDArray[np.float64]


class Friedman(NamedTuple):
    rank_sums: Floats
    statistic: float
    p: float
    margin: float  # by which a rank sum may exceed the least


def friedman(costs: Floats, alpha: float) -> Friedman:
    blocks, count = costs.shape
    ranks = stats.rankdata(costs, axis=1)
    sums, squares = ranks.sum(axis=0), float(np.sum(ranks**2))
    spread = squares - blocks * count * (count + 1) ** 2 / 4  # ties lower it
    if spread <= 0 or blocks < 2:
        return Friedman(sums, 0.0, 1.0, np.inf)
    statistic = (count - 1) * float(np.sum((sums - blocks * (count + 1) / 2) ** 2)) / spread
    freedom = (blocks - 1) * (count - 1)
    margin = special.stdtrit(freedom, 1 - alpha / 2) * np.sqrt(2 * (blocks * squares - sums @ sums) / freedom)
    return Friedman(sums, statistic, float(special.chdtrc(count - 1, statistic)), float(margin))


def beaten(costs: Floats, alpha: float) -> list[int]:
    """The columns that are significantly worse than the best."""
    if costs.shape[1] == 2:
        return _beaten_of_two(costs[:, 0] - costs[:, 1], alpha)
    test = friedman(costs, alpha)
    behind = test.rank_sums - test.rank_sums.min()
    return np.flatnonzero(behind > test.margin).tolist() if test.p < alpha else []


def best_record(candidates: Sequence[int], blocks: Iterable[Mapping[int, float]]) -> int:
    """The candidate whose places on its blocks are the least likely to be luck, by Fisher's method."""
    evidence, counts = dict.fromkeys(candidates, 0.0), dict.fromkeys(candidates, 0)
    for costs in blocks:
        ordered = sorted(costs.values())
        for one in costs.keys() & evidence.keys():
            evidence[one] += math.log(len(ordered) / bisect.bisect_right(ordered, costs[one]))
            counts[one] += 1
    return min(candidates, key=lambda one: special.chdtrc(2 * counts[one], 2 * evidence[one]))


def _beaten_of_two(differences: Floats, alpha: float) -> list[int]:
    """Wilcoxon's signed-rank test."""
    differences = differences[differences != 0]
    if 2.0 ** (1 - len(differences)) >= alpha:  # not even agreement on every block would be significant
        return []
    ranks = stats.rankdata(np.abs(differences))
    method = "exact" if len(set(ranks)) == len(ranks) < 50 else "approx"
    if stats.wilcoxon(differences, method=method, correction=True).pvalue >= alpha:
        return []
    return [0 if ranks @ np.sign(differences) > 0 else 1]
