"""A study's folder: its files, and the check that it belongs to the scenario."""

import copy
import dataclasses
import warnings

from atmo.campaign.identity import RELEASED_DEFAULTS, requested, solver_version
from atmo.campaign.runs import digest
from atmo.campaign.store import Store
from atmo.errors import InputError, InputWarning
from atmo.formats.config_file import current_defaults
from atmo.formats.own_solver import hash_of_files
from atmo.tuning.expressions import Expression
from atmo.tuning.irace.evaluator import USED
from atmo.tuning.scenario import Scenario, Stage
from atmo.tuning.settings import LEAST_RUNS
from atmo.tuning.space import Space
from atmo.tuning.starts import RESULT
from atmo.tuning.targets import ProgramTarget

BEST, REPORT, COSTS, STUDY = "best.yaml", "report.html", "costs.csv", "optuna.db"
FORMAT, _IN_BATCHES_ONLY = "atmo-study/2", "atmo-study/1"
METHOD = 2  # a study that names none is of version 0.1.0


def claim(store: Store, scenario: Scenario) -> Scenario:
    """Refuse a folder that holds something else. Test instances may change, as no race sees them.

    Returns the scenario with the defaults that the study began with and with its earlier stages, as its
    course depends on them.
    """
    folder, began = store.folder, store.fact("study")
    if scenario.with_defaults and began and store.statuses():
        _warn_if_outdated(store, scenario)
        scenario = scenario.with_defaults(store.fact("defaults") or RELEASED_DEFAULTS)
    elif scenario.with_defaults:
        store.set_fact("defaults", current_defaults(scenario.cases[0].kind.catalogue))
    if not (began and store.statuses()):
        store.set_fact("method", METHOD)
    elif store.fact("method") is None:
        scenario = _as_released(scenario, began, str(folder))
    stages = [Stage(*one) for one in (began.get("stages", ()) if began and store.statuses() else ())]
    before, scenario = _grown(scenario, stages) if stages else (scenario, scenario)
    now = _marks(before)
    if not store.fact(USED):
        now.pop("evaluator", None)  # one that has never worked may be mended
    if began is None:
        if store.fact("plan") is not None:
            raise InputError(f"{folder}: holds a campaign. Choose another folder.")
        if stray := next(
            (name for name in (BEST, REPORT, RESULT, COSTS, STUDY) if (folder / name).exists()), None
        ):
            raise InputError(f"{folder}: holds {stray}, but no study to resume. Choose another folder.")
    elif began["format"] not in (FORMAT, _IN_BATCHES_ONLY):
        raise InputError(f"{folder}: its study has format {began['format']}, and this atmo reads {FORMAT}.")
    elif not store.statuses():
        release(store)
    elif changed := [name for name in now if began.get(name, now[name]) != now[name]]:
        growth = (
            f"A study can grow by {LEAST_RUNS} runs or more, and then by further instances too."
            if stages
            else "After that, it can get more runs and instances."
        )
        raise InputError(
            f"{folder}: holds a study that differs in: {', '.join(changed)}. Restore that to resume. {growth}"
            f" In another folder, `start: {folder}` begins with a finished study's best candidates."
        )
    store.set_fact("study", _marks(scenario) | {"format": FORMAT, "stages": scenario.stages})
    return scenario


def _as_released(scenario: Scenario, began: dict[str, str], folder: str) -> Scenario:
    """With the rules of version 0.1.0, under which its studies take the course that they took."""
    if scenario.as_first_read and _marks(scenario)["instances"] != began["instances"]:
        prefixed = scenario.as_first_read()
        if _marks(prefixed)["instances"] == began["instances"]:
            scenario = prefixed
            warnings.warn(
                f"{folder}: version 0.1.0 put Instances/ before each listed instance, so this study's runner"
                f" gets paths such as {scenario.cases[0].name}. If that is wrong, tune afresh in"
                " another folder.",
                InputWarning,
                stacklevel=4,
            )
    target = copy.copy(scenario.target)
    target.space = target.space.in_text_order()
    if isinstance(target, ProgramTarget):
        target.splits_values = False
    settings = dataclasses.replace(scenario.settings, second_chances=False)
    return dataclasses.replace(scenario, settings=settings, target=target)


def _grown(scenario: Scenario, stages: list[Stage]) -> tuple[Scenario, Scenario]:
    """The scenario at the stored size, and with all its stages. It is left alone unless it has only grown."""
    last, asked = stages[-1], scenario.stages[-1]
    known = set(last.instances)
    names = last.instances + [name for name in asked.instances if name not in known]
    if len(names) != len(asked.instances) or (asked.total_time is None) != (last.total_time is None):
        return scenario, scenario
    asked, more_time = asked._replace(instances=names), (asked.total_time or 0) - (last.total_time or 0)
    if asked == last:
        stages = stages[:-1]
    elif min(asked.runs - last.runs, more_time) < 0 or not (
        more_time or asked.runs >= last.runs + LEAST_RUNS
    ):
        return scenario.at(asked), scenario
    return scenario.at(last), dataclasses.replace(scenario.at(asked), earlier=tuple(stages))


def forget_failures(store: Store) -> None:
    """Their new results may change the study's course from the first of them on."""
    if "failed" in store.statuses().values():
        store.forget_failures_and_facts("step %")


def _warn_if_outdated(store: Store, scenario: Scenario) -> None:
    base, record = scenario.target.base, store.get(next(iter(store.statuses())))
    if base and record and not base.code and record.versions.get("solver") != solver_version(base):
        warnings.warn(
            f"{store.folder}: the study began with another version of the solver's code. Its runs and its"
            " defaults are kept, so any further runs mix versions. To tune afresh, choose another folder.",
            InputWarning,
            stacklevel=3,
        )


def release(store: Store) -> None:
    """Forget a study in which no run succeeded, so that the same command starts afresh after a repair."""
    if "done" not in store.statuses().values():
        (store.folder / STUDY).unlink(missing_ok=True)
        store.forget_failures_and_facts("step %", "round%", "batch")


def _marks(scenario: Scenario) -> dict[str, str]:
    """A hash of each part of the scenario. An earlier version's study may lack some."""
    base, cases = scenario.target.base, scenario.cases
    parts = {
        "space": _described(scenario.target.space),
        "base or set": base and [base.solver, requested(base)],
        "the solver's code": base and base.code and base.code.digest,
        "start": scenario.starts,
        "instances": [(case.name, case.hash) for case in cases],
        "objectives": [case.objectives for case in cases],
        "budget": dataclasses.astuple(scenario.budget),
        "workers": scenario.workers,
        **dataclasses.asdict(scenario.settings),
        "runs": scenario.runs,
        "ablation_runs": scenario.ablation_runs,
        "total_time": scenario.total_time,
    }
    if isinstance(scenario.target, ProgramTarget):
        parts |= scenario.target.marks
        parts["the instances' files"] = hash_of_files(case.problem.instance[0] for case in cases)
    return {name: digest(part)[:16] for name, part in parts.items()}


def _described(space: Space) -> list[object]:
    def plain(part: object) -> object:
        return part.text if isinstance(part, Expression) else part

    parameters = [
        [
            one.name,
            one.type,
            one.choices,
            one.log,
            one.digits,
            one.switch,
            one.sets,
            *map(plain, (one.condition, *one.bounds)),
        ]
        for one in space.parameters
    ]
    return [parameters, list(map(plain, space.forbidden))]
