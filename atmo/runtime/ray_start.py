"""Start a Ray of our own that contacts nothing but loopback, or join a cluster.

Ray has no public switches for this, so this module alone reaches into its private parts. Should one of
them be renamed, patching it fails and nothing starts.
"""

import contextlib
import ipaddress
import logging
import os
import secrets
import shutil
import socket
import sys
import tempfile
from collections.abc import Iterator
from typing import Any
from unittest import mock

import ray
from ray._private import node, ray_constants, services, utils, worker
from ray._raylet import AuthenticationTokenLoader  # type: ignore[attr-defined]
from ray.job_config import JobConfig

from atmo.errors import InputError
from atmo.runtime.cache import CACHE_VARIABLE, cache_folder
from atmo.runtime.executor import WorkerError
from atmo.runtime.interrupts import held_signals
from atmo.runtime.processes import ChildProcesses

# The API server asks cloud metadata addresses where it runs, even with the dashboard and usage statistics
# off. The other two serve autoscaling and log forwarding, and only slow the start.
_UNWANTED_SERVICES = ("start_api_server", "start_monitor", "start_log_monitor")
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_OTHER_CLUSTER_VARIABLES = ("RAY_ADDRESS", "RAY_REDIS_ADDRESS", "RAY_JOB_CONFIG_JSON_ENV_VAR", "RAY_USE_TLS")
_LOCAL_SETTINGS = {
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # on every system, this binds Ray to loopback
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_enable_metrics_collection": "0",
    "RAY_task_events_report_interval_ms": "0",
    "RAY_event_stats": "0",
    "RAY_max_direct_call_object_size": "4000000",  # a batch's results are cheaper to send than to store
    "RAY_worker_niceness": "0",
    "RAY_kill_idle_workers_interval_ms": "0",  # never: the oldest go first, and those are the warmed ones
    **dict.fromkeys(_THREAD_VARIABLES, "1"),
}
_QUIET: dict[str, Any] = {"logging_level": logging.CRITICAL, "log_to_driver": False}
_OBJECT_STORE_BYTES = 256 * 2**20
_LONGEST_FOLDER = 35  # Ray adds up to 67 bytes, and the path of a socket may have 103
_CONNECT_SECONDS = 3
_HTTP2_GREETING = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"
_HTTP2_SETTINGS = b"\x04"  # the type of the frame that answers it


@contextlib.contextmanager
def local_ray(cores: int) -> Iterator[None]:
    """Run a private Ray for the length of the block, and leave no process or file of it behind."""
    folder, processes = _short_temporary_folder(), ChildProcesses()
    try:
        with held_signals():
            _start(cores, folder, processes)
        yield
    finally:
        with held_signals():
            _stop(folder, processes)


@contextlib.contextmanager
def joined_ray(address: str) -> Iterator[None]:
    """Be a driver of the cluster at `HOST:PORT` for the length of the block."""
    on_loopback = _reach(address)
    one_try = {"RAY_gcs_server_port_wait_time_s": "1"}
    try:
        try:
            with _guarded(one_try, on_loopback=on_loopback):
                ray.init(address, **_QUIET)
        except Exception as error:
            raise InputError(
                f"cannot join the Ray cluster at {address}: {error}\nThe address must be that of Ray's head,"
                " and this machine must be one of its nodes."
            ) from error
        yield
    finally:
        with held_signals():
            ray.shutdown()


def _reach(address: str) -> bool:
    """Whether the address is on loopback. Ray itself would try a wrong one for minutes."""
    host, _, port = address.rpartition(":")
    if not host or "/" in host or not port.isdecimal() or not 0 < int(port) < 2**16:
        raise InputError(f"address must be HOST:PORT of a Ray head, such as 10.0.0.1:6379, got {address!r}")
    try:
        with socket.create_connection((host.strip("[]"), int(port)), _CONNECT_SECONDS) as connection:
            if os.environ.get("RAY_USE_TLS", "0") == "0":
                _greet(connection)
            return ipaddress.ip_address(connection.getpeername()[0]).is_loopback
    except (OSError, UnicodeError) as error:
        raise InputError(f"no Ray cluster answers at {address}: {error}") from error


