"""The errors that users are meant to read."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A file, option or parameter cannot be used. The message names the place and the cause."""


class InputWarning(UserWarning):
    """Input that is valid, but probably not what its author meant."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or all if they are few."""
    names = list(dict.fromkeys(known))
    by_folded = {other.casefold(): other for other in names}
    if near := difflib.get_close_matches(name.casefold()[:200], by_folded, n=1):
        return f"; did you mean {by_folded[near[0]]!r}?"
    return f"; the choices are {', '.join(map(repr, names))}" if 0 < len(names) <= 12 else ""
