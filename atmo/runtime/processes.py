"""Processes that are out of reach of the terminal's signals, and end when this one says so."""

import contextlib
import os
import subprocess
import time
from typing import Any

import psutil

_DYING_SECONDS = 5.0


class ChildProcesses:
    """Each child leads a session of its own, by which its descendants are found even after it has died."""

    def __init__(self) -> None:
        self._children: list[subprocess.Popen[bytes]] = []

    def start(self, command: list[str], **options: Any) -> subprocess.Popen[bytes]:
        self._children.append(subprocess.Popen(command, start_new_session=True, **options))
        return self._children[-1]

    def kill(self) -> None:
        """Kill the children and all their descendants, and wait until they are gone."""
        give_up = time.monotonic() + _DYING_SECONDS
        while (living := self._living()) and time.monotonic() < give_up:
            for process in living:
                with contextlib.suppress(psutil.Error):
                    process.kill()
            time.sleep(0.01)
        for child in self._children:
            child.poll()  # only now: until it is reaped, no stranger can get its number

    def _living(self) -> list[psutil.Process]:
        sessions, found = {child.pid for child in self._children}, []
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
