"""The weights and modes of a colony's ants in one iteration (sections 3.3.1, 3.6.6 and 3.7)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from atmo.timetabling.aco.parameters import ColonyParameters
from atmo.timetabling.objectives import SUMS
from atmo.timetabling.pareto.archive import Weights


class AntSettings(NamedTuple):
    """What the kernels read. The fields without a comment are parameters, or the objectives' weights."""

    smart: bool  # or else FAST
    path_mean: bool  # whether `smart_heuristic` is "path_mean"
    q0: float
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
    sums: tuple[float, ...]  # in the order of `SUMS`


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
    turn = _turn_in_mode(iteration, parameters) if parameters.weight_cycle == "mode" else iteration
    rest = (1 - parameters.lambda_min) * (turn % parameters.n_weights) / max(1, parameters.n_weights - 1)
    return {main: 1 - rest} | dict(
        zip(others, (rest * random.dirichlet([1] * len(others))).tolist(), strict=True)
    )


def settings_for(weights: Weights, iteration: int, parameters: ColonyParameters) -> AntSettings:
    total = sum(weight for name, weight in weights.items() if name != "ntr") or 1
    searches = parameters.n_ls > 0 and _in_first_phase(iteration, parameters.n_ls, parameters.n_no_ls)
    return AntSettings(
        _in_first_phase(iteration, parameters.n_smart, parameters.n_fast),
        parameters.smart_heuristic == "path_mean",
        float(parameters.q0),
        parameters.pc_sol_ls / 100 if searches else 0.0,
        float(parameters.alpha_l1),
        float(parameters.beta_l1),
        parameters.tau_min_l1 / parameters.tau_max_l1,
        float(parameters.beta_l2),
        parameters.tau_min_l2 / parameters.tau_max_l2,
        weights.get("ntr", 0.0),
        **{name: weights.get(name, 0.0) / total for name in ("ttt", "ec", "st", "cfl")},
        sums=tuple(weights.get(name, 0.0) / total for name in SUMS),
    )


def _turn_in_mode(iteration: int, parameters: ColonyParameters) -> int:
    """How many earlier iterations had the same mode, SMART or FAST, as this one."""
    smart, fast = parameters.n_smart, parameters.n_fast
    if not smart + fast:
        return iteration
    cycles, place = divmod(iteration, smart + fast)
    return cycles * smart + place if place < smart else cycles * fast + place - smart


def _in_first_phase(iteration: int, first: int, second: int) -> bool:
    return first + second == 0 or iteration % (first + second) < first
