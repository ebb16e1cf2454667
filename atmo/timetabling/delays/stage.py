"""The last stage of `default` when `dly` is an objective: it trades travel time for punctuality.

A task takes a timetable of the front and retimes it at some price of delay. Some tasks first let
neighbourhood search change its crossings and orders, with a margin between the trains.

Three sets of days are kept apart. Each task fits the times to days of its own, the archive compares
timetables on common days, and the values that are handed over come from those of `atmo simulate`.
"""

import contextlib
import dataclasses
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from atmo.kernels.ahead import compile_ahead
from atmo.kernels.records import Array, Records
from atmo.runtime.budget import Clock
from atmo.runtime.executor import Handle, InProcessExecutor
from atmo.runtime.interrupts import on_stop_signal
from atmo.timetabling.compiled.context import SearchContext
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.compiled.inspection import keeps_hard_rules
from atmo.timetabling.delays.primary import assumptions
from atmo.timetabling.delays.retiming import DelayRetimer
from atmo.timetabling.delays.simulation import DAYS, SEED, Simulator
from atmo.timetabling.lns.filling import FILL_COOLING
from atmo.timetabling.lns.parameters import LnsParameters
from atmo.timetabling.lns.scalarisation import Scalarisation
from atmo.timetabling.lns.task import Memory, Task, run_task
from atmo.timetabling.objectives import OBJECTIVES, SUMS
from atmo.timetabling.pareto.archive import Archive, Candidate
from atmo.timetabling.run import SolverRun

# A weight is the seconds of travel time that each train may spend for a second less of mean delay.
LEAST_WEIGHT, FIRST_WEIGHT, MOST_WEIGHT = 0.1, 2.0, 200.0
REORDERING_SHARE = 0.3  # of the tasks
REORDERING_TIME = 0.02  # of the stage's seconds, for one task's neighbourhood search
TASKS_AN_ITERATION = 2  # under a budget of iterations
REPORT_SIMULATIONS = 4  # what the report does with a timetable, in times that judging its delay takes
_EVENT_DAYS, _FEWEST_DAYS, _MOST_DAYS = 3_000_000, 200, 8000  # a small instance gets more days


