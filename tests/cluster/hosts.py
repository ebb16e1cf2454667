"""Test hosts: machines made of Linux namespaces, on a network of their own that has no route out.

Each has its own address, name, processes, clocks, home folder, /tmp and sshd. They see this
machine's programs, and this Python's libraries read-only. Making them takes the rights of root.
"""

import contextlib
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from tests.commands import ROOT

HOME = "/mnt/atmo"
_TOOLS = ("ip", "unshare", "nsenter", "ssh", "ssh-keygen", "sshd", "rsync")
PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"
# When the first process of a PID namespace dies, the system ends all the others.
_UNSHARE = ("unshare", "--net", "--pid", "--mount-proc", "--uts", "--ipc", "--time", "--fork", "--kill-child")
_KEPT = sorted({os.fspath(ROOT), sys.prefix, sys.base_prefix})  # seen on a host, even if they are in /tmp
_LIVE = "echo ready; cat"  # until this process closes the pipe or dies

_BOOT = """
name=$1 seed=$2; shift 2
hostname "$name"
ip link set lo up
mount -t tmpfs none /mnt
cp -a "$seed" /mnt/atmo
mkdir /mnt/kept
for folder; do mkdir -p "/mnt/kept$folder"; mount --bind -o ro "$folder" "/mnt/kept$folder"; done
for folder in /tmp /run /dev/shm; do mount -t tmpfs none $folder; done
for folder; do mkdir -p "$folder"; mount --bind -o ro "/mnt/kept$folder" "$folder"; done
for file in /mnt/atmo/.etc/*; do mount --bind "$file" "/etc/${file##*/}"; done
mkdir /run/sshd
$(command -v sshd) -f /dev/null -h /mnt/atmo/.ssh/id_ed25519 -E /tmp/sshd.log
"""
# Every Python on a host loads this. It refuses, and notes, any address outside the test network. And as
# the wall clock has no namespace, it sets that wrong by an hour for each letter of the host's name.
_SITE = """
import os, sys, time

def watch(event, arguments):
    if event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    elif event in ("socket.getaddrinfo", "socket.gethostbyname", "socket.gethostbyaddr"):
        host = arguments[0]
    else:
        return
    if not str(host).startswith(("192.0.2.", "127.", "::1")) and not str(host).isalpha():  # or a host's name
        with open("/tmp/refused", "a") as log:
            print(host, *sys.orig_argv[:3], file=log)
        raise OSError(f"{host} is outside the test network")

sys.addaudithook(watch)
time.time = lambda true=time.time, error=3600 * len(os.uname().nodename): true() + error
"""


def obstacle() -> str | None:
    """Why test hosts cannot be made here, if they cannot."""
    if missing := [tool for tool in _TOOLS if not shutil.which(tool, path=PATH)]:
        return f"needs {', '.join(missing)}"
    if any(folder.startswith("/mnt/") for folder in _KEPT):
        return "needs the clone and its Python outside /mnt, where a host has its home folder"
    probe = [
        *_UNSHARE,
        "sh",
        "-c",
        "ip link add type bridge && ip link add type veth && mount -t tmpfs a /mnt",
    ]
    if subprocess.run(probe, env={"PATH": PATH}, capture_output=True, check=False).returncode:
        return "needs the rights to make namespaces"
    return None


def wait_until(condition: Callable[[], object], what: str, seconds: float = 600) -> None:
    give_up = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > give_up:
            raise TimeoutError(f"waited {seconds:g} s until {what}")
        time.sleep(0.1)


class Host:
    """It lives until `close`, which ends every process on it."""

    def __init__(self, boot: str, *arguments: str, uptime: int = 0) -> None:
        command = [*_UNSHARE, f"--monotonic={uptime}", "sh", "-ec", f"{boot}\n{_LIVE}", "boot", *arguments]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env={"PATH": PATH}, cwd="/"
        )
        assert self._process.stdout
        if self._process.stdout.readline() != b"ready\n":
            raise RuntimeError("a test host did not boot")
        self.pid = int(Path(f"/proc/{self._process.pid}/task/{self._process.pid}/children").read_text())
        self.root = Path(f"/proc/{self.pid}/root")  # its files, as seen from here
        self.home = self.root / HOME.lstrip("/")

    def start(self, script: str) -> subprocess.Popen[str]:
        """Start shell commands in the home folder."""
        enter = ["nsenter", f"--target={self.pid}", "--net", "--pid", "--mount", "--uts", "--ipc", "--time"]
        return subprocess.Popen(
            [*enter, "bash", "-ec", f"if [ -e ~/.bashrc ]; then cd; . .bashrc; fi\n{script}"],
            env={"PATH": PATH, "HOME": HOME, "USER": "atmo", "LANG": "C.UTF-8"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def run(self, script: str) -> str:
        return output_of(self.start(script))

    def plug(self, *, connected: bool) -> None:
        self.run(f"ip link set eth0 {'up' if connected else 'down'}")

    def refused(self) -> list[str]:
        """The addresses outside the network that a Python process has tried."""
        log = self.root / "tmp/refused"
        return log.read_text().splitlines() if log.exists() else []

    def close(self) -> None:
        self._process.communicate()


def output_of(process: subprocess.Popen[str], seconds: float = 1200) -> str:
    output, _ = process.communicate(timeout=seconds)
    if process.returncode:
        raise RuntimeError(
            f"a command on a test host ended with status {process.returncode}:\n{output[-5000:]}"
        )
    return output


@contextlib.contextmanager
def network(addresses: Mapping[str, str], variables: Mapping[str, str]) -> Iterator[dict[str, Host]]:
    """Hosts by name, with addresses in 192.0.2.0/24. The user `atmo` has `variables`, and a key to all."""
    with contextlib.ExitStack() as stack:
        seed = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        _fill_home(seed, addresses, variables)
        switch = stack.enter_context(contextlib.closing(Host("ip link add name hub up type bridge")))
        hosts = {}
        for number, (name, address) in enumerate(addresses.items()):
            host = Host(_BOOT, name, os.fspath(seed), *_KEPT, uptime=10_000 * number)
            hosts[name] = stack.enter_context(contextlib.closing(host))
            # Process ids are this machine's, so only the network is entered.
            cable = f"link add name port{number} up master hub type veth peer name eth0 netns {host.pid}"
            subprocess.run(
                ["nsenter", f"--target={switch.pid}", "--net", "ip", *cable.split()],
                env={"PATH": PATH},
                check=True,
            )
            host.run(f"ip address add {address}/24 dev eth0; ip link set eth0 up")
        yield hosts


def _fill_home(home: Path, addresses: Mapping[str, str], variables: Mapping[str, str]) -> None:
    exports = {"PYTHONPATH": f"{HOME}/.site", **variables}
    names = {"localhost": "127.0.0.1", **addresses}
    files = {
        ".bashrc": "".join(f"export {name}={shlex.quote(value)}\n" for name, value in exports.items()),
        ".site/sitecustomize.py": _SITE,
        ".etc/passwd": f"atmo:*:0:0::{HOME}:/bin/bash\n{Path('/etc/passwd').read_text()}",
        ".etc/hosts": "".join(f"{address} {name}\n" for name, address in names.items()),
        ".etc/nsswitch.conf": "hosts: files\n",
        ".etc/resolv.conf": "",
    }
    for name, text in files.items():
        (home / name).parent.mkdir(exist_ok=True)
        (home / name).write_text(text)
    (home / ".ssh").mkdir()
    key = home / ".ssh/id_ed25519"
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key], check=True)
    shutil.copy(key.with_suffix(".pub"), home / ".ssh/authorized_keys")
