"""Which chains run in an iteration, from which timetable, and with which scalarisation.

Each objective's colony pushes its own end of the front. The `cfl` colony has no work of its own once a
timetable is conflict-free, and then fills in between the ends.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from atmo.timetabling.compiled.evaluation import DEVIATION
from atmo.timetabling.compiled.problem import OPTIONAL, Problem, planned_optional_trains
from atmo.timetabling.lns.parameters import LnsParameters
from atmo.timetabling.lns.prices import PriceScale
from atmo.timetabling.lns.scalarisation import QUICKEST, Scalarisation
from atmo.timetabling.lns.task import Task
from atmo.timetabling.objectives import SUMS
from atmo.timetabling.pareto.archive import Archive, Candidate

FILL_COOLING = (0.45, 1.0)  # the part of the annealing that one filling task goes through
REGROUP_AT = (0.3, 0.6, 0.85)  # shares of the annealing at which its chains all go on from the best


class Planner:
    def __init__(
        self, problem: Problem, archive: Archive, parameters: LnsParameters, seed: int, slots: int | None
    ) -> None:
        """`slots` chains run at a time, or all of them if it is None."""
        self._archive, self._parameters = archive, parameters
        optional = problem.trains.priority[problem.trains.kind == OPTIONAL].sum()
        self._tops = {"st": problem.stability_cap, "ntr": optional - 1e-9}  # where climbing ends
        self._random = np.random.default_rng([seed, 1 << 32])
        self._goals = [name for name in archive.objectives if name != "cfl"]
        self._scale = PriceScale(problem, self._goals)
        # These are best reached from the planned times, and their chains go first.
        self._planned = [
            name
            for name, rates in zip(SUMS, problem.rates, strict=True)
            if name in self._goals and rates[:, DEVIATION].any()
        ]
        team = [*dict.fromkeys(self._planned + self._goals)]
        team += ["cfl"] * (parameters.n_fillers if len(self._goals) > 1 else 1)
        team *= parameters.n_walkers
        if slots and (len(team) < slots or len(self._goals) < 2):
            team = list(itertools.islice(itertools.cycle(team), slots))
        self._colonies, self._slots = team, min(slots or len(team), len(team))
        self._turns = itertools.cycle(range(len(team)))
        self._under_way: set[int] = set()
        self._last_cooling: dict[int, float] = {}
        self._trains_kept: dict[int, float] = {}
        self._planned_trains = planned_optional_trains(problem)
        self._cleared_at: float | None = None

    def tasks(self, progress: tuple[float, float], seconds: float | None) -> dict[str, list[Task]]:
        """The tasks by colony, for an iteration that runs from one share of the budget to another."""
        front = self._archive.least_conflicting()
        if front and front[0].values.cfl == 0:
            if self._cleared_at is None:
                self._cleared_at = progress[0]
            start, end = np.interp(progress, (self._cleared_at, 1), (0, 1)).tolist()
            chains = itertools.islice(self._turns, self._slots)
            tasks = [self._improvement(chain, front, (start, end), seconds) for chain in chains]
        else:
            tasks = [self._repair(chain, front, seconds) for chain in range(self._slots)]
        return {
            name: [task for task in tasks if self._colonies[task.chain] == name]
            for name in self._archive.objectives
        }

    def _repair(self, chain: int, front: Sequence[Candidate], seconds: float | None) -> Task:
        start, goal = (
            front[0].schedule if front and chain not in self._under_way else None,
            self._colonies[chain],
        )
        self._under_way.add(chain)
        scalarisation = Scalarisation(self._scale.prices({goal: 1})) if goal in self._planned else QUICKEST
        return Task(chain, scalarisation, start, None, (0.0, 0.0), seconds, stops_when_clear=True)

    def _improvement(
        self, chain: int, front: Sequence[Candidate], cooling: tuple[float, float], seconds: float | None
    ) -> Task:
        goal, alone = self._colonies[chain], len(self._goals) < 2
        if goal == "cfl" and alone:
            goal = self._goals[0] if self._goals else "ttt"
        if goal == "cfl" or (goal in self._tops and not alone and _highest(front, goal) >= self._tops[goal]):
            scalarisation, start = self._fill(front)
            return Task(chain, scalarisation, start.schedule, None, FILL_COOLING, seconds)
        before, self._last_cooling[chain] = self._last_cooling.get(chain), cooling[0]
        if goal in self._tops:
            if before is not None:
                return Task(chain, None, None, goal, cooling, seconds)
            start = max(front, key=lambda one: (getattr(one.values, goal), -one.values.ttt))
            scalarisation = Scalarisation({}, 0, start.values.ntr if goal == "ntr" else 0)
            return Task(chain, scalarisation, start.schedule, goal, cooling, seconds)
        # The penalty ramp yields nothing until it ends, and the rest of a front needs time to build on it.
        ramp_share = self._parameters.bargain_share * (goal != "ec") * (1 if alone else 0.5)
        keeps = goal in self._planned and "ntr" in self._goals  # a cancelled train is a change too
        trains = min(self._planned_trains, _highest(front, "ntr")) * keeps
        scalarisation = Scalarisation(self._scale.prices({goal: 1}), 0, trains)
        regroup_at = np.interp(REGROUP_AT, (0, 1), (ramp_share, 1))
        if trains > self._trains_kept.get(chain, 0):
            restarts, self._trains_kept[chain] = True, trains
        elif before is None:
            restarts = goal not in self._planned
        else:
            restarts = any(before < share <= cooling[0] for share in regroup_at)
        schedule = _nearest(front, scalarisation).schedule if restarts else None
        return Task(chain, scalarisation, schedule, None, cooling, seconds, ramp_share=ramp_share)

    def _fill(self, front: Sequence[Candidate]) -> tuple[Scalarisation, Candidate]:
        """Improve a timetable that is likely to be handed over, or try for a new place on the front."""
        goals = self._goals
        if self._random.random() < self._parameters.polish_share:
            shown = self._archive.thinned(front, self._parameters.front_size)
            chosen = shown[self._random.integers(len(shown))]
            own = {name: price for name, price in (chosen.prices or {}).items() if name != "ttt" and price}
            margin, trains = chosen.values.st * ("st" in goals), chosen.values.ntr * ("ntr" in goals)
            return Scalarisation(own or self._scale.prices(chosen.weights), margin, trains), chosen
        energy, stability, trains = self._random.random(3).tolist()
        if "st" in goals and "ntr" in goals and stability + trains > 1:
            stability, trains = 1 - stability, 1 - trains  # the most of both at once is out of reach
        scalarisation = Scalarisation(
            self._scale.prices(
                {"ec": energy} | {name: self._random.random() for name in SUMS if name in goals}
            ),
            round(stability * _highest(front, "st")) * ("st" in goals),
            math.ceil(trains * _highest(front, "ntr")) * ("ntr" in goals),
        )
        return scalarisation, _nearest(front, scalarisation)


def _nearest(front: Sequence[Candidate], scalarisation: Scalarisation) -> Candidate:
    """The cheapest timetable of those that have the margin and the trains, or come closest."""
    _, margin, trains = scalarisation

    def distance(one: Candidate) -> tuple[float, float]:
        missing = max(0, margin - one.values.st) / max(1, margin) + max(0, trains - one.values.ntr) / max(
            1, trains
        )
        return missing, scalarisation.cost(one.values)

    return min(front, key=distance)


def _highest(front: Sequence[Candidate], objective: str) -> float:
    return float(max(getattr(one.values, objective) for one in front))
