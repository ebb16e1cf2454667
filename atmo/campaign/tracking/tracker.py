"""Reconcile a folder's runs in MLflow with entries. Sending an entry twice changes nothing.

MLflow can neither remove a metric's value nor change a parameter. So a run whose figures are out of date is
replaced: a new run takes over the user's notes and tags, and the old one goes to MLflow's deleted runs.
"""

import re
import time
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from atmo.campaign.tracking.connection import Connection, TrackingError, explained
from atmo.campaign.tracking.entry import Entry

PARENT = ""  # the key of the parent run's entry
_PARENT_TAG, _NOTE_TAG = "mlflow.parentRunId", "mlflow.note.content"
_IDENTITY_TAG = "atmo.identity"  # finds a folder's parent run
_FOLDER_TAG, _KEY_TAG = "atmo.folder", "atmo.run"  # find all its runs
_STAMP_TAG = "atmo.content"  # set last, so that only a run that is whole has it
_PAGE = 500
_PARAMETERS_A_BATCH, _VALUES_A_BATCH = 100, 1000  # above these, MLflow's client would send the stamp early
_OLD_COMPARISON = re.compile(r"^    [\d,]+ runs?: .*(\n    .*)*\n*", re.MULTILINE)


@dataclass
class _Run:
    """What MLflow holds of a run."""

    id: str
    status: str
    parent: str | None
    stamp: str | None
    blank: bool  # it has no parameter, and no metric but a parent's counts of runs, so nothing to retract

    @staticmethod
    def of(run: Any) -> "_Run":
        info, tags = run.info, run.data.tags
        blank = not run.data.params and all(name.startswith("runs_") for name in run.data.metrics)
        return _Run(info.run_id, info.status, tags.get(_PARENT_TAG), tags.get(_STAMP_TAG), blank)

    def has_figures_of(self, stamp: str) -> bool:
        return self.stamp is not None and self.stamp.split()[0] == stamp.split()[0]


