"""Choose where a run's work is done."""

import contextlib
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from atmo.errors import InputError
from atmo.runtime.executor import Executor, InProcessExecutor, Value
from atmo.runtime.interrupts import held_signals
from atmo.runtime.run_pool import RunPool

_CONTAINER_QUOTA = Path("/sys/fs/cgroup/cpu.max")
_MOST_WORKERS_A_CORE = 8


def usable_cores() -> int:
    """The cores that this process may use, within its affinity and its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    try:
        quota, period = map(int, _CONTAINER_QUOTA.read_text().split())
    except (OSError, ValueError):  # no container, or no limit
        return cores
    return max(1, min(cores, quota // period))


@contextlib.contextmanager
def open_executor(workers: int | None = None, address: str | None = None) -> Iterator[Executor]:
    """An executor for the length of the block.

    One worker without an address stays in this process and never imports Ray. Otherwise the work goes to
    the Ray that the program has already initialised, to the cluster at `address`, or to a Ray of its own.
    `workers` defaults to all the cores there.
    """
    workers = checked_workers(workers, address)
    if workers == 1 and address is None:
        yield InProcessExecutor()
        return
    with _open_ray(workers, address) as cores:
        from atmo.runtime.ray_executor import RayExecutor

        yield RayExecutor(min(workers or cores, cores))


def on_executor(search: Callable[[Executor], Value], workers: int | None, address: str | None) -> Value:
    """Run one search. A Ctrl-C that comes while Ray is stopping does not cost its result."""
    found: list[Value] = []
    try:
        with open_executor(workers, address) as executor:
            found.append(search(executor))
    except KeyboardInterrupt:
        if not found:
            raise
    return found[0]


@contextlib.contextmanager
def open_run_pool(workers: int | None = None, address: str | None = None) -> Iterator[RunPool]:
    """As `open_executor`, for whole runs. One worker is on Ray too, so that no run can end this process."""
    workers = checked_workers(workers, address)
    with _open_ray(workers, address):
        from atmo.runtime.ray_run_pool import RayRunPool

        with contextlib.closing(RayRunPool(workers)) as run_pool:
            yield run_pool


def _connected() -> bool:
    return "ray" in sys.modules and sys.modules["ray"].is_initialized()


@contextlib.contextmanager
def _open_ray(workers: int | None, address: str | None) -> Iterator[int]:
    """Yields the number of its cores."""
    with held_signals():  # an import that is cut short can end in any error
        import ray

        from atmo.runtime.ray_start import joined_ray, local_ray

    with contextlib.ExitStack() as stack:
        if not _connected():
            stack.enter_context(local_ray(workers or 1) if address is None else joined_ray(address))
        cores = int(ray.cluster_resources().get("CPU", 0))
        if cores < 1:
            raise InputError("the Ray cluster has no CPU to run tasks on")
        yield cores


def checked_workers(workers: int | None, address: str | None) -> int | None:
    if workers is not None and workers < 1:
        raise InputError(f"workers must be at least 1, got {workers}")
    if _connected() or address is not None:
        return workers
    cores = usable_cores()
    most = _MOST_WORKERS_A_CORE * cores
    if workers is not None and workers > most:
        raise InputError(f"workers must be at most {most} on this machine's {cores} cores, got {workers}")
    return workers or cores
