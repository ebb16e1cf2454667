"""The least-squares quadratic among those that are convex and never rise."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import nnls

from atmo.timetabling.model.curves import Shape
from atmo.timetabling.model.instance import Curve

Floats = NDArray[np.float64]
Wholes = NDArray[np.int64]

_LEVEL_FROM = np.linspace(1, 0.2, 33)  # shares of the range at which a curve may reach its lowest point
_DIGITS = 6


def fit_quadratic(seconds: Floats, energy: Floats, weights: Floats, series: Wholes) -> tuple[Shape, Floats]:
    """One shape for all points, of two run times or more, and what is left of each point's energy.

    Each series of points has a level of its own, and the shape lies at their mean.
    """
    start, width = float(seconds.min()), float(np.ptp(seconds))
    member = np.unique(series, return_inverse=True)[1]
    totals, roots = np.bincount(member, weights), np.sqrt(weights)

    def centred(values: Floats) -> Floats:
        return values - (np.bincount(member, weights * values) / totals)[member]

    def fit_until(length: float) -> tuple[Shape, Floats]:
        # Counted back from its end, any sum of a line and a parabola with no negative factor falls.
        left = np.maximum(0, 1 - (seconds - start) / length)
        terms = np.column_stack([left * (length == width), left**2])
        within = np.column_stack([centred(term) for term in terms.T])
        factors = nnls(within * roots[:, None], centred(energy) * roots)[0]
        line, bend = factors.tolist()
        first = float(np.average(energy - terms @ factors, weights=weights)) + line + bend
        shape = Shape(start, length, first, (line + 2 * bend) / length, bend / length**2)
        return shape, centred(energy) - within @ factors

    return min(map(fit_until, (width * _LEVEL_FROM).tolist()), key=lambda fit: float(weights @ fit[1] ** 2))


def curve_of(shape: Shape, longest: float, **fields: object) -> Curve:
    """As an instance holds it. `fields` say which runs it is for."""
    numbers = {
        name: float(f"{getattr(shape, name):.{_DIGITS}g}") for name in ("energy", "slope", "curvature")
    }
    return Curve.model_validate(fields | numbers | {"valid": [round(shape.start), round(longest)]})
