"""Any program that follows irace's target-runner convention, as a kind of problem. No shell is involved."""

import math
import os
import re
import shlex
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import BaseModel

from atmo.contract import Catalogue, Config, Job, Objective, Outcome, Point
from atmo.errors import InputError, shown
from atmo.formats.own_solver import hash_of_files, local_sources
from atmo.runtime.executor import Executor
from atmo.runtime.programs import run_program
from atmo.tuning.operators import as_number

COST = Objective("cost")
COMMAND_LINE = "{configurationID} {instanceID} {seed} {instance} {bound} {targetRunnerArgs}"


class Call(NamedTuple):
    """An instance, and the program to call on it."""

    command: tuple[str, ...]
    directory: str
    instance_id: str
    instance: tuple[str, ...]
    command_line: str = COMMAND_LINE
    prints_cost: bool = True  # or leaves that to a target evaluator
    must_print_time: bool = False

    def words(self, given: "Switches", seed: int) -> list[str]:
        """The whole command. The last word of `command` is the runner, and any before it launch that."""
        parts = {
            "{configurationID}": [given.configuration_id],
            "{instanceID}": [self.instance_id],
            "{seed}": [str(seed)],
            "{instance}": self.instance,
            "{bound}": [] if given.bound is None else [f"{given.bound:.15g}"],
            "{targetRunnerArgs}": given.arguments,
            "{targetRunner}": self.command[-1:],
        }
        line = re.sub(
            "|".join(map(re.escape, parts)), lambda key: shlex.join(parts[key[0]]), self.command_line
        )
        launcher = self.command[:-1] if "{targetRunner}" in self.command_line else ()
        return [*(launcher or self.command), *shlex.split(line)]


class Switches(BaseModel):
    configuration_id: str
    arguments: list[str]
    bound: float | None = None


def with_bound(config: Config, bound: float | None) -> Config:
    """Only a program has a bound."""
    if bound is None:
        return config
    return config._replace(parameters=config.parameters.model_copy(update={"bound": bound}))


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
        """The front is empty if the program rejects the configuration by printing `Inf`.

        The outcome's seconds are the time that the program prints, if it prints one.
        """
        call, given = job.problem, job.config.parameters
        assert isinstance(given, Switches)
        ended = run_program(call.words(given, job.seed), call.directory)
        if ended.status:
            raise RuntimeError(f"the target runner {ended.failure}")
        costs, timed = int(call.prints_cost), call.must_print_time
        wanted = (("nothing or a time", "a time"), ("a cost, or a cost and a time", "a cost and a time"))
        try:
            numbers = printed_numbers(ended.printed, range(costs + timed, costs + 2), wanted[costs][timed])
        except RuntimeError as error:
            raise RuntimeError(f"the target runner {error}") from None
        time = numbers[costs] if len(numbers) > costs else ended.seconds
        if not 0 <= time < math.inf and timed:
            raise RuntimeError(f"the target runner must print a finite time of at least 0, got {time}")
        front = tuple(Point((cost,)) for cost in numbers[:costs] if cost < math.inf)
        return Outcome(front, (), time if 0 <= time < math.inf else ended.seconds)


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


def printed_numbers(output: str, counts: Sequence[int], wanted: str) -> list[float]:
    """The error's text is the rest of a sentence about the program."""
    words = output.split()
    numbers = [number for word in words if (number := as_number(word)) is not None]
    if (
        len(numbers) != len(words)
        or len(words) not in counts
        or not all(first > -math.inf for first in numbers[:1])
    ):
        raise RuntimeError(f"must print only {wanted}, got {shown(output)}")
    return numbers
