"""Scenario files: what to tune, on which instances, and with how many runs."""

import os
import re
import shutil
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from atmo.campaign.campaign_file import (
    ConfigEntry,
    RunFields,
    Strict,
    config_entry,
    document_of,
    read_config,
    read_fields,
)
from atmo.campaign.runs import Case, RunSpec
from atmo.contract import Defaults
from atmo.errors import InputError, InputWarning, refuse_any, shown
from atmo.formats.config_file import part_of, settings_at
from atmo.formats.documents import Document
from atmo.formats.files import FilePath, read_text
from atmo.runtime.budget import Budget
from atmo.tuning.instances import program_cases, solver_cases
from atmo.tuning.irace.parameters import read_forbidden
from atmo.tuning.irace.program import runner_mark
from atmo.tuning.irace.scenario import read_scenario
from atmo.tuning.parameter import Values
from atmo.tuning.settings import LEAST_RUNS, Settings
from atmo.tuning.space import Space
from atmo.tuning.space_file import FORMAT as SPACE_FORMAT
from atmo.tuning.space_file import find_space, load_space, read_space
from atmo.tuning.starts import read_starts
from atmo.tuning.targets import ProgramTarget, SolverTarget, Target

FORMAT = "atmo-tuning/1"
MOST_RUNS = 100_000
_ABLATION_SHARE, _LEAST_RUNS_FOR_ABLATION, _MOST_ABLATION_RUNS = 0.1, 60, 200


class _StudyFields(Strict):
    space: Any
    forbidden: str | None = None
    digits: int = Field(4, ge=1, le=15)
    start: Any = None
    runs: int = Field(ge=LEAST_RUNS, le=MOST_RUNS)
    ablation_runs: int | None = Field(None, ge=0)
    test_instances: Any = None
    test_seeds: int = Field(1, ge=1, le=1000)
    seed: int = Field(1, ge=0, lt=2**32)
    batch: int | None = Field(None, ge=2, le=1000)
    first_test: int = Field(3, ge=2, le=1000)
    confidence: float = Field(0.95, ge=0.5, lt=1)
    deterministic: bool = False


class _SolverFields(_StudyFields, RunFields):
    base: Annotated[ConfigEntry, BeforeValidator(config_entry)] = ConfigEntry(name=None)


class _ProgramFields(_StudyFields):
    format: str
    name: str | None = Field(None, min_length=1, max_length=200)
    instances: Any
    runner: Any
    directory: str = "."
    timeout: float | None = Field(None, gt=0, le=1e8)


@dataclass(frozen=True)
class Scenario:
    name: str
    target: Target
    cases: list[Case]
    test_cases: list[Case]
    starts: list[Values]
    settings: Settings  # of the races, which get the runs that the ablation leaves
    ablation_runs: int
    test_seeds: int
    budget: Budget  # of one run
    workers: int  # of one run
    timeout: float | None
    with_defaults: Callable[[Defaults], "Scenario"] | None = None  # as it was under an earlier version's

    @property
    def runs(self) -> int:
        return self.settings.runs + self.ablation_runs

    @property
    def test_runs(self) -> int:
        return len(self.test_cases) * self.test_seeds * (2 if self.target.base else 1)


def load_scenario(source: FilePath | Mapping[str, Any]) -> Scenario:
    """Read atmo's scenario or irace's, and check all that it names."""
    if isinstance(source, Mapping) or _is_own(source):
        document = document_of(source, "study", FORMAT)
    else:
        document = read_scenario(Path(source), FORMAT)
    calls_program = isinstance(document.data, dict) and "runner" in document.data
    scenario = _program_scenario(document) if calls_program else _solver_scenario(document)
    seen = {case.hash for case in scenario.cases}
    if shared := [case.name for case in scenario.test_cases if case.hash in seen]:
        _warn(
            f"{document.where(('test_instances',))}: {shared[0]} is a training instance too, which"
            " flatters the winner."
        )
    return scenario


def _is_own(path: FilePath) -> bool:
    if Path(path).suffix.lower() in (".yaml", ".yml", ".json"):
        return True
    mark = rf"""^[\s{{"]*format"?\s*:\s*["']?{FORMAT[:5]}"""
    return bool(re.search(mark, read_text(path, keep_unknown_bytes=True), re.MULTILINE))


def _solver_scenario(document: Document) -> Scenario:
    fields = read_fields(document, _SolverFields, FORMAT, nested={"base": ConfigEntry})
    space = _space(document, fields)
    cases = solver_cases(document, "instances", fields.objectives)
    tests = solver_cases(document, "test_instances", fields.objectives) if fields.test_instances else []
    catalogue = cases[0].kind.catalogue
    if other := next((case for case in cases + tests if case.kind.catalogue != catalogue), None):
        raise InputError(
            f"{document.source}: {cases[0].name} and {other.name} are different kinds of problem."
        )
    with_defaults = partial(_with_solver, document, fields, space, cases, tests)
    return replace(with_defaults(None), with_defaults=with_defaults)