class DelayContext:
    """What the stage's tasks share. A process builds the rest once."""

    def __init__(self, simulator: Simulator, objectives: tuple[str, ...], seed: int) -> None:
        self.simulator, self.objectives, self.seed = simulator, objectives, seed
        self.search = InProcessExecutor().share(SearchContext(simulator.problem, objectives))

    def __reduce__(self) -> tuple[type[Self], tuple[Any, ...]]:
        return type(self), (self.simulator, self.objectives, self.seed)

    @cached_property
    def retimer(self) -> DelayRetimer:
        return DelayRetimer(self.simulator)

    @cached_property
    def common_days(self) -> list[Array]:
        return self.draw(np.random.default_rng([self.seed, 1]))

    def draw(self, random: np.random.Generator) -> list[Array]:
        primary = self.simulator.primary
        return list(primary.draw(min(max(_EVENT_DAYS // len(primary.row), _FEWEST_DAYS), _MOST_DAYS), random))

    def with_delay(self, candidate: Candidate, days: list[Array]) -> Candidate:
        dly = round(self.simulator.mean_delay(candidate.schedule, days), 2)
        return dataclasses.replace(candidate, values=candidate.values._replace(dly=dly))


class DelayTask(NamedTuple):
    start: Records
    goal: Scalarisation
    reordering: Task | None  # the neighbourhood search that comes first


def run_delay_task(
    shared: Handle[DelayContext], parameters: LnsParameters, task: DelayTask, seed: int, deadline: Clock
) -> Candidate | None:
    """None if reordering ended with conflicts."""
    context, start, random = shared.get(), task.start, np.random.default_rng([seed, 2])
    if task.reordering:
        found = run_task(context.search, parameters, task.reordering, Memory(), seed, deadline).candidates[0]
        if found.values.cfl:
            return None
        start = found.schedule
    schedule = context.retimer.retime(start, task.goal, context.draw(random), random, deadline)
    if not keeps_hard_rules(context.simulator.problem, schedule):
        return None
    candidate = Candidate(
        schedule, evaluate(context.simulator.problem, schedule), {}, "delays", None, task.goal.prices
    )
    return context.with_delay(candidate, context.common_days)


def search_with_delays(run: SolverRun, earlier_stages: Callable[[], None]) -> None:
    """Let the earlier stages pursue the other objectives, and give the rest of the budget to `dly`."""
    others = tuple(name for name in OBJECTIVES if name in ("ttt", *run.objectives) and name != "dly")
    context = DelayContext(Simulator(run.instance, run.problem), others, run.seed)
    with compile_ahead(lambda: run.report("compiling")):
        _warm_up(context)
    run.notes.append(
        f"dly is the mean delay on {DAYS:,} days that the search has not seen. {assumptions(run.instance)}"
    )
    start = None
    try:
        with _pursuing(run, others):
            try:
                earlier_stages()
            finally:
                start = run.reference
        _Stage(run, context).search()
    finally:
        with on_stop_signal(lambda _: None):
            _judge_afresh(run, context, start)


def _warm_up(context: DelayContext) -> None:
    simulator, schedule = context.simulator, context.simulator.problem.lone_schedule
    context.retimer.warm_up()
    keeps_hard_rules(simulator.problem, schedule)
    days = list(simulator.primary.draw(1, np.random.default_rng(0)))
    simulator.savings(schedule, days, simulator.graphs.arcs(schedule))


@contextlib.contextmanager
def _pursuing(run: SolverRun, objectives: tuple[str, ...]) -> Iterator[None]:
    """The trace and the reported archive of this block are dropped, as they have no `dly`."""
    own, run.objectives = run.objectives, objectives
    run.archive.objectives = objectives
    try:
        yield
    finally:
        run.objectives, run.trace, run.reported_archive = own, [], None


def _judge_afresh(run: SolverRun, context: DelayContext, start: Candidate | None) -> None:
    """Leave only a front in the archive, with `dly` from new days."""
    chosen = run.chosen_front() if run.archive.members else []
    days = list(context.simulator.primary.draw(DAYS, np.random.default_rng(SEED)))
    start = start and context.with_delay(start, days)
    run.archive = Archive(run.objectives, run.archive.size)
    run.archive.add([*(context.with_delay(one, days) for one in chosen), *filter(None, [start])])
    run.reference = start and _most_punctual_like(start, run.archive)
    run.start_delay = start.values.dly if start and not start.values.cfl else None


def _most_punctual_like(start: Candidate, archive: Archive) -> Candidate:
    """The most punctual timetable that is in no way worse than the start."""
    members = [start, *archive.members]
    costs = archive.costs(members)
    as_good = (one for one, cost in zip(members, costs, strict=True) if (cost <= costs[0]).all())
    return min(as_good, key=lambda one: (one.values.cfl, one.values.dly))


class _Stage:
    def __init__(self, run: SolverRun, context: DelayContext) -> None:
        self._run, self._context, self._random = run, context, np.random.default_rng([run.seed, 3])
        self._trains = float(run.problem.trains.priority.sum())
        self._margin = context.simulator.primary.longest_mean / 2  # the widest that reordering tries
        self._start: Candidate | None = None

    def search(self) -> None:
        run, context, front = self._run, self._context, self._run.archive.least_conflicting()
        if not front or front[0].values.cfl:
            return
        whole, timing = run.start_clock(), Clock(None)
        front = [
            context.with_delay(one, context.common_days) for one in run.archive.thinned(front, run.front_size)
        ]
        # The last judging simulates a whole front.
        day = timing.elapsed / len(front) / sum(block.shape[1] for block in context.common_days)
        if run.command:
            run.command.for_each_result += REPORT_SIMULATIONS * day * DAYS
            run.report("delays")
        clock = Clock(max(whole.left / 2, whole.left - day * DAYS * run.front_size) if whole.timed else None)
        waiting = run.archive.thinned(front, run.front_size // 2)
        if run.reference and not run.reference.values.cfl:
            self._start = context.with_delay(run.reference, context.common_days)
            waiting += [self._start] * all(one.schedule is not run.reference.schedule for one in waiting)
        run.archive = Archive(run.objectives, run.archive.size)
        self._add([*front, *waiting])
        shared, iterations, done = run.executor.share(context), run.budget.iterations, 0
        seconds = None if iterations else REORDERING_TIME * clock.left
        while clock.left and done != iterations and context.simulator.primary.longest_mean:
            tasks = [
                self._first_task(waiting.pop()) if waiting else self._next_task(seconds)
                for _ in range(TASKS_AN_ITERATION if iterations else run.executor.workers)
            ]
            seeds = self._random.integers(1 << 31, size=len(tasks)).tolist()
            arguments = [(shared, run.parameters, *given, clock) for given in zip(tasks, seeds, strict=True)]
            found = run.executor.map(run_delay_task, arguments)
            for task, candidate in zip(tasks, found, strict=True):
                if task.reordering:
                    self._margin = self._margin * 1.2 + 1 if candidate else self._margin / 2
            self._add([one for one in found if one and not one.values.cfl])
            run.built, done = run.built + len(tasks), done + 1

    def _add(self, candidates: list[Candidate]) -> None:
        self._run.archive.add(candidates)
        self._run.reference = self._start and _most_punctual_like(self._start, self._run.archive)
        self._run.report("delays")

    def _first_task(self, chosen: Candidate) -> DelayTask:
        return DelayTask(chosen.schedule, self._goal(chosen, FIRST_WEIGHT), None)

    def _next_task(self, seconds: float | None) -> DelayTask:
        """Half the tasks work beside the start's travel time, as a planner looks there first."""
        run, random = self._run, self._random
        weight = LEAST_WEIGHT * (MOST_WEIGHT / LEAST_WEIGHT) ** random.random()
        shown = run.archive.thinned(run.archive.members, run.front_size)
        chosen = shown[random.integers(len(shown))]
        if run.reference and random.random() < 0.5:
            chosen = run.reference
            own = (chosen.prices or {}).get("dly")
            weight = own / self._trains * random.uniform(0.8, 1.6) if own else weight
        goal = self._goal(chosen, weight)
        if chosen is not run.reference:
            alike = [
                one
                for one in run.archive.members
                if one.values.st >= goal.margin and one.values.ntr >= goal.optional_trains
            ]
            chosen = min(alike, key=lambda one: goal.cost(one.values))
        if random.random() >= REORDERING_SHARE:
            return DelayTask(chosen.schedule, goal, None)
        margin = min(run.problem.stability_cap, max(goal.margin, int(self._margin * random.random())))
        reordering = Task(0, goal._replace(margin=margin), chosen.schedule, None, FILL_COOLING, seconds)
        return DelayTask(chosen.schedule, goal, reordering)

    def _goal(self, like: Candidate, weight: float) -> Scalarisation:
        """Keep what a timetable has reached in the other objectives."""
        goals = self._run.objectives
        prices = {
            name: price for name, price in (like.prices or {}).items() if name in ("ec", *SUMS) and price
        }
        alone = set(goals) <= {"dly", "cfl"}
        prices["dly"] = self._trains * (MOST_WEIGHT if alone else min(weight, MOST_WEIGHT))
        return Scalarisation(prices, like.values.st * ("st" in goals), like.values.ntr * ("ntr" in goals))
