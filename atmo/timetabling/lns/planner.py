"""Which chains run in an iteration, from which timetable, and with which scalarisation.

Each objective's colony pushes its own end of the front. The `cfl` colony has no work of its own once a
timetable is conflict-free, and then fills in between the ends. At set times, most of the workers go to a
restart, in which new chains look for other crossings.
"""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from atmo.timetabling.compiled.evaluation import DEVIATION
from atmo.timetabling.compiled.problem import OPTIONAL, Problem, planned_optional_trains
from atmo.timetabling.lns.filling import Filling, highest, nearest
from atmo.timetabling.lns.parameters import LnsParameters
from atmo.timetabling.lns.prices import PriceScale
from atmo.timetabling.lns.restarts import Restarts
from atmo.timetabling.lns.scalarisation import QUICKEST, Scalarisation
from atmo.timetabling.lns.task import Task
from atmo.timetabling.objectives import SUMS
from atmo.timetabling.pareto.archive import Archive, Candidate

REGROUP_AT = (0.3, 0.6, 0.85)  # shares of the annealing at which its chains all go on from the best
MOST_MATES = 8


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
        self._filling = Filling(archive, parameters, self._scale, self._random)
        # These are best reached from the planned times, and their chains go first.
        self._planned = [
            name
            for name, rates in zip(SUMS, problem.rates, strict=True)
            if name in self._goals and rates[:, DEVIATION].any()
        ]
        # These count time, and are best reached from nothing.
        self._timed = [name for name in self._goals if name in ("ttt", *SUMS) and name not in self._planned]
        team = [*dict.fromkeys(self._planned + self._goals)]
        team += ["cfl"] * parameters.n_fillers if len(self._goals) > 1 else team or ["cfl"]
        team *= parameters.n_walkers
        if slots and (len(team) < slots or len(self._goals) < 2):
            team = list(itertools.islice(itertools.cycle(team), slots))
        self._colonies, self._slots = team, min(slots or len(team), len(team))
        self._turns = itertools.cycle(range(len(team)))
        prices = self._scale.prices({self._timed[0]: 1}) if self._timed else None
        self._restarts = Restarts(problem, parameters, self._goals, prices, self._slots, len(team))
        self._under_way: set[int] = set()
        self._last_cooling: dict[int, float] = {}
        self._trains_kept: dict[int, float] = {}
        self._climbed_from: dict[int, int] = {}  # the number of restarts that had ended by then
        self._planned_trains = planned_optional_trains(problem)
        self._cleared_at: float | None = None

    @property
    def chains(self) -> set[int]:
        """Those whose state is still needed after the latest tasks."""
        return {*range(len(self._colonies)), *self._restarts.chains}

    def tasks(self, progress: tuple[float, float], seconds: float | None) -> dict[str, list[Task]]:
        """The tasks by colony, for an iteration that runs from one share of the budget to another."""
        front, restarted = self._archive.least_conflicting(), []
        if front and front[0].values.cfl == 0:
            if self._cleared_at is None:
                self._cleared_at = progress[0]
            start, end = np.interp(progress, (self._cleared_at, 1), (0, 1)).tolist()
            restarted = self._restarts.tasks(front, (start, end), seconds)
            if restarted and restarted[0].scalarisation:
                fields = self._filling.fitting(front, restarted[0].scalarisation)
                restarted = [task._replace(**fields) for task in restarted]
            free = max(not restarted, self._slots - round(sum(task.length for task in restarted) + 0.2))
            tasks = [
                self._improvement(chain, front, (start, end), seconds)
                for chain in self._next(front, free, start)
            ]
        else:
            tasks = [self._repair(chain, front, seconds) for chain in range(self._slots)]
        by_colony: dict[str, list[Task]] = {name: [] for name in self._archive.objectives}
        for task in tasks:
            by_colony[self._colonies[task.chain]].append(task)
        if restarted:
            by_colony[self._timed[0]] += restarted
        return by_colony

    def take(self, scores: Mapping[int, float]) -> None:
        """Note how the chains of the latest tasks stand."""
        self._restarts.take(scores)

    def _next(self, front: Sequence[Candidate], count: int, progress: float) -> list[int]:
        """Chains take turns. Before and after a restart, one that climbs has every turn."""
        climbers = [chain for chain, name in enumerate(self._colonies) if self._can_climb(name, front)]
        favoured = []
        if climbers and count and self._restarts.awaits_climbing(progress):
            favoured = [climbers[self._random.integers(len(climbers))]]
        others = (chain for chain in self._turns if chain not in favoured)
        return favoured + list(itertools.islice(others, count - len(favoured)))

    def _can_climb(self, goal: str, front: Sequence[Candidate]) -> bool:
        return goal in self._tops and highest(front, goal) < self._tops[goal]

    def _repair(self, chain: int, front: Sequence[Candidate], seconds: float | None) -> Task:
        goal = self._colonies[chain]
        start = front[0].schedule if front and chain not in self._under_way else None
        self._under_way.add(chain)
        scalarisation = Scalarisation(self._scale.prices({goal: 1})) if goal in self._planned else QUICKEST
        return Task(chain, scalarisation, start, None, (0.0, 0.0), seconds, stops_when_clear=True)

    def _improvement(
        self, chain: int, front: Sequence[Candidate], cooling: tuple[float, float], seconds: float | None
    ) -> Task:
        goal, alone = self._colonies[chain], len(self._goals) < 2
        if goal == "cfl" and alone:
            goal = "ttt"
        if goal == "cfl" or (goal in self._tops and not alone and not self._can_climb(goal, front)):
            return self._filling.task(chain, front, seconds)
        task = Task(chain, None, None, None, cooling, seconds)
        if goal in self._tops:
            return self._climb(task._replace(climbs=goal), front)
        if goal in self._timed and self._parameters.kicks:
            return self._kick(task, goal, front)
        return self._anneal(task, goal, front)

    def _climb(self, task: Task, front: Sequence[Candidate]) -> Task:
        """With periodic groups, a climb begins anew after each restart, whose crossings may allow more."""
        before, self._climbed_from[task.chain] = self._climbed_from.get(task.chain), self._restarts.ended
        if task.climbs == "ntr" and before is None:
            start = max(front, key=lambda one: (one.values.ntr, -one.values.ttt))
            return task._replace(scalarisation=Scalarisation({}, 0, start.values.ntr), start=start.schedule)
        if task.climbs == "st" and (
            before is None or (self._restarts.is_periodic and before != self._restarts.ended)
        ):
            margin = self._restarts.margin if before is not None else round(highest(front, "st"))
            start = nearest(front, Scalarisation({}, margin))
            return task._replace(scalarisation=Scalarisation({}, start.values.st), start=start.schedule)
        return task

    def _kick(self, task: Task, goal: str, front: Sequence[Candidate]) -> Task:
        """The chains all go on from the best timetable, and take over what the others have gained."""
        scalarisation = Scalarisation(self._scale.prices({goal: 1}))
        peers = [chain for chain, name in enumerate(self._colonies) if name == goal]
        mates = self._random.permutation(peers if len(peers) > 1 else [])[:MOST_MATES].tolist()
        mates += self._restarts.take_survivors() if goal == self._timed[0] else []
        task = task._replace(scalarisation=scalarisation, start=nearest(front, scalarisation).schedule)
        return self._filling.on_front(task._replace(mates=tuple(mates) * self._parameters.crossover), front)

    def _anneal(self, task: Task, goal: str, front: Sequence[Candidate]) -> Task:
        chain, cooling = task.chain, task.cooling
        before, self._last_cooling[chain] = self._last_cooling.get(chain), cooling[0]
        # The penalty ramp yields nothing until it ends, and the rest of a front needs time to build on it.
        ramp_share = self._parameters.bargain_share * (goal != "ec") * (1 if len(self._goals) < 2 else 0.5)
        keeps = goal in self._planned and "ntr" in self._goals  # a cancelled train is a change too
        trains = min(self._planned_trains, highest(front, "ntr")) * keeps
        scalarisation = Scalarisation(self._scale.prices({goal: 1}), 0, trains)
        regroup_at = np.interp(REGROUP_AT, (0, 1), (ramp_share, 1))
        if trains > self._trains_kept.get(chain, 0):
            regroups, self._trains_kept[chain] = True, trains
        elif before is None:
            regroups = goal not in self._planned
        else:
            regroups = any(before < share <= cooling[0] for share in regroup_at)
        schedule = nearest(front, scalarisation).schedule if regroups else None
        return task._replace(scalarisation=scalarisation, start=schedule, ramp_share=ramp_share)
