"""Walkers anneal in rounds on all workers, and the worse ones are given up as the search cools."""

import math
from contextlib import closing
from typing import cast

from atmo.dispatching.arrays import solution_of
from atmo.dispatching.insertion.algorithms import Parameters
from atmo.dispatching.insertion.errands import Errand, run_errands
from atmo.dispatching.insertion.walker import Walker
from atmo.dispatching.milp.jobs import MilpJob
from atmo.dispatching.milp.pool import MilpPool
from atmo.dispatching.run import Run
from atmo.kernels.records import Array
from atmo.milp.limits import Status
from atmo.runtime.budget import Clock

_SHORTEST_ROUND, _ROUNDS = 0.02, 40  # seconds; and how many of the longest fit in a run
_WORK_A_SECOND, _LEAST_WORK_AN_OPERATION = 5e6, 800  # for a walker to show what it is worth
_PATIENCE_SECONDS, _PATIENCE_SHARE = 5.0, 0.3  # without a solution, before the MILP is asked
_FOLLOW_FROM = 0.85  # of the budget: then all go on from the leader


def search(run: Run) -> None:
    """An iteration is a round."""
    parameters = cast(Parameters, run.parameters)
    walker = Walker(run.arrays, run.objective, parameters.regard, parameters.friction)
    shared, rehearsal = run.executor.share(walker), [Errand(None, (0,), 0.0, 0, 0.0)]
    run_errands(shared, rehearsal)  # compiles once, where each worker would otherwise
    run.executor.warm_up(run_errands, shared, rehearsal)
    run.bound, clock = walker.bound, run.start_clock()
    # Iterations alone fix the work, so that the number of workers has no say in the result.
    lanes = run.executor.workers if clock.timed else 1
    field: list[Array | None] = [None] * _field_size(run, parameters.walkers, lanes)
    first_size, has_asked = len(field), False
    while not run.finished:
        progress = _progress(run, clock)
        temperature = walker.scale * parameters.heat * parameters.cooling**progress
        seconds = _round_seconds(clock) * lanes / len(field) if clock.timed else None
        errands = [
            Errand(cells, (run.seed, run.iterations, number), temperature, run.value, seconds)
            for number, cells in enumerate(field)
        ]
        tasks = min(run.executor.workers, len(errands))
        parts = run.executor.map(run_errands, [(shared, errands[at::tasks]) for at in range(tasks)])
        reports = [parts[number % tasks][number // tasks] for number in range(len(errands))]
        reports.sort(key=lambda report: (report.missing, report.value))
        if best := reports[0].schedule:
            run.offer(solution_of(run.arrays, best))
        run.iterations += 1
        kept = lanes * math.ceil((first_size / lanes) ** max(0.0, 1 - progress / parameters.culling) - 0.5)
        field = [reports[0 if progress > _FOLLOW_FROM else at].cells for at in range(min(kept, len(reports)))]
        is_stuck = _progress(run, clock) >= _PATIENCE_SHARE or (
            clock.timed and clock.elapsed > _PATIENCE_SECONDS
        )
        if run.best is None and is_stuck and not has_asked:
            has_asked = True
            _ask_milp(run, parameters, clock)


def _field_size(run: Run, walkers: int, lanes: int) -> int:
    """Whole rows of workers, and fewer if the time is too short for each to get anywhere."""
    rows = math.ceil(walkers / lanes)
    if run.budget.seconds:
        needed = _LEAST_WORK_AN_OPERATION * len(run.arrays.operations)
        rows = min(rows, int(run.budget.seconds * _WORK_A_SECOND / needed / 2))
    return lanes * max(1, rows)


def _progress(run: Run, clock: Clock) -> float:
    return max(
        clock.elapsed / (clock.seconds or math.inf), run.iterations / (run.budget.iterations or math.inf)
    )


def _round_seconds(clock: Clock) -> float:
    """Short at first, so that the first solution is seen soon."""
    return min(clock.left, max(_SHORTEST_ROUND, min(clock.elapsed / 2, (clock.seconds or 0) / _ROUNDS)))


def _ask_milp(run: Run, parameters: Parameters, clock: Clock) -> None:
    """Unlike the walkers, it can prove that there is no solution."""
    with closing(MilpPool(run.executor, run.arrays, parameters)) as pool:
        outcome = pool.solve(MilpJob(run.objective, pool.limits(clock, clock.left * _PATIENCE_SHARE)), clock)
    run.bound = max(run.bound, outcome.bound)
    if outcome.schedule:
        run.offer(solution_of(run.arrays, outcome.schedule))
    elif outcome.status is Status.INFEASIBLE:
        run.infeasible = "the MILP over all routes and orders has no solution"
