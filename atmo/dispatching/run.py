"""What every dispatching algorithm is given, and where it leaves the solutions that it finds."""

import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property

from pydantic import BaseModel

from atmo.dispatching.arrays import Arrays, compile_problem
from atmo.dispatching.checker import DispatchChecker, DispatchVerdict
from atmo.dispatching.model import Event, ObjectiveName, Problem, Solution
from atmo.runtime.budget import Budget, Clock
from atmo.runtime.executor import Executor


@dataclass
class DispatchRun:
    """One run of an algorithm: its problem, budget and seed, and the best solution so far.

    An algorithm is a function that takes a run. It compiles its kernels, calls `start_clock`, and then calls
    `offer` with its solutions until `finished` is true.
    """

    problem: Problem
    parameters: BaseModel
    objective: ObjectiveName
    budget: Budget
    seed: int
    executor: Executor
    on_progress: Callable[["DispatchRun"], None] | None = None

    # The algorithm sets these.
    iterations: int = 0
    bound: int = 0  # proved: no solution of the whole problem is better
    infeasible: str | None = None  # proved: why the whole problem has no solution
    measures: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    # The run keeps these.
    clock: Clock | None = None
    best: tuple[Solution, DispatchVerdict] | None = None
    trace: list[tuple[float, int]] = field(default_factory=list)  # seconds, and the value then
    rejected: int = 0

    @cached_property
    def arrays(self) -> Arrays:
        return compile_problem(self.problem)

    @cached_property
    def _checker(self) -> DispatchChecker:
        return DispatchChecker(self.problem)

    @property
    def value(self) -> int | None:
        return self.best[1].value(self.objective) if self.best else None

    @property
    def seconds(self) -> float:
        return self.clock.elapsed if self.clock else 0.0

    @property
    def optimal(self) -> bool:
        return self.value is not None and self.value <= self.bound

    @property
    def finished(self) -> bool:
        """Whether the budget is spent, or nothing is left to find."""
        out_of_time = self.clock is not None and self.clock.left == 0
        counted_out = self.budget.iterations is not None and self.iterations >= self.budget.iterations
        return out_of_time or counted_out or self.optimal or self.infeasible is not None

    def start_clock(self) -> Clock:
        """Start the budget's clock, once kernels are compiled and workers ready. Later calls return it."""
        if self.clock is None:
            self.clock = Clock(self.budget.seconds)
            self._report()
        return self.clock

    def offer(self, solution: Solution | Iterable[tuple[int, int, int]]) -> bool:
        """Keep a solution if it passes the checker and is the best so far. Takes some 3 µs an event."""
        if not isinstance(solution, Solution):  # a user's solver gives each event's time, train and operation
            solution = Solution(tuple(Event(*map(operator.index, event)) for event in solution))
        verdict = self._checker.judge(solution)
        if not verdict.passes:
            self.rejected += 1
            if self.rejected == 1:
                self.notes.append(f"The checker refused a solution of the algorithm: {verdict.fault}.")
            return False
        if self.value is not None and verdict.value(self.objective) >= self.value:
            return False
        self.best = solution, verdict
        self.trace.append((self.seconds, verdict.value(self.objective)))
        self._report()
        return True

    def _report(self) -> None:
        if self.on_progress:
            self.on_progress(self)
