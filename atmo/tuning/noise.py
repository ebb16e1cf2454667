"""Whether a study's runs can tell its candidates apart, judged by its first race."""

import math

from atmo.tuning.tuner import Tuner

_LEAST_CANDIDATES = 8
_NOISE_VARIANCE = math.pi**2 / 6  # of one run, on the model's scale
_DEVIATIONS = 2.0  # by which two means must differ to be told apart


def noise_warning(tuner: Tuner, runs: int) -> str | None:
    """A sentence for the user, if `runs` in all are too few to tell two typical candidates apart.

    It goes by the spread of the model's scores. The costs themselves would mislead, as a race runs only the
    better candidates again.
    """
    sound = list(filter(tuner.history.sound, tuner.model.members))
    if len(sound) < _LEAST_CANDIDATES:
        return None
    if tuner.model.scores(sound).var() * runs / len(sound) >= _DEVIATIONS**2 * _NOISE_VARIANCE:
        return None
    return (
        f"The noise may be too large for {runs:,} runs to tell the candidates apart: the {len(sound)} of the"
        " first race differ little more than by chance. Give the study more runs, or longer ones."
    )
