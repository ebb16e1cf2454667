"""The parameters of large neighbourhood search. With `n_walkers` at 0, none of them has a say."""

from pydantic import BaseModel, Field


class LnsParameters(BaseModel):
    n_walkers: int = Field(
        0,
        ge=0,
        le=1000,
        description="Annealing chains of each colony. A run bounded by time has at least one for each worker",
    )
    n_fillers: int = Field(
        2, ge=0, le=100, description="Chains that fill in the front, for each one at an end of it"
    )
    walk_moves: int = Field(
        500, ge=1, le=1_000_000, description="Moves of a chain in one iteration, with --iterations"
    )
    clash_price: float = Field(
        30_000, gt=0, le=1e7, description="Seconds of travel time that a conflict costs during repair"
    )
    grudge_step: float = Field(
        1, ge=0, le=100, description="What a move that fails to end a conflict adds to that conflict's weight"
    )
    grudge_kept: float = Field(
        0.8, ge=0, le=1, description="Share of the added weights that is left after 200 such moves"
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
        0.75,
        ge=0,
        le=0.9,
        description="Share of the annealing for the penalty ramp, in which conflicts start out cheap",
    )
    bargain_price: float = Field(
        250,
        gt=0,
        le=1e7,
        description="Price of a conflict when the penalty ramp begins, in seconds of travel time",
    )
    bargain_end_price: float = Field(
        4000, gt=0, le=1e7, description="Price of a conflict when the penalty ramp ends"
    )
    corridor_share: float = Field(
        0.7, ge=0, le=1, description="Share of moves that keep trains within ten minutes of their old paths"
    )
    kicks: bool = Field(
        True, description="Improve travel time by iterated local search and restarts, not by annealing alone"
    )
    crossover: bool = Field(True, description="Let timetables take over each other's better parts")
    restart_share: float = Field(0.75, ge=0, le=0.9, description="Most share of the time for restarts")
    pheromone_share: float = Field(
        0,
        ge=0,
        le=1,
        description="Share of the kicks' ramps that begin on a trail of pheromone",
    )
    kick_size: int = Field(4, ge=2, le=100, description="Trains that a kick starts from, on average")
    kick_moves: int = Field(8, ge=1, le=10_000, description="Moves of a kick's penalty ramp, for each train")
    kick_ramp_share: float = Field(
        0.3, ge=0, le=1, description="Share of the kicks that are a penalty ramp. The others anneal"
    )
    retime: bool = Field(True, description="Move all times to their best, with orders and tracks kept")
    climb_patience: int = Field(
        1500, ge=1, description="Moves after which the search for stability tries a smaller step"
    )
    polish_share: float = Field(
        0.5, ge=0, le=1, description="Share of the filling tasks that improve a timetable of the front"
    )
    front_size: int = Field(20, ge=5, le=5000, description="Most timetables handed over")
