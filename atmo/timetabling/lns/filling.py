"""Where a chain works on the front between its ends, and which of the front's timetables it learns from."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from atmo.timetabling.lns.parameters import LnsParameters
from atmo.timetabling.lns.prices import PriceScale
from atmo.timetabling.lns.scalarisation import Scalarisation
from atmo.timetabling.lns.task import Level, Task
from atmo.timetabling.objectives import SUMS
from atmo.timetabling.pareto.archive import Archive, Candidate

FILL_COOLING = (0.45, 1.0)  # the part of the annealing that one filling task goes through
RAISED_SHARE = 0.3  # of the tasks, which start from a timetable that lacks their margin
LONGEST_RAISE = 0.2  # of the front's widest margin


class Filling:
    def __init__(
        self, archive: Archive, parameters: LnsParameters, scale: PriceScale, random: np.random.Generator
    ) -> None:
        self._archive, self._parameters, self._scale, self._random = archive, parameters, scale, random
        self._goals = [name for name in archive.objectives if name != "cfl"]

    def task(self, chain: int, front: Sequence[Candidate], seconds: float | None) -> Task:
        """Improve a timetable that is likely to be handed over, or try for a new place on the front."""
        if self._random.random() < self._parameters.polish_share:
            scalarisation, start = self._shown_timetable(front)
        else:
            scalarisation = self._new_scalarisation(front)
            start = nearest(front, scalarisation)
        return self.on_front(Task(chain, scalarisation, start.schedule, None, FILL_COOLING, seconds), front)

    def on_front(self, task: Task, front: Sequence[Candidate]) -> Task:
        """Let a task take crossings from its neighbours in stability, and hand its own to them."""
        assert task.scalarisation
        # Where energy has a price, every move retimes already, and a kick would only do it again.
        kicks = self._parameters.kicks and not task.scalarisation.prices.get("ec")
        task = task._replace(kicks=kicks, **self.fitting(front, task.scalarisation))
        others = [one for one in front if one.schedule is not task.start]
        if "st" not in self._goals or not others or not self._parameters.crossover:
            return task
        assert task.scalarisation
        margin, reach = task.scalarisation.margin, LONGEST_RAISE * highest(front, "st")
        lower = task.scalarisation._replace(margin=round(margin - 1 - reach * self._random.random()))
        below = nearest(others, lower).schedule
        if self._random.random() < RAISED_SHARE and margin and task.start is not None:
            return task._replace(start=below, donors=(task.start,))
        return task._replace(donors=(below,))

    def fitting(self, front: Sequence[Candidate], scalarisation: Scalarisation) -> dict[str, Any]:
        """The fields of a task that depend on how the front stands."""
        ttt = nearest(front, scalarisation).values.ttt
        factor = 1.0 if any(scalarisation.prices.values()) else self._scale.ramp_factor(ttt)
        return {"levels": self._levels(front, scalarisation), "ramp_factor": factor}

    def _levels(self, front: Sequence[Candidate], scalarisation: Scalarisation) -> tuple[Level, ...]:
        """Evenly spaced margins, one for each timetable that can be handed over."""
        if "st" not in self._goals:
            return ()
        spaced = np.linspace(0, highest(front, "st"), min(self._parameters.front_size, 50))
        return tuple(
            Level(margin, scalarisation.cost(nearest(front, scalarisation._replace(margin=margin)).values))
            for margin in np.unique(spaced.round().astype(int)).tolist()
        )

    def _shown_timetable(self, front: Sequence[Candidate]) -> tuple[Scalarisation, Candidate]:
        shown = sorted(
            self._archive.thinned(front, self._parameters.front_size), key=lambda one: one.values.st
        )
        chosen, goals = shown[int(len(shown) * self._draw_stability())], self._goals
        own = {name: price for name, price in (chosen.prices or {}).items() if name != "ttt" and price}
        margin, trains = chosen.values.st * ("st" in goals), chosen.values.ntr * ("ntr" in goals)
        return Scalarisation(own or self._scale.prices(chosen.weights), margin, trains), chosen

    def _new_scalarisation(self, front: Sequence[Candidate]) -> Scalarisation:
        goals, stability = self._goals, self._draw_stability()
        energy, trains = self._random.random(2).tolist()
        if "st" in goals and "ntr" in goals and stability + trains > 1:
            stability, trains = 1 - stability, 1 - trains  # the most of both at once is out of reach
        weights = {"ec": energy} | {name: self._random.random() for name in SUMS if name in goals}
        return Scalarisation(
            self._scale.prices(weights),
            round(stability * highest(front, "st")) * ("st" in goals),
            math.ceil(trains * highest(front, "ntr")) * ("ntr" in goals),
        )

    def _draw_stability(self) -> float:
        """From 0 to 1, and mostly high: a gain at a wide margin is one at all narrower ones too."""
        return self._random.random() ** (0.5 if "st" in self._goals else 1)


def nearest(front: Sequence[Candidate], scalarisation: Scalarisation) -> Candidate:
    """The cheapest timetable of those that have the margin and the trains, or come closest."""
    _, margin, trains = scalarisation

    def distance(one: Candidate) -> tuple[float, float]:
        narrower = max(0, margin - one.values.st) / max(1, margin)
        fewer = max(0, trains - one.values.ntr) / max(1, trains)
        return narrower + fewer, scalarisation.cost(one.values)

    return min(front, key=distance)


def highest(front: Sequence[Candidate], objective: str) -> float:
    return float(max(getattr(one.values, objective) for one in front))
