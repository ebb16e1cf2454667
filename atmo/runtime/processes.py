"""End processes that this one started."""

import contextlib
import time

import psutil

_DYING_SECONDS = 5.0


def kill_children(*, mentioning: str) -> None:
    """Kill the children whose command line holds that text, with all their descendants, and wait for them."""
    children, descendants = [], []
    for child in psutil.Process().children():
        with contextlib.suppress(psutil.Error):
            if any(mentioning in argument for argument in child.cmdline()):
                child.suspend()  # or it could start a process that the list misses
                children.append(child)
                descendants += child.children(recursive=True)
    for process in descendants + children:
        with contextlib.suppress(psutil.Error):
            process.kill()
    psutil.wait_procs(children, timeout=_DYING_SECONDS)
    give_up = time.monotonic() + _DYING_SECONDS
    while any(map(is_alive, descendants)) and time.monotonic() < give_up:
        time.sleep(0.01)


def is_alive(process: psutil.Process) -> bool:
    """An orphan that has ended stays a zombie until the system gets round to it."""
    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return False
