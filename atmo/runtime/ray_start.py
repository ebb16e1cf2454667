"""Start a Ray of our own or a node of a cluster, or join a cluster, and contact nothing else.

Ray has no public switches for this, so this module alone reaches into its private parts. Should one of
them be renamed, patching it fails and nothing starts.
"""

import contextlib
import logging
import os
import secrets
import sys
import tempfile
from collections.abc import Iterator
from typing import Any, NamedTuple
from unittest import mock

import psutil
import ray
from ray._common.utils import get_default_ray_temp_dir
from ray._private import node, ray_constants, services, utils, worker
from ray._private.parameter import RayParams
from ray._raylet import AuthenticationTokenLoader  # type: ignore[attr-defined]
from ray.exceptions import RayError
from ray.job_config import JobConfig

from atmo.errors import InputError
from atmo.runtime.cache import CACHE_VARIABLE, cache_folder
from atmo.runtime.executor import WorkerError
from atmo.runtime.interrupts import held_signals
from atmo.runtime.network import reach
from atmo.runtime.processes import ChildProcesses

# The API server asks cloud metadata addresses where it runs, even with the dashboard and usage statistics
# off. Forwarding the logs only slows the start.
_UNWANTED_SERVICES = ("start_api_server", "start_log_monitor")
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_OTHER_CLUSTER_VARIABLES = ("RAY_ADDRESS", "RAY_REDIS_ADDRESS", "RAY_JOB_CONFIG_JSON_ENV_VAR", "RAY_USE_TLS")
_SETTINGS = {
    # On every system, Ray then uses loopback or the address that it is given. Otherwise it looks for its
    # own address by way of a public DNS server's.
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_enable_metrics_collection": "0",
    "RAY_task_events_report_interval_ms": "0",
    "RAY_event_stats": "0",
    "RAY_max_direct_call_object_size": "4000000",  # a batch's results are cheaper to send than to store
    "RAY_worker_niceness": "0",
    "RAY_kill_idle_workers_interval_ms": "0",  # never: the oldest go first, and those are the warmed ones
    **dict.fromkeys(_THREAD_VARIABLES, "1"),
}
# A head hands these to its nodes and drivers. With Ray's own values, a task on a node that is cut off is
# given up after seven minutes, although the node itself is after one.
_KEEPALIVE = {"grpc_client_keepalive_time_ms": 20_000, "grpc_client_keepalive_timeout_ms": 40_000}
# Looking for TPUs can ask a metadata address too.
_NO_ACCELERATORS: dict[str, Any] = {"num_gpus": 0, "resources": {"TPU": 0}}
_QUIET: dict[str, Any] = {"logging_level": logging.CRITICAL, "log_to_driver": False}
_OBJECT_STORE_BYTES = 256 * 2**20
_LONGEST_FOLDER = 35  # Ray adds up to 67 bytes, and the path of a socket may have 103
_ANSWER_SECONDS = 2


class LocalRay:
    """A private Ray, which leaves no process or file behind."""

    def __init__(self, cores: int) -> None:
        self._cores = cores
        self._processes: ChildProcesses | None = None

    def start(self) -> None:
        """Start it, in place of the one that ran so far."""
        with held_signals():
            self.close()
            folder = _short_temporary_folder()
            self._processes = ChildProcesses(folder)
            _start(self._cores, folder, self._processes)

    def is_alive(self) -> bool:
        return self._processes is not None and self._processes.all_alive()

    def close(self) -> None:
        with held_signals():
            if self._processes:
                processes, self._processes = self._processes, None
                _stop(processes)


@contextlib.contextmanager
def local_ray(cores: int) -> Iterator[LocalRay]:
    """Run a private Ray for the length of the block."""
    with contextlib.closing(LocalRay(cores)) as own:
        own.start()
        yield own


@contextlib.contextmanager
def joined_ray(address: str) -> Iterator[None]:
    """Be a driver of the cluster at `HOST:PORT` for the length of the block."""
    reach(address)
    one_try = {"RAY_gcs_server_port_wait_time_s": "1"}
    try:
        try:
            with _guarded(one_try):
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


class StartedNode(NamedTuple):
    cluster: str  # HOST:PORT
    logs: str  # a folder
    raylet: psutil.Process  # which ends when the node has lost its head


