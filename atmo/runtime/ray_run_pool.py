"""The run pool on Ray: each run is a task, and one of several cores has a placement group to itself."""

import math
import time
import warnings
from dataclasses import dataclass
from typing import Any

import ray
from ray.autoscaler.sdk import request_resources
from ray.exceptions import LocalRayletDiedError, NodeDiedError, ObjectLostError
from ray.util.scheduling_strategies import PlacementGroupSchedulingStrategy

from atmo.errors import InputError, counted
from atmo.runtime.budget import Clock
from atmo.runtime.executor import Executor, Handle, InProcessExecutor, WorkerError, WorkerLostError
from atmo.runtime.payloads import Payload, pack, unpack
from atmo.runtime.ray_executor import RayExecutor, fetch
from atmo.runtime.ray_start import LocalRay, living_nodes
from atmo.runtime.run_pool import OutageError, Work
from atmo.runtime.timeout import GRACE_SECONDS, timeout

_RECOUNT_SECONDS = 1.0
_SILENCE_SECONDS = 20.0  # of the head. After a minute of it, Ray ends this process.
_PATIENCE_SECONDS = 900.0  # for nodes to join
_NOTICE_SECONDS = 5.0  # of waiting for nodes, before the user is told
_MOST_LOSSES = 4  # of nodes under one run, which may itself be what kills them
_LONGEST_REQUEST = 1000  # runs; an autoscaler packs them one by one
_NODE_LOST = (LocalRayletDiedError, NodeDiedError, ObjectLostError)


def _work(job: Payload, cores: int, seconds: float) -> Payload:
    work, argument = unpack(job)
    executor: Executor = InProcessExecutor() if cores == 1 else RayExecutor(cores)
    with timeout(seconds):
        return pack(work(argument, executor))


# The caller counts the attempts, so that it can record their causes.
_remote_work: Any = ray.remote(num_cpus=1, max_retries=0)(_work)


@dataclass(eq=False)
class _Run:
    job: Payload
    cores: int
    seconds: float
    losses: int = 0
    group: Any = None
    submitted: float = 0.0
    result: Payload | WorkerError | None = None

    def submit(self) -> Any:
        remote, self.submitted = _remote_work, time.monotonic()
        if self.cores > 1:
            self.group = ray.util.placement_group([{"CPU": self.cores}])
            within = PlacementGroupSchedulingStrategy(self.group, placement_group_capture_child_tasks=True)
            remote = remote.options(num_cpus=0, scheduling_strategy=within)
        return remote.remote(self.job, self.cores, self.seconds)

    def release(self) -> None:
        if self.group is not None:
            ray.util.remove_placement_group(self.group)

    def fail(self, error: WorkerError) -> None:
        self.result = error
        overdue = time.monotonic() - self.submitted >= self.seconds + GRACE_SECONDS
        if overdue and isinstance(error, WorkerLostError):
            self.result = WorkerLostError(f"it hung past its timeout of {self.seconds:g} s, or {error}")

    def get(self) -> Any:
        assert self.result is not None
        if isinstance(self.result, WorkerError):
            raise self.result
        return unpack(self.result)


