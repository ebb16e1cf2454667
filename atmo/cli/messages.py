"""Lines of plain text for the terminal."""

import contextlib
import os
import re
import sys
import threading

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")

_writing = threading.RLock()
_status_shown = threading.Event()


def say(text: str, *, error: bool = False) -> None:
    """Print a line. Names from users' files are neither markup nor commands to the terminal."""
    with _writing:
        show_status("")
        print(_visible(text), file=sys.stderr if error else sys.stdout)


def complain(kind: str, problem: object) -> None:
    say(f"{kind}: {problem}", error=True)


def show_status(text: str) -> None:
    """Rewrite the last line of the terminal at stderr. An empty text removes it, and so does `say`."""
    with _writing, contextlib.suppress(OSError):
        if text or _status_shown.is_set():
            (_status_shown.set if text else _status_shown.clear)()
            width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            line = _visible(text).replace("\n", " ")[: width - 1]
            print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)


def _visible(text: str) -> str:
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)
