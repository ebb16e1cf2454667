"""The colonies' main loop (Pseudocode 1)."""

from collections.abc import Callable

from atmo.runtime.budget import Clock
from atmo.runtime.durable import DurableActor
from atmo.runtime.executor import Handle, InProcessExecutor
from atmo.timetabling.aco.regions import deposits_by_colony
from atmo.timetabling.compiled.context import SearchContext
from atmo.timetabling.lns.planner import Planner
from atmo.timetabling.lns.search import NeighbourhoodSearch
from atmo.timetabling.lns.workspace import make_workspace
from atmo.timetabling.parameters import Parameters
from atmo.timetabling.run import SolverRun
from atmo.timetabling.search.colony import Colony, IterationRequest, IterationResult

# A chain's task is short at first, so that the first conflict-free timetable is seen soon.
SHORTEST_TASK, LONGEST_TASK = 0.03, 0.4
TASKS_A_RUN = 100


def warm_up(context: Handle[SearchContext], parameters: Parameters) -> None:
    """Load or compile every kernel that the run will call, by the smallest possible run."""
    small = {"n_ants": min(1, parameters.n_ants), "walk_moves": 1}
    ground, parameters = context.get(), parameters.model_copy(update=small)
    if parameters.n_ants:
        Colony(InProcessExecutor(), context, "cfl", parameters, 0).iterate(IterationRequest(0))
    if parameters.n_walkers:
        NeighbourhoodSearch(ground.problem, ground.local(make_workspace), parameters, 0).warm_up()


class MultiColonySearch:
    """One colony for each objective, and the archive that they share."""

    def __init__(self, run: SolverRun, context: SearchContext) -> None:
        executor, parameters, seed = run.executor, run.parameters, run.seed
        self._run, self.archive = run, run.archive
        self._executor, self._context, self._parameters, self._seed = executor, context, parameters, seed
        self._shared = executor.share(context)
        self._colonies = {
            name: DurableActor(executor, Colony, executor, self._shared, name, parameters, seed)
            for name in context.objectives
        }

    def warm_workers(self) -> None:
        self._executor.warm_up(warm_up, self._shared, self._parameters, wait=False)

    def close(self) -> None:
        for colony in self._colonies.values():
            colony.close()

    def run(self, clock: Clock, carry_on: Callable[[], bool]) -> None:
        """Iterate until the clock or the iterations run out, or `carry_on`, called after each, says no."""
        run, iterations = self._run, self._run.budget.iterations
        # Iterations fix the work, so that the number of workers has no say in the result.
        slots = None if iterations else self._executor.workers
        planner = None
        if self._parameters.n_walkers:
            planner = Planner(self._context.problem, self.archive, self._parameters, self._seed, slots)
        while True:
            progress, seconds = self._pace(clock, iterations)
            tasks = planner.tasks(progress, seconds) if planner else {}
            deposits = deposits_by_colony(
                self.archive.members, self.archive.objectives, self._parameters.n_upd
            )
            archived = [one.values for one in self.archive.members]
            calls = [
                colony.call(
                    "iterate", IterationRequest(run.iterations, own, tasks.get(name, ()), archived, clock)
                )
                for (name, colony), own in zip(self._colonies.items(), deposits, strict=True)
                if self._parameters.n_ants or tasks[name]
            ]
            results: list[IterationResult] = [call.get() for call in calls]
            self.archive.add(candidate for result in results for candidate in result.candidates)
            run.built += sum(result.built for result in results)
            run.moves += sum(result.moves for result in results)
            run.iterations += 1
            run.report("colonies")
            if not carry_on() or not clock.left or run.iterations == iterations:
                return

    def _pace(self, clock: Clock, iterations: int | None) -> tuple[tuple[float, float], float | None]:
        """The shares of the budget used at the start and the end of the next iteration, and its seconds."""
        by_time = clock.elapsed / clock.seconds if clock.seconds else 0.0
        if iterations:
            return (
                max(by_time, self._run.iterations / iterations),
                max(by_time, (self._run.iterations + 1) / iterations),
            ), None
        total = clock.seconds or SHORTEST_TASK
        seconds = max(SHORTEST_TASK, min(LONGEST_TASK, max(0.1, total / TASKS_A_RUN), clock.elapsed / 5))
        return (by_time, by_time + seconds / total), seconds
