"""Ctrl-C and requests to terminate, at moments when they would do harm."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


@contextlib.contextmanager
def on_stop_signal(handler: Callable[[int], None]) -> Iterator[None]:
    """Call `handler` with the signal's number. Only the main thread gets signals; in others, do nothing."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    previous = {number: signal.getsignal(number) for number in STOP_SIGNALS if in_main_thread}
    try:
        for number in previous:
            signal.signal(number, lambda number, _: handler(number))
        yield
    finally:
        for number, action in previous.items():
            signal.signal(number, signal.SIG_DFL if action is None else action)


@contextlib.contextmanager
def held_signals() -> Iterator[None]:
    """Put off stop signals until the block ends. Processes started inside it never get them."""
    received: list[int] = []
    try:
        with on_stop_signal(received.append):
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
            try:
                yield
            finally:
                signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    finally:
        if received:
            signal.raise_signal(received[0])
