"""The parameters of the large neighbourhood search."""

from pydantic import Field

from atmo.dispatching.algorithm import Algorithm
from atmo.dispatching.milp.pool import SolverParameters


class DefaultParameters(SolverParameters):
    walkers: int = Field(12, ge=1, le=1024, description="Annealing chains at the start.")
    culling: float = Field(
        0.6, gt=0, le=1, description="Share of the budget until one chain is left for each worker."
    )
    heat: float = Field(
        1.3, ge=0, le=100, description="The first temperature, in typical costs of one conflict."
    )
    cooling: float = Field(0.04, gt=0, le=1, description="The last temperature, as a share of the first.")
    regard: float = Field(1.2, ge=0, le=100, description="Weight in routing of another train's delay.")
    friction: float = Field(
        0.1, ge=0, le=100, description="Price in routing of using up the slack of another train."
    )
    proving: float = Field(
        0.5, ge=0, le=1, description="Share of the work for proving a bound; 0 switches the exact stage off."
    )


ALGORITHMS = {"default": Algorithm(DefaultParameters, "atmo.dispatching.lns.search:search")}
