"""Show what a command is busy with once it takes a while: in one line on a terminal, or as lines of a log."""

import contextlib
import os
import sys
import threading
import time
from collections.abc import Iterator

from atmo.cli.messages import say, show_status
from atmo.runtime.activity import Activity, current_activity

PROGRESS_VARIABLE = "ATMO_PROGRESS"  # 0 turns it off
_TICK_SECONDS = 0.1
_TERMINAL_AFTER, _LOG_AFTER = 0.5, 2.0  # seconds
_LONGEST_SILENCE = 60.0
_BAR_WIDTH = 16


class WaitReporter:
    """Is told the current activity, with the seconds since the command began, several times a second."""

    def __init__(self, *, terminal: bool) -> None:
        self._terminal = terminal
        self._name, self._since = "", 0.0
        self._logged_at = 0.0

    def tick(self, activity: Activity | None, seconds: float) -> None:
        if not activity:
            show_status("")
            return
        if activity.name != self._name:
            self._name, self._since = activity.name, seconds
        share, words = activity.status()
        if self._terminal:
            if seconds >= _TERMINAL_AFTER:
                bar = "" if share is None else f"[{'=' * int(min(share, 1) * _BAR_WIDTH):{_BAR_WIDTH}}] "
                spinner = "-\\|/"[int(seconds / _TICK_SECONDS) % 4]
                show_status(f"{spinner} {activity.name} {bar}{words or f'{seconds:.0f} s'}")
        # The longer one activity lasts, the rarer its lines.
        elif seconds - self._logged_at >= min(max(_LOG_AFTER, (seconds - self._since) / 3), _LONGEST_SILENCE):
            self._logged_at = seconds
            say(f"[{seconds:.0f} s] {activity.name}{words and ': '}{words}", error=True)


@contextlib.contextmanager
def showing_waits(doing: str) -> Iterator[None]:
    """Report the activities of this block on stderr, and `doing` between them. Print only with `say`."""
    reporter = WaitReporter(terminal=sys.stderr.isatty() and os.environ.get("TERM") != "dumb")
    ended, started = threading.Event(), time.monotonic()

    def watch() -> None:
        with contextlib.suppress(OSError):  # nobody reads stderr any more
            while os.environ.get(PROGRESS_VARIABLE) != "0" and not ended.wait(_TICK_SECONDS):
                reporter.tick(current_activity(), time.monotonic() - started)

    thread = threading.Thread(target=watch, name="atmo-waits", daemon=True)
    thread.start()
    try:
        with Activity(doing):
            yield
    finally:
        ended.set()
        thread.join()
        show_status("")
