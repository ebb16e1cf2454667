"""How long a run may take."""

import contextlib
import functools
import math
import os
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from atmo.errors import InputError

DEFAULT_SECONDS = 60.0


@dataclass(frozen=True)
class Budget:
    """Seconds for all stages together, colony iterations, or both. Iterations alone make a run repeatable."""

    seconds: float | None = None
    iterations: int | None = None

    def __post_init__(self) -> None:
        if self.seconds is not None and not 0 < self.seconds < math.inf:
            raise InputError(f"time must be a number of seconds above 0, got {self.seconds}")
        if self.iterations is not None and self.iterations < 1:
            raise InputError(f"iterations must be at least 1, got {self.iterations}")
        if self.seconds is None and self.iterations is None:
            object.__setattr__(self, "seconds", DEFAULT_SECONDS)


class Clock:
    """Counts down a number of seconds. Without one it never runs out, and stages bound their work instead.

    A clock can be sent to a task on another machine, as its deadline. It travels as the seconds that have
    elapsed, so the two machines need not agree on the time.
    """

    def __init__(self, seconds: float | None) -> None:
        self.seconds = seconds
        self._started = time.monotonic()
        self._identity = os.urandom(8)

    def __reduce__(self) -> tuple[Any, ...]:
        return _arrive, (self._identity, self.seconds, self.elapsed)

    @property
    def timed(self) -> bool:
        return self.seconds is not None

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def left(self) -> float:
        return math.inf if self.seconds is None else max(0.0, self.seconds - self.elapsed)

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """The time in this block does not count. Copies and portions of the clock run on."""
        elapsed = self.elapsed
        try:
            yield
        finally:
            self._started = time.monotonic() - elapsed
            self._identity = os.urandom(8)  # or a worker would go by a copy from before the pause

    def portion(self, share: float) -> "Clock":
        """A clock for that share of the time left."""
        return Clock(self.left * share if self.timed else None)


def _arrive(identity: bytes, seconds: float | None, elapsed: float) -> Clock:
    """A task may have waited in a queue, so a process goes by the copy of a clock that came quickest."""
    clock = _local_copy(identity, seconds)
    clock._identity, clock._started = identity, min(clock._started, time.monotonic() - elapsed)
    return clock


@functools.lru_cache(maxsize=64)
def _local_copy(identity: bytes, seconds: float | None) -> Clock:
    return Clock(seconds)
