"""A whole run of the energy search, from the starting timetable to a checked front."""

import functools
from collections.abc import Callable, Sequence

import moocore

from atmo.kernels.jit import on_first_compile
from atmo.runtime.budget import Budget, Clock
from atmo.runtime.executor import Executor, InProcessExecutor, WorkerError
from atmo.runtime.interrupts import on_stop_signal
from atmo.timetabling.compiled.compilation import to_schedule
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.compiled.lone_times import time_alone
from atmo.timetabling.compiled.prepared import prepared
from atmo.timetabling.energy.building import build_timing, without_data
from atmo.timetabling.energy.evolution import Evolution
from atmo.timetabling.energy.locks import broken_locks
from atmo.timetabling.energy.parameters import EnergyParameters
from atmo.timetabling.energy.population import Member, points_of
from atmo.timetabling.energy.tasks import Site, warm_up
from atmo.timetabling.energy.timing import with_times
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.timetable import Timetable, Values
from atmo.timetabling.objectives import choose_objectives
from atmo.timetabling.pareto.archive import Archive, Candidate, thin
from atmo.timetabling.pareto.front import choose_front, hand_over, judged_start, search_seconds
from atmo.timetabling.result import Progress, Result

TRACE_GROWTH = 1.5  # each point of the trace comes this much later than the one before
LEAST_GAIN = 1e-4  # of the hypervolume, in `patience` generations


