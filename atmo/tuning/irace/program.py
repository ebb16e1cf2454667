"""Any program that follows irace's target-runner convention, as a kind of problem. No shell is involved."""

import math
import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO, Any, NamedTuple

from pydantic import BaseModel

from atmo.contract import Catalogue, Job, Objective, Outcome, Point
from atmo.errors import InputError, shown
from atmo.runtime.executor import Executor
from atmo.runtime.interrupts import STOP_SIGNALS
from atmo.runtime.processes import ChildProcesses
from atmo.tuning.operators import as_number

COST = Objective("cost")
_KEPT_BYTES = 2000


class Call(NamedTuple):
    """An instance, and the program to call on it."""

    command: tuple[str, ...]
    directory: str
    instance_id: str
    instance: tuple[str, ...]


class Switches(BaseModel):
    configuration_id: str
    arguments: list[str]


class Program:
    name = "program"
    catalogue = Catalogue("", {"program": Switches})
    solution_suffix = ""
    side_files = switches = ()

    def recognises(self, data: object) -> bool:
        return False

    def load(self, document: Any, files: Mapping[str, Path], switches: Mapping[str, object]) -> Call:
        raise InputError("a target runner reads its instances itself")

    def objectives(self, problem: Call, names: Sequence[str] | None) -> tuple[Objective, ...]:
        return (COST,)

    def vet(self, job: Job) -> None:
        """Only a run can tell what the program takes."""

    def solve(self, job: Job, executor: Executor) -> Outcome:
        """The front is empty if the program rejects the configuration by printing `Inf`."""
        call, given, began = job.problem, job.config.parameters, time.monotonic()
        assert isinstance(given, Switches)
        ids = [given.configuration_id, call.instance_id, str(job.seed)]
        cost = _cost(_output([*call.command, *ids, *call.instance, *given.arguments], call.directory))
        return Outcome((Point((cost,)),) if cost < math.inf else (), (), time.monotonic() - began)


def _output(command: list[str], directory: str) -> str:
    children = ChildProcesses()
    with tempfile.TemporaryFile() as printed, tempfile.TemporaryFile() as logged:
        try:
            streams = {"stdin": subprocess.DEVNULL, "stdout": printed, "stderr": logged}
            status = children.start(command, cwd=directory, preexec_fn=_hear_signals, **streams).wait()
        finally:
            children.kill()  # at a timeout, with all that it started
        if status:
            said = (_tail(logged) or _tail(printed)).rpartition("\n")[2]
            raise RuntimeError(
                f"the target runner ended with status {status}" + f": {said[-300:]}" * bool(said)
            )
        return _tail(printed)


def _hear_signals() -> None:
    """Workers block them, which would keep the program from stopping its own children."""
    signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)


def _tail(file: IO[bytes]) -> str:
    file.seek(max(0, file.seek(0, os.SEEK_END) - _KEPT_BYTES))
    return file.read().decode(errors="replace").strip()


def _cost(output: str) -> float:
    numbers = [as_number(word) for word in output.split()]
    if len(numbers) not in (1, 2) or None in numbers or not (cost := float(output.split()[0])) > -math.inf:
        raise RuntimeError(
            f"the target runner must print only a cost, or a cost and a time, got {shown(output)}"
        )
    return cost