def _greet(connection: socket.socket) -> None:
    """Ray's head speaks HTTP/2, and its dashboard, whose port is easily given by mistake, does not."""
    connection.sendall(_HTTP2_GREETING)
    if connection.recv(9)[3:4] != _HTTP2_SETTINGS:
        raise ConnectionError("another service has that port")


@contextlib.contextmanager
def _guarded(variables: dict[str, str], *, on_loopback: bool) -> Iterator[None]:
    """Settings for `ray.init` and the processes it starts. The caller's own come back afterwards."""
    with (
        mock.patch.dict(os.environ, variables),
        # With clusters enabled, Ray finds its own address by way of a public DNS server's.
        mock.patch.object(ray_constants, "ENABLE_RAY_CLUSTER", not on_loopback),
        # Under `uv run`, Ray would copy the project and install it again for its workers.
        mock.patch.object(ray_constants, "RAY_ENABLE_UV_RUN_RUNTIME_ENV", False),
        # Ray would take SIGTERM over twice, and leave it fatal when it stops.
        mock.patch.object(utils, "set_sigterm_handler"),
        mock.patch.object(ray_constants, "RAY_DISABLE_FAILURE_SIGNAL_HANDLER", True),
        # It prints the cluster's troubles on stdout. Those that matter arrive as errors of our own calls.
        mock.patch.object(worker, "listen_error_messages"),
    ):
        yield


@contextlib.contextmanager
def starting_on_loopback(processes: ChildProcesses) -> Iterator[None]:
    """The nodes that Ray starts in this block contact nothing but loopback, and belong to `processes`."""
    variables = {
        **_LOCAL_SETTINGS,
        CACHE_VARIABLE: os.fspath(cache_folder()),
        # Keeps other users of this machine out. Without it, Ray would write a token to the home folder.
        "RAY_AUTH_TOKEN": os.environ.get("RAY_AUTH_TOKEN") or secrets.token_hex(32),
    }
    with (
        _guarded(variables, on_loopback=True),
        mock.patch.multiple(node.Node, **dict.fromkeys(_UNWANTED_SERVICES, mock.DEFAULT)),
        mock.patch.object(services, "ConsolePopen", processes.start),
    ):
        for name in _OTHER_CLUSTER_VARIABLES:
            os.environ.pop(name, None)
        AuthenticationTokenLoader.instance().reset_cache()
        yield


def _start(cores: int, folder: str, processes: ChildProcesses) -> None:
    with starting_on_loopback(processes):
        try:
            ray.init(
                "local",
                num_cpus=cores,
                num_gpus=0,
                resources={"TPU": 0},  # looking for TPUs can ask a metadata address too
                include_dashboard=False,
                object_store_memory=_OBJECT_STORE_BYTES,
                job_config=_importing_like_this_process(),
                _temp_dir=folder,
                _skip_env_hook=True,
                **_QUIET,
            )
        except Exception as error:
            raise WorkerError(f"Ray did not start ({error}); one worker needs no Ray") from error


def _importing_like_this_process() -> JobConfig:
    """For any but a client's job, Ray lets files in the current folder hide the workers' libraries."""
    # A worker puts each entry first in turn.
    paths = [os.path.abspath(path) for path in reversed(sys.path)]
    return JobConfig(_client_job=True, _py_driver_sys_path=paths)


def _stop(folder: str, processes: ChildProcesses) -> None:
    try:
        # Ray would ask each process to terminate, and wait in vain: they were started deaf to that.
        with mock.patch.object(node.Node, "kill_all_processes"):
            ray.shutdown()
    finally:
        processes.kill()
        AuthenticationTokenLoader.instance().reset_cache()
        shutil.rmtree(folder, ignore_errors=True)


def _short_temporary_folder() -> str:
    folder = tempfile.mkdtemp(prefix="atmo-")
    if len(os.fsencode(folder)) <= _LONGEST_FOLDER:
        return folder
    os.rmdir(folder)
    return tempfile.mkdtemp(prefix="atmo-", dir="/tmp")