def search(
    instance: Instance,
    parameters: EnergyParameters,
    *,
    config: str,
    objectives: Sequence[str],
    budget: Budget,
    seed: int,
    executor: Executor,
    start: Timetable,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Retime a timetable that breaks no hard rule. Ctrl-C or a lost worker ends the search early."""
    run = _Run(instance, parameters, choose_objectives(instance, objectives), start, on_progress)
    interrupted = False
    try:
        run.start_up(executor, seed)
        run.search(budget)
    except KeyboardInterrupt:
        if not run.evolution:
            raise
        interrupted = True
    except WorkerError as error:
        if not run.evolution:
            raise
        run.notes.append(f"The search ended early: {error}")
        run.failure = str(error)
    with on_stop_signal(lambda _: None):  # the search is over, and Ctrl-C could only lose it now
        return run.result(config, seed, executor.workers, interrupted)


class _Run:
    def __init__(
        self,
        instance: Instance,
        parameters: EnergyParameters,
        objectives: tuple[str, ...],
        start: Timetable,
        on_progress: Callable[[Progress], None] | None,
    ) -> None:
        self.notes: list[str] = []
        self.failure: str | None = None
        self.evolution: Evolution | None = None
        self._instance, self._parameters, self._objectives = instance, parameters, objectives
        _, self._problem, self._lone_times = prepared(instance)
        self._start, self._schedule = start, to_schedule(instance, self._problem, start)
        self._on_progress = on_progress or (lambda _: None)
        self._candidate = functools.lru_cache(8 * parameters.front_size)(self._evaluated)
        self._clock, self._can_move = Clock(None), False
        self._first_conflict_free: float | None = None
        self._trace: list[tuple[float, tuple[Values, ...]]] = []

    def start_up(self, executor: Executor, seed: int) -> None:
        """Compile here first, so that the workers find every kernel in the cache."""
        self._on_progress(Progress("starting"))
        measure = "ptt" if "ptt" in self._objectives else "ttt"
        with on_first_compile(lambda: self._on_progress(Progress("compiling"))):
            evaluate(self._problem, self._schedule)
            timing = build_timing(self._instance, self._problem, self._schedule, measure, self._parameters)
            site = Site(timing, self._parameters)
            warm_up(InProcessExecutor().share(site))
        self._on_progress(Progress("starting"))
        self.evolution = Evolution(executor, site, seed)
        self._can_move = len(timing.free_trains) > 0
        if not self._can_move:
            self.notes.append("Locks, fixed trains and windows leave no time free to move.")
        if self._parameters.within_data and (unknown := int(without_data(self._problem, timing.runs).sum())):
            self.notes.append(f"Runs without a curve keep their times: {unknown:,} of {len(timing.runs):,}.")
        self.evolution.wait_ready()

    def search(self, budget: Budget) -> None:
        evolution, given = self.evolution, self._parameters
        assert evolution is not None
        clock = self._clock = Clock(search_seconds(budget, self._problem, given.front_size))
        self._observe("milp")
        if not self._can_move:
            return
        if given.milp:
            evolution.seed_by_milp(clock.portion(given.milp_share))
        self._observe("retiming")
        evolution.trace_front(clock)
        earlier = evolution.front
        while evolution.front and clock.left and evolution.generations != budget.iterations:
            self._observe("generations")
            evolution.step(clock)
            if budget.iterations is None and evolution.generations % given.patience == 0:
                if _gain(earlier, evolution.front) < LEAST_GAIN:
                    break
                earlier = evolution.front
        evolution.fill_front()

    def result(self, config: str, seed: int, workers: int, interrupted: bool) -> Result:
        evolution, instance, problem = self.evolution, self._instance, self._problem
        assert evolution is not None
        archive = Archive(self._objectives, len(evolution.front) + 1)
        archive.add([Candidate(self._schedule, evaluate(problem, self._schedule), {}, "start")])
        archive.add(map(self._candidate, evolution.front))
        thrifty = evolution.thrifty()
        chosen = choose_front(
            archive, self._parameters.front_size, self._candidate(thrifty) if thrifty else None
        )
        lone_times = self._lone_times
        front = hand_over(instance, problem, archive, chosen, lone_times)
        for solution in front:
            if lock := next(broken_locks(instance, self._start, solution.timetable), None):
                raise RuntimeError(f"a timetable of stage {solution.stage!r} breaks a lock: {lock}")
        if front[0].values.cfl:
            self.notes.append("Retiming cannot end the start's conflicts. Repair it with --config default.")
        seconds, alone = self._clock.elapsed, time_alone(problem, lone_times)
        return Result(
            instance=instance,
            front=front,
            objectives=self._objectives,
            config=config,
            parameters=self._parameters.model_dump(),
            seed=seed,
            workers=workers,
            iterations=evolution.generations,
            ants=evolution.built,
            seconds=seconds,
            first_conflict_free_seconds=self._first_conflict_free,
            interrupted=interrupted,
            ttt_alone=alone,
            ttt_bound=alone,
            archive=tuple(one.values for one in archive.members),
            trace=(*self._trace, (seconds, tuple(one.values for one in front))),
            diagnosis=None,
            notes=tuple(self.notes),
            start=judged_start(instance, problem, self._start, lone_times),
            failure=self.failure,
        )

    def _evaluated(self, member: Member) -> Candidate:
        schedule = with_times(self._schedule, member.times)
        return Candidate(schedule, evaluate(self._problem, schedule), {}, member.stage)

    def _observe(self, stage: str) -> None:
        assert self.evolution is not None
        seconds, front, size = self._clock.elapsed, self.evolution.front, self._parameters.front_size
        if front and self._first_conflict_free is None:
            self._first_conflict_free = seconds
        if front and (not self._trace or seconds > self._trace[-1][0] * TRACE_GROWTH):
            shown = (front[index] for index in thin(points_of(front), size))
            self._trace.append((seconds, tuple(self._candidate(member).values for member in shown)))
        effort = self.evolution.generations, self.evolution.built
        self._on_progress(Progress(stage, seconds, *effort, 0 if front else None, min(len(front), size)))


def _gain(earlier: Sequence[Member], later: Sequence[Member]) -> float:
    """The share by which the hypervolume grew."""
    reference = points_of([*earlier, *later]).max(axis=0) + 1
    before, after = (moocore.hypervolume(points_of(front), ref=reference) for front in (earlier, later))
    return float(after / before - 1)
