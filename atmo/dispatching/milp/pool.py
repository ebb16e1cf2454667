"""The actors that solve a dispatching problem's MILPs."""

from functools import partial

from pydantic import Field

from atmo.dispatching.algorithm import AlgorithmParameters
from atmo.dispatching.arrays import Arrays
from atmo.dispatching.milp.jobs import MilpJob, MilpOutcome
from atmo.milp.limits import Status
from atmo.milp.pool import SolverPool
from atmo.runtime.executor import Executor


class SolverParameters(AlgorithmParameters):
    milp_solver: str = Field("highs", description="Pyomo's name of the MILP solver")
    milp_nodes: int = Field(
        1000, ge=1, le=10**9, description="nodes of a solve in a run without a time limit"
    )


class MilpPool(SolverPool[MilpJob, MilpOutcome]):
    def __init__(
        self, executor: Executor, arrays: Arrays, parameters: SolverParameters, size: int = 1
    ) -> None:
        spawn = partial(executor.spawn, start_worker, arrays, parameters.milp_solver)
        super().__init__(executor, spawn, size, parameters.milp_nodes)

    def unanswered(self, status: Status, error: str = "") -> MilpOutcome:
        return MilpOutcome(status, error=error)


def start_worker(arrays: Arrays, solver: str) -> object:
    """Make the pool's worker. The import is here so that only the actor's process loads Pyomo."""
    from atmo.dispatching.milp.worker import Worker

    return Worker(arrays, solver)
