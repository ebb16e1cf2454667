"""Scenario files: what to tune, on which instances, and with how many runs."""

import os
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from atmo.campaign.campaign_file import (
    ConfigEntry,
    document_of,
    read_config,
    read_fields,
)
from atmo.campaign.runs import Case, RunSpec
from atmo.contract import Defaults
from atmo.errors import InputError, InputWarning, refuse_any
from atmo.formats.config_file import part_of, settings_at
from atmo.formats.documents import Document
from atmo.formats.files import FilePath, read_text
from atmo.runtime.budget import Budget
from atmo.tuning.instances import program_cases, solver_cases
from atmo.tuning.irace.parameters import read_forbidden
from atmo.tuning.irace.program import Call, runner_mark
from atmo.tuning.irace.scenario import read_scenario
from atmo.tuning.parameter import Values
from atmo.tuning.scenario_keys import ProgramFields, SolverFields, StudyFields, program_faults, read_command
from atmo.tuning.settings import BATCHES, LEAST_RUNS, Settings
from atmo.tuning.space import Space
from atmo.tuning.space_file import FORMAT as SPACE_FORMAT
from atmo.tuning.space_file import find_space, is_irace_space, load_space, read_space
from atmo.tuning.starts import read_starts
from atmo.tuning.targets import ProgramTarget, SolverTarget, Target
from atmo.tuning.timing import Timing

FORMAT = "atmo-tuning/1"
_ABLATION_SHARE, _LEAST_RUNS_FOR_ABLATION, _MOST_ABLATION_RUNS = 0.1, 60, 200


class Stage(NamedTuple):
    """The size of a study, each time that it was begun or made larger."""

    runs: int
    ablation_runs: int
    total_time: float | None
    instances: list[str]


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
    test_elites: int = 1
    total_time: float | None = None  # of the runs, as they print it
    timing: Timing = field(default_factory=Timing)
    earlier: tuple[Stage, ...] = ()
    with_defaults: Callable[[Defaults], "Scenario"] | None = None  # as it was under an earlier version's
    as_first_read: Callable[[], "Scenario"] | None = None  # with the instances that version 0.1.0 found

    @property
    def runs(self) -> int:
        return self.settings.runs + self.ablation_runs

    @property
    def test_runs(self) -> int:
        return len(self.test_cases) * self.test_seeds * (self.test_elites + bool(self.target.base))

    @property
    def stages(self) -> list[Stage]:
        names = [case.name for case in self.cases]
        return [*self.earlier, Stage(self.runs, self.ablation_runs, self.total_time, names)]

    def at(self, stage: Stage) -> "Scenario":
        """With that stage's budget, and its instances in their order."""
        cases = {case.name: case for case in self.cases}
        return replace(
            self,
            cases=[cases[name] for name in stage.instances],
            settings=replace(self.settings, runs=stage.runs - stage.ablation_runs),
            ablation_runs=stage.ablation_runs,
            total_time=stage.total_time,
        )


def load_scenario(source: FilePath | Mapping[str, Any], batch: int | None = None) -> Scenario:
    """Read atmo's scenario or irace's, and check all that it names. `batch` replaces the file's."""
    if isinstance(source, Mapping) or _is_own(source):
        document, as_first_read = document_of(source, "study", FORMAT), None
    else:
        document, as_first_read = read_scenario(Path(source), FORMAT), partial(_as_first_read, Path(source))
    if batch is not None and isinstance(document.data, dict):
        if batch not in BATCHES:
            raise InputError(f"batch must lie between {BATCHES[0]} and {BATCHES[-1]:,}, got {batch}")
        document = document._replace(data=document.data | {"batch": batch})
    calls_program = isinstance(document.data, dict) and "runner" in document.data
    scenario = _program_scenario(document) if calls_program else _solver_scenario(document)
    seen = {case.hash for case in scenario.cases}
    if shared := [case.name for case in scenario.test_cases if case.hash in seen]:
        _warn(
            f"{document.where(('test_instances',))}: {shared[0]} is a training instance too, which"
            " flatters the winner."
        )
    return replace(scenario, as_first_read=as_first_read)


def _as_first_read(path: Path) -> Scenario:
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # the user has had them
        return _program_scenario(read_scenario(path, FORMAT, always_prefix=True))


def _is_own(path: FilePath) -> bool:
    if Path(path).suffix.lower() in (".yaml", ".yml", ".json"):
        return True
    mark = rf"""^[\s{{"]*format"?\s*:\s*["']?{FORMAT[:5]}"""
    return bool(re.search(mark, read_text(path, keep_unknown_bytes=True), re.MULTILINE))


def _solver_scenario(document: Document) -> Scenario:
    fields = read_fields(document, SolverFields, FORMAT, nested={"base": ConfigEntry})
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
    fields: SolverFields,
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
    fields, folder = read_fields(document, ProgramFields, FORMAT), Path(document.source).parent
    space = _space(document, fields)
    if not os.path.isdir(directory := folder / os.path.expanduser(fields.directory)):
        raise InputError(f"{document.where(('directory',))}: there is no folder {directory} to run in")
    refuse_any(program_faults(document, fields))
    command = read_command(document, "runner")
    evaluator = read_command(document, "evaluator") if fields.evaluator else []
    timed = fields.capping or fields.total_time is not None
    call = Call(tuple(command), os.path.abspath(directory), "", (), fields.command_line, not evaluator, timed)
    cases = program_cases(document, "instances", call)
    tests = program_cases(document, "test_instances", call) if fields.test_instances else []
    starts = read_starts(document, space)
    timing = Timing(fields.bound, fields.capping, fields.bound_penalty, fields.bound_digits)
    marks = {
        "runner": runner_mark(command, directory, folder),
        "evaluator": evaluator and runner_mark(evaluator, directory, folder),
        "the runner's command line or output": [fields.command_line, bool(evaluator)],
        "bound or capping": timing,
    }
    meaning = f"A run's cost is the number that the target {'evaluator' if evaluator else 'runner'} prints."
    if fields.capping and fields.bound:
        meaning += f" A run that reaches the bound costs {fields.bound * fields.bound_penalty:g}."
    splits = not isinstance(fields.space, dict) and is_irace_space(Path(space.source))
    target = ProgramTarget(
        space, next(iter(starts), None), marks, f"{meaning} Lower is better.", evaluator, splits
    )
    scenario = _assembled(document, fields, target, cases, tests, starts, Budget(iterations=1), 1)
    settings = replace(scenario.settings, whole_blocks=bool(evaluator))
    return replace(scenario, settings=settings, total_time=fields.total_time, timing=timing)


def _assembled(
    document: Document,
    fields: SolverFields | ProgramFields,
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
        fields.test_elites,
    )


def _space(document: Document, fields: StudyFields) -> Space:
    folder = Path(document.source).parent
    forbidden = read_forbidden(folder / fields.forbidden) if fields.forbidden else []
    if isinstance(fields.space, dict):
        inline = part_of(document, ("space",))._replace(data={"format": SPACE_FORMAT} | fields.space)
        return read_space(inline, forbidden, fields.digits)
    return load_space(
        find_space(str(fields.space), folder, f"{document.where(('space',))}: "), forbidden, fields.digits
    )


def _misfits(document: Document, specs: list[RunSpec]) -> Iterator[str]:
    for spec in specs:
        try:
            spec.case.kind.vet(spec.job())
        except InputError as error:
            yield f"{document.where(('base',))}: {spec.config.name} cannot run on {spec.case.name}: {error}"


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)
