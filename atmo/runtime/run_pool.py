"""Workers for whole runs, of which there are many more than cores."""

from collections.abc import Callable
from typing import Any, Protocol

from atmo.runtime.executor import Executor, Handle

Work = Callable[[Any, Executor], Any]  # importable by name; takes its argument, and an executor of its cores


class RunPool(Protocol):
    def cores(self) -> int:
        """How many there are now: nodes come and go."""
        ...

    def start(self, work: Work, argument: Any, *, cores: int, seconds: float) -> Handle[Any]:
        """Run it once. Its `get` raises `WorkerError` if it failed, or went on for more than `seconds`."""
        ...

    def finished(self, timeout: float) -> Handle[Any] | None:
        """A task that has ended, once for each; or None after `timeout` seconds."""
        ...
