"""Any program that follows irace's target-runner convention, as a kind of problem. No shell is involved."""

import math
import os
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import BaseModel

from atmo.contract import Catalogue, Job, Objective, Outcome, Point
from atmo.errors import InputError, shown
from atmo.formats.own_solver import hash_of_files, local_sources
from atmo.runtime.executor import Executor
from atmo.runtime.programs import run_program
from atmo.tuning.operators import as_number

COST = Objective("cost")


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
        call, given = job.problem, job.config.parameters
        assert isinstance(given, Switches)
        ids = [given.configuration_id, call.instance_id, str(job.seed)]
        ended = run_program([*call.command, *ids, *call.instance, *given.arguments], call.directory)
        if ended.status:
            raise RuntimeError(f"the target runner {ended.failure}")
        cost = _cost(ended.printed)
        return Outcome((Point((cost,)),) if cost < math.inf else (), (), ended.seconds)


def runner_mark(command: Sequence[str], directory: Path, folder: Path) -> list[str]:
    """What tells one target runner from another, wherever the scenario's folder has moved.

    A program from the PATH, such as `python3`, counts by its name alone.
    """
    words = [os.path.basename(word) if os.path.isabs(word) else word for word in command]
    files = [Path(word) for word in command[shutil.which(words[0]) == command[0] :] if os.path.isabs(word)]
    files += [
        path for file in files if file.suffix == ".py" for path in sorted(local_sources(file, file.parent))
    ]
    return [*words, os.path.relpath(directory, folder), hash_of_files(map(str, files))]


def _cost(output: str) -> float:
    numbers = [as_number(word) for word in output.split()]
    if len(numbers) not in (1, 2) or None in numbers or not (cost := float(output.split()[0])) > -math.inf:
        raise RuntimeError(
            f"the target runner must print only a cost, or a cost and a time, got {shown(output)}"
        )
    return cost
