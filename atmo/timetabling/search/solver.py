"""A whole run: the colonies, then the MILP, then the checker."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing

from atmo.kernels.jit import on_first_compile
from atmo.runtime.budget import Budget, Clock
from atmo.runtime.executor import Executor, InProcessExecutor, WorkerError
from atmo.runtime.interrupts import on_stop_signal
from atmo.timetabling.compiled.context import SearchContext
from atmo.timetabling.compiled.lone_times import time_alone
from atmo.timetabling.compiled.prepared import prepared
from atmo.timetabling.energy.locks import has_locks
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.timetable import Timetable, Values
from atmo.timetabling.objectives import choose_objectives
from atmo.timetabling.parameters import Parameters
from atmo.timetabling.pareto.archive import Archive, Candidate
from atmo.timetabling.pareto.front import choose_front, hand_over, judged_start, search_seconds
from atmo.timetabling.pareto.warm_start import starting_candidate
from atmo.timetabling.refine.bound import prove_bound
from atmo.timetabling.refine.diagnosis import explain
from atmo.timetabling.refine.pool import MilpPool
from atmo.timetabling.refine.stage import refine_front
from atmo.timetabling.result import Diagnosis, Progress, Result, Solution
from atmo.timetabling.search.multi_colony import MultiColonySearch, warm_up

EXPLAIN_SHARE = 0.35  # of the MILP's time, while no timetable is conflict-free
MOST_EXPLAIN_SECONDS = 5
TRACE_GROWTH = 1.1  # each point of the trace comes this much later than the one before


def search(
    instance: Instance,
    parameters: Parameters,
    *,
    config: str,
    objectives: Sequence[str] | None,
    budget: Budget,
    seed: int,
    executor: Executor,
    start: Timetable | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find a front. Ctrl-C, or the loss of a worker, ends the search early and keeps what it found."""
    run = _Run(instance, parameters, choose_objectives(instance, objectives), seed, on_progress)
    interrupted = False
    with ExitStack() as actors:
        try:
            run.start_up(executor, actors, start)
            run.search(budget)
        except KeyboardInterrupt:
            interrupted = True
        except WorkerError as error:
            if not run.archive.members:
                raise
            run.notes.append(f"The search ended early: {error}")
            run.failure = str(error)
        with on_stop_signal(lambda _: None):  # the search is over, and Ctrl-C could only lose it now
            actors.close()
            return run.result(config, executor.workers, interrupted)


