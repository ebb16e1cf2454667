"""Workers for whole runs, of which there are many more than cores."""

from collections.abc import Callable
from typing import Any, Protocol

from atmo.runtime.executor import Executor, Handle, WorkerError

Work = Callable[[Any, Executor], Any]  # importable by name; takes its argument, and an executor of its cores


class OutageError(WorkerError):
    """Ray or the network is gone. No run is to blame, so nothing should be recorded as failed."""


class RunPool(Protocol):
    """A run whose node is lost starts again by itself. Any method raises `OutageError` if it cannot."""

    def expect(self, runs: int, *, cores: int) -> None:
        """Say how many runs of `cores` cores each have yet to end, which an autoscaler is then asked for.

        The first call waits for the nodes that the user stated, and raises `InputError` if none of them
        can hold such a run. Later calls are cheap.
        """
        ...

    def cores(self) -> int:
        """How many there are now: nodes come and go."""
        ...

    def start(self, work: Work, argument: Any, *, cores: int, seconds: float) -> Handle[Any]:
        """Run it once. Its `get` raises `WorkerError` if it failed, or went on for more than `seconds`."""
        ...

    def finished(self, timeout: float) -> Handle[Any] | None:
        """A task that has ended, once for each; or None after `timeout` seconds."""
        ...
