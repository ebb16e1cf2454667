"""Hand the solver the whole problem: all routes and all orders."""

from contextlib import closing
from typing import cast

from atmo.dispatching.arrays import schedule_of, solution_of
from atmo.dispatching.graph.start import first_solution
from atmo.dispatching.milp.algorithms import MilpParameters
from atmo.dispatching.milp.jobs import MilpJob
from atmo.dispatching.milp.pool import MilpPool
from atmo.dispatching.run import DispatchRun
from atmo.milp.limits import Status


def solve_whole(run: DispatchRun) -> None:
    parameters = cast(MilpParameters, run.parameters)
    with closing(MilpPool(run.executor, run.arrays, parameters)) as pool:
        pool.wait_ready()
        if parameters.warm_start and (first := first_solution(run)):
            run.offer(first)
        clock = run.start_clock()
        if run.finished:
            return
        start = schedule_of(run.arrays, run.best[0]) if run.best else None
        outcome = pool.solve(MilpJob(run.objective, pool.limits(clock, clock.left), start, run.value), clock)
    if outcome.schedule:
        run.offer(solution_of(run.arrays, outcome.schedule))
    run.iterations, run.bound = 1, max(run.bound, outcome.bound)
    run.measures["milp_solved"] = float(outcome.status is Status.SOLVED)
    if outcome.status is Status.INFEASIBLE and run.best is None:
        run.infeasible = "the MILP has no solution"
    if outcome.error:
        run.notes.append(f"The MILP failed: {outcome.error}")
