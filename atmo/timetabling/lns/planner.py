"""Which chains go out in an iteration, from where, and with what scalarisation.

Each objective's colony pushes its own end of the front. The `cfl` colony, whose own work is done once a
timetable is conflict-free, fills in between the ends.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from atmo.timetabling.compiled.problem import NONE, OPTIONAL, Problem
from atmo.timetabling.lns.parameters import LnsParameters
from atmo.timetabling.lns.router import QUICKEST, Scalarisation
from atmo.timetabling.lns.task import Task
from atmo.timetabling.pareto.archive import Archive, Candidate, Weights

MOST_ENERGY_WEIGHT = 0.97  # travel time keeps some weight, as routing needs waiting to cost
MOST_PASSENGER_WEIGHT = 0.9  # likewise, beside `ptt`
FILL_COOLING = (0.45, 1.0)
REGROUP_AT = (0.3, 0.6, 0.85)  # shares of the annealing at which its chains all go on from the best


class Planner:
    def __init__(
        self, problem: Problem, archive: Archive, parameters: LnsParameters, seed: int, slots: int | None
    ) -> None:
        """`slots` chains go out at a time, or all of them if it is None."""
        self._archive, self._parameters = archive, parameters
        optional = problem.trains.priority[problem.trains.kind == OPTIONAL].sum()
        self._tops = {"st": problem.stability_cap, "ntr": optional - 1e-9}  # where climbing ends
        self._random = np.random.default_rng([seed, 1 << 32])
        self._break_even = _break_even_price(problem)
        self._passenger_rate = _passenger_rate(problem)
        self._goals = [name for name in archive.objectives if name != "cfl"]
        team = [*self._goals, *["cfl"] * (parameters.n_fillers if len(self._goals) > 1 else 1)]
        team *= parameters.n_walkers
        if slots and (len(team) < slots or len(self._goals) < 2):
            team = list(itertools.islice(itertools.cycle(team), slots))
        self._colonies, self._slots = team, min(slots or len(team), len(team))
        self._turns = itertools.cycle(range(len(team)))
        self._under_way: set[int] = set()
        self._last_cooling: dict[int, float] = {}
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
        start = front[0].schedule if front and chain not in self._under_way else None
        self._under_way.add(chain)
        return Task(chain, {"cfl": 1.0}, QUICKEST, start, None, (0.0, 0.0), seconds, stops_when_clear=True)

    def _improvement(
        self, chain: int, front: Sequence[Candidate], cooling: tuple[float, float], seconds: float | None
    ) -> Task:
        goal, alone = self._colonies[chain], len(self._goals) < 2
        if goal == "cfl" and alone:
            goal = self._goals[0] if self._goals else "ttt"
        if goal == "cfl" or (goal in self._tops and not alone and _highest(front, goal) >= self._tops[goal]):
            scalarisation, start = self._fill(front)
            return Task(
                chain,
                self._weights(scalarisation),
                scalarisation,
                start.schedule,
                None,
                FILL_COOLING,
                seconds,
            )
        before, self._last_cooling[chain] = self._last_cooling.get(chain), cooling[0]
        if goal in self._tops:
            if before is not None:
                return Task(chain, {goal: 1.0}, None, None, goal, cooling, seconds)
            scalarisation = self._scalarisation(0.0, 0, _highest(front, "ntr") if goal == "ntr" else 0)
            start = max(front, key=lambda one: (getattr(one.values, goal), -one.values.ttt))
            return Task(
                chain,
                {goal: 1.0},
                scalarisation._replace(energy_price=0.0),
                start.schedule,
                goal,
                cooling,
                seconds,
            )
        # Bargaining yields nothing until it ends, and the rest of a front needs time to build on its result.
        bargain_share = self._parameters.bargain_share * (goal in ("ttt", "ptt")) * (1 if alone else 0.5)
        scalarisation = self._for_passengers(
            QUICKEST._replace(energy_price=self._price(goal == "ec")), goal == "ptt"
        )
        regroup_at = np.interp(REGROUP_AT, (0, 1), (bargain_share, 1))
        restarts = before is None or any(before < share <= cooling[0] for share in regroup_at)
        schedule = self._nearest(front, scalarisation).schedule if restarts else None
        return Task(
            chain,
            self._weights(scalarisation),
            scalarisation,
            schedule,
            None,
            cooling,
            seconds,
            bargain_share=bargain_share,
        )

    def _fill(self, front: Sequence[Candidate]) -> tuple[Scalarisation, Candidate]:
        """Improve a timetable that is likely to be handed over, or try for a new place on the front."""
        if self._random.random() < self._parameters.polish_share:
            shown = self._archive.thinned(front, self._parameters.front_size)
            chosen = shown[self._random.integers(len(shown))]
            energy, passengers = (chosen.weights.get(name, 0.0) for name in ("ec", "ptt"))
            scalarisation = self._scalarisation(energy, chosen.values.st, chosen.values.ntr)
            return self._for_passengers(scalarisation, passengers / max(1 - energy, 1e-9)), chosen
        energy, stability, trains = self._random.random(3).tolist()
        if "st" in self._goals and "ntr" in self._goals and stability + trains > 1:
            stability, trains = 1 - stability, 1 - trains  # the most of both at once is out of reach
        margin = round(stability * _highest(front, "st"))
        scalarisation = self._scalarisation(energy, margin, math.ceil(trains * _highest(front, "ntr")))
        if "ptt" in self._goals:
            scalarisation = self._for_passengers(scalarisation, self._random.random())
        return scalarisation, self._nearest(front, scalarisation)

    def _scalarisation(self, energy_weight: float, margin: int, optional_trains: float) -> Scalarisation:
        timed = "ttt" in self._goals or "ptt" in self._goals
        return Scalarisation(
            self._price(energy_weight if timed else 1) if "ec" in self._goals else 0.0,
            margin if "st" in self._goals else 0,
            float(optional_trains) if "ntr" in self._goals else 0.0,
        )

    def _for_passengers(self, scalarisation: Scalarisation, share: float) -> Scalarisation:
        """Give `ptt` a share of the weight on time: all it can have, without `ttt`."""
        if "ptt" not in self._goals:
            return scalarisation
        share = min(share if "ttt" in self._goals else 1, MOST_PASSENGER_WEIGHT)
        price = self._passenger_rate * share / (1 - share)
        return scalarisation._replace(
            energy_price=scalarisation.energy_price / (1 - share), passenger_price=price
        )

    def _nearest(self, front: Sequence[Candidate], scalarisation: Scalarisation) -> Candidate:
        """The cheapest timetable of those that meet the scalarisation, or come closest."""

        def distance(one: Candidate) -> tuple[float, float]:
            missing = max(0, scalarisation.margin - one.values.st) / max(1, scalarisation.margin)
            missing += max(0, scalarisation.optional_trains - one.values.ntr) / max(
                1, scalarisation.optional_trains
            )
            riding = scalarisation.passenger_price * (one.values.ptt or 0.0)
            return missing, one.values.ttt + scalarisation.energy_price * one.values.ec + riding

        return min(front, key=distance)

    def _price(self, energy_weight: float) -> float:
        weight = min(energy_weight, MOST_ENERGY_WEIGHT)
        return self._break_even * weight / (1 - weight)

    def _weights(self, scalarisation: Scalarisation) -> Weights:
        riding = scalarisation.passenger_price / self._passenger_rate
        energy = scalarisation.energy_price / (scalarisation.energy_price + self._break_even * (1 + riding))
        weights = {"ttt": (1 - energy) / (1 + riding), "ec": energy}
        return weights | ({"ptt": riding * weights["ttt"]} if riding else {})


def _highest(front: Sequence[Candidate], objective: str) -> float:
    return float(max(getattr(one.values, objective) for one in front))


def _passenger_rate(problem: Problem) -> float:
    """Seconds of `ttt` for each second of `ptt`, were all trains to run at their quickest."""
    calls, priority = problem.calls[problem.visits.call], problem.trains.priority[problem.visits.train]
    seconds = calls.time.min(axis=1) + 1.0
    riding = (calls.aboard * seconds).sum()
    return float((priority * seconds).sum() / riding) if riding else 1.0


def _break_even_price(problem: Problem) -> float:
    """Seconds a kWh at which a typical run gains as much by going slower as it loses."""
    runs = problem.calls[problem.calls.section != NONE]
    halfway = (runs.curve_slope - runs.curve_curvature * runs.curve_length).max(axis=1)
    slopes = np.where(runs.curved, halfway, runs.energy_slope)
    slopes, energy = slopes[slopes > 0], np.abs(runs.energy).sum()
    if len(slopes):
        return float(1 / np.median(slopes))
    return float(max(1, runs.time.sum()) / energy) if energy else 1.0
