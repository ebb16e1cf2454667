"""Stop a run that goes on for too long. The time that its solver takes to warm up does not count."""

import contextlib
import faulthandler
import os
import signal
import threading
import traceback
from collections.abc import Iterator
from typing import Any

GRACE_SECONDS = 3.0  # for compiled code to return to Python, where the alarm is heard
_WARM_UP_SECONDS = 3600.0  # far more than compiling takes on a busy node

_alarms: list[str] = []  # what each limit that is in force says when it is reached; the last one is ticking
# A forked copy has neither timer, and would wait for ever for the thread of the second.
os.register_at_fork(after_in_child=_alarms.clear)


class _Overdue(BaseException):
    """Not an `Exception`, which a solver might catch and carry on."""


@contextlib.contextmanager
def timeout(seconds: float) -> Iterator[None]:
    """Raise `TimeoutError` after so many seconds, or end the process if Python does not get control."""
    signal.signal(signal.SIGALRM, _ring)
    try:
        with _alarm(seconds, f"was stopped at its timeout of {seconds:g} s"):
            yield
    except _Overdue as overdue:
        raise TimeoutError(str(overdue)) from None


@contextlib.contextmanager
def outside_timeout() -> Iterator[None]:
    """Hold the timeout of the run that this process is doing, if any, for imports and compiling."""
    if not _alarms or threading.current_thread() is not threading.main_thread():
        yield
        return
    with _alarm(_WARM_UP_SECONDS, f"was stopped after warming up for {_WARM_UP_SECONDS:g} s"):
        yield


@contextlib.contextmanager
def _alarm(seconds: float, message: str) -> Iterator[None]:
    held = _set_timers(seconds)
    _alarms.append(message)
    try:
        yield
    finally:
        _alarms.pop()
        _set_timers(held)


def _set_timers(seconds: float) -> float:
    """Returns the seconds that were left. Zero means no timer. The second timer needs no GIL."""
    left, _ = signal.setitimer(signal.ITIMER_REAL, seconds)
    if seconds:
        faulthandler.dump_traceback_later(seconds + GRACE_SECONDS, exit=True)
    else:
        faulthandler.cancel_dump_traceback_later()
    return left


def _ring(_: int, frame: Any) -> None:
    place = traceback.extract_stack(frame, limit=1)[0]
    where = f"{place.name} ({os.path.basename(place.filename)}, line {place.lineno})"
    raise _Overdue(f"it hung in {where}, and {_alarms[-1]}")
