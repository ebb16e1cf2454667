"""Choose where a run's work is done."""

import contextlib
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from atmo.errors import InputError
from atmo.runtime.early_executor import EarlyExecutor
from atmo.runtime.executor import Executor, InProcessExecutor, Value
from atmo.runtime.interrupts import held_signals
from atmo.runtime.run_pool import RunPool

if TYPE_CHECKING:
    from atmo.runtime.ray_start import LocalRay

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
    with _open_ray(workers, address):
        from atmo.runtime.ray_executor import cluster_executor

        yield cluster_executor(workers)


def on_executor(search: Callable[[Executor], Value], workers: int | None, address: str | None) -> Value:
    """Run one search. A Ray of our own starts only if the search uses it, and then in the background.

    A Ctrl-C that comes while Ray is stopping does not cost the result.
    """
    workers = checked_workers(workers, address)
    opening: contextlib.AbstractContextManager[Executor] = open_executor(workers, address)
    if workers and workers > 1 and address is None and not _connected():
        opening = contextlib.closing(EarlyExecutor(workers, opening))
    found: list[Value] = []
    try:
        with opening as executor:
            found.append(search(executor))
    except KeyboardInterrupt:
        if not found:
            raise
    return found[0]


@contextlib.contextmanager
def open_run_pool(
    workers: int | None = None, address: str | None = None, nodes: int | None = None
) -> Iterator[RunPool]:
    """As `open_executor`, for whole runs. One worker is on Ray too, so that no run can end this process.

    No run starts until the cluster has so many `nodes`, its head included.
    """
    workers = checked_workers(workers, address)
    if nodes is not None and nodes < 1:
        raise InputError(f"nodes must be at least 1, got {nodes}")
    if (nodes or 1) > 1 and address is None and not _connected():
        raise InputError(f"waiting for {nodes} nodes needs the address of their cluster")
    with _open_ray(workers, address) as own:
        from atmo.runtime.ray_run_pool import RayRunPool

        with contextlib.closing(RayRunPool(workers, nodes or 1, own)) as run_pool:
            yield run_pool


def _connected() -> bool:
    return "ray" in sys.modules and sys.modules["ray"].is_initialized()


def _open_ray(
    workers: int | None, address: str | None
) -> contextlib.AbstractContextManager["LocalRay | None"]:
    """The context yields the Ray if it is our own."""
    if _connected():
        return contextlib.nullcontext()
    with held_signals():  # an import that is cut short can end in any error
        from atmo.runtime.ray_start import joined_ray, local_ray

    return local_ray(workers or 1) if address is None else joined_ray(address)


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
