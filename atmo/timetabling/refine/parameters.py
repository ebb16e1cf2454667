"""The MILP stage's parameters."""

from pydantic import BaseModel, Field


class MilpParameters(BaseModel):
    milp: bool = Field(True, description="Run the MILP stage")
    milp_share: float = Field(0.5, ge=0, le=0.95, description="Share of the time kept for the MILP stage")
