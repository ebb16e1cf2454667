"""What the pool's actors are asked, and what they answer."""

import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from atmo.kernels.records import Array, Records
from atmo.milp.limits import Limits, Status
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.refine.elastic import ElasticLimit

# A visit's role in a model.
ABSENT = 0  # as if it did not run
FROZEN = 1  # an obstacle
RETIMED = 2  # its times may move; its track, its mode and its order with others that are not free stay
FREE = 3


@dataclass(frozen=True, eq=False)
class Part:
    """The part of a schedule that one model may change. A train moves whole or not at all."""

    schedule: Records
    roles: Array  # by visit
    windows: Array  # by visit: earliest and latest arrival, earliest and latest departure
    prices: dict[str, float]  # the cost of a unit of each objective; for `st` it is a gain
    buffer: tuple[int, int] = (0, 0)  # the least that every pair keeps, and the most that earns its price
    conflict_price: float | None = None  # of keeping a free visit's conflict; None forbids it
    elastic: tuple[ElasticLimit, ...] = ()  # each second of a relaxation costs 1


class Goal(Enum):
    SCHEDULE = auto()  # rounding to whole seconds may cost a little more than the gap
    OPTIMUM = auto()


@dataclass(frozen=True, eq=False)
class Job:
    part: Part
    limits: Limits
    goal: Goal = Goal.SCHEDULE


@dataclass(frozen=True, eq=False)
class Outcome:
    status: Status
    schedule: Records | None = None  # not yet verified
    bound: float = -math.inf  # on the priced objectives of the trains that may move
    seconds: float = 0.0
    error: str = ""


def whole_windows(problem: Problem) -> Array:
    names = ("earliest_arrival", "latest_arrival", "earliest_departure", "latest_departure")
    return np.column_stack([problem.visits[name] for name in names]).astype(np.int64)


def windows_near(windows: Array, schedule: Records, seconds: Array | int) -> Array:
    """Cut windows to some seconds, one number or one for each visit, around a schedule's times."""
    near = windows.copy()
    for column, event in ((0, "arrival"), (2, "departure")):
        near[:, column] = np.maximum(windows[:, column], schedule[event] - seconds)
        near[:, column + 1] = np.minimum(windows[:, column + 1], schedule[event] + seconds)
    return near


def roles_of_running(schedule: Records, role: int) -> Array:
    return np.where(schedule["track"] == NONE, ABSENT, role).astype(np.int8)
