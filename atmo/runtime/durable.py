"""An actor with state that outlives its process."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

from atmo.runtime.executor import Actor, Executor, Handle, InProcessExecutor, WorkerLostError

_SNAPSHOT_SECONDS = 2.0  # about the most work that a loss repeats
_ATTEMPTS = 4


class DurableActor:
    """Hosts an object with `snapshot()` and `restore(snapshot)`. Get each call before making the next.

    A lost process is replaced by one that takes the last snapshot and repeats the calls since. So where
    calls are repeatable, a loss changes no result. In the same way, an object in this process takes the calls
    while the executor is starting, and then hands its snapshot over.
    """

    def __init__(self, executor: Executor, factory: Callable[..., object], *arguments: Any) -> None:
        self._executor, self._spawn = executor, partial(executor.spawn, factory, *arguments)
        self._spawn_here = partial(InProcessExecutor().spawn, factory, *arguments)
        self._here: Actor | None = None
        self._actor = self._spawn()
        self._history: list[tuple[Any, ...]] = []  # the calls that lead a new object to the present state
        self._saved_at = time.monotonic()

    def call(self, method: str, *arguments: Any) -> Handle[Any]:
        if self._executor.starting and not self._history:
            self._here = self._here or self._spawn_here()
            return self._here.call(method, *arguments)
        if self._here:
            snapshot, self._here = self._here.call("snapshot").get(), None
            self.call("restore", snapshot).get()
        return _Answer(self._finish, (method, *arguments), self._actor.call(method, *arguments))

    def close(self) -> None:
        self._actor.close()

    def _finish(self, call: tuple[Any, ...], reply: Handle[Any]) -> Any:
        for _ in range(_ATTEMPTS - 1):
            try:
                return self._accept(call, reply)
            except WorkerLostError:
                self._actor.close()
                self._actor = self._spawn()
                reply = _Replay([self._actor.call(*each) for each in (*self._history, call)])
        return self._accept(call, reply)

    def _accept(self, call: tuple[Any, ...], reply: Handle[Any]) -> Any:
        value = reply.get()
        if time.monotonic() - self._saved_at < _SNAPSHOT_SECONDS:
            self._history.append(call)
        else:
            self._history = [("restore", self._actor.call("snapshot").get())]
            self._saved_at = time.monotonic()
        return value


def first_answered(executor: Executor, calls: Sequence[Handle[Any]]) -> int:
    """Wait until one of these calls of durable actors has ended, and return its position."""
    replies = [cast(_Answer, call).reply for call in calls]
    return cast(int, executor.first_done(replies, math.inf))


@dataclass(frozen=True)
class _Answer:
    finish: Callable[[tuple[Any, ...], Handle[Any]], Any]
    call: tuple[Any, ...]
    reply: Handle[Any]

    def get(self) -> Any:
        return self.finish(self.call, self.reply)


@dataclass(frozen=True)
class _Replay:
    replies: list[Handle[Any]]

    def get(self) -> Any:
        return [reply.get() for reply in self.replies][-1]
