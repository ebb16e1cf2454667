"""The prices on the objectives for which the MILP refines a timetable: those that it was made for."""

import numpy as np

from atmo.timetabling.model.timetable import Values
from atmo.timetabling.objectives import OBJECTIVES, SUMS
from atmo.timetabling.pareto.archive import Archive, Candidate, Prices

# An objective without weight would be left at any value, and a weight on none would leave nothing to solve.
_LEAST_WEIGHT = 0.01

Ranges = dict[str, float]  # of each objective that the MILP can change: what normalising maps to 1


def ranges_of(archive: Archive, stability_cap: int) -> Ranges:
    """The archive's ranges, with a floor for an archive whose members are alike. `ttt` always has one."""
    ranges = {}
    for name in ("ttt", *(name for name in archive.objectives if name in ("ec", "st", *SUMS))):
        values = np.array([getattr(member.values, name) for member in archive.members], float)
        floor = 0.1 * stability_cap if name == "st" else 0.01 * np.abs(values).min()
        ranges[name] = float(max(np.ptp(values), floor, 0.001 if name == "ec" else 1))
    return ranges


def prices_for(candidate: Candidate, ranges: Ranges) -> Prices:
    """An ant has weights on the normalised objectives, and a chain has prices on the objectives themselves.

    The result is in units of the range of `ttt`, which keeps the numbers near 1 for the solver.
    """
    weights = candidate.weights
    if candidate.prices:
        worth = {name: candidate.prices.get(name, 0.0) * size for name, size in ranges.items()}
        weights = {name: value / sum(worth.values()) for name, value in worth.items()}
    shares = {name: max(weights.get(name, 0.0), _LEAST_WEIGHT) for name in ranges}
    whole = sum(shares.values())
    return {name: share / whole * ranges["ttt"] / ranges[name] for name, share in shares.items()}


def cost_of(values: Values, prices: Prices) -> float:
    signs = {name: -1 if OBJECTIVES[name].maximised else 1 for name in prices}
    return float(sum(signs[name] * price * getattr(values, name) for name, price in prices.items()))
