"""The task that a worker runs: continue some annealing chains for one round."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from atmo.dispatching.arrays import Schedule
from atmo.dispatching.lns.annealer import Annealer
from atmo.kernels.records import Array
from atmo.runtime.budget import Clock
from atmo.runtime.executor import Handle

_WORK_BETWEEN_LOOKS = 50_000  # at the clock: about a hundredth of a second
_WORK_AN_OPERATION = 100  # of a task that no clock ends
_TARGET_SHARE = 0.9  # of the best maximum delay so far


class AnnealingTask(NamedTuple):
    cells: Array | None  # None to start afresh
    seed: tuple[int, ...]
    temperature: float
    record: int | None  # the best value of the run
    seconds: float | None


class AnnealingResult(NamedTuple):
    cells: Array
    missing: int  # trains
    value: int  # the best on this task
    schedule: Schedule | None  # that has it, if it beats the record


def run_tasks(shared: Handle[Annealer], tasks: Sequence[AnnealingTask]) -> list[AnnealingResult]:
    return [_run(shared.get(), task) for task in tasks]


def _run(annealer: Annealer, task: AnnealingTask) -> AnnealingResult:
    clock, random = Clock(task.seconds), np.random.default_rng(task.seed)
    annealer.restore(task.cells, target=int(_TARGET_SHARE * (task.record or 0)))
    if task.cells is None:
        annealer.insert_all(int(random.integers(2**31)))
    work = _WORK_BETWEEN_LOOKS if clock.timed else _WORK_AN_OPERATION * len(annealer.solution.operations)
    while True:
        annealer.anneal(work, task.temperature, int(random.integers(2**31)))
        if not clock.timed or not clock.left or annealer.state.best_value <= annealer.bound:
            break
    missing, value = int(annealer.state.missing), int(annealer.state.best_value)
    is_better = not missing and (task.record is None or value < task.record)
    return AnnealingResult(
        annealer.solution.cells.copy(), missing, value, annealer.best_schedule() if is_better else None
    )
