"""The main loop: annealing chains run in rounds on all workers, and the worse ones are dropped over time.

The exact stage takes some of the workers in some rounds. Where it takes over, the annealing ends sooner.
"""

import math
import operator
from collections.abc import Sequence
from contextlib import closing
from typing import Any, cast

from atmo.dispatching.arrays import solution_of
from atmo.dispatching.exact.stage import ExactStage, Prover, run_exact
from atmo.dispatching.lns.algorithms import DefaultParameters
from atmo.dispatching.lns.annealer import Annealer
from atmo.dispatching.lns.tasks import AnnealingTask, run_tasks
from atmo.dispatching.milp.jobs import MilpJob
from atmo.dispatching.milp.pool import MilpPool
from atmo.dispatching.run import DispatchRun
from atmo.kernels.ahead import compile_ahead
from atmo.kernels.records import Array
from atmo.milp.limits import Status
from atmo.runtime.budget import Clock

_SHORTEST_ROUND, _ROUNDS = 0.02, 40  # seconds; and how many of the longest fit in a run
_WORK_A_SECOND, _LEAST_WORK_AN_OPERATION = 5e6, 800  # for a chain to show what it is worth
_PATIENCE_SECONDS, _PATIENCE_SHARE = 5.0, 0.3  # without a solution, before the MILP is asked
_FOLLOW_FROM = 0.85  # of the annealing: then all go on from the leader

_Call = tuple[Any, ...]  # a function and its arguments


def search(run: DispatchRun) -> None:
    """Search until the run is finished. One iteration is one round."""
    parameters = cast(DefaultParameters, run.parameters)
    annealer = Annealer(run.arrays, run.objective, parameters.regard, parameters.friction)
    prover = Prover(run.arrays, annealer.solution.trains.lone_price, math.ceil(annealer.scale / 2))
    run.bound = annealer.bound
    shared, shared_prover = run.executor.share(annealer), run.executor.share(prover)
    exact = ExactStage(run, parameters.proving)
    warm_up: list[_Call] = [(run_tasks, shared, [AnnealingTask(None, (0,), 0.0, 0, 0.0)])]
    warm_up += [(run_exact, shared_prover, exact.proof_task(), 0.0)] if parameters.proving else []
    with compile_ahead():
        _call_all(warm_up)
    run.executor.warm_up(_call_all, warm_up, wait=False)
    clock = run.start_clock()
    # Iterations alone fix the work, so that the number of workers has no say in the result.
    lanes = run.executor.workers if clock.timed else 1
    chains: list[Array | None] = [None] * _chain_count(run, parameters.walkers, lanes)
    first_size, has_asked = len(chains), False
    while not run.finished:
        progress, seconds = _progress(run, clock), _round_seconds(clock) if clock.timed else None
        exact_tasks = exact.next_tasks(progress, lanes) if run.iterations else []  # a solution comes first
        annealed = progress / exact.takes_over_at
        temperature = _temperature(run, parameters, annealer.scale, annealed)
        free = run.executor.workers - len(exact_tasks) * clock.timed
        batches = 0 if exact_tasks and annealed >= 1 else min(free, len(chains))
        each = seconds and seconds * batches / len(chains)
        tasks = [
            AnnealingTask(cells, (run.seed, run.iterations, number), temperature, run.value, each)
            for number, cells in enumerate(chains)
        ]
        calls: list[_Call] = [(run_tasks, shared, tasks[at::batches]) for at in range(batches)]
        calls += [(run_exact, shared_prover, task, seconds) for task in exact_tasks]
        parts = run.executor.map(operator.call, calls)
        run.iterations += 1
        if batches:
            results = [parts[number % batches][number // batches] for number in range(len(tasks))]
            results.sort(key=lambda result: (result.missing, result.value))
            if best := results[0].schedule:
                run.offer(solution_of(run.arrays, best))
            rows = (first_size / lanes) ** max(0.0, 1 - annealed / parameters.culling)
            kept = range(min(lanes * math.ceil(rows - 0.5), len(results)))
            chains = [results[0 if annealed > _FOLLOW_FROM else at].cells for at in kept]
        exact.take(parts[batches:], _progress(run, clock) - progress)
        is_stuck = _progress(run, clock) >= _PATIENCE_SHARE or (
            clock.timed and clock.elapsed > _PATIENCE_SECONDS
        )
        if run.best is None and run.infeasible is None and is_stuck and not has_asked:
            has_asked = True
            _ask_milp(run, parameters, clock)


def _call_all(calls: Sequence[_Call]) -> None:
    for call in calls:
        operator.call(*call)


def _chain_count(run: DispatchRun, walkers: int, lanes: int) -> int:
    """A multiple of the number of workers, and fewer than asked if time is too short for so many."""
    rows = math.ceil(walkers / lanes)
    if run.budget.seconds:
        needed = _LEAST_WORK_AN_OPERATION * len(run.arrays.operations)
        rows = min(rows, int(run.budget.seconds * _WORK_A_SECOND / needed / 2))
    return lanes * max(1, rows)


def _temperature(run: DispatchRun, parameters: DefaultParameters, scale: float, annealed: float) -> float:
    """Where a train loses more than one conflict costs, chains would freeze at once. So they start hotter."""
    crowding = max(1.0, ((run.value or 0) - run.bound) / len(run.arrays.trains) / scale)
    return float(scale * parameters.heat * parameters.cooling**annealed * crowding ** (1 - annealed))


def _progress(run: DispatchRun, clock: Clock) -> float:
    return max(
        clock.elapsed / (clock.seconds or math.inf), run.iterations / (run.budget.iterations or math.inf)
    )


def _round_seconds(clock: Clock) -> float:
    """The length of the next round. The first are short, so that a first solution is seen soon."""
    return min(clock.left, max(_SHORTEST_ROUND, min(clock.elapsed / 2, (clock.seconds or 0) / _ROUNDS)))


def _ask_milp(run: DispatchRun, parameters: DefaultParameters, clock: Clock) -> None:
    """Ask the MILP for a solution. Unlike the search, it can also prove that there is none."""
    with closing(MilpPool(run.executor, run.arrays, parameters)) as pool:
        outcome = pool.solve(MilpJob(run.objective, pool.limits(clock, clock.left * _PATIENCE_SHARE)), clock)
    run.bound = max(run.bound, outcome.bound)
    if outcome.schedule:
        run.offer(solution_of(run.arrays, outcome.schedule))
    elif outcome.status is Status.INFEASIBLE:
        run.infeasible = "the MILP over all routes and orders has no solution"
