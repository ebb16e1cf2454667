"""Run a campaign into a folder, from wherever it was left."""

import contextlib
import math
import os
import time
from collections import Counter
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path

from atmo.campaign.backlog import Backlog, find_backlog
from atmo.campaign.campaign_file import Campaign
from atmo.campaign.driver_log import DriverLog
from atmo.campaign.parquet import write_tables
from atmo.campaign.runner import Runner
from atmo.campaign.runs import Record
from atmo.campaign.scoring import Plan
from atmo.campaign.store import JOURNAL, Store, drive
from atmo.campaign.tracking.mirror import Mirror
from atmo.formats.files import FilePath
from atmo.runtime.interrupts import held_signals
from atmo.runtime.run_pool import OutageError, RunPool

_SHORTEST_PAUSE = 60.0  # seconds between two writings of the tables
_PAUSE_FACTOR = 200  # so that writing them never takes over half a per cent of the time


@dataclass(frozen=True)
class CampaignResult:
    """Counts of the campaign's runs."""

    done: int
    failed: int
    left: int  # above 0 only after Ctrl-C
    new: int  # of the done and the failed, those that this call ran
    tracking_error: str | None  # why MLflow is behind, if it is


class Watcher:
    """Hears how a campaign goes. This one ignores it."""

    def planned(self, backlog: Backlog) -> None: ...

    def ended(self, record: Record) -> None: ...

    def wrapping_up(self) -> None: ...


def preview(
    campaign: Campaign, folder: FilePath | None, *, retry_failed: bool = False, redo_outdated: bool = False
) -> Backlog:
    """What `conduct` would run. Nothing is written."""
    if folder is None or not os.path.exists(Path(folder, JOURNAL)):
        return find_backlog(campaign, None)
    with contextlib.closing(Store(folder)) as store:
        return find_backlog(campaign, store, retry_failed=retry_failed, redo_outdated=redo_outdated)


def expected_seconds(campaign: Campaign, runs: int, cores: int) -> float | None:
    """Of search. Only a budget of time tells."""
    seconds = campaign.budget.seconds
    return seconds and seconds * math.ceil(runs / max(1, cores // campaign.workers))


def conduct(
    campaign: Campaign,
    folder: FilePath,
    open_run_pool: Callable[[], AbstractContextManager[RunPool]],
    *,
    tracking: bool = True,
    retry_failed: bool = False,
    redo_outdated: bool = False,
    watcher: Watcher | None = None,
) -> CampaignResult:
    """Do the runs that the folder lacks. Ctrl-C ends it early, with the tables written."""
    watcher = watcher or Watcher()
    with drive(folder) as store:
        backlog = find_backlog(campaign, store, retry_failed=retry_failed, redo_outdated=redo_outdated)
        watcher.planned(backlog)
        backlog.apply(store)
        mirror = Mirror(store, backlog.plan, backlog.by_instance()) if tracking else None
        driver = _Driver(campaign, store, backlog, mirror, watcher)
        try:
            outage = driver.run(open_run_pool) if backlog.keys else None
            watcher.wrapping_up()
            with held_signals():
                write_tables(store, backlog.plan)
            if outage:
                raise outage
        except BaseException:
            if mirror:
                mirror.abandon("FAILED")
            raise
        return driver.result()


class _Driver:
    def __init__(
        self, campaign: Campaign, store: Store, backlog: Backlog, mirror: Mirror | None, watcher: Watcher
    ) -> None:
        self._campaign, self._store, self._backlog = campaign, store, backlog
        self._mirror, self._watcher = mirror, watcher
        self._ended: Counter[str] = Counter()
        self._log = DriverLog(store, len(backlog.keys))

    def run(self, open_run_pool: Callable[[], AbstractContextManager[RunPool]]) -> OutageError | None:
        """Returns the outage that ended it early, if one did."""
        try:
            with contextlib.suppress(KeyboardInterrupt), open_run_pool() as run_pool:
                self._run(run_pool)
        except OutageError as outage:
            return outage
        return None

    def _run(self, run_pool: RunPool) -> None:
        campaign = self._campaign
        run_pool.expect(len(self._backlog.keys), cores=campaign.workers)
        if self._mirror:
            self._mirror.wait_ready()
        specs = (spec for spec in campaign.runs() if spec.key in self._backlog.keys)
        write_at = time.monotonic() + _SHORTEST_PAUSE
        runner = Runner(self._store, run_pool, self._log, campaign.workers, campaign.timeout)
        for spec, record in runner.run(specs, len(self._backlog.keys)):
            self._ended[record.status] += 1
            self._watcher.ended(record)
            if self._mirror:
                self._mirror.ended(spec.case.name)
            if time.monotonic() >= write_at:
                write_at = _write_meanwhile(self._store, self._backlog.plan)

    def result(self) -> CampaignResult:
        backlog, new = self._backlog, self._ended.total()
        done, failed = backlog.done + self._ended["done"], backlog.failed + self._ended["failed"]
        left, trouble = len(backlog.keys) - new, None
        if self._mirror:
            trouble = self._mirror.abandon("KILLED") if left else self._mirror.finish()
        return CampaignResult(done, failed, left, new, trouble)


def _write_meanwhile(store: Store, plan: Plan) -> float:
    """Returns when to do so again."""
    began = time.monotonic()
    write_tables(store, plan)
    return time.monotonic() + max(_SHORTEST_PAUSE, _PAUSE_FACTOR * (time.monotonic() - began))