class RayRunPool:
    """Uses up to `most` cores of the Ray that this process is connected to, once that has so many `nodes`.

    If that Ray is this process's `own`, it is started again when it dies.
    """

    def __init__(self, most: int | None, nodes: int = 1, own: LocalRay | None = None) -> None:
        self._most, self._awaited, self._own = most, nodes, own
        self._runs: dict[Any, _Run] = {}
        self._run_cores, self._wanted, self._requested = 1, 0, 0
        self._nodes: dict[str, int] = {}
        self._recount = Clock(0)
        self._no_room: Clock | None = None
        self._cut_off = False

    def expect(self, runs: int, *, cores: int) -> None:
        if cores > (self._most or cores):
            raise InputError(f"each run is to have {cores} workers, but there are only {self._most}.")
        self._run_cores = cores
        self._wanted = min(runs, self._most // cores if self._most else _LONGEST_REQUEST)
        if self._awaited:
            self._await_nodes()
            self._awaited = 0
            if cores > (largest := max(self._nodes.values())):
                raise InputError(
                    f"each run is to have {counted(cores, 'worker')} on one node, but the largest node has"
                    f" {counted(largest, 'core')}. If a larger one is yet to join, wait for it with --nodes."
                )

    def cores(self) -> int:
        self._look()
        usable = sum(cores - cores % self._run_cores for cores in self._nodes.values())
        return min(usable, self._most or usable)

    def start(self, work: Work, argument: Any, *, cores: int, seconds: float) -> Handle[Any]:
        run = _Run(pack((work, argument)), cores, seconds)
        self._look(now=cores > 1)
        self._runs[run.submit()] = run
        return run

    def finished(self, timeout: float) -> Handle[Any] | None:
        self._check_room()
        done, _ = ray.wait(list(self._runs), timeout=timeout)
        if not done:
            return None
        run = self._runs[done[0]]
        self._look(now=run.cores > 1)
        if self._runs.pop(done[0], None) is None:  # Ray was started again, and so was the run
            return None
        run.release()
        try:
            run.result = fetch(done[0])
        except WorkerError as error:
            if isinstance(error, WorkerLostError) and isinstance(error.__cause__, _NODE_LOST):
                self._node_was_lost(run, error.__cause__)
                return None
            run.fail(error)
        return run

    def close(self) -> None:
        """Give the cores back, as a cluster outlives this process."""
        if not self._own and not self._cut_off and living_nodes():
            self._request(0)
            while self._runs:
                reference, run = self._runs.popitem()
                ray.cancel(reference)  # with force, Ray can crash on a task that is just ending
                run.release()

    def _look(self, *, now: bool = False) -> None:
        """Count the nodes, and show the demand. Other calls to a dead head block, so this comes first."""
        if self._own and not self._own.is_alive():
            self._restart(self._own)
        if self._recount.left and not now:
            return
        silence = Clock(_SILENCE_SECONDS)
        while (nodes := living_nodes()) is None and silence.left:
            time.sleep(0.1)
        if nodes is None or ray.get_runtime_context().get_node_id() not in nodes:
            if self._own:
                return self._restart(self._own)
            self._cut_off = True
            raise OutageError(
                "the cluster's head does not answer" if nodes is None else "this machine has left the cluster"
            )
        self._nodes, self._recount = nodes, Clock(_RECOUNT_SECONDS)
        if not self._own:
            self._request(self._wanted)

    def _request(self, runs: int) -> None:
        if runs != self._requested:
            request_resources(bundles=[{"CPU": self._run_cores}] * runs)
            self._requested = runs

    def _await_nodes(self) -> None:
        patience, notice = Clock(_PATIENCE_SECONDS), _NOTICE_SECONDS
        self._look(now=True)
        while len(self._nodes) < self._awaited:
            state = f"{len(self._nodes)} of {self._awaited} nodes have joined the cluster"
            if not patience.left:
                raise OutageError(f"only {state} after {_PATIENCE_SECONDS / 60:g} minutes")
            if patience.elapsed > notice:
                _warn(f"{state}; waiting for the others")
                notice = math.inf
            time.sleep(0.1)
            self._look()

    def _check_room(self) -> None:
        """The last node that can hold a run may have left."""
        if self.cores():
            self._no_room = None
        elif self._no_room is None:
            _warn("no node that can hold a run is left; waiting for one")
            self._no_room = Clock(_PATIENCE_SECONDS)
        elif not self._no_room.left:
            raise OutageError(
                f"no node that can hold a run has joined for {_PATIENCE_SECONDS / 60:g} minutes"
            )

    def _node_was_lost(self, run: _Run, cause: Exception) -> None:
        if self._own:
            self._restart(self._own)
        elif isinstance(cause, LocalRayletDiedError):
            self._cut_off = True
            raise OutageError("this machine has left the cluster")
        else:
            _warn("a node was lost; its runs start again on the others")
        self._repeat(run)

    def _restart(self, own: LocalRay) -> None:
        _warn("Ray has died; it starts again, and so do its runs")
        runs, self._runs = list(self._runs.values()), {}
        try:
            own.start()
        except WorkerError as error:
            raise OutageError(str(error)) from error
        for run in runs:
            self._repeat(run)

    def _repeat(self, run: _Run) -> None:
        run.losses += 1
        if run.losses > _MOST_LOSSES:
            raise OutageError(f"Ray has died {run.losses} times under one run; its node may lack memory")
        self._runs[run.submit()] = run


def _warn(message: str) -> None:
    warnings.warn(message, RuntimeWarning, stacklevel=2)
