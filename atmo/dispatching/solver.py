"""Run a named algorithm, and hand back what it found."""

import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, cast

from atmo.contract import Job
from atmo.dispatching.checker import DispatchVerdict
from atmo.dispatching.infeasibility import why_infeasible
from atmo.dispatching.model import OBJECTIVES, ObjectiveName, Problem, Solution
from atmo.dispatching.registry import algorithms
from atmo.dispatching.run import DispatchRun
from atmo.runtime.executor import Executor
from atmo.runtime.interrupts import held_signals
from atmo.runtime.timeout import outside_timeout


@dataclass(frozen=True)
class DispatchResult:
    """The best solution of a run, as the checker judged it. Only the verdict ignores `Problem.cost_unit`."""

    problem: Problem
    solution: Solution | None
    verdict: DispatchVerdict | None
    objective: ObjectiveName
    bound: float  # no solution is better
    infeasible: str | None  # why there is no solution, if that is proved
    algorithm: str
    parameters: dict[str, Any]
    seed: int
    workers: int
    seconds: float
    iterations: int
    trace: tuple[tuple[float, float], ...]  # seconds, and the value then
    measures: dict[str, float]
    notes: tuple[str, ...]
    interrupted: bool
    solution_text: str | None = None  # in the format that goes with the problem's file
    problem_text: str = ""  # of that file, if there was one

    @property
    def values(self) -> dict[ObjectiveName, float]:
        """Of both objectives. Empty without a solution."""
        if self.verdict is None:
            return {}
        return {name: self.verdict.value(name) * self.problem.unit(name) for name in OBJECTIVES}

    @property
    def value(self) -> float | None:
        return self.values.get(self.objective)

    @property
    def first_feasible_seconds(self) -> float | None:
        return self.trace[0][0] if self.trace else None

    @property
    def status(self) -> Literal["optimal", "feasible", "infeasible", "unknown"]:
        if self.value is None:
            return "infeasible" if self.infeasible else "unknown"
        return "optimal" if self.value <= self.bound else "feasible"


def search(
    job: Job,
    executor: Executor,
    on_progress: Callable[[DispatchRun], None] | None = None,
    algorithm: Callable[[DispatchRun], None] | None = None,
) -> DispatchResult:
    """Run a job whose problem is a `Problem`. Ctrl-C ends it early, with the best solution so far.

    `algorithm` stands in for the one that the job's configuration names.
    """
    objective = cast(ObjectiveName, job.objectives[0].name)
    run = DispatchRun(
        job.problem, job.config.parameters, objective, job.budget, job.seed, executor, on_progress
    )
    interrupted = False
    try:
        run.infeasible = why_infeasible(run.problem, run.arrays)
        if not run.problem.trains:
            run.offer(Solution(()))
        elif run.infeasible is None:
            with held_signals(), outside_timeout():  # an import that is cut short can end in any error
                algorithm = algorithm or pkgutil.resolve_name(algorithms()[job.config.solver].function)
            algorithm(run)
    except KeyboardInterrupt:
        interrupted = True
    solution, verdict = run.best or (None, None)
    unit = run.problem.unit(objective)
    return DispatchResult(
        problem=run.problem,
        solution=solution,
        verdict=verdict,
        objective=objective,
        bound=run.bound * unit,
        infeasible=run.infeasible,
        algorithm=job.config.name,
        parameters=run.parameters.model_dump(mode="json"),
        seed=job.seed,
        workers=executor.workers,
        seconds=run.seconds,
        iterations=run.iterations,
        trace=tuple((seconds, value * unit) for seconds, value in run.trace),
        measures=run.measures,
        notes=tuple(run.notes),
        interrupted=interrupted,
    )
