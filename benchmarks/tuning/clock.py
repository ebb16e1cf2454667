"""atmo's whole driver on a simulated cluster, whose runs take no real time."""

import contextlib
import heapq
import random
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from unittest import mock

from atmo.campaign.runs import Record, RunSpec
from atmo.contract import Outcome, Point
from atmo.runtime.run_pool import Work
from atmo.tuning.driver import conduct
from atmo.tuning.findings import Findings
from atmo.tuning.scenario import load_scenario
from benchmarks.tuning.rivals import write_irace_files
from benchmarks.tuning.target import Target

SHORTEST, LONGEST = 2, 12  # seconds of a run
_GLANCE_SECONDS = 0.1  # a driver that waits for less is busy with other work


@dataclass(order=True)
class _Run:
    end: float
    start: float
    record: Record = field(compare=False)

    def get(self) -> tuple[Record, tuple[str, ...]]:
        return self.record, ()


class SimulatedRunPool:
    """`cores` gives their number at each time.

    The clock jumps whenever the driver waits. If it is `charged`, the driver's own CPU time passes on it too.
    """

    def __init__(self, target: Target, cores: Callable[[float], int], *, charged: bool = False) -> None:
        self._target, self._cores, self._charged = target, cores, charged
        self._skipped = -charged * time.process_time()
        self._under_way: list[_Run] = []
        self.runs: list[_Run] = []

    @property
    def now(self) -> float:
        return self._skipped + self._charged * time.process_time()

    def expect(self, runs: int, *, cores: int) -> None:
        """There is no autoscaler."""

    def cores(self) -> int:
        return self._cores(self.now)

    def start(self, work: Work, argument: RunSpec, *, cores: int, seconds: float) -> _Run:
        began, target, given = time.thread_time(), self._target, dict(argument.config.parameters)
        values = target.space.read(dict(word.split("=") for word in given["arguments"]), "atmo")
        cost = target.cost(values, int(argument.case.name), argument.seed, given["bound"])
        record = Record(argument.key, argument.conditions(), Outcome((Point((cost,)),), (), abs(cost)))
        self._skipped -= self._charged * (time.thread_time() - began)  # that was a worker's time
        run = _Run(self.now + random.Random(argument.key).uniform(SHORTEST, LONGEST), self.now, record)
        heapq.heappush(self._under_way, run)
        self.runs.append(run)
        return run

    def finished(self, timeout: float) -> _Run | None:
        ahead = self._under_way[0].end - self.now
        if ahead > 0 and timeout < _GLANCE_SECONDS:
            time.sleep(timeout)
            return None
        self._skipped += min(max(ahead, 0), timeout)
        return heapq.heappop(self._under_way) if ahead <= timeout else None


def study(
    target: Target,
    run_pool: SimulatedRunPool,
    folder: Path,
    budget: int,
    *,
    retry_failed: bool = False,
    **keys: Any,
) -> Findings:
    """A study as for a target runner, which the pool stands in for. All of the budget goes to the races."""
    write_irace_files(target, folder)
    (folder / "list.txt").write_text("\n".join(map(str, range(target.instances))))
    scenario = {"format": "atmo-tuning/1", "space": str(folder / "parameters.txt"), "runner": "true"}
    scenario |= {"start": str(folder / "start.txt")} if target.start else {}
    size = (
        {"total_time": budget, "bound": target.bound, "capping": True} if target.bound else {"runs": budget}
    )
    more = {"instances": [{"list": str(folder / "list.txt")}], "ablation_runs": 0, **size, **keys}
    loaded = load_scenario(scenario | more)
    with mock.patch("atmo.tuning.driver.write_study"):  # Optuna's file would take longer than the study
        findings, _ = conduct(
            loaded,
            folder / "out",
            lambda: contextlib.nullcontext(run_pool),
            tracking=False,
            retry_failed=retry_failed,
        )
    return findings
