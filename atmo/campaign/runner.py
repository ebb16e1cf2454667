"""Keep a run pool busy with runs, try again what fails, and store each run as it ends."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from atmo.campaign.identity import solver_version
from atmo.campaign.runs import Record, RunSpec, perform
from atmo.campaign.store import Store
from atmo.runtime.executor import Handle, WorkerError, WorkerLostError
from atmo.runtime.interrupts import held_signals
from atmo.runtime.run_pool import RunPool

ATTEMPTS_AFTER_ERRORS, ATTEMPTS_AFTER_LOSSES = 2, 4
_START_UP_SECONDS = 900  # to compile on a busy node
_UNTIMED_SECONDS = 6 * 3600
_POLL_SECONDS = 1.0


class _Attempt(NamedTuple):
    task: Handle[Any]
    spec: RunSpec
    number: int


class Runner:
    """`timeout` is the most seconds that one attempt may take, compiling included."""

    def __init__(self, store: Store, run_pool: RunPool, timeout: float | None = None) -> None:
        self._store, self._run_pool, self._timeout = store, run_pool, timeout
        self._attempts: dict[int, _Attempt] = {}

    @property
    def busy(self) -> int:
        """The runs under way."""
        return len(self._attempts)

    def has_room(self, workers: int = 1) -> bool:
        used = sum(attempt.spec.workers for attempt in self._attempts.values())
        return not used or used + workers <= self._run_pool.cores()

    def submit(self, spec: RunSpec) -> None:
        self._start(spec, 1)

    def collect(self) -> tuple[RunSpec, Record] | None:
        """A run that has ended and is stored, as done or as failed for good; or None after a short wait."""
        if (task := self._run_pool.finished(_POLL_SECONDS)) is None:
            return None
        with held_signals():
            _, spec, number = self._attempts.pop(id(task))
            try:
                record, solutions = task.get()
            except WorkerError as error:
                lost = isinstance(error, WorkerLostError)
                if number < (ATTEMPTS_AFTER_LOSSES if lost else ATTEMPTS_AFTER_ERRORS):
                    self._start(spec, number + 1)
                    return None
                versions = {"solver": solver_version(spec.config)}
                record = Record(
                    spec.key, spec.conditions(), error=str(error), started=time.time(), versions=versions
                )
                solutions = ()
            return spec, self._store.add(
                replace(record, attempts=number), solutions, spec.case.kind.solution_suffix
            )

    def run(self, specs: Iterable[RunSpec]) -> Iterator[tuple[RunSpec, Record]]:
        """Run them all, and yield each as it ends."""
        waiting = iter(specs)
        spec = next(waiting, None)
        while spec or self.busy:
            ended = self.collect() if self.busy else None
            while spec and self.has_room(spec.workers):  # before the caller gets to spend any time
                self.submit(spec)
                spec = next(waiting, None)
            if ended:
                yield ended

    def _start(self, spec: RunSpec, number: int) -> None:
        seconds = spec.budget.seconds
        limit = self._timeout or (2 * seconds + _START_UP_SECONDS if seconds else _UNTIMED_SECONDS)
        task = self._run_pool.start(perform, spec, cores=spec.workers, seconds=limit)
        self._attempts[id(task)] = _Attempt(task, spec, number)
