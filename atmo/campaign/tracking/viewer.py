"""MLflow's own pages for a folder of results, served on loopback."""

import contextlib
import os
import socket
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import psutil

from atmo.campaign.tracking.connection import SILENCE
from atmo.campaign.tracking.database import (
    ARTIFACTS,
    DATABASE,
    follow_move,
    is_damaged,
    latest_experiment,
    local_uri,
)
from atmo.errors import InputError
from atmo.runtime.executor import WorkerError
from atmo.runtime.interrupts import held_signals

_HOST, _USUAL_PORT = "127.0.0.1", 5000
_POLL_SECONDS = 0.2
_ONLY_TRACKING = {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", "MLFLOW_ENABLE_AI_GATEWAY": "false"}


@dataclass(frozen=True)
class Server:
    port: int
    process: subprocess.Popen[bytes]
    log: IO[bytes]
    experiment: int | None

    @property
    def url(self) -> str:
        return f"http://{_HOST}:{self.port}"

    @property
    def runs_url(self) -> str:
        """The table of runs. Without the workflow type, MLflow offers its pages for language models."""
        page = "" if self.experiment is None else f"/{self.experiment}/runs"
        return f"{self.url}/#/experiments{page}?workflowType=machine_learning"

    def wait(self) -> None:
        """Raises `WorkerError` when the server ends, which it should not."""
        self.process.wait()
        self.log.seek(0)
        last_line = self.log.read().decode(errors="replace").strip().rpartition("\n")[2]
        raise WorkerError(f"MLflow's server ended: {last_line}")

    def answers(self) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex((_HOST, self.port)) == 0


@contextlib.contextmanager
def serving(folder: Path, port: int | None = None) -> Iterator[Server]:
    experiment = _prepared(folder)
    port = _free_port(port)
    command = [sys.executable, "-P", "-m", "mlflow", "server", "--backend-store-uri", local_uri(folder)]
    command += ["--artifacts-destination", os.path.abspath(folder / ARTIFACTS)]
    command += ["--host", _HOST, "--port", str(port), "--workers", "1"]
    variables = {name: value for name, value in os.environ.items() if not name.startswith("MLFLOW_")}
    with tempfile.TemporaryFile() as log, tempfile.TemporaryDirectory(prefix="atmo-") as scratch:
        process = subprocess.Popen(
            command, cwd=scratch, env=variables | SILENCE | _ONLY_TRACKING, stdout=log, stderr=log
        )
        try:
            server = Server(port, process, log, experiment)
            while not server.answers():
                if process.poll() is not None:
                    server.wait()
                time.sleep(_POLL_SECONDS)
            yield server
        finally:
            with held_signals():
                _end(process)


def _prepared(folder: Path) -> int | None:
    """Returns the experiment to show."""
    if not os.path.isfile(folder / DATABASE):
        raise InputError(
            f"{folder}: holds no {DATABASE}. Results go there unless --no-mlflow or MLFLOW_TRACKING_URI is"
            " given; the command that made them sends them there when it is run again without."
        )
    try:
        if is_damaged(folder):
            raise InputError(f"{folder / DATABASE}: is damaged. The command that made it rebuilds it.")
        with contextlib.suppress(sqlite3.OperationalError):  # a folder that is read-only still shows its runs
            follow_move(folder)
        return latest_experiment(folder)
    except sqlite3.Error as error:
        raise InputError(f"{folder / DATABASE}: cannot be read: {error}.") from None


def _free_port(wanted: int | None) -> int:
    for port in [wanted] if wanted else [_USUAL_PORT, 0]:
        with contextlib.suppress(OSError), socket.create_server((_HOST, port)) as listener:
            return int(listener.getsockname()[1])
    raise InputError(f"port {wanted} cannot be used. Choose another with --port.")


def _end(process: subprocess.Popen[bytes]) -> None:
    if process.poll() is None:
        for child in psutil.Process(process.pid).children(recursive=True):
            with contextlib.suppress(psutil.Error):
                child.kill()
        process.kill()
    process.wait()
