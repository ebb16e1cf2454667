"""Processes that are out of reach of the terminal's signals, and end when this one says so."""

import contextlib
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Collection
from typing import Any

import psutil

_DYING_SECONDS = 5.0
# The shell collects process ids until its input ends, which happens only if this process dies. It then
# runs this file, so that no second Python is needed meanwhile.
_WATCH = 'ids=$(cat) && exec "$0" -P "$1" "$2" $ids'


class ChildProcesses:
    """Each child leads a session of its own, by which its descendants are found even after it has died.

    The children and their temporary `folder` go when `kill` is called, or when this process is killed.
    """

    def __init__(self, folder: str = "") -> None:
        self._folder = folder
        self._children: list[subprocess.Popen[bytes]] = []
        self._watcher = subprocess.Popen(
            ["/bin/sh", "-c", _WATCH, sys.executable, __file__, folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def start(self, command: list[str], **options: Any) -> subprocess.Popen[bytes]:
        child = subprocess.Popen(command, start_new_session=True, **options)
        self._children.append(child)
        assert self._watcher.stdin
        with contextlib.suppress(BrokenPipeError):
            os.write(self._watcher.stdin.fileno(), f"{child.pid}\n".encode())
        return child

    def all_alive(self) -> bool:
        """Reaps none of them, for the reason given in `kill`."""
        try:
            return all(is_alive(psutil.Process(child.pid)) for child in self._children)
        except psutil.Error:
            return False

    def kill(self) -> None:
        """Kill the children and all their descendants, and wait until they are gone."""
        with self._watcher:
            _clear_away({child.pid for child in (*self._children, self._watcher)}, self._folder)
        for child in self._children:
            child.poll()  # only now: until it is reaped, no stranger can get its number


def _clear_away(sessions: Collection[int], folder: str) -> None:
    give_up = time.monotonic() + _DYING_SECONDS
    while (living := _living(sessions)) and time.monotonic() < give_up:
        for process in living:
            with contextlib.suppress(psutil.Error):
                process.kill()
        time.sleep(0.01)
    if folder:
        shutil.rmtree(folder, ignore_errors=True)


def _living(sessions: Collection[int]) -> list[psutil.Process]:
    found = []
    for number in psutil.pids():
        with contextlib.suppress(OSError, psutil.Error):
            if os.getsid(number) in sessions:
                found.append(psutil.Process(number))
    return list(filter(is_alive, found))


def is_alive(process: psutil.Process) -> bool:
    """An orphan that has ended stays a zombie until the system gets round to it."""
    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return False


if __name__ == "__main__":
    _clear_away(set(map(int, sys.argv[2:])), sys.argv[1])
