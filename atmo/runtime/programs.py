"""Run a user's program, without a shell, and keep the end of what it prints."""

import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from typing import IO, NamedTuple

from atmo.runtime.interrupts import STOP_SIGNALS
from atmo.runtime.processes import ChildProcesses

_KEPT_BYTES = 4000


class EndedProgram(NamedTuple):
    status: int | None  # None if its time ran out, and below 0 if a signal ended it
    seconds: float
    printed: str
    logged: str  # to the error stream

    @property
    def failure(self) -> str:
        """How it ended and its last words, as the rest of a sentence about it."""
        status, said = self.status or 0, (self.logged or self.printed).rpartition("\n")[2]
        how = f"ended with status {status}" if status >= 0 else f"died of signal {-status}"
        return how + f": {said[-300:]}" * bool(said)


def run_program(
    command: Sequence[str],
    folder: str | os.PathLike[str],
    environment: Mapping[str, str] | None = None,
    seconds: float | None = None,
) -> EndedProgram:
    """However this ends, nothing that the program started is left running."""
    children, began = ChildProcesses(), time.monotonic()
    with tempfile.TemporaryFile() as printed, tempfile.TemporaryFile() as logged:
        streams = {"stdin": subprocess.DEVNULL, "stdout": printed, "stderr": logged}
        try:
            child = children.start(
                list(command), cwd=folder, env=environment, preexec_fn=_hear_signals, **streams
            )
            status: int | None = child.wait(seconds)
        except subprocess.TimeoutExpired:
            status = None
        finally:
            spent = time.monotonic() - began
            children.kill()
        return EndedProgram(status, spent, _tail(printed), _tail(logged))


def _hear_signals() -> None:
    """Workers block them, which would keep the program from stopping its own children."""
    signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)


def _tail(file: IO[bytes]) -> str:
    file.seek(max(0, file.seek(0, os.SEEK_END) - _KEPT_BYTES))
    return file.read().decode(errors="replace").strip()
