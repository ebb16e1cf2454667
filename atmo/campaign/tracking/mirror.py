"""A campaign in MLflow: a parent run, a child for each row of the tables, and the latest comparison."""

import contextlib
import csv
import io
import math
import threading
import time
from collections import Counter
from collections.abc import Mapping, Sequence

from atmo.campaign.comparison.manifest import Manifest, tables_digest
from atmo.campaign.parquet import front_rows
from atmo.campaign.scale import FrozenScales
from atmo.campaign.scoring import Plan, Scored, Standing
from atmo.campaign.store import Store
from atmo.campaign.tracking.background import BackgroundMirror
from atmo.campaign.tracking.entry import Entry, Sample
from atmo.campaign.tracking.front_picture import front_picture
from atmo.campaign.tracking.tracker import PARENT, Tracker

_COMPARISON = "comparison"  # the key of its entry
# An instance is sent when its last run ends, and meanwhile after a lag. New runs can change the scores of the
# others, which must then be replaced. Where that has happened, the lag is the long one.
_SHORT_LAG, _LONG_LAG = 30.0, 300.0  # seconds
_LAG_FACTOR = 10  # the long lag is also at least so many times as long as the last sending took
_PERCENTAGES = range(0, 101, 4)
_STEP_BITS = 4  # so that a curve keeps each of its first 16 iterations, and then 8 for each doubling


class Mirror(BackgroundMirror):
    """`waiting` counts the runs that each instance still needs."""

    def __init__(self, store: Store, plan: Plan, waiting: Mapping[str, int] = {}) -> None:
        self._folder, self._plan, self._waiting = store.folder, plan, Counter(waiting)
        self._due: dict[str, float] = {}  # when to send each instance that has news
        self._lags = dict.fromkeys(plan.keys, _SHORT_LAG)
        self._frozen = FrozenScales(store.folder).digest()
        self._lock = threading.Lock()
        super().__init__(store.folder, store.fact("identity"), plan.name)

    def ended(self, instance: str) -> None:
        with self._lock:
            self._waiting[instance] -= 1
            self._schedule(instance)

    def _schedule(self, instance: str) -> None:
        lag = self._lags[instance] if self._waiting[instance] > 0 else 0
        self._due[instance] = min(self._due.get(instance, math.inf), time.monotonic() + lag)

    def _catch_up(self, tracker: Tracker, *, first: bool, last: bool) -> None:
        rescaled = last and FrozenScales(self._folder).digest() != self._frozen
        with self._lock:
            for instance in self._plan.keys if first or last else ():
                # A stop can come between storing a run and telling of it.
                if first or rescaled or self._waiting[instance] > 0:
                    self._schedule(instance)
            now = math.inf if last else time.monotonic()
            due = [name for name, moment in self._due.items() if moment <= now]
        if not (due or first or last):
            return
        with contextlib.closing(Store(self._folder)) as store:
            if not (first or last):
                return self._send_instances(tracker, store, due)
            stored = store.statuses()
            statuses = {
                key: stored[key] for keys in self._plan.keys.values() for key in keys if key in stored
            }
            comparison = self._comparison(store) if last or self._waiting.total() <= 0 else None
            tracker.keep_only({*statuses, _COMPARISON} if comparison else statuses)
            if comparison:
                tracker.send(comparison)
            self._send_instances(tracker, store, due)
        if last:
            tracker.send(self._parent(Counter(statuses.values())))
            tracker.tidy_up()

    def _send_instances(self, tracker: Tracker, store: Store, instances: Sequence[str]) -> None:
        frozen = FrozenScales(self._folder)
        for instance in instances:
            with self._lock:
                del self._due[instance]
            began, replaced = time.monotonic(), tracker.replaced
            self._send(tracker, map(_child, Standing(store, self._plan.keys[instance], frozen)))
            took, stable = time.monotonic() - began, tracker.replaced == replaced
            self._lags[instance] = max(_SHORT_LAG, took) if stable else max(_LONG_LAG, _LAG_FACTOR * took)

    def _parent(self, ended: Counter[str]) -> Entry:
        plan = self._plan
        left = sum(map(len, plan.keys.values())) - ended.total()
        return Entry(
            PARENT,
            plan.name,
            progress={"runs_done": ended["done"], "runs_failed": ended["failed"], "runs_left": left},
            tags={"configs": ", ".join(plan.configs), "instances": len(plan.keys), "seeds": len(plan.seeds)},
            status=self._cut_short or ("KILLED" if left else "FINISHED"),
            nested=False,
        )

    def _comparison(self, store: Store) -> Entry | None:
        """The folder's comparison, unless the tables have changed since it was made."""
        made = Manifest.load(self._folder)
        if made is None or made.tables != tables_digest(store, self._plan):
            return None
        name, files = f"{self._plan.name}: comparison", made.read_files(self._folder)
        return Entry(
            _COMPARISON, name, made.parameters, made.metrics, tags=made.tags, files=files, nested=False
        )


def _child(scored: Scored) -> Entry:
    record, conditions = scored.record, scored.record.conditions
    settings = conditions._asdict() | {"objectives": ",".join(one.name for one in conditions.objectives)}
    del settings["parameters"]
    curves = {f"{name}_by_iteration": _thinned(curve) for name, curve in record.outcome.curves.items()}
    return Entry(
        record.key,
        f"{conditions.instance} {conditions.config} seed {conditions.seed}",
        parameters=conditions.parameters | settings,
        metrics=scored.figures(),
        curves=curves | _curves_over_time(scored),
        tags={"error": record.error or "", **record.versions, **record.hardware},
        files=_front_files(scored) if record.outcome.front else {},
        status="FINISHED" if record.error is None else "FAILED",
        started=record.started,
        seconds=record.wall_seconds,
    )


def _curves_over_time(scored: Scored) -> dict[str, list[Sample]]:
    """MLflow averages a group of runs step by step. So all get the same steps: per cent of their time."""
    outcome, curves = scored.record.outcome, dict[str, list[Sample]]()
    whole = scored.record.conditions.time_budget or outcome.seconds
    for step in _PERCENTAGES:
        seconds = whole * step / 100 if step < 100 else max(whole, outcome.seconds)
        for name, value in scored.scores_at(seconds).items():
            curves.setdefault(f"{name}_over_time", []).append(Sample(step, value, seconds))
    return curves


def _thinned(curve: Sequence[tuple[int, float]]) -> list[Sample]:
    """The first point in each of some ranges of iterations, which are the same for every run."""
    kept: dict[int, Sample] = {}
    for iteration, value in curve:
        dropped_bits = max(0, iteration.bit_length() - _STEP_BITS)
        kept.setdefault(iteration >> dropped_bits << dropped_bits, Sample(iteration, value))
    return list(kept.values())


def _front_files(scored: Scored) -> dict[str, bytes]:
    rows, text, names = front_rows(scored), io.StringIO(), scored.names()
    columns = [name for name in rows[0] if name not in names]
    writer = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    picture = front_picture(scored.record.outcome.front, scored.record.conditions.objectives)
    return {"front.csv": text.getvalue().encode(), "front.svg": picture}
