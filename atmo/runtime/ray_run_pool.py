"""The run_pool on Ray: each run is a task, and one of several cores has a placement group to itself."""

import time
from dataclasses import dataclass
from typing import Any

import ray
from ray.util.scheduling_strategies import PlacementGroupSchedulingStrategy

from atmo.errors import InputError
from atmo.runtime.executor import Executor, Handle, InProcessExecutor, WorkerLostError
from atmo.runtime.payloads import Payload, pack, unpack
from atmo.runtime.ray_executor import RayExecutor, fetch
from atmo.runtime.run_pool import Work
from atmo.runtime.timeout import GRACE_SECONDS, timeout

_RECOUNT_SECONDS = 5.0


def _work(job: Payload, cores: int, seconds: float) -> Payload:
    work, argument = unpack(job)
    executor: Executor = InProcessExecutor() if cores == 1 else RayExecutor(cores)
    with timeout(seconds):
        return pack(work(argument, executor))


# The caller counts the attempts, so that it can record their causes.
_remote_work: Any = ray.remote(num_cpus=1, max_retries=0)(_work)


@dataclass(frozen=True, eq=False)
class _Task:
    reference: Any
    group: Any
    seconds: float
    started: float

    def get(self) -> Any:
        try:
            return unpack(fetch(self.reference))
        except WorkerLostError as error:
            if time.monotonic() - self.started < self.seconds + GRACE_SECONDS:
                raise
            raise WorkerLostError(f"it hung past its timeout of {self.seconds:g} s, and {error}") from error

    def release(self) -> None:
        if self.group is not None:
            ray.util.remove_placement_group(self.group)


class RayRunPool:
    """Uses up to `most` cores of the Ray that this process is connected to."""

    def __init__(self, most: int | None) -> None:
        self._most = most
        self._tasks: dict[Any, _Task] = {}
        self._cores, self._recount_at = 0, 0.0

    def expect(self, runs: int, *, cores: int) -> None:
        if cores > self.cores():
            raise InputError(f"each run is to have {cores} workers, but there are only {self.cores()}.")

    def cores(self) -> int:
        if time.monotonic() >= self._recount_at:
            self._cores = int(ray.cluster_resources().get("CPU", 0))
            self._recount_at = time.monotonic() + _RECOUNT_SECONDS
        return min(self._cores, self._most or self._cores)

    def start(self, work: Work, argument: Any, *, cores: int, seconds: float) -> Handle[Any]:
        remote, group = _remote_work, None
        if cores > 1:
            group = ray.util.placement_group([{"CPU": 1}] * cores, strategy="PACK")
            within = PlacementGroupSchedulingStrategy(group, placement_group_capture_child_tasks=True)
            remote = remote.options(num_cpus=0, scheduling_strategy=within)
        reference = remote.remote(pack((work, argument)), cores, seconds)
        task = self._tasks[reference] = _Task(reference, group, seconds, time.monotonic())
        return task

    def finished(self, timeout: float) -> Handle[Any] | None:
        done, _ = ray.wait(list(self._tasks), timeout=timeout)
        if not done:
            return None
        task = self._tasks.pop(done[0])
        task.release()
        return task

    def close(self) -> None:
        """Give the cores back, as the cluster may outlive this driver."""
        while self._tasks:
            _, task = self._tasks.popitem()
            ray.cancel(task.reference, force=True)
            task.release()
