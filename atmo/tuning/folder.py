"""A study's folder: its files, and the check that it belongs to the scenario."""

import dataclasses
import warnings

from atmo.campaign.identity import RELEASED_DEFAULTS, requested, solver_version
from atmo.campaign.runs import digest
from atmo.campaign.store import Store
from atmo.errors import InputError, InputWarning
from atmo.formats.config_file import current_defaults
from atmo.formats.own_solver import hash_of_files
from atmo.tuning.expressions import Expression
from atmo.tuning.scenario import Scenario
from atmo.tuning.space import Space
from atmo.tuning.targets import ProgramTarget

BEST, REPORT, RESULT, COSTS, STUDY = "best.yaml", "report.html", "tuning.json", "costs.csv", "optuna.db"
FORMAT = "atmo-study/1"


def claim(store: Store, scenario: Scenario) -> Scenario:
    """Refuse a folder that holds something else. Test instances may change, as no race sees them.

    Returns the scenario with the defaults that the study began with, as its course depends on them.
    """
    folder, began = store.folder, store.fact("study")
    if scenario.with_defaults and began and store.statuses():
        _warn_if_outdated(store, scenario)
        scenario = scenario.with_defaults(store.fact("defaults") or RELEASED_DEFAULTS)
    elif scenario.with_defaults:
        store.set_fact("defaults", current_defaults(scenario.cases[0].kind.catalogue))
    now = _marks(scenario)
    if began is None:
        if store.fact("plan") is not None:
            raise InputError(f"{folder}: holds a campaign. Choose another folder.")
        if stray := next(
            (name for name in (BEST, REPORT, RESULT, COSTS, STUDY) if (folder / name).exists()), None
        ):
            raise InputError(f"{folder}: holds {stray}, but no study to resume. Choose another folder.")
    elif began["format"] != FORMAT:
        raise InputError(f"{folder}: its study has format {began['format']}, and this atmo reads {FORMAT}.")
    elif not store.statuses():
        release(store)
    elif changed := [name for name in now if began.get(name, now[name]) != now[name]]:
        raise InputError(
            f"{folder}: holds a study that differs in: {', '.join(changed)}. Restore that"
            " to resume, or choose"
            f" another folder. `start: {folder / BEST}` carries a finished study's winner over."
        )
    store.set_fact("study", now)
    return scenario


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
        store.forget_failures_and_facts("step %", "batch")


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
    }
    if isinstance(scenario.target, ProgramTarget):
        parts["runner"] = scenario.target.runner
        parts["the instances' files"] = hash_of_files(case.problem.instance[0] for case in cases)
    return {"format": FORMAT} | {name: digest(part)[:16] for name, part in parts.items()}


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
