"""How far a search for timetables has come, in words."""

import math
import time
from dataclasses import replace

from atmo.errors import counted
from atmo.runtime.activity import Activity
from atmo.runtime.budget import Budget
from atmo.timetabling.result import Progress

_PREPARING = ("compiling", "starting")
_STAGE_NAMES = {
    "milp": "MILP",
    "explaining": "Explaining the conflicts",
    "delays": "Absorbing delays",
    "generations": "NSGA-II",
}


class SearchActivity(Activity):
    """It takes a search's reports. Its clock runs on between two of them."""

    def __init__(self, budget: Budget) -> None:
        super().__init__("Starting")
        self._budget = budget
        self._latest = Progress("starting"), time.monotonic()

    def update(self, progress: Progress) -> None:
        self.name = _STAGE_NAMES.get(progress.stage, progress.stage.capitalize())
        self._latest = progress, time.monotonic()

    def status(self) -> tuple[float | None, str]:
        progress, reported = self._latest
        if progress.stage in _PREPARING:
            return None, ""
        budget = replace(self._budget, seconds=progress.limit or self._budget.seconds)
        done, left = budget_status(
            budget, progress.seconds + time.monotonic() - reported, progress.iterations
        )
        if progress.conflicts is None:
            return done, left
        return done, f"{left}, {counted(progress.conflicts, 'conflict')}, front of {progress.front_size}"


def budget_status(budget: Budget, seconds: float, iterations: int) -> tuple[float, str]:
    """The share of a budget that is spent, and what is left in words."""
    done = iterations / budget.iterations if budget.iterations else 0.0
    if budget.seconds is None:
        return done, f"iteration {iterations} of {budget.iterations}"
    return max(done, seconds / budget.seconds), f"{max(0, math.ceil(budget.seconds - seconds))} s left"
