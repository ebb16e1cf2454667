"""The solver's parameters. The defaults are the paper's tuned values (Table 4), with no addition on."""

from typing import Self

from pydantic import Field, model_validator

from atmo.timetabling.aco.parameters import ColonyParameters
from atmo.timetabling.lns.parameters import LnsParameters
from atmo.timetabling.refine.parameters import MilpParameters


class Parameters(MilpParameters, LnsParameters, ColonyParameters):
    """Everything that a configuration can set."""

    archive_size: int = Field(200, ge=5, le=5000, description="Most timetables in the archive")
    bound_share: float = Field(
        0, ge=0, le=0.95, description="Most share of the time spent proving a bound on ttt"
    )
    advice_share: float = Field(
        0,
        ge=0,
        le=0.9,
        description="Share of the time given to advice, if no timetable is conflict-free by then",
    )
    same_platforms: bool = Field(
        False, description="Give a service one track at a station where that costs nothing"
    )
    delay_share: float = Field(
        0, ge=0, le=0.95, description="Share of the time spent on dly. At 0, dly is refused"
    )

    @model_validator(mode="after")
    def _someone_searches(self) -> Self:
        if not self.n_ants and not self.n_walkers:
            raise ValueError("n_ants and n_walkers cannot both be 0")
        return self
