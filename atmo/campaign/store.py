"""The journal of a folder's runs. Each is committed as it ends, so no crash loses one."""

import contextlib
import fcntl
import json
import os
import sqlite3
import time
import uuid
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import pyarrow as pa
import pyarrow.parquet as pq
from pydantic import TypeAdapter

from atmo.campaign.runs import Record
from atmo.errors import InputError
from atmo.formats.files import FilePath, write_bytes

FORMAT = "atmo-results/1"
JOURNAL, SOLUTIONS = "journal.db", "solutions"
_LOCK = ".lock"
_BUSY_SECONDS = 60
_GLANCE_SECONDS = 0.1
_TABLES = (
    "CREATE TABLE IF NOT EXISTS facts (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    """CREATE TABLE IF NOT EXISTS runs
       (key TEXT PRIMARY KEY, instance TEXT, config TEXT, seed INTEGER, status TEXT, record BLOB)""",
)
_RECORD = TypeAdapter(Record)
_SOLUTION_COLUMNS = pa.schema(
    {"run": pa.string(), "point": pa.int64(), "suffix": pa.string(), "text": pa.large_string()},
    {"format": FORMAT},
)


class Store:
    """A connection for one thread. Any number may read beside the one driver."""

    def __init__(self, folder: FilePath, *, create: bool = False) -> None:
        self.folder = Path(folder)
        if not create and not os.path.isfile(self.folder / JOURNAL):
            raise InputError(f"{folder}: holds no campaign or study (no {JOURNAL}). Give the --out of one.")
        with self._explained():
            self._db = sqlite3.connect(self.folder / JOURNAL, timeout=_BUSY_SECONDS)
            if create:
                self._create()
        if (found := self.fact("format")) != FORMAT:
            self.close()
            raise InputError(f"{folder}: its results have format {found}, and this atmo reads {FORMAT}.")

    def close(self) -> None:
        self._db.close()

    def fact(self, name: str) -> Any:
        """A value kept with the runs, or None. `identity` is unique to the folder."""
        rows = self._query("SELECT value FROM facts WHERE name = ?", name)
        return json.loads(rows[0][0]) if rows else None

    def set_fact(self, name: str, value: object) -> None:
        self._query("REPLACE INTO facts VALUES (?, ?)", name, json.dumps(value))

    def forget_failures_and_facts(self, *patterns: str) -> None:
        """Remove the failed runs, and the facts whose names are LIKE a pattern."""
        self._query("DELETE FROM runs WHERE status = 'failed'")
        for pattern in patterns:
            self._query("DELETE FROM facts WHERE name LIKE ?", pattern)

    def statuses(self) -> dict[str, str]:
        return dict(self._query("SELECT key, status FROM runs"))

    def get(self, key: str) -> Record | None:
        rows = self._query("SELECT record FROM runs WHERE key = ?", key)
        try:
            return _RECORD.validate_python(json.loads(zlib.decompress(rows[0][0]))) if rows else None
        except (zlib.error, ValueError):
            raise DamagedRunError(
                f"{self.folder / JOURNAL}: run {key} is damaged. In a campaign, `atmo run` does it again."
            ) from None

    def get_whole(self, key: str) -> Record | None:
        """As `get`, but it also raises `DamagedRunError` if the run's solutions are lost."""
        record = self.get(key)
        if record and record.outcome.front:
            self.solutions(key)
        return record

    def add(self, record: Record, solutions: Sequence[str] = (), suffix: str = "") -> Record:
        """Returns the record as it will be read back."""
        path = self._solutions_path(record.key)
        if solutions:
            write_bytes(path, _solutions_file(record, solutions, suffix), overwrite=True)
        text = json.dumps(_RECORD.dump_python(record), default=_plain)
        row = (record.key, *record.conditions[:3], record.status, zlib.compress(text.encode(), 1))
        self._query("REPLACE INTO runs VALUES (?, ?, ?, ?, ?, ?)", *row)
        if not solutions:
            path.unlink(missing_ok=True)  # of the run that this one replaces
        return _RECORD.validate_python(json.loads(text))

    def rename(self, key: str, new_key: str, config: str) -> None:
        """Move a run to another key and configuration. A crash leaves it under one key or both."""
        record = self.get(key)
        assert record
        texts, suffix = self.solutions(key) if record.outcome.front else ([], "")
        self.add(
            replace(record, key=new_key, conditions=record.conditions._replace(config=config)), texts, suffix
        )
        self.forget([key])

    def forget(self, keys: Iterable[str]) -> None:
        for key in keys:
            self._query("DELETE FROM runs WHERE key = ?", key)
            self._solutions_path(key).unlink(missing_ok=True)

    def solutions(self, key: str) -> tuple[list[str], str]:
        """The texts of a run's solutions, and the suffix of their files."""
        path = self._solutions_path(key)
        try:
            table = pq.ParquetFile(pa.BufferReader(path.read_bytes())).read(use_threads=False)
            return table["text"].to_pylist(), table["suffix"][0].as_py()
        except (OSError, ValueError, KeyError, pa.ArrowException):
            raise DamagedRunError(f"{path}: the file is missing or damaged.") from None

    def _solutions_path(self, key: str) -> Path:
        return self.folder / SOLUTIONS / f"{key}.parquet"

    def _create(self) -> None:
        facts = {"format": FORMAT, "identity": uuid.uuid4().hex}
        with self._db:
            self._db.execute("BEGIN IMMEDIATE")
            for statement in _TABLES:
                self._db.execute(statement)
            self._db.executemany(
                "INSERT OR IGNORE INTO facts VALUES (?, ?)",
                [(name, json.dumps(facts[name])) for name in facts],
            )

    def _query(self, statement: str, *values: object) -> list[Any]:
        with self._explained(), self._db:
            return self._db.execute(statement, values).fetchall()

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise InputError(f"{self.folder / JOURNAL}: cannot use the journal: {error}.") from None


class DamagedRunError(InputError):
    """A stored run cannot be read."""


class FolderBusyError(InputError):
    """Another process holds the folder."""


@contextlib.contextmanager
def drive(folder: FilePath) -> Iterator[Store]:
    """The store, for the one process that may add to it. The system drops the lock however that ends."""
    path = Path(folder)
    with contextlib.ExitStack() as stack:
        try:
            path.mkdir(parents=True, exist_ok=True)
            _lock(stack.enter_context((path / _LOCK).open("a")))
        except BlockingIOError:
            raise FolderBusyError(
                f"{folder}: another driver is at work here. Wait for it, or stop it."
            ) from None
        except OSError as error:
            raise InputError(f"{folder}: cannot hold results: {error.strerror or error}.") from None
        if not (path / JOURNAL).exists() and (stray := next(path.glob("*.parquet"), None)):
            raise InputError(
                f"{folder}: holds {stray.name}, but no {JOURNAL} to resume from. Choose another folder."
            )
        for draft in (*path.glob(".atmo-*.tmp"), *path.glob(f"{SOLUTIONS}/.atmo-*.tmp")):
            draft.unlink(missing_ok=True)  # of a driver that was killed
        yield stack.enter_context(contextlib.closing(Store(path, create=True)))


def has_driver(folder: Path) -> bool:
    try:
        with (folder / _LOCK).open() as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def _lock(file: IO[str]) -> None:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        time.sleep(_GLANCE_SECONDS)  # `has_driver` holds the lock for a moment
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _plain(value: Any) -> Any:
    """Solvers hand over NumPy's numbers too."""
    return value.item()


def _solutions_file(record: Record, solutions: Sequence[str], suffix: str) -> bytes:
    count, sink = len(solutions), pa.BufferOutputStream()
    columns = [[record.key] * count, list(range(1, count + 1)), [suffix] * count, list(solutions)]
    pq.write_table(
        pa.table(columns, schema=_SOLUTION_COLUMNS), sink, compression="zstd", write_statistics=False
    )
    return bytes(sink.getvalue())
