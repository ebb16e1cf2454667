"""What every timetabling solver is given, and where it leaves what it finds."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from atmo.runtime.budget import Budget, Clock
from atmo.runtime.command_time import CommandTime, MovableClock
from atmo.runtime.executor import Executor
from atmo.timetabling.checker.verdict import Checker
from atmo.timetabling.compiled.lone_times import time_alone
from atmo.timetabling.compiled.prepared import prepared
from atmo.timetabling.compiled.problem import planned_optional_trains
from atmo.timetabling.compiled.schedules import to_schedule
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.timetable import Timetable, Values
from atmo.timetabling.pareto.archive import Archive, Candidate
from atmo.timetabling.pareto.front import choose_front, least_change
from atmo.timetabling.result import Diagnosis, Progress

ARCHIVE_SIZE, FRONT_SIZE = 200, 20  # unless the solver has parameters of these names
CHECK_SECONDS_A_VISIT = 3e-6  # what the checker takes for one train at one call
TRACE_GROWTH = 1.1  # each point of the trace comes this much later than the one before


@dataclass
class SolverRun:
    """A solver is a function of a run. It calls `start_clock`, and offers timetables until `finished`.

    It counts its `iterations` itself, and takes all its random numbers from `seed`. The `objectives` are
    names, such as `ttt`, and always include `cfl`. `start` is a timetable to continue from, or None.
    """

    instance: Instance
    parameters: Any
    objectives: tuple[str, ...]
    budget: Budget
    seed: int
    executor: Executor
    start: Timetable | None = None
    on_progress: Callable[[Progress], None] | None = None
    command: CommandTime | None = None  # if the budget's time is for a whole command

    # The solver sets these.
    iterations: int = 0
    built: int = 0  # whole timetables
    moves: int = 0  # of a neighbourhood search
    notes: list[str] = field(default_factory=list)
    diagnosis: Diagnosis | None = None
    reference: Candidate | None = None  # the front will hold a timetable that is in no way worse
    start_delay: float | None = None  # the `dly` of `start`, which the checker cannot judge
    reported_archive: list[Candidate] | None = None  # if the result is to list an earlier one than the last

    # The run keeps these.
    clock: Clock | None = None
    first_conflict_free: float | None = None  # seconds
    trace: list[tuple[float, tuple[Values, ...]]] = field(default_factory=list)
    curves: dict[str, list[tuple[int, float]]] = field(default_factory=lambda: defaultdict(list))
    rejected: int = 0

    def __post_init__(self) -> None:
        _, self.problem, self.lone_times = prepared(self.instance)
        self.ttt_bound = self.ttt_alone = time_alone(self.problem, self.lone_times)
        self.planned_trains = planned_optional_trains(self.problem)
        self.front_size: int = getattr(self.parameters, "front_size", FRONT_SIZE)
        # A solver that works on the compiled arrays adds to it directly. The checker judges the front last.
        self.archive = Archive(self.objectives, getattr(self.parameters, "archive_size", ARCHIVE_SIZE))

    @cached_property
    def checker(self) -> Checker:
        return Checker(self.instance)

    @property
    def seconds(self) -> float:
        """Since the clock started."""
        return self.clock.elapsed if self.clock else 0.0

    @property
    def finished(self) -> bool:
        """Whether the budget's time or iterations are spent. Asking starts the clock."""
        most = self.budget.iterations
        return not self.start_clock().left or (most is not None and self.iterations >= most)

    def start_clock(self) -> Clock:
        """Call it once compiling and start-up are done. Later calls return the same clock.

        The clock ends a little before the budget does, which leaves time to check the front. In a command,
        it leaves time to write the results too, so each `report` moves its end to suit the front's size.
        """
        if self.clock is None and self.command:
            self.clock = MovableClock(self.command.for_search(1))
        elif self.clock is None:
            timetables = self.front_size if len(self.objectives) > 2 else 1
            checking = CHECK_SECONDS_A_VISIT * len(self.problem.visits) * timetables
            seconds = self.budget.seconds
            self.clock = Clock(seconds and max(0.75 * seconds, seconds - checking))
        return self.clock

    def offer(self, timetable: Timetable) -> bool:
        """Have the checker judge a timetable, and say whether it entered the archive.

        It may have conflicts, and then counts only until one with fewer comes. One that breaks a hard rule
        earns nothing.
        """
        self.start_clock()
        self.built += 1
        verdict = self.checker.check(timetable)
        if verdict.faults:
            self.reject("a timetable that was offered", verdict.faults[0])
            return False
        candidate = Candidate(
            to_schedule(self.instance, self.problem, timetable), verdict.values, {}, "offer"
        )
        self.archive.add([candidate])
        self.report("searching")
        return candidate in self.archive.members

    def chosen_front(self) -> list[Candidate]:
        """The timetables that would be handed over now."""
        least = least_change(self.archive, self.archive.least_conflicting(), self.planned_trains)
        return choose_front(self.archive, self.front_size, self.reference, least)

    def reject(self, what: str, cause: object) -> None:
        """Count a timetable that the checker refused. The first cause goes into the notes."""
        self.rejected += 1
        if self.rejected == 1:
            self.notes.append(f"The checker refused {what}, so it was left out: {cause}.")

    def record(self, name: str, value: float) -> None:
        """Keep a figure of the current iteration. A campaign shows it as a curve in MLflow."""
        self.curves[name].append((self.iterations, float(value)))

    @property
    def trace_is_due(self) -> bool:
        """Whether the next `report` will copy the archive's front into the trace."""
        return not self.trace or self.seconds > self.trace[-1][0] * TRACE_GROWTH

    def report(self, stage: str) -> None:
        """Tell the caller how far the search has come."""
        progress = Progress(stage)
        if self.clock:
            seconds, front = self.seconds, self.archive.least_conflicting()
            conflicts = front[0].values.cfl if front else None
            if cleared := conflicts == 0 and self.first_conflict_free is None:
                self.first_conflict_free = seconds
            if front and (cleared or self.trace_is_due):
                self.trace.append((seconds, tuple(one.values for one in front)))
            size, effort = min(len(front), self.front_size), self.built + self.moves
            if self.command and isinstance(self.clock, MovableClock):
                self.clock.move_end(self.command.for_search(max(1, size) + (self.start is not None)))
            progress = Progress(
                stage, seconds, self.iterations, effort, conflicts, size, self.moves, self.clock.seconds
            )
        if self.on_progress:
            self.on_progress(progress)
