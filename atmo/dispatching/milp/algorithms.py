"""The MILP of the whole problem as an algorithm, and its parameters."""

from pydantic import Field

from atmo.dispatching.algorithm import Algorithm
from atmo.dispatching.milp.pool import SolverParameters


class MilpParameters(SolverParameters):
    warm_start: bool = Field(
        True, description="Start from the first solution by insertion, whose value also shrinks the model."
    )


ALGORITHMS = {"milp": Algorithm(MilpParameters, "atmo.dispatching.milp.whole:solve_whole")}
