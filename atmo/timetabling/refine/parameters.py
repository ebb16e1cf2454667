"""The MILP stage's parameters. The defaults are the paper's (sections 4.3 and 5.2.3) where it has one."""

from pydantic import BaseModel, Field


class MilpParameters(BaseModel):
    milp: bool = Field(True, description="Run the MILP stage")
    milp_share: float = Field(0.5, ge=0, le=0.95, description="Share of the time kept for the MILP stage")
    milp_search_share: float = Field(
        0, ge=0, le=0.9, description="Share of the colonies' time in which the MILP polishes, in turns"
    )
    milp_visits: int = Field(
        1_000_000_000,
        ge=0,
        le=1_000_000_000,
        description="Most calls of all trains at which the MILP polishes. Above, it only ends conflicts",
    )
    milp_solver: str = Field("highs", min_length=1, max_length=50, description="Pyomo's name of the solver")
    milp_dof: int = Field(
        1200, ge=0, le=86_400, description="Degree of freedom: seconds by which the MILP may move a time"
    )
    milp_gap: float = Field(
        0.02, ge=0, le=1, description="Gap, on the normalised objectives, at which a whole model is solved"
    )
    milp_time: float = Field(
        600, gt=0, le=1_000_000, description="Most solver seconds for one timetable, in a run with a time"
    )
    milp_nodes: int = Field(
        100, ge=1, le=1_000_000_000, description="Most nodes of one solve, in a run with iterations alone"
    )
    milp_timetables: int = Field(20, ge=1, le=5000, description="Most timetables that the MILP refines")
    milp_neighbourhoods: bool = Field(
        False, description="Polish the front in small neighbourhoods, at zero gap and keeping stability"
    )
    n_unf: int = Field(
        5, ge=0, le=5000, description="Timetables that may keep conflicts before the MILP tries no more"
    )
