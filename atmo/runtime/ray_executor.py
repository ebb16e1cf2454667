"""The executor on Ray: `map` runs Ray tasks, `spawn` starts Ray actors and `share` fills the object store."""

import contextlib
import itertools
import math
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, cast

import ray
from ray.exceptions import RayError, RayTaskError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from atmo.errors import InputError
from atmo.runtime.activity import Activity
from atmo.runtime.executor import Actor, Handle, Value, WorkerLostError, failure
from atmo.runtime.payloads import Payload, ValueCache, pack, unpack

_HOLD_SECONDS = 0.05  # that a warmed worker stays busy, so that the next warming task goes to another
_POLL_SECONDS = 0.1
_PATIENCE_SECONDS = 10.0  # for one more worker to turn up: others may be using the cluster
# Ray gives an actor any idle worker with the same environment. With this one it starts a new process.
_OWN_PROCESS = {"runtime_env": {"env_vars": {"ATMO_ACTOR": "1"}}}

_cache = ValueCache()
_last_warm_up: list[str] = []


def _run(job: Payload) -> Payload:
    function, arguments = unpack(job)
    return pack(function(*arguments))


def _warm_once(name: str, function: Callable[..., object], arguments: tuple[Any, ...]) -> str:
    if _last_warm_up != [name]:
        function(*arguments)
        _last_warm_up[:] = [name]
    time.sleep(_HOLD_SECONDS)
    return str(ray.get_runtime_context().get_worker_id())


class _Host:
    """Holds an actor's object, and keeps a failure to build it for the calls that follow."""

    def __init__(self, job: Payload) -> None:
        self._error: Exception | None = None
        try:
            factory, arguments = unpack(job)
            self._target = factory(*arguments)
        except Exception as error:
            self._error = error

    def ready(self) -> None:
        """Returns once the object is built."""

    def call(self, method: str, arguments: Payload) -> Payload:
        if self._error is not None:
            raise self._error
        return pack(getattr(self._target, method)(*unpack(arguments)))


# One wrapper serves every function, so Ray exports and looks up code only once.
_remote_run: Any = ray.remote(num_cpus=1)(_run)
# An actor that reserved a core would keep it from the tasks it waits for.
_remote_host: Any = ray.remote(num_cpus=0)(_Host)


@contextlib.contextmanager
def _as_worker_error() -> Iterator[None]:
    try:
        yield
    except RayTaskError as error:
        raise failure(error.cause) from error
    except RayError as error:
        reason = str(error).strip().partition("\n")[0]
        raise WorkerLostError(f"a worker was lost ({type(error).__name__}): {reason}") from error


def fetch(reference: Any) -> Payload:
    with _as_worker_error():
        return cast(Payload, ray.get(reference))


@dataclass(frozen=True)
class _Shared:
    reference: Any

    def get(self) -> Any:
        return _cache.get(self.reference.binary(), lambda: fetch(self.reference))


@dataclass(frozen=True)
class _Reply:
    reference: Any

    def get(self) -> Any:
        return unpack(fetch(self.reference))


@dataclass(frozen=True)
class _RayActor:
    host: Any

    def call(self, method: str, *arguments: Any) -> Handle[Any]:
        return _Reply(self.host.call.remote(method, pack(arguments)))

    def close(self) -> None:
        ray.kill(self.host)


class RayExecutor:
    """Runs on the Ray that this process is connected to. Actors go to the nodes of `places` in turn."""

    starting = False

    def __init__(self, workers: int, places: Sequence[str] = ()) -> None:
        self.workers = workers
        self._places = itertools.cycle(places)
        self._warmed = False
        self._unbuilt: list[Any] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return RayExecutor, (self.workers,), {"_warmed": True}

    def share(self, value: Value) -> Handle[Value]:
        with _as_worker_error():
            return _Shared(ray.put(pack(value)))

    def map(self, function: Callable[..., Value], arguments: Sequence[tuple[Any, ...]]) -> list[Value]:
        with _as_worker_error():
            parcels = ray.get([_remote_run.remote(pack((function, each))) for each in arguments])
        return [unpack(payload) for payload in parcels]

    def warm_up(self, function: Callable[..., object], *arguments: Any, wait: bool = True) -> None:
        with Activity("Starting the workers", self.workers, "ready") as activity:
            for ready in self.warming(function, arguments):
                activity.done = ready

    def warming(self, function: Callable[..., object], arguments: tuple[Any, ...]) -> Iterator[int]:
        """Does `warm_up`, and yields the number of workers that are ready several times a second."""
        # Ray cannot address a task to a worker: send rounds of tasks until each lands on another one.
        job = pack((_warm_once, (uuid.uuid4().hex, function, arguments)))
        reached, give_up = 0, math.inf
        while time.monotonic() < give_up:
            settled = self._actors_have_started()
            tasks = [_remote_run.remote(job) for _ in range(self.workers)]
            while ray.wait(tasks, num_returns=len(tasks), timeout=_POLL_SECONDS)[1]:
                yield reached
            count = len({unpack(fetch(task)) for task in tasks})
            if count == self.workers and settled:
                break
            if count > reached:
                reached, give_up = count, time.monotonic() + _PATIENCE_SECONDS
            yield reached
        self._warmed = True

    def _actors_have_started(self) -> bool:
        """Until then, one of them may still take a warmed worker."""
        if self._unbuilt:
            _, self._unbuilt = ray.wait(self._unbuilt, num_returns=len(self._unbuilt), timeout=0)
        return not self._unbuilt

    def spawn(self, factory: Callable[..., object], *arguments: Any) -> Actor:
        options: dict[str, Any] = dict(_OWN_PROCESS) if self._warmed else {}
        if place := next(self._places, None):
            # Ray heeds a preference only if the actor reserves something, such as one byte.
            options |= {"scheduling_strategy": NodeAffinitySchedulingStrategy(place, soft=True), "memory": 1}
        host = _remote_host.options(**options).remote(pack((factory, arguments)))
        self._actors_have_started()  # forgets those that have
        self._unbuilt.append(host.ready.remote())
        return _RayActor(host)

    def first_done(self, calls: Sequence[Handle[Any]], timeout: float) -> int | None:
        references = [cast(_Reply, call).reference for call in calls]
        done, _ = ray.wait(references, timeout=None if timeout == math.inf else max(0.0, timeout))
        return references.index(done[0]) if done else None


def cluster_executor(most: int | None) -> RayExecutor:
    """An executor for up to `most` of the cores that the cluster has now."""
    listed = ray.nodes()  # type: ignore[no-untyped-call]
    nodes = {one["NodeID"]: int(one["Resources"].get("CPU", 0)) for one in listed if one["Alive"]}
    # Ray would put actors that reserve no core on any node, even a full one or a head that offers none.
    turns = sorted((core / cores, node) for node, cores in nodes.items() for core in range(cores))
    if not turns:
        raise InputError("the Ray cluster has no CPU to run tasks on")
    return RayExecutor(min(most or len(turns), len(turns)), [node for _, node in turns])
