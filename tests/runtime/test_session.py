import ipaddress
import os
import re
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from atmo.errors import InputError
from atmo.runtime.executor import InProcessExecutor
from atmo.runtime.session import open_executor
from tests.commands import python

# Every Python process loads this as `sitecustomize`. It notes each address and refuses all but loopback.
WATCHER = """
import os, sys

def note(kind, what):
    with open(os.environ["ADDRESS_LOG"], "a") as log:
        print(kind, what, file=log)

def watch(event, arguments):
    if event in ("socket.connect", "socket.sendto", "socket.bind") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    elif event in ("socket.getaddrinfo", "socket.gethostbyname", "socket.gethostbyaddr"):
        host = arguments[0]
    else:
        return
    note("host", host)
    if host not in ("127.0.0.1", "::1", "localhost"):
        raise OSError("not loopback")

note("process", os.path.basename(sys.orig_argv[2 if sys.orig_argv[1].startswith("-") else 1]))
sys.addaudithook(watch)
"""
SESSION = """
import os, psutil, ray, sys
from atmo.runtime.session import open_executor

before = dict(os.environ)
with open_executor(2) as executor:
    executor.warm_up(int)
    assert executor.spawn(list, "ab").call("pop").get() == "b"
    [paths] = executor.map(eval, [("__import__('sys').path",)])
    assert os.getcwd() not in paths
    assert paths[: len(sys.path)] == sys.path, (paths, sys.path)
    started = psutil.Process().children(recursive=True)
    folder = ray._private.worker._global_node.temp_dir
    assert os.path.isdir(folder)

from atmo.runtime.processes import is_alive
assert len(started) > 4 and not any(map(is_alive, started))
assert not os.path.exists(folder)
assert dict(os.environ) == before
"""


@pytest.fixture(scope="module")
def watched(tmp_path_factory):
    """The folder in which a whole session ran under watch, with a home and a deep TMPDIR of its own."""
    folder = tmp_path_factory.mktemp("watched")
    (folder / "sitecustomize.py").write_text(WATCHER)
    home, deep = folder / "home", folder / ("deep" * 30)
    home.mkdir()
    deep.mkdir()
    tracer = ["strace", "-f", "-qq", "--seccomp-bpf", "-e", "trace=%network", "-o", folder / "strace"]
    can_trace = shutil.which("strace") and subprocess.run([*tracer, "true"], check=False).returncode == 0
    (folder / "strace").unlink(missing_ok=True)
    variables = {
        "PYTHONPATH": f"{folder}{os.pathsep}{Path(__file__).parents[2]}",
        "ADDRESS_LOG": str(folder / "addresses"),
        "HOME": str(home),
        "TMPDIR": str(deep),
        "ATMO_CACHE_DIR": str(folder / "cache"),
        "RAY_ADDRESS": "127.0.0.1:1",  # not asked for, so not used
    }
    inherited = {name: value for name, value in os.environ.items() if name != "RAY_AUTH_TOKEN"}
    command = [*(tracer if can_trace else []), sys.executable, "-P", "-c", SESSION]
    done = subprocess.run(
        command, cwd=home, env=inherited | variables, capture_output=True, text=True, timeout=300, check=False
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    return folder


def test_no_python_process_of_ray_tries_an_address_but_loopback(watched):
    notes = [line.split() for line in (watched / "addresses").read_text().splitlines()]
    assert {"default_worker.py", "agent.py"} <= {what for kind, what in notes if kind == "process"}
    hosts = {what for kind, what in notes if kind == "host"}
    assert hosts
    assert hosts <= {"127.0.0.1", "::1", "localhost"}


def test_no_system_call_of_ray_names_an_address_but_loopback(watched):
    if not (watched / "strace").exists():
        pytest.skip("needs strace")
    calls = (watched / "strace").read_text(errors="replace")
    named = re.findall(r'htons\((\d+)\),[^{}]*?inet_(?:addr\(|pton\(AF_INET6, )"(?:::ffff:)?([^"]+)"', calls)
    assert named
    assert [host for port, host in named if port == "53" or not ipaddress.ip_address(host).is_loopback] == []


def test_a_session_leaves_the_home_folder_alone(watched):
    assert list((watched / "home").iterdir()) == []


def test_one_worker_never_imports_ray():
    code = (
        "import sys; from atmo.runtime.session import open_executor\n"
        "with open_executor(1) as executor: print(executor.map(abs, [(-1,)]), 'ray' in sys.modules)"
    )
    assert python("-c", code).stdout == "[1] False\n"


def test_the_programs_own_ray_is_used_and_left_running(on_ray):
    with open_executor() as executor:
        assert executor.workers == 2
    with open_executor(1) as executor:
        assert isinstance(executor, InProcessExecutor)
    assert on_ray.map(abs, [(-1,)]) == [1]


def test_workers_below_one_are_refused():
    with pytest.raises(InputError, match="workers must be at least 1, got 0"), open_executor(0):
        pass


def join(address):
    code = f"import atmo.runtime.session as s\nwith s.open_executor(address={address!r}): pass"
    return python("-c", code).stderr.rpartition("atmo.errors.InputError: ")[2]


@pytest.mark.parametrize("address", ["head", "ray://127.0.0.1:10001", "127.0.0.1:99999"])
def test_a_malformed_address_is_refused(address):
    assert join(address).startswith("address must be HOST:PORT")


def test_an_address_without_a_cluster_is_refused():
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{ours.getsockname()[1]}"
        assert join(address).startswith(f"no Ray cluster answers at {address}")
        ours.listen()
        assert join(address).startswith(f"no Ray cluster answers at {address}: timed out")
