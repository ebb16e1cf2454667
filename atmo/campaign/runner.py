"""Keep a run pool busy with runs, try again what fails, and store each run as it ends."""

import itertools
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from atmo.campaign.driver_log import DriverLog, RunningRun
from atmo.campaign.identity import solver_version
from atmo.campaign.runs import Record, RunSpec, perform
from atmo.campaign.store import Store
from atmo.runtime.executor import Handle, WorkerError, WorkerLostError
from atmo.runtime.interrupts import held_signals
from atmo.runtime.run_pool import RunPool

ATTEMPTS_AFTER_ERRORS, ATTEMPTS_AFTER_LOSSES = 2, 4
_SPARE_SECONDS = 900
_UNTIMED_SECONDS = 6 * 3600
POLL_SECONDS = 1.0


class _Attempt(NamedTuple):
    task: Handle[Any]
    spec: RunSpec
    number: int
    started: float


class _Ended(NamedTuple):
    spec: RunSpec
    record: Record
    solutions: tuple[str, ...] = ()


class Runner:
    """Each run has `workers` cores, and one attempt may take `timeout` seconds, apart from compiling."""

    def __init__(
        self, store: Store, run_pool: RunPool, log: DriverLog, workers: int, timeout: float | None
    ) -> None:
        self._store, self._run_pool, self._log = store, run_pool, log
        self._workers, self._timeout = workers, timeout
        self._attempts: dict[int, _Attempt] = {}

    def run(self, specs: Iterable[RunSpec], count: int) -> Iterator[tuple[RunSpec, Record]]:
        """Do `count` runs, and yield each once it is stored, as done or as failed for good.

        An `OutageError` of the pool passes through. The runs under way then are stored neither way.
        """
        waiting, left = iter(specs), count
        while left:
            stored = self.advance(waiting, left)
            left -= len(stored)
            yield from stored

    def advance(
        self, waiting: Iterator[RunSpec], left: int, seconds: float = POLL_SECONDS
    ) -> list[tuple[RunSpec, Record]]:
        """Fill the free cores, and wait so long for runs to end. `left` runs have yet to end."""
        self._run_pool.expect(left, cores=self._workers)
        self._fill(waiting)
        stored = self._collect(waiting, seconds)
        self._log.note(self.slots, left - len(stored), map(_running, self._attempts.values()))
        return stored

    def succeeds(self, spec: RunSpec) -> bool:
        """Do a run while no other is under way, and store nothing."""
        self._start(spec, 1)
        while (task := self._run_pool.finished(POLL_SECONDS)) is None or not (ended := self._judge(task)):
            pass
        return ended.record.error is None

    @property
    def slots(self) -> int:
        return max(1, self._run_pool.cores() // self._workers)

    def _fill(self, waiting: Iterator[RunSpec]) -> None:
        for spec in itertools.islice(waiting, max(0, self.slots - len(self._attempts))):
            self._start(spec, 1)

    def _collect(self, waiting: Iterator[RunSpec], seconds: float) -> list[tuple[RunSpec, Record]]:
        """Storing waits for the disk, so every free core gets its next run first."""
        task, ended = self._run_pool.finished(seconds), []
        try:
            while task is not None:
                ended.append(self._judge(task))
                task = self._run_pool.finished(0) if self._attempts else None
            self._fill(waiting)
        finally:
            with held_signals():
                stored = [
                    (spec, self._store.add(record, solutions, spec.case.kind.solution_suffix))
                    for spec, record, solutions in filter(None, ended)
                ]
        return stored

    def _judge(self, task: Handle[Any]) -> _Ended | None:
        """None if the run is tried again."""
        _, spec, number, started = self._attempts.pop(id(task))
        try:
            record, solutions = task.get()
        except WorkerError as error:
            lost = isinstance(error, WorkerLostError)
            if number < (ATTEMPTS_AFTER_LOSSES if lost else ATTEMPTS_AFTER_ERRORS):
                self._start(spec, number + 1)
                return None
            failed = Record(spec.key, spec.conditions(), error=str(error), attempts=number, started=started)
            return _Ended(spec, replace(failed, versions={"solver": solver_version(spec.config)}))
        return _Ended(spec, replace(record, attempts=number), solutions)

    def _start(self, spec: RunSpec, number: int) -> None:
        seconds = spec.budget.seconds
        limit = self._timeout or (2 * seconds + _SPARE_SECONDS if seconds else _UNTIMED_SECONDS)
        task = self._run_pool.start(perform, spec, cores=spec.workers, seconds=limit)
        self._attempts[id(task)] = _Attempt(task, spec, number, time.time())


def _running(attempt: _Attempt) -> RunningRun:
    return RunningRun(attempt.spec.case.name, attempt.spec.config.name, attempt.spec.seed, attempt.started)
