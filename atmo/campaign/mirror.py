"""Follow a campaign's journal into MLflow on a thread, so that no run ever waits for a server."""

import contextlib
import csv
import io
import threading
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from atmo.campaign.parquet import front_rows
from atmo.campaign.scoring import Plan, Scored, Standing
from atmo.campaign.store import Store
from atmo.campaign.tracking import Entry, Tracker, TrackingError, prepare_environment
from atmo.errors import InputError

_RETRY_SECONDS = 30.0
_LONGEST_LAG = 300.0  # seconds; until then an instance waits for its other runs, which decide its bounds


class Mirror:
    """`waiting` counts the runs that each instance still needs."""

    def __init__(self, store: Store, plan: Plan, waiting: Mapping[str, int] = {}) -> None:
        self._folder: Path = store.folder
        self._identity, self._plan, self._waiting = store.fact("identity"), plan, Counter(waiting)
        self._due = dict.fromkeys(plan.keys, 0.0)  # when to send each instance that has news
        self._news = threading.Condition()
        self._last_word: Entry | None = None
        self._hurried = False
        self._connected = threading.Event()
        self._trouble: str | None = "it did not answer in time"
        prepare_environment()
        self._thread = threading.Thread(target=self._follow, daemon=True)
        self._thread.start()

    def wait_ready(self) -> None:
        """Loading MLflow takes a core for seconds, which no timed run should have to share."""
        self._connected.wait(_RETRY_SECONDS)

    def ended(self, instance: str) -> None:
        with self._news:
            self._waiting[instance] -= 1
            lag = _LONGEST_LAG if self._waiting[instance] > 0 else 0
            self._due[instance] = min(self._due.get(instance, float("inf")), time.monotonic() + lag)
            self._news.notify()

    def finish(self, parent: Entry, seconds: float | None = None) -> str | None:
        """Send what is left, or with `seconds` only the parent. Returns the reason if MLflow is behind."""
        with self._news:
            self._last_word, self._hurried = parent, seconds is not None
            self._news.notify()
        self._thread.join(seconds)
        return self._trouble

    def _follow(self) -> None:
        while True:
            last_try = self._last_word is not None
            try:
                self._send_all()
                self._trouble = None
                return
            except (TrackingError, InputError) as error:
                self._trouble = str(error)
            finally:
                self._connected.set()
            if last_try:
                return
            with self._news:
                self._due = dict.fromkeys(self._plan.keys, 0.0)
                self._news.wait_for(lambda: self._last_word, _RETRY_SECONDS)

    def _send_all(self) -> None:
        tracker = Tracker(self._folder, self._identity, self._plan.name)
        if not self._last_word:
            tracker.send_parent(replace(parent_entry(self._plan), status="RUNNING"))
        self._connected.set()
        with contextlib.closing(Store(self._folder)) as store:
            for instance in self._instances():
                for scored in Standing(store, self._plan.keys[instance]):
                    if not self._hurried:
                        tracker.send_child(_child_entry(scored))
        assert self._last_word
        tracker.send_parent(self._last_word)

    def _instances(self) -> Iterator[str]:
        """Each as it falls due, and all that are left once the campaign has ended."""
        while not self._hurried:
            with self._news:
                instance = min(self._due, key=self._due.__getitem__, default=None)
                if instance is None and self._last_word:
                    return
                wait = _LONGEST_LAG if instance is None else self._due[instance] - time.monotonic()
                if instance is None or (wait > 0 and not self._last_word):
                    self._news.wait(wait)
                    continue
                del self._due[instance]
            yield instance


def parent_entry(plan: Plan) -> Entry:
    tags = {"configs": ", ".join(plan.configs), "instances": len(plan.keys), "seeds": len(plan.seeds)}
    return Entry("", plan.name, tags=tags)


def _child_entry(scored: Scored) -> Entry:
    record, conditions = scored.record, scored.record.conditions
    settings = conditions._asdict() | {"objectives": ",".join(one.name for one in conditions.objectives)}
    del settings["parameters"]
    tags = {"error": record.error or "", **record.versions, **record.hardware}
    # Steps are milliseconds of search, so of two in one millisecond the later stays.
    curve = {round(1000 * seconds): volume for seconds, volume, _ in scored.curve()}
    return Entry(
        record.key,
        f"{conditions.instance} {conditions.config} seed {conditions.seed}",
        parameters=conditions.parameters | settings,
        metrics=scored.figures(),
        curves={"hypervolume_over_time": list(curve.items())},
        tags=tags,
        files={"front.csv": _front_file(scored)} if record.outcome.front else {},
        status="FINISHED" if record.error is None else "FAILED",
        started=record.started,
        seconds=record.wall_seconds,
    )


def _front_file(scored: Scored) -> bytes:
    rows, text = front_rows(scored), io.StringIO()
    columns = [name for name in rows[0] if name not in scored.names()]
    writer = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()
