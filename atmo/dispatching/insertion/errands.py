"""A worker's task: take some walkers' solutions a little further."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from atmo.dispatching.arrays import Schedule
from atmo.dispatching.insertion.walker import Walker
from atmo.kernels.records import Array
from atmo.runtime.budget import Clock
from atmo.runtime.executor import Handle

_WORK_BETWEEN_LOOKS = 50_000  # at the clock: about a hundredth of a second
_WORK_AN_OPERATION = 100  # of an errand that no clock ends
_TARGET_SHARE = 0.9  # of the best maximum delay so far


class Errand(NamedTuple):
    cells: Array | None  # None to start afresh
    seed: tuple[int, ...]
    temperature: float
    record: int | None  # the best value of the run
    seconds: float | None


class Report(NamedTuple):
    cells: Array
    missing: int  # trains
    value: int  # the best on this errand
    schedule: Schedule | None  # that has it, if it beats the record


def run_errands(shared: Handle[Walker], errands: Sequence[Errand]) -> list[Report]:
    return [_run(shared.get(), errand) for errand in errands]


def _run(walker: Walker, errand: Errand) -> Report:
    clock, random = Clock(errand.seconds), np.random.default_rng(errand.seed)
    walker.restore(errand.cells, target=int(_TARGET_SHARE * (errand.record or 0)))
    if errand.cells is None:
        walker.insert_all(int(random.integers(2**31)))
    work = _WORK_BETWEEN_LOOKS if clock.timed else _WORK_AN_OPERATION * len(walker.board.operations)
    while True:
        walker.wander(work, errand.temperature, int(random.integers(2**31)))
        if not clock.timed or not clock.left or walker.state.best_value <= walker.bound:
            break
    missing, value = int(walker.state.missing), int(walker.state.best_value)
    is_news = not missing and (errand.record is None or value < errand.record)
    return Report(walker.board.cells.copy(), missing, value, walker.best_schedule() if is_news else None)