class Tracker:
    """After a `TrackingError`, make a new one, which reads from MLflow what has arrived."""

    def __init__(self, folder: Path, identity: str, name: str) -> None:
        self.sent = 0  # entries that it has changed in MLflow
        self.replaced = 0
        self.file_fault: str | None = None  # once an upload has failed, no more are tried
        self._identity = identity
        self._runs: dict[str, _Run] = {}
        with explained():
            self._connection = Connection(folder, name)
            self._client = self._connection.client
            self._read_runs()
            if PARENT not in self._runs:
                self._runs[PARENT] = self._create(Entry(PARENT, name, nested=False), {})

    def set_status(self, status: str) -> None:
        """Of the parent run."""
        with explained():
            self._set_status(self._runs[PARENT], Entry(PARENT, "", status=status))

    def send(self, entry: Entry) -> None:
        with explained():
            run, stamp = self._runs.get(entry.key), entry.stamp()
            if run is None:
                run = self._runs[entry.key] = self._create(entry, {})
            elif not run.blank and not run.has_figures_of(stamp):
                run = self._replace(run, entry)
            if entry.nested:
                self._nest(run)
            self._set_status(run, entry)
            if run.stamp != stamp or (entry.files and self._connection.has_lost_files(run.id)):
                self._fill(run, entry, stamp)

    def keep_only(self, keys: Collection[str]) -> None:
        """Delete the runs of all other entries, but not the parent."""
        with explained():
            for key in [key for key in self._runs if key != PARENT and key not in keys]:
                self._delete(self._runs.pop(key), "it has left the tables")

    def tidy_up(self) -> None:
        """Call it last. A request that is repeated after a lost answer can have made a run twice."""
        with explained():
            known = {run.id for run in self._runs.values()}
            for found in self._search(_FOLDER_TAG, self._identity, " AND attributes.status = 'RUNNING'"):
                if found.info.run_id not in known:
                    self._delete(_Run.of(found), "it was made twice")
            for run in self._runs.values():
                if run.parent:
                    self._nest(run)

    def _read_runs(self) -> None:
        found = {run.info.run_id: run for run in self._search(_FOLDER_TAG, self._identity)}
        for parent in self._search(_IDENTITY_TAG, self._identity):
            if parent.info.run_id not in found:  # version 0.1.0 tagged no run with its folder
                children = self._search(_PARENT_TAG, parent.info.run_id)
                found |= {run.info.run_id: run for run in children if _KEY_TAG in run.data.tags}
                found[parent.info.run_id] = parent
        # A stop in mid-replacement leaves two runs for one entry. The empty one goes.
        for each in sorted(found.values(), key=lambda run: not run.data.metrics):
            run = _Run.of(each)
            if self._runs.setdefault(each.data.tags.get(_KEY_TAG, PARENT), run) is not run:
                self._delete(run, "it was made twice")

    def _search(self, tag: str, value: str, further: str = "") -> list[Any]:
        query, found, token = f"tags.`{tag}` = '{value}'{further}", [], None
        while True:
            page = self._client.search_runs(
                [self._connection.experiment], query, max_results=_PAGE, page_token=token
            )
            found += page
            if not (token := page.token):
                return found

    def _create(self, entry: Entry, inherited: dict[str, str]) -> _Run:
        tags = inherited | {_FOLDER_TAG: self._identity}
        tags |= {_IDENTITY_TAG: self._identity} if entry.key == PARENT else {_KEY_TAG: entry.key}
        tags |= {_PARENT_TAG: self._runs[PARENT].id} if entry.nested else {}
        start = round(1000 * entry.started) if entry.started else None
        return _Run.of(self._client.create_run(self._connection.experiment, start, tags, entry.mlflow_name()))

    def _replace(self, old: _Run, entry: Entry) -> _Run:
        tags = self._client.get_run(old.id).data.tags
        inherited = {name: tags[name] for name in tags if not name.startswith(("mlflow.", "atmo."))}
        note = tags.get(_NOTE_TAG, "")
        if _FOLDER_TAG not in tags:  # version 0.1.0 put its comparison or its verdict in the note
            note = "" if note in entry.tags.values() else _OLD_COMPARISON.sub("", note)
        if note:
            inherited[_NOTE_TAG] = note
        new = self._runs[entry.key] = self._create(entry, inherited)
        self._delete(old, f"run {new.id} replaces it")
        self.replaced += 1
        return new

    def _delete(self, run: _Run, reason: str) -> None:
        self._client.set_tag(run.id, "atmo.deleted_because", reason, synchronous=True)
        self._client.delete_run(run.id)

    def _nest(self, run: _Run) -> None:
        if run.parent != (parent := self._runs[PARENT].id):
            self._client.set_tag(run.id, _PARENT_TAG, parent, synchronous=True)
            run.parent = parent

    def _set_status(self, run: _Run, entry: Entry) -> None:
        if run.status == entry.status:
            return
        if entry.status == "RUNNING":
            self._client.update_run(run.id, status=entry.status)
        else:
            end = (
                entry.started + entry.seconds if entry.started and entry.seconds is not None else time.time()
            )
            self._client.set_terminated(run.id, entry.status, round(1000 * end))
        run.status = entry.status

    def _fill(self, run: _Run, entry: Entry, stamp: str) -> None:
        from mlflow.entities import RunTag

        if entry.files and not self._upload(run, entry):
            stamp = f"{stamp.rpartition(' ')[0]} missing"
        if run.stamp == stamp:
            return
        whole = run.has_figures_of(stamp)
        metrics = entry.mlflow_metrics(only_progress=whole)
        parameters = [] if whole else entry.mlflow_parameters()
        tags = entry.mlflow_tags() | {_FOLDER_TAG: self._identity, _STAMP_TAG: stamp}
        marks = [RunTag(*pair) for pair in tags.items()]
        if len(parameters) > _PARAMETERS_A_BATCH or len(metrics + parameters + marks) > _VALUES_A_BATCH:
            self._client.log_batch(run.id, metrics, parameters, synchronous=True)
            metrics, parameters = [], []
        self._client.log_batch(run.id, metrics, parameters, marks, synchronous=True)
        run.stamp, run.blank = stamp, run.blank and not (entry.parameters or entry.metrics)
        self.sent += 1

    def _upload(self, run: _Run, entry: Entry) -> bool:
        """A store whose files cannot be written from here still gets all parameters and metrics."""
        try:
            if not self.file_fault:
                with explained():
                    self._connection.upload(run.id, entry.files)
        except TrackingError as error:
            self.file_fault = f"it has all parameters and metrics, and lacks only files: {error}"
        return not self.file_fault
