"""The runs that a study has asked for. Each comes from the journal, or starts as soon as a core is free."""

import contextlib
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cached_property

from atmo.campaign.driver_log import DriverLog
from atmo.campaign.runner import POLL_SECONDS, Runner
from atmo.campaign.runs import Record, RunSpec
from atmo.campaign.store import Store
from atmo.runtime.executor import Value
from atmo.runtime.run_pool import OutageError, RunPool
from atmo.tuning.scenario import Scenario

_GLANCE_SECONDS = 0.005


class RunQueue(contextlib.ExitStack):
    """The run pool starts only when it is needed, so a finished study needs none.

    A failure may be an outage's. So it is held back until a run that started after it has succeeded.
    """

    def __init__(
        self,
        scenario: Scenario,
        store: Store,
        open_run_pool: Callable[[], AbstractContextManager[RunPool]],
        on_record: Callable[[Record, bool], None],
    ) -> None:
        super().__init__()
        self._scenario, self._store, self._log = scenario, store, DriverLog(store)
        self._open_run_pool, self._on_record = open_run_pool, on_record
        self.ended: dict[str, Record] = {}  # by key, until the caller takes them out
        self._waiting: deque[RunSpec] = deque()
        self._under_way: dict[str, int] = {}  # with the number of runs that started before each
        self._doubted: list[tuple[int, Record]] = []  # with the number that started before it failed
        self._started = 0
        self._sound: RunSpec | None = None  # a run that has succeeded
        self.callback(lambda: store.forget(record.key for _, record in self._doubted))
        self._thread = self.enter_context(ThreadPoolExecutor(1))

    @property
    def busy(self) -> int:
        """The runs that wait or are under way."""
        return len(self._waiting) + len(self._under_way)

    def slots(self) -> int:
        """How many runs can be under way at once, on the nodes that there are now."""
        return self._runner.slots

    def add(self, specs: Sequence[RunSpec]) -> None:
        for spec in specs:
            if record := self._store.get(spec.key):
                self._on_record(record, False)
                self.ended[spec.key] = record
                self._sound = spec if record.error is None else self._sound
            else:
                self._waiting.append(spec)

    def advance(self, wanted: int = 0, seconds: float = POLL_SECONDS) -> None:
        """Fill the free cores, and wait for runs to end. An autoscaler is asked for `wanted` slots."""
        if self.busy:
            for spec, record in self._runner.advance(self._starting(), max(self.busy, wanted), seconds):
                self._note(spec, record)
        if self._doubted and not self.busy:
            self._rule_out_outage()

    def beside(self, work: Callable[[], Value], wanted: int) -> Value:
        """Do the work on a thread, and keep the cores busy meanwhile."""
        doing = self._thread.submit(work)
        while self.busy and not doing.done():
            self.advance(wanted, _GLANCE_SECONDS)
        return doing.result()

    @cached_property
    def _runner(self) -> Runner:
        run_pool, scenario = self.enter_context(self._open_run_pool()), self._scenario
        run_pool.expect(scenario.settings.step, cores=scenario.workers)
        return Runner(self._store, run_pool, self._log, scenario.workers, scenario.timeout)

    def _starting(self) -> Iterator[RunSpec]:
        while self._waiting:
            spec = self._waiting.popleft()
            self._under_way[spec.key] = self._started
            self._started += 1
            yield spec

    def _note(self, spec: RunSpec, record: Record) -> None:
        place = self._under_way.pop(spec.key)
        if record.error is None:
            self._sound, self.ended[spec.key] = spec, record
            self._believe(place)
        else:
            self._doubted.append((self._started, record))
        self._on_record(record, True)

    def _believe(self, started: int) -> None:
        """Hand over the failures that came before so many runs had started."""
        while self._doubted and self._doubted[0][0] <= started:
            _, record = self._doubted.pop(0)
            self.ended[record.key] = record

    def _rule_out_outage(self) -> None:
        """No later run can vouch for the failures, so one that has succeeded is repeated."""
        if self._sound and not self._runner.succeeds(self._sound):
            raise OutageError(
                f"{self._sound.config.name} now fails on {self._sound.case.name}, where it has succeeded:"
                f" {self._doubted[-1][1].cause}. These failures count against no candidate. Mend the cause,"
                " and the same command resumes."
            )
        self._believe(self._started)
