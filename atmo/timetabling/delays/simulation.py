"""Simulated days: how late each event is, and what a second more of slack on each arc would save."""

from collections.abc import Iterable, Iterator

import numpy as np

from atmo.kernels.jit import entry_kernel, row_kernel
from atmo.kernels.records import Array, Records
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.delays.graph import OWN, START, DelayGraphs
from atmo.timetabling.delays.primary import PrimaryDelays
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.routes import mode_at

DAYS, SEED = 1000, 1  # of the figures that users see, unless they ask for others
_WHOLE = 1 << 30  # all arrivals together, as weights are whole numbers while they are traced back
_NOT_WANTED = np.zeros(0)


class Simulator:
    """Simulates any schedule of one instance. Its `days` are blocks from `primary.draw`."""

    def __init__(self, instance: Instance, problem: Problem) -> None:
        self.problem, self.primary = problem, PrimaryDelays(instance)
        self.graphs = DelayGraphs(instance, problem, self.primary)
        self._weights = np.array(
            [
                group.priority * (position > 0 and mode_at(group, position) == "stop")
                for group in instance.groups
                for position in range(len(group.calls))
            ]
        )[problem.visits.call]

    def arrivals(self, schedule: Records) -> tuple[Array, Array]:
        """The events that count in `dly`, and their weights, which sum to 1."""
        visits = np.flatnonzero(self._weights * (schedule.track != NONE))
        return 2 * visits, self._weights[visits] / (self._weights[visits].sum() or 1)

    def lateness(
        self, arcs: Records, days: Iterable[Array], passed_on: Array = _NOT_WANTED
    ) -> Iterator[Array]:
        """Seconds by event and day, for each block. The next block overwrites them.

        `passed_on` gains, for each arc between two trains, the seconds by which it made its head later.
        """
        late = np.zeros((0, 0), np.float32)
        for block in days:
            if late.shape[1] != block.shape[1]:
                late = np.empty((len(self.primary.row) + 1, block.shape[1]), np.float32)
            late[:] = 0
            _spread(arcs, block, late, passed_on)
            yield late

    def mean_delay(self, schedule: Records, days: list[Array], arcs: Records | None = None) -> float:
        """`dly` on these days, in seconds."""
        events, weights = self.arrivals(schedule)
        blocks = self.lateness(self.graphs.arcs(schedule) if arcs is None else arcs, days)
        return float(sum(weights @ late[events].sum(axis=1) for late in blocks) / _count(days))

    def savings(self, schedule: Records, days: list[Array], arcs: Records) -> Array:
        """By how many seconds `dly` falls with a second more of slack on each arc: a subgradient."""
        (events, weights), carried = self.arrivals(schedule), np.zeros(len(arcs))
        for block, late in zip(days, self.lateness(arcs, days), strict=True):
            blame = np.zeros(late.shape, np.int32)
            blame[events] = (_WHOLE * weights).astype(np.int32)[:, None]
            _trace_back(arcs, block, late, blame, carried)
        return carried / (_WHOLE * _count(days))


def _count(days: list[Array]) -> int:
    return sum(block.shape[1] for block in days)


@entry_kernel
def _spread(arcs: Records, primary: Array, late: Array, passed_on: Array) -> None:
    for index in range(len(arcs)):
        arc = arcs[index]
        if len(passed_on) and arc.kind != OWN and arc.kind != START:
            passed_on[index] += _added(late[arc.tail], np.float32(arc.slack), late[arc.head])
        _hold_back(late[arc.tail], primary[arc.row], np.float32(arc.slack), late[arc.head])


@row_kernel
def _hold_back(tail: Array, primary: Array, slack: np.float32, head: Array) -> None:
    for day in range(len(head)):
        head[day] = max(head[day], tail[day] + primary[day] - slack)


@row_kernel
def _added(tail: Array, slack: np.float32, head: Array) -> int:
    """In whole seconds, which the processor can add up several at a time."""
    total = 0
    for day in range(len(head)):
        total += int(np.int32(max(tail[day] - slack - head[day], np.float32(0)) + np.float32(0.5)))
    return total


@entry_kernel
def _trace_back(arcs: Records, primary: Array, late: Array, blame: Array, carried: Array) -> None:
    """Hand each late event's weight back along the arc that made it late, and sum what each arc carries."""
    for index in range(len(arcs) - 1, -1, -1):
        arc, total = arcs[index], 0
        tail, head, added, slack = late[arc.tail], late[arc.head], primary[arc.row], np.float32(arc.slack)
        before, after = blame[arc.tail], blame[arc.head]
        for day in range(len(head)):
            binds = (head[day] > 0) & (tail[day] + added[day] - slack >= head[day])
            handed = after[day] * binds
            before[day] += handed
            after[day] -= handed
            total += handed
        carried[index] += total