def start_node(processes: ChildProcesses, ip: str, cores: int, **role: Any) -> StartedNode:
    """Start a node of a cluster, in `processes`.

    A head's `role` is its `gcs_server_port` and `autoscaling_config`, and another node's is `gcs_address`.
    A head makes a token if the user has none.
    """
    head, tokens = "gcs_address" not in role, AuthenticationTokenLoader.instance()
    if head:
        tokens.create_token_if_missing()
        role["_system_config"] = {name: int(os.getenv(f"RAY_{name}", ms)) for name, ms in _KEEPALIVE.items()}
    elif not tokens.has_token(ignore_auth_mode=True):
        raise InputError("this node needs the head's token, in ~/.ray/auth_token or in RAY_AUTH_TOKEN")
    usual_folder = get_default_ray_temp_dir()  # type: ignore[no-untyped-call]
    parameters = RayParams(
        node_ip_address=ip,
        num_cpus=cores,
        no_monitor=not role.get("autoscaling_config"),
        temp_dir=usual_folder if _is_short(usual_folder) else "/tmp/ray",
        min_worker_port=0,  # any free ones, as several nodes may share a machine
        max_worker_port=0,
        node_manager_port=0,
        **_NO_ACCELERATORS,
        **role,
    )
    with _starting(processes, {}):
        started: Any = node.Node(parameters, head=head, shutdown_at_exit=False, spawn_reaper=False)
    [raylet] = started.all_processes[ray_constants.PROCESS_TYPE_RAYLET]
    return StartedNode(started.gcs_address, started.get_logs_dir_path(), psutil.Process(raylet.process.pid))


def living_nodes() -> dict[str, int] | None:
    """The cores of each node by its id, or None if the head does not answer. `ray.nodes` would block."""
    driver: Any = worker.global_worker
    try:
        nodes = driver.gcs_client.get_all_node_info(timeout=_ANSWER_SECONDS).values()
    except RayError:
        return None
    return {
        one.node_id.hex(): int(one.resources_total.get("CPU", 0)) for one in nodes if one.state == one.ALIVE
    }


@contextlib.contextmanager
def _guarded(variables: dict[str, str]) -> Iterator[None]:
    """Settings for `ray.init` and the processes it starts. The caller's own come back afterwards."""
    with (
        _environment(variables),
        mock.patch.object(ray_constants, "ENABLE_RAY_CLUSTER", False),  # as the first of `_SETTINGS`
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
def _environment(variables: dict[str, str]) -> Iterator[None]:
    """Not `mock.patch.dict`, which empties the environment for a moment, while another thread may read it."""
    before = dict(os.environ)
    os.environ.update(variables)
    try:
        yield
    finally:
        for name in os.environ.keys() - before:
            del os.environ[name]
        os.environ.update(before)


@contextlib.contextmanager
def _starting(processes: ChildProcesses, variables: dict[str, str]) -> Iterator[None]:
    """The node that Ray starts in this block contacts only its cluster, and belongs to `processes`."""
    with (
        _guarded({**_SETTINGS, CACHE_VARIABLE: os.fspath(cache_folder()), **variables}),
        mock.patch.multiple(node.Node, **dict.fromkeys(_UNWANTED_SERVICES, mock.DEFAULT)),
        mock.patch.object(services, "ConsolePopen", processes.start),
    ):
        for name in _OTHER_CLUSTER_VARIABLES:
            os.environ.pop(name, None)
        AuthenticationTokenLoader.instance().reset_cache()
        yield


def _start(cores: int, folder: str, processes: ChildProcesses) -> None:
    # A token keeps other users of this machine out. Left to itself, Ray would write one to the home folder.
    token = {"RAY_AUTH_TOKEN": os.environ.get("RAY_AUTH_TOKEN") or secrets.token_hex(32)}
    with _starting(processes, token), mock.patch.object(node.Node, "start_monitor"):  # nothing autoscales
        try:
            ray.init(
                "local",
                num_cpus=cores,
                include_dashboard=False,
                object_store_memory=_OBJECT_STORE_BYTES,
                job_config=_importing_like_this_process(),
                _temp_dir=folder,
                _skip_env_hook=True,
                **_NO_ACCELERATORS,
                **_QUIET,
            )
        except Exception as error:
            raise WorkerError(f"Ray did not start ({error}); one worker needs no Ray") from error


def _importing_like_this_process() -> JobConfig:
    """For any but a client's job, Ray lets files in the current folder hide the workers' libraries."""
    # A worker puts each entry first in turn.
    paths = [os.path.abspath(path) for path in reversed(sys.path)]
    return JobConfig(_client_job=True, _py_driver_sys_path=paths)


def _stop(processes: ChildProcesses) -> None:
    try:
        # Ray would ask each process to terminate, and wait in vain: they were started deaf to that.
        with mock.patch.object(node.Node, "kill_all_processes"):
            ray.shutdown()
    finally:
        processes.kill()
        AuthenticationTokenLoader.instance().reset_cache()


def _is_short(folder: str) -> bool:
    return len(os.fsencode(folder)) <= _LONGEST_FOLDER


def _short_temporary_folder() -> str:
    folder = tempfile.mkdtemp(prefix="atmo-")
    if _is_short(folder):
        return folder
    os.rmdir(folder)
    return tempfile.mkdtemp(prefix="atmo-", dir="/tmp")
