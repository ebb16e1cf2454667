"""One node of a cluster: a process that starts Ray, watches it, and takes it along when it ends.

That process holds a lock on a file with its id, so `stop` never signals any other.
"""

import contextlib
import fcntl
import json
import os
import platform
import re
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from atmo.errors import InputError, shown
from atmo.runtime.cache import cache_folder
from atmo.runtime.executor import WorkerError
from atmo.runtime.interrupts import held_signals, on_stop_signal
from atmo.runtime.network import listening_address, own_ip, reach
from atmo.runtime.processes import ChildProcesses, is_alive

if TYPE_CHECKING:
    from atmo.runtime.ray_start import StartedNode

_WATCH_SECONDS = 1.0
_STOP_SECONDS = 60.0

OnReady = Callable[[str, str], None]  # gets the cluster's address and the folder of the node's logs


@dataclass(frozen=True)
class Node:
    """Without the `address` of a head to join, it is a head itself."""

    name: str
    cores: int
    address: str | None = None
    ip: str | None = None
    port: int = 0
    autoscaling_config: str | None = None

    def serve(self, on_ready: OnReady) -> None:
        """Run until a signal to stop. Raises `WorkerError` if Ray ends first."""
        stopped = threading.Event()
        with _claim(self.name), on_stop_signal(lambda _: stopped.set()):
            ip, role = self._place()
            processes = ChildProcesses()
            try:
                address, logs, raylet = _start_ray(processes, ip, self.cores, role)
                on_ready(address, logs)
                while not stopped.wait(_WATCH_SECONDS):
                    if not is_alive(raylet):
                        raise WorkerError(f"Ray has ended on this node, or lost its head; see {logs}")
            finally:
                processes.kill()

    def serve_in_background(self, on_ready: OnReady) -> None:
        """Return once the node has joined. It outlives this process and its terminal."""
        reading, writing = os.pipe()
        if os.fork() == 0:
            try:
                os.close(reading)
                self._serve_detached(open(writing, "w"))  # noqa: SIM115
            finally:
                os._exit(0)
        os.close(writing)
        with open(reading) as pipe:
            kind, *words = json.loads(pipe.readline() or '["failed", "the node ended while it started"]')
        if kind != "ready":
            raise (InputError if kind == "refused" else WorkerError)(*words)
        on_ready(*words)

    def _serve_detached(self, pipe: IO[str]) -> None:
        def tell(*words: str) -> None:
            print(json.dumps(words), file=pipe, flush=True)

        os.setsid()
        nowhere = os.open(os.devnull, os.O_RDWR)
        for stream in (sys.stdin, sys.stdout, sys.stderr):
            os.dup2(nowhere, stream.fileno())
        try:
            self.serve(lambda address, logs: tell("ready", address, logs))
        except Exception as error:
            tell("refused" if isinstance(error, InputError) else "failed", str(error))

    def _place(self) -> tuple[str, dict[str, Any]]:
        if self.address is not None:
            towards_head = reach(self.address)
            return listening_address(self.ip or towards_head, 0), {"gcs_address": self.address}
        role = {"gcs_server_port": self.port, "autoscaling_config": self.autoscaling_config}
        return listening_address(self.ip or own_ip(), self.port), role


def stop(name: str) -> bool:
    """End the node of that name on this machine, and wait for that. False if there is none."""
    with _pid_file(name).open("a+") as file:
        give_up, signalled = time.monotonic() + _STOP_SECONDS, False
        while not _lock(file):
            file.seek(0)
            if not signalled and (number := file.read()):
                with contextlib.suppress(ProcessLookupError):
                    os.kill(int(number), signal.SIGTERM)
                signalled = True
            if time.monotonic() > give_up:
                raise WorkerError(f"the node {name!r} did not stop; its process id is in {file.name}")
            time.sleep(0.05)
        return signalled


def _start_ray(processes: ChildProcesses, ip: str, cores: int, role: dict[str, Any]) -> "StartedNode":
    os.environ["RAY_AUTH_MODE"] = "token"  # Ray reads it on import
    # With machines of one's own, the second autoscaler starts one worker too few and replaces none.
    os.environ["RAY_enable_autoscaler_v2"] = "0"  # noqa: SIM112
    with held_signals():
        from atmo.runtime.ray_start import start_node

        try:
            return start_node(processes, ip, cores, **role)
        except InputError:
            raise
        except Exception as error:
            raise WorkerError(f"Ray did not start: {error}") from error


@contextlib.contextmanager
def _claim(name: str) -> Iterator[None]:
    with _pid_file(name).open("a+") as file:
        if not _lock(file):
            raise InputError(f"a node named {name!r} is running here; stop it, or choose another --name")
        file.truncate(0)
        print(os.getpid(), file=file, flush=True)
        try:
            yield
        finally:
            file.truncate(0)


def _lock(file: IO[str]) -> bool:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _pid_file(name: str) -> Path:
    if not re.fullmatch(r"[\w.-]{1,64}", name, re.ASCII):
        raise InputError(f"a node's name is up to 64 letters, digits, '.', '-' and '_', got {shown(name)}")
    folder = cache_folder() / "nodes"
    folder.mkdir(exist_ok=True)
    return folder / f"{name}@{platform.node()}.pid"  # machines may share the folder
