"""Open the MLflow store that results go to, and say what its faults mean for the user."""

import contextlib
import logging
import os
import re
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from atmo.campaign.tracking.database import ARTIFACTS, artifacts_uri, local_uri, prepare_database, reconnect

SILENCE = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "DO_NOT_TRACK": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",  # prices of language models, which it would download
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
}
CATCHES_UP = "The same command catches up."
# These bridge a few answers of 429 or 503. By default, MLflow waits minutes for a server that is down.
_RETRIES = {
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "3",
    "MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
}
# MLflow wraps the errors of its HTTP client and its database in one class, so only their words tell.
_PASSING = re.compile(
    r"Max retries exceeded|timed out|timeout|Connection (aborted|refused|reset)|database is locked"
    r"|TEMPORARILY_UNAVAILABLE|REQUEST_LIMIT_EXCEEDED|error code (408|429|5\d\d)"
)
_NOT_GENERATIVE = {"mlflow.experimentKind": "custom_model_development"}  # or its pages open on chat traces


class TrackingError(RuntimeError):
    """MLflow could not be reached or refused something. The message ends with what to do about it."""


def prepare_environment() -> None:
    """Call it on the main thread, before the first `Connection`."""
    os.environ.update(SILENCE)
    for name, value in _RETRIES.items():
        os.environ.setdefault(name, value)


def tracking_uri() -> str | None:
    """The user's store, if results are not to go to the folder's own."""
    return os.environ.get("MLFLOW_TRACKING_URI") or None


def load_library() -> None:
    with explained():
        import mlflow  # noqa: F401

    for library in ("mlflow", "alembic", "urllib3"):
        logging.getLogger(library).setLevel(logging.CRITICAL)


class Connection:
    """An experiment at `MLFLOW_TRACKING_URI`, or else in the folder's own store."""

    def __init__(self, folder: Path, name: str) -> None:
        from mlflow import MlflowClient

        uri = tracking_uri()
        self._artifacts = None if uri else folder / ARTIFACTS
        if not uri:
            prepare_database(folder)
        self.client: Any = MlflowClient(uri or local_uri(folder))
        if not uri:
            reconnect(self.client._tracking_client.store.engine)
        name = os.environ.get("MLFLOW_EXPERIMENT_NAME") or name
        found = self.client.get_experiment_by_name(name)
        if found and found.lifecycle_stage != "active":
            raise TrackingError(
                f"its experiment {name!r} has been deleted. Set MLFLOW_EXPERIMENT_NAME to another name, or"
                f" restore it: {'' if uri else f'MLFLOW_TRACKING_URI={local_uri(folder)} '}"
                f"mlflow experiments restore -x {found.experiment_id}"
            )
        self.experiment: str = (
            found.experiment_id
            if found
            else self.client.create_experiment(name, None if uri else artifacts_uri(folder), _NOT_GENERATIVE)
        )

    def upload(self, run: str, files: Mapping[str, bytes]) -> None:
        if self._artifacts:  # the client would remember the place of a folder that has since moved
            _write(self._artifacts / run / "artifacts", files)
        else:
            with tempfile.TemporaryDirectory(prefix="atmo-") as scratch:
                _write(Path(scratch), files)
                self.client.log_artifacts(run, scratch)

    def has_lost_files(self, run: str) -> bool:
        """Only the folder's own store is checked, where that costs no request."""
        return self._artifacts is not None and not (self._artifacts / run).is_dir()


@contextlib.contextmanager
def explained() -> Iterator[None]:
    """Turn any error of MLflow, its database or its HTTP client into a `TrackingError`."""
    try:
        yield
    except TrackingError:
        raise
    except Exception as error:
        text = re.sub(r"//[^/@\s]+@", "//", str(error)).strip()  # no password
        cause = text.partition("\n")[0][:200].rstrip(". ") or type(error).__name__
        raise TrackingError(f"{cause}. {_advice(error, text)}") from error


def _advice(error: Exception, text: str) -> str:
    if isinstance(error, ImportError):
        return "The installed MLflow does not fit its libraries: upgrade it, and run the same command again."
    if "out-of-date database schema" in text:
        return "Run `mlflow db upgrade URI` on the store, and then the same command again."
    if _PASSING.search(text):
        return CATCHES_UP
    return "This will not pass by itself: correct it, and run the same command again."


def _write(folder: Path, files: Mapping[str, bytes]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
