"""The keys of a scenario file, and the checks of those that name a program."""

import os
import shlex
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from atmo.campaign.campaign_file import (
    ConfigEntry,
    RunFields,
    Strict,
    config_entry,
)
from atmo.errors import InputError, shown
from atmo.formats.documents import Document
from atmo.tuning.irace.program import COMMAND_LINE
from atmo.tuning.settings import BATCHES, LEAST_RUNS

MOST_RUNS = 100_000


class StudyFields(Strict):
    space: Any
    forbidden: str | None = None
    digits: int = Field(4, ge=1, le=15)
    start: Any = None
    runs: int = Field(ge=LEAST_RUNS, le=MOST_RUNS)
    ablation_runs: int | None = Field(None, ge=0)
    test_instances: Any = None
    test_seeds: int = Field(1, ge=1, le=1000)
    test_elites: int = Field(1, ge=1, le=100)
    seed: int = Field(1, ge=0, lt=2**32)
    batch: int | None = Field(None, ge=BATCHES[0], le=BATCHES[-1])
    first_test: int = Field(3, ge=2, le=1000)
    confidence: float = Field(0.95, ge=0.5, lt=1)
    deterministic: bool = False


class SolverFields(StudyFields, RunFields):
    base: Annotated[ConfigEntry, BeforeValidator(config_entry)] = ConfigEntry(name=None)


class ProgramFields(StudyFields):
    format: str
    name: str | None = Field(None, min_length=1, max_length=200)
    instances: Any
    runner: Any
    directory: str = "."
    timeout: float | None = Field(None, gt=0, le=1e8)
    runs: int = Field(MOST_RUNS, ge=LEAST_RUNS, le=MOST_RUNS)
    evaluator: Any = None
    command_line: str = COMMAND_LINE
    total_time: float | None = Field(None, gt=0, le=1e15)
    bound: float | None = Field(None, gt=0, le=1e15)
    capping: bool = False
    bound_penalty: float = Field(1, ge=1, le=1e15)
    bound_digits: int = Field(0, ge=0, le=15)


def program_faults(document: Document, fields: ProgramFields) -> Iterator[str]:
    if "runs" not in fields.model_fields_set and not fields.total_time:
        yield f"{document.source}: needs runs, their number, or total_time, the sum of their times"
    if fields.capping and not fields.bound:
        yield f"{document.where(('capping',))}: capping needs a bound on the time of a run (irace's boundMax)"
    origin = document.where(("command_line",))
    for part in ("{seed}", "{instance}", "{targetRunnerArgs}", *["{bound}"] * fields.capping):
        if part not in fields.command_line:
            yield f"{origin}: the runner's command line must have {part}"
    try:
        shlex.split(fields.command_line)
    except ValueError:
        yield f"{origin}: a quotation mark is not closed in {shown(fields.command_line)}"


def read_command(document: Document, key: str) -> list[str]:
    """Words that name a file beside the scenario are made absolute, as the program may run elsewhere."""
    given, folder, origin = document.data[key], Path(document.source).parent, document.where((key,))
    words: list[Any] = given if isinstance(given, list) else [given]
    if not words or not all(isinstance(word, str) and word for word in words):
        raise InputError(
            f"{origin}: {key} is a program, or a list such as [python3, run.py], got {shown(given)}"
        )
    paths = [folder / os.path.expanduser(word) for word in words]
    command = [
        os.path.abspath(path) if os.path.isfile(path) else word
        for word, path in zip(words, paths, strict=True)
    ]
    if program := shutil.which(command[0]):
        return [os.path.abspath(program), *command[1:]]
    if os.path.isfile(paths[0]):
        raise InputError(f"{origin}: {paths[0]} is not executable; allow it with chmod +x")
    advice = ". No shell is used: give a program and its arguments as a list" * (" " in words[0])
    raise InputError(
        f"{origin}: there is no program {shown(words[0])}, beside the scenario or on the PATH{advice}"
    )
