"""The colonies' main loop (Pseudocode 1): call each colony, and merge what they find into the archive.

The colonies go in step, unless only time bounds a run of ants on several workers.
"""

from collections import deque
from collections.abc import Callable, Collection, Sequence
from statistics import fmean

from atmo.kernels.ahead import compile_ahead
from atmo.runtime.budget import Clock
from atmo.runtime.durable import DurableActor, first_answered
from atmo.runtime.executor import Handle, InProcessExecutor
from atmo.timetabling.aco.pheromone import Pheromone
from atmo.timetabling.aco.regions import deposits_by_colony
from atmo.timetabling.aco.workspace import grid_and_workspace
from atmo.timetabling.compiled.context import SearchContext
from atmo.timetabling.lns.planner import Planner
from atmo.timetabling.lns.task import Task
from atmo.timetabling.lns.task import warm_up as warm_up_chains
from atmo.timetabling.parameters import Parameters
from atmo.timetabling.run import SolverRun
from atmo.timetabling.search.colony import Colony, Convergence, IterationRequest, IterationResult

# A chain's task is short at first, so that the first conflict-free timetable is seen soon.
SHORTEST_TASK, LONGEST_TASK = 0.03, 0.4
TASKS_A_RUN = 100
TASK_A_VISIT = 5e-5  # seconds. A task retimes the whole timetable a few times, which must stay a small part


def fresh_pheromone(context: SearchContext, parameters: Parameters) -> Pheromone | None:
    """The driver makes it, so that a colony's own process needs no kernel."""
    if not parameters.n_ants:
        return None
    return Pheromone(context.problem, context.local(grid_and_workspace)[0], parameters)


@compile_ahead()
def warm_up(shared: Handle[SearchContext], parameters: Parameters) -> None:
    """Load or compile every kernel that the run will call, by the smallest possible run."""
    small = {"n_ants": min(1, parameters.n_ants), "walk_moves": 1}
    context, parameters = shared.get(), parameters.model_copy(update=small)
    if pheromone := fresh_pheromone(context, parameters):
        Colony(InProcessExecutor(), shared, "cfl", parameters, 0, pheromone).iterate(IterationRequest(0))
    if parameters.n_walkers:
        warm_up_chains(context, parameters)


class MultiColonySearch:
    """One colony for each objective, and the archive that they share."""

    def __init__(self, run: SolverRun, context: SearchContext) -> None:
        executor, parameters, seed = run.executor, run.parameters, run.seed
        self._run, self.archive = run, run.archive
        self._executor, self._context, self._parameters, self._seed = executor, context, parameters, seed
        self._shared = executor.share(context)
        self._colonies = {
            name: DurableActor(
                executor,
                Colony,
                executor,
                self._shared,
                name,
                parameters,
                seed,
                fresh_pheromone(context, parameters),
            )
            for name in context.objectives
        }
        # An entry for each iteration that a colony has done, but some other has not.
        self._uncounted: dict[str, deque[Convergence]] = {name: deque() for name in context.objectives}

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
        own_pace = self._executor.workers > 1 and not iterations and not planner
        while True:
            progress, seconds = self._pace(clock, iterations)
            tasks = planner.tasks(progress, seconds) if planner else {}
            busy = [name for name in self._colonies if self._parameters.n_ants or tasks[name]]
            calls = {
                name: self._call(name, clock, tasks.get(name, ()), planner.chains if planner else ())
                for name in busy
            }
            results = {name: call.get() for name, call in calls.items()}
            self._take_in(results)
            if planner:
                planner.take(
                    {chain: score for result in results.values() for chain, score in result.scores.items()}
                )
            self._count_iteration()
            if not carry_on() or not clock.left or run.iterations == iterations:
                return
            if own_pace and not self._executor.starting:
                return self._run_at_own_pace(clock, carry_on)

    def _run_at_own_pace(self, clock: Clock, carry_on: Callable[[], bool]) -> None:
        """Give each colony new work as soon as it is back, so that no core waits for the slowest."""
        calls = {name: self._call(name, clock, own_pace=True) for name in self._colonies}
        going_on = True
        while calls:
            name = list(calls)[first_answered(self._executor, list(calls.values()))]
            self._take_in({name: calls.pop(name).get()})
            while all(self._uncounted.values()):
                self._count_iteration()
            if going_on := going_on and carry_on() and clock.left > 0:
                calls[name] = self._call(name, clock, own_pace=True)

    def _call(
        self,
        name: str,
        clock: Clock,
        tasks: Sequence[Task] = (),
        chains: Collection[int] = (),
        own_pace: bool = False,
    ) -> Handle[IterationResult]:
        members, iteration = self.archive.members, self._run.iterations + len(self._uncounted[name])
        deposits = deposits_by_colony(members, self.archive.objectives, self._parameters.n_upd)[name]
        request = IterationRequest(
            iteration, deposits, tasks, [one.values for one in members], clock, chains, own_pace
        )
        return self._colonies[name].call("iterate", request)

    def _take_in(self, results: dict[str, IterationResult]) -> None:
        self.archive.add(candidate for result in results.values() for candidate in result.candidates)
        for name, result in results.items():
            self._run.built += result.built
            self._run.moves += result.moves
            self._uncounted[name] += result.convergence

    def _count_iteration(self) -> None:
        """An iteration counts once every colony has done it."""
        run = self._run
        run.iterations += 1
        if self._parameters.n_ants:
            colonies = {name: waiting.popleft() for name, waiting in self._uncounted.items()}
            run.record("fewest_conflicts", min(one.values.cfl for one in self.archive.members))
            run.record("entropy_l1", fmean(colony.entropy_l1 for colony in colonies.values()))
            run.record("entropy_l2", fmean(colony.entropy_l2 for colony in colonies.values()))
            for name, colony in colonies.items():
                run.record(f"median_{name}", colony.median)
        run.report("colonies")

    def _pace(self, clock: Clock, iterations: int | None) -> tuple[tuple[float, float], float | None]:
        """The shares of the budget used at the start and the end of the next iteration, and its seconds."""
        by_time = clock.elapsed / clock.seconds if clock.seconds else 0.0
        if iterations:
            return (
                max(by_time, self._run.iterations / iterations),
                max(by_time, (self._run.iterations + 1) / iterations),
            ), None
        total = clock.seconds or SHORTEST_TASK
        steady = max(
            min(LONGEST_TASK, max(0.1, total / TASKS_A_RUN)), TASK_A_VISIT * len(self._context.problem.visits)
        )
        seconds = max(SHORTEST_TASK, min(steady, clock.elapsed / 3))
        return (by_time, by_time + seconds / total), seconds
