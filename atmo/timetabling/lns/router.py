"""What a chain aims at, and the room it works in."""

from typing import NamedTuple

import numpy as np

from atmo.kernels.records import Array, Records, blank_records, record_type
from atmo.timetabling.compiled.obstacles import obstacle_room
from atmo.timetabling.compiled.problem import PLACED, Problem
from atmo.timetabling.lns.labels import GATE, LABEL, MOST_LABELS

WEIGHT_SLOTS = 1 << 14  # slots of a hash table: its size must not grow with the square of the trains


class Scalarisation(NamedTuple):
    """A chain minimises travel time plus priced energy and `ptt`. A buffer below `margin` is a conflict."""

    energy_price: float  # seconds that one kWh is worth
    margin: int
    optional_trains: float  # the least `ntr`
    passenger_price: float = 0.0  # seconds that one passenger's second is worth


QUICKEST = Scalarisation(0.0, 0, 0.0)


# One routing: `members` consecutive trains from `train`, strictly periodic, for at most `bound`.
REQUEST = record_type(
    "train members margin target pinned pin_position pin_start pin_end"
    " waits_before_run waits_before_stay track_turn",
    "bound clash_price energy_price passenger_price pace",
)
LABEL_LISTS = record_type("first_arrival end_arrival first_departure end_departure")
FLOOR = record_type("", "dwell run riding")  # a call's least costs, which a train's excess leaves out


class Router(NamedTuple):
    request: Records
    obstacles: Records
    gates: Records
    labels: Records
    lists: Records  # by option
    floors: Records  # by call
    path: Records
    conflict_weights: Array  # by pair of trains and resource: a factor on the price of their conflict


def make_router(problem: Problem) -> Router:
    obstacles = obstacle_room(problem)
    options = np.add.reduceat(
        problem.calls.end_option - problem.calls.first_option, problem.groups.first_call
    )
    return Router(
        request=blank_records(1, REQUEST),
        obstacles=obstacles,
        gates=blank_records(len(obstacles), GATE),
        labels=blank_records(2 * int(options.max()) * MOST_LABELS + 2, LABEL),
        lists=blank_records(len(problem.options), LABEL_LISTS),
        floors=blank_records(len(problem.calls), FLOOR),
        path=blank_records(int(problem.groups.length.max()), PLACED),
        conflict_weights=np.ones(WEIGHT_SLOTS, np.float32),
    )
