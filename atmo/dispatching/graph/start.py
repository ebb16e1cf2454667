"""A first solution from the large neighbourhood search. DISPLIB has no timetable to take routes from."""

from contextlib import suppress

from atmo.dispatching.lns.algorithms import DefaultParameters
from atmo.dispatching.lns.search import search
from atmo.dispatching.model import Solution
from atmo.dispatching.run import DispatchRun
from atmo.runtime.budget import Budget
from atmo.runtime.executor import InProcessExecutor

_SHARE = 0.5  # of the time; the rest may yet prove that there is no solution
_ROUNDS = 200  # in a run without a time limit


class _FoundError(Exception):
    """Ends the search from within."""


def first_solution(run: DispatchRun) -> Solution | None:
    """Return the first solution found, without offering it. The run's clock starts after compiling."""

    def watch(inner: DispatchRun) -> None:
        run.start_clock()
        if inner.best:
            raise _FoundError

    seconds = run.budget.seconds
    budget = Budget(iterations=_ROUNDS) if seconds is None else Budget(_SHARE * seconds)
    parameters = DefaultParameters.model_validate({"walkers": 1, "proving": 0})
    inner = DispatchRun(run.problem, parameters, run.objective, budget, run.seed, InProcessExecutor(), watch)
    inner.arrays = run.arrays
    with suppress(_FoundError):
        search(inner)
    run.bound, run.infeasible = max(run.bound, inner.bound), inner.infeasible
    if inner.best is None:
        return None
    solution, verdict = inner.best
    run.measures["start_value"] = verdict.value(run.objective) * run.problem.unit(run.objective)
    return solution
