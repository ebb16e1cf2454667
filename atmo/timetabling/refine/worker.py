"""The pool's actor: it builds and solves one job after another."""

from atmo.milp import solvers
from atmo.milp.limits import Limits, Status
from atmo.milp.program import InfeasibleError, Program
from atmo.milp.worker import SolverWorker
from atmo.runtime.budget import Clock
from atmo.timetabling.compiled.objects import ProblemObjects
from atmo.timetabling.compiled.problem import Problem
from atmo.timetabling.refine.formulation import Formulation
from atmo.timetabling.refine.jobs import Goal, Job, Outcome

_ROUNDING_SHARE = 0.15  # of a job's time, kept for whole seconds
_ROUNDING_NODES = 20
_ROUNDING_LOSS = 10  # seconds of travel time that are not worth a longer search


class RefinementWorker(SolverWorker):
    def __init__(self, problem: Problem, solver: str) -> None:
        super().__init__(solver, Outcome)
        self._objects = ProblemObjects(problem)

    def _solve(self, job: Job, clock: Clock) -> Outcome:
        """Times are real numbers at first, which is far quicker, and most often they come out whole."""
        model = Formulation(self._objects, job.part, clock)
        program = model.program
        status, values, bound = self._answer(program, job.limits, clock.portion(1 - _ROUNDING_SHARE))
        if values is None:
            return Outcome(status, bound=bound)
        rounded = model.rounded(values)
        whole = rounded if program.admits(rounded) else self._whole_near(program, values, job, clock)
        within_gap = whole is not None and program.cost.at(whole) <= bound + job.limits.gap + 1e-5
        if status is Status.SOLVED and (whole is None or (job.goal is Goal.OPTIMUM and not within_gap)):
            program.whole_seconds, program.start = True, whole or program.start
            status, values, bound = self._answer(program, job.limits, clock)
            whole = values or whole
        return Outcome(status, None if whole is None else model.schedule(whole), bound)

    def _whole_near(
        self, program: Program, values: list[float], job: Job, clock: Clock
    ) -> list[float] | None:
        gap = max(job.limits.gap, _ROUNDING_LOSS * job.part.prices.get("ttt", 0))
        try:
            return self._answer(program.around(values), Limits(nodes=_ROUNDING_NODES, gap=gap), clock).values
        except InfeasibleError:
            return None

    def _answer(self, program: Program, limits: Limits, clock: Clock) -> solvers.Answer:
        try:
            return solvers.solve_program(program, self._solver, limits._replace(seconds=clock.left))
        except TimeoutError:
            return solvers.Answer(Status.STOPPED)
