"""Turn an ant's weights on normalised objectives into prices on the objectives themselves."""

from typing import NamedTuple

import numpy as np

from atmo.timetabling.model.timetable import Values
from atmo.timetabling.pareto.archive import Archive, Weights
from atmo.timetabling.refine.jobs import Prices

# An objective without weight would be left at any value, and a weight on none would leave nothing to solve.
_LEAST_WEIGHT = 0.01


class Scale(NamedTuple):
    """The range of each objective that normalising maps to 1, or None if it is not an objective."""

    ttt: float
    ec: float | None
    st: float | None
    ptt: float | None = None

    def prices(self, weights: Weights) -> Prices:
        """In units of `1 / self.ttt` of the weighted sum, which keeps them near 1 for the solver."""
        ranges = {name: size for name, size in self._asdict().items() if size}
        shares = {name: max(weights.get(name, 0.0), _LEAST_WEIGHT) for name in ranges}
        whole = sum(shares.values())
        return Prices(**{name: share / whole * self.ttt / ranges[name] for name, share in shares.items()})


def scale_of(archive: Archive, stability_cap: int) -> Scale:
    """The archive's ranges, with a floor for an archive whose members are alike."""
    values = [member.values for member in archive.members]
    ttt, ec, st, ptt = np.array([(*one[:3], one.ptt or 0) for one in values], float).T
    return Scale(
        float(max(np.ptp(ttt), 0.01 * ttt.min(), 1)),
        float(max(np.ptp(ec), 0.01 * np.abs(ec).min(), 0.001)) if "ec" in archive.objectives else None,
        float(max(np.ptp(st), 0.1 * stability_cap, 1)) if "st" in archive.objectives else None,
        float(max(np.ptp(ptt), 0.01 * ptt.min(), 1)) if "ptt" in archive.objectives else None,
    )


def cost_of(values: Values, prices: Prices) -> float:
    riding = prices.ptt * (values.ptt or 0.0)
    return prices.ttt * values.ttt + prices.ec * values.ec - prices.st * values.st + riding
