"""The weights and modes of a colony's ants in one iteration (sections 3.3.1, 3.6.6 and 3.7)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from atmo.timetabling.aco.parameters import ColonyParameters
from atmo.timetabling.objectives import SUMS
from atmo.timetabling.pareto.archive import Weights


class AntSettings(NamedTuple):
    smart: bool
    reroute_share: float  # of the groups, for local search
    alpha_l1: float
    beta_l1: float
    floor_l1: float  # the worst normalised weight, as a share of the best: tau_min / tau_max
    beta_l2: float
    floor_l2: float
    ntr: float
    # The weights of layer 2 sum to 1, as `ntr` has no say there.
    ttt: float
    ec: float
    st: float
    cfl: float


def draw_weights(
    main: str,
    objectives: Sequence[str],
    iteration: int,
    parameters: ColonyParameters,
    random: np.random.Generator,
) -> Weights:
    """Eq. 4 and 5: the main objective's weight cycles downwards, and the others share the rest at random."""
    others = [name for name in objectives if name != main]
    if not others:
        return {main: 1.0}
    rest = (1 - parameters.lambda_min) * (iteration % parameters.n_weights) / max(1, parameters.n_weights - 1)
    return {main: 1 - rest} | dict(
        zip(others, (rest * random.dirichlet([1] * len(others))).tolist(), strict=True)
    )


def settings_for(weights: Weights, iteration: int, parameters: ColonyParameters) -> AntSettings:
    in_layer_2 = [weights.get(name, 0.0) for name in ("ttt", "ec", "st", "cfl")]
    in_layer_2[0] += sum(
        weights.get(name, 0.0) for name in SUMS
    )  # among one call's edges, they rank as time does
    searches = parameters.n_ls > 0 and _in_first_phase(iteration, parameters.n_ls, parameters.n_no_ls)
    return AntSettings(
        _in_first_phase(iteration, parameters.n_smart, parameters.n_fast),
        parameters.pc_sol_ls / 100 if searches else 0.0,
        float(parameters.alpha_l1),
        float(parameters.beta_l1),
        parameters.tau_min_l1 / parameters.tau_max_l1,
        float(parameters.beta_l2),
        parameters.tau_min_l2 / parameters.tau_max_l2,
        weights.get("ntr", 0.0),
        *(weight / (sum(in_layer_2) or 1) for weight in in_layer_2),
    )


def _in_first_phase(iteration: int, first: int, second: int) -> bool:
    return first + second == 0 or iteration % (first + second) < first
