"""When new chains start from nothing, at which margin, and how many."""

import itertools
import math
from collections.abc import Mapping, Sequence

from atmo.timetabling.compiled.problem import Problem
from atmo.timetabling.lns.filling import highest
from atmo.timetabling.lns.halving import STAGES, Halving
from atmo.timetabling.lns.parameters import LnsParameters
from atmo.timetabling.lns.scalarisation import Scalarisation
from atmo.timetabling.lns.task import Task
from atmo.timetabling.pareto.archive import Candidate, Prices

PAUSES = 0.2  # the share of the budget before and between restarts, in which the front's ends are pushed
FIRST_KICKS = 0.03  # the same with one objective, where it lets an easy instance end early
SECONDS_A_MOVE = 1e-4  # to size a restart in a run without a clock
SHORTEST_STAGE = 7e-6  # seconds of one chain for each visit, below which its score says too little
MOST_CHAINS = 400
# Each restart's share of the front's widest margin. Crossings that suit a margin suit a narrower one too.
MARGINS = (1.0, 0.5, 0.0)


class Restarts:
    """Each restart is one `Halving`. `prices` is None if no objective gains from them."""

    def __init__(
        self,
        problem: Problem,
        parameters: LnsParameters,
        goals: Sequence[str],
        prices: Prices | None,
        slots: int,
        first_chain: int,
    ) -> None:
        self._parameters, self._goals, self._prices, self._slots = parameters, goals, prices or {}, slots
        self._visits, self._numbers = len(problem.visits), itertools.count(first_chain)
        periodic = problem.groups[problem.groups.trains > 1]
        self.is_periodic = bool((periodic.trains * periodic.length).sum() > self._visits / 4)
        # With periodic groups a restart needs more time, and every further objective needs some too.
        self._left = 1 if "st" not in goals else 2 if self.is_periodic else 3
        share = parameters.restart_share * min(1, 1.2 / max(1, len(goals)))
        self._share = share / self._left if prices is not None and parameters.kicks else 0
        self._pause = PAUSES / self._left if len(goals) > 1 else FIRST_KICKS
        self._due: float | None = None
        self._halving: Halving | None = None
        self._survivors: list[int] = []
        self.ended = self.margin = 0

    @property
    def chains(self) -> set[int]:
        return {*self._survivors, *(self._halving.chains if self._halving else ())}

    def awaits_climbing(self, progress: float) -> bool:
        """Whether this is the pause before or after a restart."""
        return not self._halving and progress < (self._due or math.inf)

    def take_survivors(self) -> list[int]:
        """The chains that the latest restart ended with. They are given out once."""
        survivors, self._survivors = self._survivors, []
        return survivors

    def tasks(
        self, front: Sequence[Candidate], progress: tuple[float, float], seconds: float | None
    ) -> list[Task]:
        """Those of the restart that is under way or now due, up to about one for each slot."""
        if not self._halving:
            self._due = self._due or progress[0] + self._pause
            if self._left and self._due <= progress[0] < progress[1]:
                iterations = 1 / (progress[1] - progress[0])  # of the whole run, at this pace
                if (1 - progress[0]) * iterations > STAGES:  # a stage takes one at least
                    self._halving = self._start(front, self._slots * self._share * iterations, seconds)
        tasks: list[Task] = []
        while self._halving and sum(task.length for task in tasks) < self._slots - 0.3:
            if not (task := self._halving.next_task()):
                break
            tasks.append(task)
        return tasks

    def take(self, scores: Mapping[int, float]) -> None:
        if self._halving:
            self._halving.take(scores)
            if self._halving.finished:
                self._survivors, self._halving, self._due = sorted(self._halving.chains), None, None
                self.ended += 1

    def _start(self, front: Sequence[Candidate], work: float, seconds: float | None) -> Halving | None:
        """`work` is in tasks. More of it buys more chains and longer ones, in equal measure.

        None if it is too little for even one chain to get anywhere.
        """
        self._left -= 1
        stage = work / STAGES * (seconds or self._parameters.walk_moves * SECONDS_A_MOVE)
        if (room := stage / (SHORTEST_STAGE * self._visits)) < 2:
            self._left = 0
            return None
        if "st" in self._goals:
            self.margin = round(MARGINS[self.ended] * highest(front, "st"))
        # Without periodic groups a score sums many independent places, so choosing by it gains little.
        first = int(min(MOST_CHAINS, room, 4 * math.sqrt(room))) if self.is_periodic else 1
        last = max(self._slots if seconds else 1, min(first, 2))
        task = Task(0, Scalarisation(self._prices, self.margin), None, None, (0.0, 0.0), seconds)
        # One chain that is warm all over cools sooner by annealing than by kicks.
        task = task._replace(ramp_share=self._parameters.bargain_share, kicks=self.is_periodic)
        return Halving(task, work, max(first, last), last, self._numbers)
