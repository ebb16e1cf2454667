"""Run a study into a folder, from wherever it was left."""

import dataclasses
import math
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager
from pathlib import Path

from threadpoolctl import threadpool_limits

from atmo.campaign.runs import Record
from atmo.campaign.store import Store, drive
from atmo.errors import InputError
from atmo.formats.files import FilePath, write_bytes
from atmo.runtime.run_pool import RunPool
from atmo.tuning.ablation import ablate
from atmo.tuning.evaluator import Evaluator
from atmo.tuning.findings import Entrant, Findings, costs_table, entrants
from atmo.tuning.folder import BEST, COSTS, REPORT, STUDY, claim, forget_failures, release
from atmo.tuning.importance import importance
from atmo.tuning.mirror import StudyMirror
from atmo.tuning.noise import noise_warning
from atmo.tuning.report import report_page
from atmo.tuning.run_queue import RunQueue
from atmo.tuning.scenario import Scenario
from atmo.tuning.settings import LEAST_RUNS, LEAST_STEP, Settings, widest
from atmo.tuning.starts import RESULT
from atmo.tuning.status import note_progress
from atmo.tuning.training import Training
from atmo.tuning.trials import Trial, write_study
from atmo.tuning.tuner import NoWinnerError
from atmo.tuning.verdict import judge

_SECONDS_BETWEEN_COPIES, _COPYING_SHARE = 60, 0.02  # for Optuna's study, while the races go on


class Watcher:
    """Hears how a study goes. This one ignores it."""

    time_spent = 0.0  # by the runs so far, as they print it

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
    retry_failed: bool = False,
) -> tuple[Findings, str | None]:
    """Replay what the folder holds, and do the rest. Beside the findings: why MLflow is behind, if it is."""
    watcher = watcher or Watcher()
    with drive(folder) as store:
        scenario = claim(store, scenario)
        if retry_failed:
            forget_failures(store)
        note_progress(store, scenario, LEAST_RUNS if scenario.total_time else scenario.runs)
        mirror = StudyMirror(store.folder, store.fact("identity"), scenario.name) if tracking else None
        try:
            with (
                RunQueue(scenario, store, open_run_pool, watcher.ran) as queue,
                ThreadPoolExecutor(1) as copier,
            ):
                settings = _settings(scenario, store, queue)
                evaluator = Evaluator(scenario, store, queue, batches=settings.batch is not None)
                training = Training(scenario, settings, evaluator)
                findings = _Study(scenario, store, training, evaluator, mirror, watcher, copier).findings()
            files = _write(store.folder, scenario, training, findings)
            note_progress(store, scenario, None, findings.winner)
        except BaseException as error:
            if mirror:
                mirror.abandon("KILLED" if isinstance(error, KeyboardInterrupt) else "FAILED")
            if isinstance(error, NoWinnerError):
                release(store)
                cause = evaluator.failures[0].error if evaluator.failures else "the target runner printed Inf"
                raise InputError(f"{error}. The first cause: {cause}") from None
            raise
        return findings, mirror.conclude(findings, files) if mirror else None


def _settings(scenario: Scenario, store: Store, queue: RunQueue) -> Settings:
    """A study that began in batches keeps their size, as its winner depends on it.

    A target evaluator needs batches. Their size then suits the workers of the first sitting.
    """
    settings = scenario.settings
    if store.fact("batch") is None and (settings.batch or settings.whole_blocks):
        usual = LEAST_STEP if scenario.total_time else settings.step  # the runs may turn out to be few
        store.set_fact("batch", settings.batch or min(max(usual, queue.slots()), widest(settings.runs)))
    return dataclasses.replace(settings, batch=store.fact("batch"))


@dataclasses.dataclass
class _Study:
    scenario: Scenario
    store: Store
    training: Training
    evaluator: Evaluator
    mirror: StudyMirror | None
    watcher: Watcher
    copier: ThreadPoolExecutor  # writes Optuna's study, which takes seconds
    copy: Future[None] | None = None
    noise: str | None = None
    next_copy: float = dataclasses.field(default_factory=lambda: time.monotonic() + _SECONDS_BETWEEN_COPIES)

    def findings(self) -> Findings:
        scenario, training, target = self.scenario, self.training, self.scenario.target
        tuner = training.tuner
        for stage in scenario.stages:
            training.begin(stage)
            winner = tuner.tune(scenario.starts, self._after_race)
            elites = tuner.best(scenario.test_elites)
            write_bytes(self.store.folder / BEST, target.best_file(winner.values).encode(), overwrite=True)
            source = tuner.history.candidates[0].values if target.base_values is None else target.base_values
            with threadpool_limits(1):
                ablation = ablate(tuner, source, winner.values, training.ablation_runs(), training.exact)
        with threadpool_limits(1):
            shares = importance(target.space, tuner.model, scenario.settings.seed)
        candidates = entrants(tuner)
        self._begin_copy(candidates, winner.number - 1)
        self.watcher.testing()
        verdict = judge(scenario, elites, self.evaluator)
        self._await_copy()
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
            time_spent=training.time_spent if scenario.total_time else None,
            cost_meaning=target.cost_meaning,
            noise=self.noise,
        )

    def _after_race(self, leader: int) -> None:
        tuner = self.training.tuner
        candidates = entrants(tuner)
        if time.monotonic() >= self.next_copy:
            self._begin_copy(candidates, leader)
        runs = tuner.runs if self.scenario.total_time else self.scenario.runs
        note_progress(self.store, self.scenario, runs, candidates[leader])
        if self.mirror:
            self.mirror.send(candidates)
        self.watcher.time_spent = self.training.time_spent
        self.watcher.raced(len(tuner.races), candidates[leader])
        if len(tuner.races) == 1 and (noise := noise_warning(tuner, runs)):
            self.noise = noise
            self.watcher.noisy(noise)

    def _begin_copy(self, candidates: list[Entrant], leader: int) -> None:
        self._await_copy()
        self.next_copy = math.inf
        self.copy = self.copier.submit(self._copy_to_optuna, candidates, leader)

    def _await_copy(self) -> None:
        if self.copy:
            self.copy.result()

    def _copy_to_optuna(self, candidates: list[Entrant], leader: int) -> None:
        began, trials = time.monotonic(), []
        for one in candidates:
            notes = {"proposed_by": one.origin, "race": one.race, "fate": one.fate, "mean_cost": one.cost}
            trials.append(Trial(one.values, None if one.fate == "crashed" else one.rating, notes))
        write_study(self.store.folder / STUDY, self.scenario.target.space, trials, leader)
        now = time.monotonic()
        self.next_copy = now + max(_SECONDS_BETWEEN_COPIES, (now - began) / _COPYING_SHARE)


def _write(folder: Path, scenario: Scenario, training: Training, findings: Findings) -> dict[str, bytes]:
    texts = {
        BEST: scenario.target.best_file(findings.winner.values),
        RESULT: findings.json(),
        COSTS: costs_table(training),
        REPORT: report_page(findings, scenario.target.space),
    }
    files = {name: text.encode("utf-8", "backslashreplace") for name, text in texts.items()}
    for name, content in files.items():
        write_bytes(folder / name, content, overwrite=True)
    return files
