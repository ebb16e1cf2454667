"""Something wrong in a file, and where it is."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from atmo.errors import suggestion

KeyPath = tuple[str | int, ...]  # keys and positions from 0


class Flaw(NamedTuple):
    """Of flaws with the same `cause`, one fix cures all, so only the first is reported."""

    path: KeyPath
    text: str
    cause: Hashable = None


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    return f"unknown {kind} {name!r}{suggestion(name, known)}"
