"""The MLflow store that a folder of results has of its own."""

import contextlib
import os
import re
import sqlite3
import tempfile
import time
from importlib import metadata
from pathlib import Path
from typing import Any
from urllib.parse import quote

from atmo.formats.files import write_bytes
from atmo.runtime.cache import cache_folder

DATABASE, ARTIFACTS = "mlflow.db", "mlartifacts"
_BUSY_SECONDS = 20


def local_uri(folder: Path) -> str:
    return sqlite_uri(folder / DATABASE)


def sqlite_uri(path: Path) -> str:
    return "sqlite:///" + re.sub(r"[%?#]", lambda match: quote(match[0]), os.path.abspath(path))


def artifacts_uri(folder: Path) -> str:
    return (folder.resolve() / ARTIFACTS).as_uri()


def prepare_database(folder: Path) -> None:
    """Make the store if it is missing. A damaged one is set aside, as the journal can fill a new one."""
    path = folder / DATABASE
    if path.exists() and is_damaged(folder):
        path.rename(folder / f"mlflow-damaged-{time.time_ns()}.db")
    if not path.exists():
        write_bytes(path, _empty_database())
    follow_move(folder)


def reconnect(engine: Any) -> None:
    """MLflow keeps its connections by path, and the file there may have been replaced since."""
    from sqlalchemy import event

    engine.dispose()
    if not event.contains(engine, "connect", _without_flushing):
        event.listen(engine, "connect", _without_flushing)


def _without_flushing(connection: sqlite3.Connection, _: object) -> None:
    """MLflow commits seven times a run. A crash of atmo still loses nothing, though a power cut may."""
    connection.execute("PRAGMA synchronous = OFF")


def is_damaged(folder: Path) -> bool:
    try:
        with _opened(folder) as database:
            verdict = database.execute("PRAGMA quick_check(1)").fetchone()[0]
            return verdict != "ok" or not database.execute("SELECT 1 FROM sqlite_master").fetchone()
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            return True
        raise


def follow_move(folder: Path) -> None:
    """Point the store at the folder's artifacts. MLflow keeps absolute paths, and cannot change them."""
    here = artifacts_uri(folder)
    moved = "SELECT experiment_id, artifact_location FROM experiments WHERE artifact_location LIKE ?"
    with _opened(folder) as database, database:
        for experiment, there in database.execute(moved, [f"file:%/{ARTIFACTS}"]).fetchall():
            if there != here:
                database.execute(
                    "UPDATE runs SET artifact_uri = ? || '/' || run_uuid || '/artifacts'"
                    " WHERE experiment_id = ?",
                    (here, experiment),
                )
                database.execute(
                    "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?", (here, experiment)
                )


def latest_experiment(folder: Path) -> int | None:
    """The id of the experiment that the latest run belongs to."""
    query = "SELECT experiment_id FROM runs WHERE lifecycle_stage = 'active' ORDER BY rowid DESC LIMIT 1"
    with _opened(folder) as database:
        row = database.execute(query).fetchone()
    return int(row[0]) if row else None


def _opened(folder: Path) -> contextlib.closing[sqlite3.Connection]:
    return contextlib.closing(sqlite3.connect(folder / DATABASE, timeout=_BUSY_SECONDS))


def _empty_database() -> bytes:
    """Making MLflow's tables takes seconds, and a kill halfway would leave them unusable. So keep a copy."""
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

    kept = cache_folder() / f"mlflow-{metadata.version('mlflow')}.db"
    if not kept.exists():
        with tempfile.TemporaryDirectory(prefix="atmo-") as scratch:
            draft = Path(scratch, DATABASE)
            SqlAlchemyStore(sqlite_uri(draft), str(cache_folder() / ARTIFACTS)).engine.dispose()
            write_bytes(kept, draft.read_bytes(), overwrite=True)
    return kept.read_bytes()