def _with_solver(
    document: Document,
    fields: _SolverFields,
    space: Space,
    cases: list[Case],
    tests: list[Case],
    defaults: Defaults | None,
) -> Scenario:
    catalogue, budget = cases[0].kind.catalogue._replace(defaults=defaults), fields.budget.budget()
    base = read_config(document, ("base",), fields.base, catalogue)
    refuse_any(_misfits(document, [RunSpec(case, base, 1, budget) for case in cases + tests]))
    target = SolverTarget(space, base, settings_at(document, ("set",)), cases[0], budget)
    refusals, tried = target.sampled_refusals()
    if refusals and len(refusals) == tried:
        raise InputError(
            f"{refusals[0]}\nThe solver refuses all of {tried} random configurations of this space."
        )
    if refusals and defaults is None:
        _warn(
            f"The solver refuses {len(refusals)} of {tried} random configurations, and such are"
            f" skipped: {refusals[0]}"
        )
    starts = read_starts(document, target.space, target, catalogue)
    if target.base_values is not None and target.config(target.base_values, 0).parameters == base.parameters:
        starts.insert(0, target.base_values)
    return _assembled(document, fields, target, cases, tests, starts, budget, fields.workers)


def _program_scenario(document: Document) -> Scenario:
    fields, folder = read_fields(document, _ProgramFields, FORMAT), Path(document.source).parent
    space = _space(document, fields)
    if not os.path.isdir(directory := folder / os.path.expanduser(fields.directory)):
        raise InputError(f"{document.where(('directory',))}: there is no folder {directory} to run in")
    command = _command(fields.runner, folder, document.where(("runner",)))
    cases = program_cases(document, "instances", command, directory)
    tests = program_cases(document, "test_instances", command, directory) if fields.test_instances else []
    starts = read_starts(document, space)
    target = ProgramTarget(space, starts[0] if starts else None, runner_mark(command, directory, folder))
    return _assembled(document, fields, target, cases, tests, starts, Budget(iterations=1), 1)


def _assembled(
    document: Document,
    fields: _SolverFields | _ProgramFields,
    target: Target,
    cases: list[Case],
    tests: list[Case],
    starts: list[Values],
    budget: Budget,
    workers: int,
) -> Scenario:
    runs, ablation = fields.runs, fields.ablation_runs
    if ablation is None:
        ablation = min(int(_ABLATION_SHARE * runs), _MOST_ABLATION_RUNS) * (runs >= _LEAST_RUNS_FOR_ABLATION)
    if runs - ablation < LEAST_RUNS:
        raise InputError(
            f"{document.where(('ablation_runs',))}: it must leave {LEAST_RUNS} of the {runs:,}"
            " runs for the races"
        )
    if len(starts) > (most := min((runs - ablation) // 3, 200)):
        raise InputError(
            f"{document.where(('start',))}: {runs:,} runs can race {most} starting"
            f" configurations, got {len(starts)}"
        )
    if all(len(one.choices) == 1 for one in target.space.parameters):
        raise InputError(
            f"{document.where(('space',))}: every parameter is fixed, so there is nothing to tune"
        )
    settings = Settings(
        runs - ablation, fields.seed, fields.batch, fields.first_test, fields.confidence, fields.deterministic
    )
    name = fields.name or Path(document.source).stem
    return Scenario(
        name,
        target,
        cases,
        tests,
        starts,
        settings,
        ablation,
        fields.test_seeds,
        budget,
        workers,
        fields.timeout,
    )


def _space(document: Document, fields: _StudyFields) -> Space:
    folder = Path(document.source).parent
    forbidden = read_forbidden(folder / fields.forbidden) if fields.forbidden else []
    if isinstance(fields.space, dict):
        inline = part_of(document, ("space",))._replace(data={"format": SPACE_FORMAT} | fields.space)
        return read_space(inline, forbidden, fields.digits)
    return load_space(
        find_space(str(fields.space), folder, f"{document.where(('space',))}: "), forbidden, fields.digits
    )


def _command(given: object, folder: Path, origin: str) -> list[str]:
    """Words that name a file beside the scenario are made absolute, as the program may run elsewhere."""
    words: list[Any] = given if isinstance(given, list) else [given]
    if not words or not all(isinstance(word, str) and word for word in words):
        raise InputError(
            f"{origin}: runner is a program, or a list such as [python3, run.py], got {shown(given)}"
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


def _misfits(document: Document, specs: list[RunSpec]) -> Iterator[str]:
    for spec in specs:
        try:
            spec.case.kind.vet(spec.job())
        except InputError as error:
            yield f"{document.where(('base',))}: {spec.config.name} cannot run on {spec.case.name}: {error}"


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)
