"""Successive halving (Jamieson and Talwalkar, 2016) of chains that go through the penalty ramp.

Where traffic is dense, a timetable's cost is set early on, by where its periodic groups come to cross, and no
later move changes that. So many chains start, and after each stage of the ramp only the best go on.
"""

import math
from collections import deque
from collections.abc import Iterator, Mapping

from atmo.timetabling.lns.task import Task

STAGES = 10


class Halving:
    """Hands out tasks stage by stage. Its lengths are in tasks, and every stage gets the same work."""

    def __init__(self, task: Task, work: float, first: int, last: int, numbers: Iterator[int]) -> None:
        """All tasks are like `task`. There are `first` chains in the first stage, and `last` in the last."""
        self._task, self._stage_work, self._numbers = task, work / STAGES, numbers
        self._first, self._last, self._stage = first, last, 0
        self._scores: dict[int, float] = {}
        self._waiting: dict[int, deque[Task]] = {}
        self._under_way: set[int] = set()
        self._plan([None] * first)

    @property
    def finished(self) -> bool:
        return not self._waiting and not self._under_way

    @property
    def chains(self) -> set[int]:
        """Those whose state is still needed."""
        parents = {task.parent for tasks in self._waiting.values() for task in tasks}
        return {*self._scores, *self._waiting, *self._under_way, *filter(None, parents)}

    def next_task(self) -> Task | None:
        """None while the rest of the stage waits for the tasks that are under way."""
        for chain in list(self._waiting):
            if chain not in self._under_way:
                self._under_way.add(chain)
                tasks = self._waiting.pop(chain)
                if len(tasks) > 1:
                    self._waiting[chain] = tasks  # at the back, so that the chains take turns
                return tasks.popleft()
        return None

    def take(self, scores: Mapping[int, float]) -> None:
        """Note the scores of the tasks that were under way, and begin the next stage if this one is over."""
        self._scores |= {chain: scores[chain] for chain in sorted(self._under_way)}
        self._under_way.clear()
        if not self._waiting and self._stage + 1 < STAGES:
            self._stage += 1
            size = round(self._first * (self._last / self._first) ** (self._stage / (STAGES - 1)))
            self._plan(sorted(self._scores, key=self._scores.__getitem__)[:size])

    def _plan(self, parents: list[int] | list[None]) -> None:
        work = self._stage_work / len(parents)
        pieces, self._scores = math.ceil(work), {}
        marks = [(self._stage + piece / pieces) / STAGES for piece in range(pieces + 1)]
        for parent in parents:
            chain = next(self._numbers)
            task = self._task._replace(chain=chain, length=work / pieces)
            self._waiting[chain] = deque(
                task._replace(cooling=(marks[piece], marks[piece + 1]), parent=None if piece else parent)
                for piece in range(pieces)
            )