class _Run:
    def __init__(
        self,
        instance: Instance,
        parameters: Parameters,
        objectives: tuple[str, ...],
        seed: int,
        on_progress: Callable[[Progress], None] | None,
    ) -> None:
        self.instance, self.parameters, self.seed = instance, parameters, seed
        _, self.problem, self._lone_times = prepared(instance)
        self.context = SearchContext(self.problem, objectives)
        self.archive = Archive(objectives, parameters.archive_size)
        self.notes: list[str] = []
        self.failure: str | None = None
        self._on_progress = on_progress or (lambda _: None)
        self._alone = self._bound = time_alone(self.problem, self._lone_times)
        self._clock: Clock | None = None
        self._colonies: MultiColonySearch | None = None
        self._pool: MilpPool | None = None
        self._start: Candidate | None = None
        self._judged_start: Solution | None = None
        self._diagnosis: Diagnosis | None = None
        self._first_conflict_free: float | None = None
        self._colony_archive: list[Candidate] | None = None
        self._trace: list[tuple[float, tuple[Values, ...]]] = []

    def start_up(self, executor: Executor, actors: ExitStack, start: Timetable | None) -> None:
        """Compile here first, so that the workers find every kernel in the cache."""
        self._on_progress(Progress("starting"))
        with on_first_compile(lambda: self._on_progress(Progress("compiling"))):
            if start:
                self._start, self.notes = starting_candidate(self.instance, self.problem, start)
                self.archive.add([self._start])
                self._judged_start = judged_start(self.instance, self.problem, start, self._lone_times)
                if has_locks(self.instance):
                    self.notes.append("Locks bind only --config eett. Here, windows hold times in place.")
            warm_up(InProcessExecutor().share(self.context), self.parameters)
            self._on_progress(Progress("starting"))
            self._colonies = actors.enter_context(
                closing(
                    MultiColonySearch(
                        executor, self.context, self.archive, self.parameters, self.seed % 2**64
                    )
                )
            )
            if self.parameters.milp:
                self._pool = actors.enter_context(closing(MilpPool(executor, self.problem, self.parameters)))
                self._pool.wait_ready()
            self._colonies.wait_ready()

    def search(self, budget: Budget) -> None:
        assert self._colonies is not None
        timetables = self.parameters.front_size if len(self.archive.objectives) > 2 else 1
        clock = self._clock = Clock(search_seconds(budget, self.problem, timetables))
        self._observe("colonies")
        share = 1 - self.parameters.milp_share if self._pool else 1
        self._colonies.run(clock.portion(share), budget.iterations, self._worth_going_on)
        self._colony_archive = self.archive.members
        if self._pool and not self._proved_best():
            self._use_milp(self._pool, clock)

    def result(self, config: str, workers: int, interrupted: bool) -> Result:
        chosen = choose_front(self.archive, self.parameters.front_size, self._start)
        if chosen and chosen[0].values.cfl and not self._diagnosis:
            self._diagnosis = explain(None, self.instance, self.problem, chosen[0].schedule, Clock(None))
        front = hand_over(self.instance, self.problem, self.archive, chosen, self._lone_times)
        seconds = self._clock.elapsed if self._clock else 0.0
        return Result(
            instance=self.instance,
            front=front,
            objectives=self.archive.objectives,
            config=config,
            parameters=self.parameters.model_dump(),
            seed=self.seed,
            workers=workers,
            iterations=self._colonies.iterations if self._colonies else 0,
            ants=self._colonies.built if self._colonies else 0,
            seconds=seconds,
            first_conflict_free_seconds=self._first_conflict_free,
            interrupted=interrupted,
            ttt_alone=self._alone,
            ttt_bound=self._bound,
            archive=tuple(one.values for one in self._colony_archive or self.archive.members),
            trace=(*self._trace, (seconds, tuple(one.values for one in front))),
            diagnosis=self._diagnosis,
            notes=tuple(self.notes),
            start=self._judged_start,
            failure=self.failure,
        )

    def _use_milp(self, pool: MilpPool, clock: Clock) -> None:
        """Refine the front. Then prove a bound for it or, if it still has conflicts, find out why."""
        if self._best().values.cfl:
            kept = min(EXPLAIN_SHARE, MOST_EXPLAIN_SECONDS / clock.left) if clock.left else 0
        else:
            kept = self.parameters.bound_share * ("ttt" in self.archive.objectives)
        self.notes += refine_front(
            pool, self.archive, clock.portion(1 - kept), self.seed, lambda: self._observe("milp")
        )
        best = self._best()
        if best.values.cfl:
            self._observe("explaining")
            self._diagnosis = explain(pool, self.instance, self.problem, best.schedule, clock)
        elif self.parameters.bound_share and "ttt" in self.archive.objectives:
            self._bound = max(self._bound, prove_bound(pool, best.schedule, self._lone_times, clock))

    def _best(self) -> Candidate:
        return min(self.archive.members, key=lambda one: (one.values.cfl, one.values.ttt))

    def _proved_best(self) -> bool:
        """Whether nothing that was asked for can improve any more."""
        best, goals = self._best().values, set(self.archive.objectives) - {"cfl"}
        return best.cfl == 0 and goals <= {"ttt"} and (not goals or best.ttt <= self._bound)

    def _worth_going_on(self) -> bool:
        self._observe("colonies")
        return not self._proved_best()

    def _observe(self, stage: str) -> None:
        assert self._clock is not None
        assert self._colonies is not None
        seconds, front = self._clock.elapsed, self.archive.least_conflicting()
        conflicts = front[0].values.cfl if front else None
        cleared = conflicts == 0 and self._first_conflict_free is None
        if cleared:
            self._first_conflict_free = seconds
        if front and (cleared or not self._trace or seconds > self._trace[-1][0] * TRACE_GROWTH):
            self._trace.append((seconds, tuple(one.values for one in front)))
        size = min(len(front), self.parameters.front_size)
        self._on_progress(
            Progress(stage, seconds, self._colonies.iterations, self._colonies.built, conflicts, size)
        )
