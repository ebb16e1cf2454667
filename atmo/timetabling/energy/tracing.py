"""Where to look next along a front, which lists its members from the quickest to the most frugal."""

from collections.abc import Iterator, Sequence

import numpy as np

from atmo.kernels.records import Array
from atmo.timetabling.energy.population import Member, points_of
from atmo.timetabling.energy.retiming import Prices
from atmo.timetabling.pareto.archive import normalised

ANCHOR_TRIES = 24


def prices_between(quick: Member, frugal: Member) -> Prices:
    """Those at which two members cost the same. A cheaper timetable lies between them."""
    return Prices(1 / max(quick.energy - frugal.energy, 1e-9), 1 / max(frugal.time - quick.time, 1e-9))


def cheapest(members: Sequence[Member], prices: Prices) -> Member:
    return members[int((points_of(members) @ prices).argmin())]


def spaced(front: Sequence[Member], count: int) -> Array:
    """Fractional positions in a front of two members or more, at even distances along it."""
    steps = np.linalg.norm(np.diff(normalised(points_of(front)), axis=0), axis=1)
    along = np.cumsum([0, *steps])
    return np.interp(np.linspace(0, along[-1], count + 2)[1:-1], along, np.arange(len(front)))


def blend(front: Sequence[Member], position: float) -> Array:
    """Times between two neighbours'. They keep the trains' own rules, and all rules if the orders agree."""
    index = min(int(position), len(front) - 2)
    return front[index].times + (position - index) * (front[index + 1].times - front[index].times)


def blends_up_to(front: Sequence[Member], time: float) -> Iterator[Array]:
    """Blends that come close to a travel time from below. Rounding scatters them, so there are several."""
    times = [member.time for member in front]
    if times[0] < time < times[-1]:
        position = float(np.interp(time, times, np.arange(len(front))))
        for step in range(ANCHOR_TRIES):
            yield blend(front, position - position % 1 * (step / ANCHOR_TRIES) ** 3)
