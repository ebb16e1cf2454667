"""The errors and warnings that users are meant to read, and helpers for wording them.

Code that finds bad input raises `InputError` with a message that names the file, the place and the cause. The
command line prints that message without a traceback.
"""

import difflib
import reprlib
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import islice

MOST_REPORTED = 20

_brief = reprlib.Repr()
_brief.maxlevel, _brief.maxstring, _brief.maxlong = 2, 60, 20


class InputError(ValueError):
    """A file, option or parameter cannot be used. The message names the place and the cause."""


class InputWarning(UserWarning):
    """Input that is valid, but probably not what its author meant."""


def refuse_any(messages: Iterable[str]) -> None:
    """Raise one `InputError` with a line for each message. Those past `MOST_REPORTED` are never computed."""
    lines = list(islice(messages, MOST_REPORTED + 1))
    if len(lines) > MOST_REPORTED:
        lines[-1] = f"There are more errors; these are the first {MOST_REPORTED}."
    if lines:
        raise InputError("\n".join(lines))


def shown(value: object) -> str:
    """A user's value for a message: short, and with no control characters."""
    if value is None:
        return "nothing"
    return str(value).lower() if isinstance(value, bool) else _brief.repr(value)


def counted(number: int, noun: str) -> str:
    """A number with its noun, such as "1 train" or "1,200 trains"."""
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def listed(names: Sequence[str]) -> str:
    """Such as `A, B and C`."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name of which `name` is most likely a misspelling, or None."""
    by_folded = {_folded(other): other for other in known}
    near = difflib.get_close_matches(_folded(name[:200]), by_folded, n=1)
    return by_folded[near[0]] if near else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or all if they are few."""
    names = list(dict.fromkeys(known))
    if near := nearest(name, names):
        if unicodedata.normalize("NFC", near) == unicodedata.normalize("NFC", name):
            return f"; did you mean {near!r}? It looks the same, but its accents are encoded differently"
        return f"; did you mean {near!r}?"
    return f"; the choices are {', '.join(map(repr, names))}" if 0 < len(names) <= 12 else ""


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKD", name).strip().casefold()
