"""The MILP stage's own actors, one for each worker."""

from functools import partial

from atmo.milp.limits import Status
from atmo.milp.pool import SolverPool
from atmo.runtime.executor import Executor
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.compiled.inspection import keeps_hard_rules
from atmo.timetabling.compiled.pairs import close_pairs
from atmo.timetabling.compiled.problem import Problem
from atmo.timetabling.refine.jobs import Job, Outcome
from atmo.timetabling.refine.launch import start_worker
from atmo.timetabling.refine.parameters import MilpParameters


class MilpPool(SolverPool[Job, Outcome]):
    def __init__(self, executor: Executor, problem: Problem, parameters: MilpParameters) -> None:
        self.problem, self.parameters = problem, parameters
        spawn = partial(executor.spawn, start_worker, problem, parameters.milp_solver)
        super().__init__(executor, spawn, executor.workers, parameters.milp_nodes)

    def unanswered(self, status: Status, error: str = "") -> Outcome:
        return Outcome(status, error=error)


def load_kernels(problem: Problem) -> None:
    """Call the kernels that judge schedules in the driver, so that none is compiled on the clock."""
    evaluate(problem, problem.lone_schedule)
    keeps_hard_rules(problem, problem.lone_schedule)
    close_pairs(problem, problem.lone_schedule, 0)
