"""Order the trains on fixed routes: by a greedy rule, or by branch and bound."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from atmo.dispatching.arrays import Arrays, Schedule
from atmo.dispatching.graph.algorithms import Rule
from atmo.dispatching.graph.alternative_graph import AMCC, AMSP, FCFS, TIE_BITS, empty_graph, enlarged
from atmo.dispatching.graph.branching import EXHAUSTED, FOUND, FULL_STACKS, explore
from atmo.dispatching.graph.conflicts import add_unavoidable_delays
from atmo.dispatching.graph.loading import load
from atmo.dispatching.model import ObjectiveName
from atmo.kernels.records import Array
from atmo.runtime.budget import Clock

UNLIMITED = 2**62

_RULES: dict[Rule, int] = {"fcfs": FCFS, "amcc": AMCC, "amsp": AMSP}
_STEPS_BETWEEN_LOOKS = 100  # at the clock
_LARGEST_STACK = 2**27  # bytes; a search that would double it ends as if its time were up


class GraphSolution(NamedTuple):
    """A solution: routes, orders, and the earliest times that they allow."""

    schedule: Schedule
    value: int


class Scheduler:
    """Orders trains on routes, given as their operations `events`. The first `kept` keep that order."""

    def __init__(self, arrays: Arrays, objective: ObjectiveName) -> None:
        self.graph = empty_graph(arrays, objective)
        self.status = self.graph.status[0]
        self.exhausted = False  # the last search has left nothing within its cutoff untried
        self._events = np.zeros(0, np.int64)
        self.free_net_delays(self._events)  # compiles
        explore(self.graph, 0, 0)

    def replay(self, schedule: Schedule) -> GraphSolution:
        """Load a solution's routes and orders, and leave the graph holding their longest paths."""
        events = schedule.operations
        if not self._load(events, len(events)):
            raise ValueError("the schedule is no solution")
        return self._plan()

    def free_net_delays(self, events: Array) -> Array:
        """By train, the sum over its conflicts of the delay that each would cause if it were the only one."""
        delays = np.zeros(len(self.graph.last_visits))
        if self._load(events, 0):
            add_unavoidable_delays(self.graph, delays)
        return delays

    def greedy(
        self, events: Array, kept: int, rule: Rule, dead_ends: int, clock: Clock
    ) -> GraphSolution | None:
        """Order trains by a rule. Give up after `dead_ends` pairs of which neither arc can be selected."""
        self.begin(events, kept, rule, UNLIMITED)
        return next(self._improvements(UNLIMITED, clock, dead_ends), None)

    def begin(self, events: Array, kept: int, rule: Rule, cutoff: int) -> None:
        """Start a search for solutions whose value is at most `cutoff`."""
        self.exhausted = not self._load(events, kept)
        self.status.rule, self.status.cutoff = _RULES[rule], cutoff

    def best_within(self, steps: int, clock: Clock) -> GraphSolution | None:
        """The best solution that the search finds in so many more selections."""
        return min(self._improvements(steps, clock, UNLIMITED), key=lambda plan: plan.value, default=None)

    def _improvements(self, steps: int, clock: Clock, dead_ends: int) -> Iterator[GraphSolution]:
        status, end = self.status, int(self.status.steps) + steps
        while not self.exhausted and status.steps < end and status.dead_ends <= dead_ends and clock.left:
            reason = explore(self.graph, min(end, int(status.steps) + _STEPS_BETWEEN_LOOKS), dead_ends)
            self.exhausted = reason == EXHAUSTED
            if reason == FOUND:
                status.cutoff = status.value - 1
                yield self._plan()
            elif stack := FULL_STACKS.get(reason):
                if getattr(self.graph, stack).nbytes > _LARGEST_STACK:
                    return
                self.graph = enlarged(self.graph, stack)

    def _load(self, events: Array, kept: int) -> bool:
        self._events = events
        return load(self.graph, events, kept)

    def _plan(self) -> GraphSolution:
        keys = self.graph.nodes.key[self._events]
        order = np.argsort(keys, kind="stable")
        return GraphSolution(Schedule(self._events[order], keys[order] >> TIE_BITS), int(self.status.value))
