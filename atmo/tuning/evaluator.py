"""Where the study's runs are made: from the journal if it has them, and on the run pool if not."""

import contextlib
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import cached_property

from atmo.campaign.driver_log import DriverLog
from atmo.campaign.indicators import Bounds
from atmo.campaign.runner import Runner
from atmo.campaign.runs import Record, RunSpec, digest
from atmo.campaign.store import Store
from atmo.errors import InputError
from atmo.runtime.run_pool import OutageError, RunPool
from atmo.tuning.costs import fixed_bounds
from atmo.tuning.irace.evaluator import evaluated_costs
from atmo.tuning.scenario import Scenario


class Evaluator(contextlib.ExitStack):
    """The run pool starts with the first run that is missing, so a finished study needs none."""

    def __init__(
        self,
        scenario: Scenario,
        store: Store,
        open_run_pool: Callable[[], AbstractContextManager[RunPool]],
        on_record: Callable[[Record, bool], None],
    ) -> None:
        super().__init__()
        self._scenario, self._store, self._open_run_pool, self._on_record = (
            scenario,
            store,
            open_run_pool,
            on_record,
        )
        self._bounds: dict[tuple[bool, str], Bounds] = {}
        self._steps, self._log = 0, DriverLog(store)
        self._sound: RunSpec | None = None  # a run that has succeeded
        self.failures: list[Record] = []
        self.any_feasible = False

    @cached_property
    def run_pool(self) -> RunPool:
        run_pool, scenario = self.enter_context(self._open_run_pool()), self._scenario
        run_pool.expect(scenario.settings.step, cores=scenario.workers)
        return run_pool

    @cached_property
    def _runner(self) -> Runner:
        scenario = self._scenario
        return Runner(self._store, self.run_pool, self._log, scenario.workers, scenario.timeout)

    def step(self, specs: Sequence[RunSpec]) -> list[Record]:
        """As `records`, for runs on which the study's course depends."""
        self._confirm_step(specs)
        return self.records(specs)

    def records(self, specs: Sequence[RunSpec]) -> list[Record]:
        found = {spec.key: record for spec in specs if (record := self._store.get(spec.key))}
        for record in found.values():
            self._on_record(record, False)
        if missing := [spec for spec in specs if spec.key not in found]:
            found |= self._run(missing)
        self._sound = next((spec for spec in specs if found[spec.key].error is None), self._sound)
        records = [found[spec.key] for spec in specs]
        self.failures += [record for record in records if record.error is not None]
        self.any_feasible |= any(record.feasible for record in records)
        return records

    def costs(self, specs: Sequence[RunSpec], records: Sequence[Record], *, test: bool) -> list[float]:
        """An instance's bounds are fixed by the first step that solves it, whichever run ended first."""
        if command := self._scenario.target.evaluator:
            return evaluated_costs(command, specs, records, self._store, self._scenario.timeout)
        for name, objectives in {
            one.conditions.instance: one.conditions.objectives for one in records
        }.items():
            fronts = (one.outcome.front for one in records if one.conditions.instance == name)
            if (test, name) not in self._bounds and (bounds := fixed_bounds(fronts, objectives)):
                self._bounds[test, name] = bounds
        return [
            self._scenario.target.cost(one, self._bounds.get((test, one.conditions.instance)))
            for one in records
        ]

    def _run(self, specs: Sequence[RunSpec]) -> dict[str, Record]:
        """If the last run fails, one that has succeeded is repeated, to tell a crash from an outage."""
        records = {}
        for spec, record in self._runner.run(specs, len(specs)):
            records[spec.key] = record
            self._sound = spec if record.error is None else self._sound
            self._on_record(record, True)
        if record.error is not None and self._sound and not self._runner.succeeds(self._sound):
            self._store.forget(key for key, one in records.items() if one.error is not None)
            raise OutageError(
                f"{self._sound.config.name} now fails on {self._sound.case.name}, where it has succeeded:"
                f" {record.cause}. These failures count against no candidate. Mend the cause, and the"
                " same command resumes."
            )
        return records

    def _confirm_step(self, specs: Sequence[RunSpec]) -> None:
        """A replay that took another turn would spend the budget twice."""
        self._steps += 1
        name, asked = f"step {self._steps}", digest([spec.key for spec in specs])[:16]
        if (recorded := self._store.fact(name)) is None:
            self._store.set_fact(name, asked)
        elif recorded != asked:
            raise InputError(
                f"{self._store.folder}: the study takes another turn at step {self._steps}"
                " than when it began."
                " Resume it on the same kind of machine, with the same versions of atmo,"
                " Optuna, NumPy and SciPy."
            )
