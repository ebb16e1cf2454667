"""The chains' parameters. With `n_walkers` at 0, none of them has a say."""

from pydantic import BaseModel, Field


class LnsParameters(BaseModel):
    n_walkers: int = Field(
        0, ge=0, le=1000, description="Walkers of each colony; a timed run has one a worker at least"
    )
    n_fillers: int = Field(
        2, ge=0, le=100, description="Walkers that fill in the front, for each one at an end"
    )
    walk_moves: int = Field(
        500, ge=1, le=1_000_000, description="Moves of a chain in an iteration, with --iterations"
    )
    clash_price: float = Field(
        30_000, gt=0, le=1e7, description="Seconds of travel time that a conflict costs in repair"
    )
    grudge_step: float = Field(
        1, ge=0, le=100, description="What a conflict that resists a move adds to its weight"
    )
    grudge_kept: float = Field(
        0.8, ge=0, le=1, description="Share of the added weights left after 200 such moves"
    )
    repair_single: float = Field(0.8, ge=0, le=1, description="Share of repair moves that reroute one train")
    group_share: float = Field(
        0.05, ge=0, le=1, description="Share of moves that reroute periodic trains together"
    )
    swap_share: float = Field(
        0.05, ge=0, le=1, description="Share of moves that swap an optional group for another"
    )
    ruin_size: int = Field(4, ge=1, le=30, description="Most trains taken out and put back in one move")
    hot: float = Field(100, gt=0, le=1e6, description="First temperature, in seconds of travel time")
    cold: float = Field(5, gt=0, le=1e6, description="Last temperature")
    bargain_share: float = Field(
        0.75, ge=0, le=0.9, description="Share of the search for the least ttt in which conflicts are cheap"
    )
    bargain_price: float = Field(250, gt=0, le=1e7, description="Price of a conflict when that share begins")
    bargain_end_price: float = Field(4000, gt=0, le=1e7, description="Price of a conflict when it ends")
    retime: bool = Field(True, description="Move all times to their best, with orders and tracks kept")
    climb_patience: int = Field(
        1500, ge=1, description="Moves after which a margin is tried with a smaller stride"
    )
    polish_share: float = Field(
        0.5, ge=0, le=1, description="Share of filling tasks spent on timetables of the front"
    )
    front_size: int = Field(20, ge=5, le=5000, description="Most timetables handed over")
