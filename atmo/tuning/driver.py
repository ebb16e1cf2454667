"""Run a study into a folder, from wherever it was left."""

import contextlib
import dataclasses
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path

from threadpoolctl import threadpool_limits

from atmo.campaign.runs import Record
from atmo.campaign.store import Store, drive
from atmo.errors import InputError
from atmo.formats.files import FilePath, write_bytes
from atmo.runtime.interrupts import held_signals
from atmo.runtime.run_pool import RunPool
from atmo.tuning.ablation import ablate
from atmo.tuning.evaluator import Evaluator
from atmo.tuning.findings import Entrant, Findings, costs_table, entrants
from atmo.tuning.folder import BEST, COSTS, REPORT, RESULT, STUDY, claim, release
from atmo.tuning.importance import importance
from atmo.tuning.mirror import StudyMirror
from atmo.tuning.noise import noise_warning
from atmo.tuning.report import report_page
from atmo.tuning.scenario import Scenario
from atmo.tuning.settings import Settings
from atmo.tuning.status import note_progress
from atmo.tuning.trials import StoredStudy
from atmo.tuning.tuner import NoWinnerError, Tuner
from atmo.tuning.verdict import judge


class Watcher:
    """Hears how a study goes. This one ignores it."""

    def ran(self, record: Record, new: bool) -> None:
        """A run that is not new was read from the journal."""

    def raced(self, number: int, leader: Entrant) -> None: ...

    def noisy(self, warning: str) -> None:
        """Heard after the first race, if at all."""

    def testing(self) -> None: ...


def conduct(
    scenario: Scenario,
    folder: FilePath,
    open_run_pool: Callable[[], AbstractContextManager[RunPool]],
    *,
    tracking: bool = True,
    watcher: Watcher | None = None,
) -> tuple[Findings, str | None]:
    """Replay what the folder holds, and do the rest. Beside the findings: why MLflow is behind, if it is."""
    watcher = watcher or Watcher()
    with drive(folder) as store:
        scenario = claim(store, scenario)
        note_progress(store, scenario)
        mirror = StudyMirror(store.folder, store.fact("identity"), scenario.name) if tracking else None
        try:
            evaluator = Evaluator(scenario, store, open_run_pool, watcher.ran)
            with (
                evaluator,
                contextlib.closing(StoredStudy(store.folder / STUDY, scenario.target.space)) as study,
            ):
                tuner = Tuner(
                    scenario.target.space,
                    evaluator.evaluate,
                    len(scenario.cases),
                    _settings(scenario, store, evaluator),
                    scenario.target.admits,
                )
                findings = _Sitting(scenario, store, tuner, evaluator, study, mirror, watcher).findings()
            files = _write(store.folder, scenario, tuner, findings)
            note_progress(store, scenario, findings.winner, over=True)
        except BaseException as error:
            if mirror:
                mirror.abandon("KILLED" if isinstance(error, KeyboardInterrupt) else "FAILED")
            if isinstance(error, NoWinnerError):
                release(store)
                cause = evaluator.failures[0].error if evaluator.failures else "the target runner printed Inf"
                raise InputError(f"{error}. The first cause: {cause}") from None
            raise
        return findings, mirror.conclude(findings, files) if mirror else None


def _settings(scenario: Scenario, store: Store, evaluator: Evaluator) -> Settings:
    """The step suits the workers of the first sitting, and then stays, as the winner depends on it."""
    if store.fact("batch") is None:
        slots = evaluator.run_pool.cores() // scenario.workers
        store.set_fact("batch", scenario.settings.step_for(slots, timed=scenario.budget.seconds is not None))
    return dataclasses.replace(scenario.settings, batch=store.fact("batch"))


@dataclasses.dataclass
class _Sitting:
    scenario: Scenario
    store: Store
    tuner: Tuner
    evaluator: Evaluator
    study: StoredStudy
    mirror: StudyMirror | None
    watcher: Watcher
    noise: str | None = None

    def findings(self) -> Findings:
        scenario, tuner, target = self.scenario, self.tuner, self.scenario.target
        winner = tuner.tune(scenario.starts, self._after_race)
        self.study.note("winner", winner.number)
        write_bytes(self.store.folder / BEST, target.best_file(winner.values).encode(), overwrite=True)
        with threadpool_limits(1):
            source = tuner.history.candidates[0].values if target.base_values is None else target.base_values
            ablation = ablate(tuner, source, winner.values, scenario.ablation_runs)
            shares = importance(target.space, tuner.model, scenario.settings.seed)
        self.watcher.testing()
        verdict, candidates = judge(scenario, [winner], self.evaluator), entrants(tuner)
        return Findings(
            name=scenario.name,
            runs=tuner.history.spent,
            failed=len(self.evaluator.failures),
            races=len(tuner.races),
            instances=[case.name for case in scenario.cases],
            winner=candidates[winner.number - 1],
            base=target.base.name if target.base else None,
            base_values=target.base_values,
            verdict=verdict,
            importance=shares,
            ablation=ablation,
            candidates=candidates,
            cost_meaning=target.cost_meaning,
            noise=self.noise,
        )

    def _after_race(self, leader: int) -> None:
        candidates = entrants(self.tuner)
        with held_signals():
            for one in candidates[self.study.size :]:
                notes = {"proposed_by": one.origin, "race": one.race, "fate": one.fate}
                cost = None if one.fate == "crashed" else one.cost
                self.study.add(one.values, cost, dropped=one.fate != "survived", notes=notes)
        note_progress(self.store, self.scenario, candidates[leader])
        if self.mirror:
            self.mirror.send(candidates)
        self.watcher.raced(len(self.tuner.races), candidates[leader])
        if len(self.tuner.races) == 1 and (noise := noise_warning(self.tuner.history, self.scenario.runs)):
            self.noise = noise
            self.watcher.noisy(noise)


def _write(folder: Path, scenario: Scenario, tuner: Tuner, findings: Findings) -> dict[str, bytes]:
    texts = {
        BEST: scenario.target.best_file(findings.winner.values),
        RESULT: findings.json(),
        COSTS: costs_table(tuner),
        REPORT: report_page(findings, scenario.target.space),
    }
    files = {name: text.encode("utf-8", "backslashreplace") for name, text in texts.items()}
    for name, content in files.items():
        write_bytes(folder / name, content, overwrite=True)
    return files
