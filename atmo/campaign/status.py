"""How far a folder's runs have got. This only reads, so it works beside the driver."""

import math
import statistics
import time
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

from atmo.campaign.comparison.analysis import analyse
from atmo.campaign.driver_log import DriverState
from atmo.campaign.runs import Record
from atmo.campaign.scoring import Plan
from atmo.campaign.store import Store, has_driver
from atmo.campaign.versions import mixed_versions
from atmo.errors import InputError, counted

Row = dict[str, Any]


@dataclass(frozen=True)
class Status:
    """The state of a campaign or a study. `atmo status --json` prints these fields."""

    name: str
    kind: Literal["campaign", "study"]
    state: Literal["running", "stopped", "finished"]
    driver: Row | None  # its host and pid, while it is alive
    done: int
    failed: int
    left: int  # with the runs under way
    seconds_left: float | None  # on the cores that the driver last had
    running: list[Row]  # instance, config, seed and seconds so far
    failures: list[Row]  # cause, the number of runs, and the instance, config and seed of the first
    standing: list[Row]  # the best first
    notes: list[str]


def campaign_status(store: Store) -> Status:
    plan = Plan.of(store)
    keys = [key for keys in plan.keys.values() for key in keys]
    status = run_status(store, plan.name, "campaign", keys, len(keys))
    try:
        contest = analyse(store).contests[0]
    except InputError:  # no instance and seed has a run of every configuration yet
        return status
    standing = [
        {"config": config, "mean_rank": rank, contest.measure.name: float(contest.scores[config].mean())}
        | {"instances": len(contest.scores)}
        for config, rank in sorted(contest.mean_ranks.items(), key=lambda item: item[1])
    ]
    return replace(status, standing=standing)


def run_status(
    store: Store, name: str, kind: Literal["campaign", "study"], keys: Iterable[str], total: int | None
) -> Status:
    """All but the standing. `total` counts the runs in all, or is None if no more are to come."""
    alive, state = has_driver(store.folder), DriverState.of(store)
    records = [record.brief() for record in map(store.get, keys) if record]
    failed = [record for record in records if record.error is not None]
    left = 0 if total is None else max(0, total - len(records))
    driver, running = None, []
    if alive and state:
        driver = {"host": state.host, "pid": state.pid}
        running = [
            {"instance": instance, "config": config, "seed": seed, "seconds": max(0, time.time() - started)}
            for instance, config, seed, started in state.running
        ]
        left = max(left, state.left)  # it may be redoing stored runs
    return Status(
        name=name,
        kind=kind,
        state="running" if alive else "stopped" if left else "finished",
        driver=driver,
        done=len(records) - len(failed),
        failed=len(failed),
        left=left,
        seconds_left=_seconds_left(records, left, state.slots if state else 0, running),
        running=running,
        failures=_by_cause(failed),
        standing=[],
        notes=[*_warnings(records), *mixed_versions(records)],
    )


def _seconds_left(records: list[Record], left: int, slots: int, running: list[Row]) -> float | None:
    """From the median time of each configuration's runs, so that compiling does not count."""
    if not left:
        return 0.0
    times = defaultdict(list)
    for record in records:
        if record.error is None:
            times[record.conditions.config].append(record.wall_seconds)
    if not times or not slots:
        return None
    each = statistics.fmean(map(statistics.median, times.values()))
    spent = sum(min(each, run["seconds"]) for run in running)
    return float(max(0, each * math.ceil(left / slots) - spent / slots))


def _warnings(records: list[Record]) -> list[str]:
    """For each configuration that has some, their number and the first."""
    warnings = defaultdict(list)
    for record in records:
        if record.warning:
            warnings[record.conditions.config].append(record.warning)
    return [
        f"{config} has a warning in {counted(len(texts), 'run')}: {texts[0]}"
        for config, texts in warnings.items()
    ]


def _by_cause(failed: list[Record]) -> list[Row]:
    causes: dict[str, Row] = {}
    for record in failed:
        instance, config, seed = record.conditions[:3]
        first = {"cause": record.error, "runs": 0, "instance": instance, "config": config, "seed": seed}
        causes.setdefault(record.cause, first)["runs"] += 1
    return sorted(causes.values(), key=lambda row: -row["runs"])
