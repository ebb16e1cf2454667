"""Whether a study's runs can tell its candidates apart, judged by its first race."""

import itertools
import math

import numpy as np

from atmo.tuning.history import History

_LEAST_COMPARISONS = 25
_MOST_BLOCKS = 30
_DEVIATIONS = 2.0  # by which two mean costs must differ to be told apart


def noise_warning(history: History, runs: int) -> str | None:
    """A sentence for the user, if `runs` in all are too few for the noise.

    Kendall's tau between blocks gives the share r of the variance that is due to the candidates. Two typical
    ones are then told apart after 4 (1 - r) / r blocks.
    """
    agreed = compared = 0
    for first, second in itertools.combinations(history.used_blocks()[:_MOST_BLOCKS], 2):
        costs = np.array(
            [
                (cost, history.by_block[second].get(one, math.inf))
                for one, cost in history.by_block[first].items()
            ]
        )
        costs = costs[np.isfinite(costs).all(axis=1)]
        orders = np.sign(costs[:, None] - costs[None]).prod(axis=2)
        agreed += int((orders > 0).sum()) // 2
        compared += int((orders != 0).sum()) // 2
    if compared < _LEAST_COMPARISONS:
        return None
    share = math.sin(math.pi * (agreed / compared - 0.5))
    each = runs / len(history.candidates)
    if share * each >= _DEVIATIONS**2 * (1 - share):
        return None
    return (
        f"The noise may be too large for {runs:,} runs to tell the candidates apart. In the first race, the"
        f" better of two candidates on one block was also the better on another in {agreed / compared:.0%} of"
        " cases, and chance gives 50%. Give the study more runs, or longer ones."
    )
