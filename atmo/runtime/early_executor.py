"""An executor that can be used before its Ray has started.

Ray starts at the first use, in a thread, so a solver that needs no worker never starts it. That thread also
makes the calls that wait for Ray, in their order. It lives until the end, as Ray's processes die with the
thread that started them.
"""

import contextlib
import functools
import operator
import pickle
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, cast

from atmo.runtime.activity import Activity
from atmo.runtime.executor import Actor, Executor, Handle, InProcessExecutor, Value
from atmo.runtime.interrupts import held_signals

if TYPE_CHECKING:
    from atmo.runtime.ray_executor import RayExecutor

# Each of the thread's many system calls gives up the GIL. By default it would wait 5 ms to get it back.
_SWITCH_SECONDS = 2e-4


class EarlyExecutor:
    """After a `warm_up` that does not wait, it runs tasks in this process until the workers are ready."""

    def __init__(self, workers: int, opening: contextlib.AbstractContextManager[Executor]) -> None:
        self.workers, self._opening = workers, opening
        self._thread, self._held = ThreadPoolExecutor(1, "atmo-ray"), contextlib.ExitStack()
        self._opened: Future[RayExecutor] | None = None
        self._warmed: Future[None] | None = None
        self._closing = threading.Event()

    def __reduce__(self) -> tuple[Any, ...]:
        return self._ray().__reduce__()

    @property
    def starting(self) -> bool:
        return self._warmed is not None and not self._warmed.done()

    def share(self, value: Value) -> Handle[Value]:
        if self._opened and self._opened.done() and not self.starting:
            return self._ray().share(value)
        return _SharedEarly(value, self._ray)

    def map(self, function: Callable[..., Value], arguments: Sequence[tuple[Any, ...]]) -> list[Value]:
        results: list[Value] = []
        for each in arguments:
            if not self.starting:
                if self._warmed:
                    self._warmed.result()  # raises what went wrong
                return results + self._ray().map(function, arguments[len(results) :])
            results += InProcessExecutor().map(function, [each])
        return results

    def warm_up(self, function: Callable[..., object], *arguments: Any, wait: bool = True) -> None:
        def warm(ray: "RayExecutor") -> None:
            for _ in ray.warming(function, arguments):
                if self._closing.is_set():
                    return

        self._warmed = self._when_open(warm)
        if wait:
            _result(self._warmed)

    def spawn(self, factory: Callable[..., object], *arguments: Any) -> Actor:
        return _EarlyActor(self._when_open(lambda ray: ray.spawn(factory, *arguments)))

    def first_done(self, calls: Sequence[Handle[Any]], timeout: float) -> int | None:
        return self._ray().first_done(calls, timeout)

    def close(self) -> None:
        if self._closing.is_set():
            return
        self._closing.set()
        with held_signals(), self._thread, Activity("Stopping the workers"):
            if self._opened:
                self._thread.submit(self._held.close).result()

    def _ray(self) -> "RayExecutor":
        return _result(self._open())

    def _when_open(self, work: Callable[["RayExecutor"], Value]) -> Future[Value]:
        opened = self._open()
        return self._thread.submit(lambda: work(opened.result()))

    def _open(self) -> "Future[RayExecutor]":
        def start() -> "RayExecutor":
            self._held.callback(sys.setswitchinterval, sys.getswitchinterval())
            sys.setswitchinterval(_SWITCH_SECONDS)
            return cast("RayExecutor", self._held.enter_context(self._opening))

        if not self._opened:
            with held_signals():  # or `close` might not know of it. The new thread stays deaf to them.
                self._opened = self._thread.submit(start)
        return self._opened


def _result(future: Future[Value]) -> Value:
    if future.done():
        return future.result()
    with Activity("Starting the workers"):
        return future.result()


class _SharedEarly(Generic[Value]):
    """Workers get the value as it was when it was shared, though tasks here may have changed it since."""

    def __init__(self, value: Value, ray: Callable[[], "RayExecutor"]) -> None:
        self._value, self._pickled, self._ray = value, pickle.dumps(value, protocol=4), ray

    def __reduce__(self) -> tuple[Any, ...]:
        return operator.getitem, ([self._on_ray], 0)  # it arrives as that handle

    def get(self) -> Value:
        return self._value

    @functools.cached_property
    def _on_ray(self) -> Handle[Value]:
        return self._ray().share(pickle.loads(self._pickled))


@dataclass(frozen=True)
class _EarlyActor:
    spawned: Future[Actor]

    def call(self, method: str, *arguments: Any) -> Handle[Any]:
        return _result(self.spawned).call(method, *arguments)

    def close(self) -> None:
        def end(spawned: Future[Actor]) -> None:
            if not spawned.exception():
                spawned.result().close()

        if not self.spawned.cancel():
            self.spawned.add_done_callback(end)
