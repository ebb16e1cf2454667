"""The ants' parameters. The defaults are the paper's tuned values (Table 4)."""

from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator


class ColonyParameters(BaseModel):
    """Table 1 of the paper, whose maxIter and maxTime are the run's budget, and four readings of its text."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    n_ants: int = Field(35, ge=0, le=10_000, description="Ants of each colony in an iteration")
    alpha_l1: float = Field(3, ge=0, le=20, description="Weight of pheromone in layer 1")
    beta_l1: float = Field(3, ge=0, le=20, description="Weight of the heuristic in layer 1")
    rho_l1: float = Field(0.092, gt=0, le=1, description="Share of layer 1's pheromone that evaporates")
    tau_min_l1: float = Field(0.467, ge=0.001, description="Least pheromone in layer 1")
    tau_max_l1: float = Field(8, le=1000, description="Most pheromone in layer 1")
    alpha_l2: float = Field(2, ge=0, le=20, description="Weight of pheromone in layer 2")
    beta_l2: float = Field(8, ge=0, le=20, description="Weight of the heuristic in layer 2")
    rho_l2: float = Field(0.07, gt=0, le=1, description="Share of layer 2's pheromone that evaporates")
    tau_min_l2: float = Field(0.618, ge=0.001, description="Least pheromone in layer 2")
    tau_max_l2: float = Field(12, le=1000, description="Most pheromone in layer 2")
    n_weights: int = Field(5, ge=1, description="Weights of its main objective that a colony cycles through")
    lambda_min: float = Field(0.5, ge=0, le=1, description="Least weight of a colony's main objective")
    n_smart: int = Field(1, ge=0, description="SMART iterations in a row")
    n_fast: int = Field(9, ge=0, description="FAST iterations that follow them")
    n_upd: int = Field(3, ge=1, description="Timetables of a region that lay pheromone")
    pc_sol_ls: float = Field(
        25, ge=0, le=100, description="Per cent of the groups that local search reroutes"
    )
    n_ls: int = Field(0, ge=0, description="Iterations in a row with local search")
    n_no_ls: int = Field(1, ge=0, description="Iterations without it that follow them")
    q0: float = Field(
        0.8, ge=0, lt=1, description="Mean share of the groups for which an ant follows the strongest trail"
    )
    order_pheromone: Literal["clique", "chosen"] = Field(
        "clique", description="Edges of layer 1 that count for a group: to all others, or from those chosen"
    )
    smart_heuristic: Literal["candidates", "path_mean"] = Field(
        "candidates", description="SMART scales a path's cost among the candidates, or by its number of edges"
    )
    weight_cycle: Literal["mode", "iteration"] = Field(
        "mode", description="Weights cycle through SMART and FAST iterations apart, or through all together"
    )

    @model_validator(mode="after")
    def _bounds_in_order(self) -> Self:
        for layer in ("l1", "l2"):
            low, high = getattr(self, f"tau_min_{layer}"), getattr(self, f"tau_max_{layer}")
            if low >= high:
                raise ValueError(f"tau_min_{layer} must be below tau_max_{layer}, got {low} and {high}")
        return self
