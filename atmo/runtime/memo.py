"""Work on a large, unchanging object that several steps of a run need."""

import functools
import weakref
from collections.abc import Callable
from typing import TypeVar

Subject = TypeVar("Subject")
Value = TypeVar("Value")


def remember_last(function: Callable[[Subject], Value]) -> Callable[[Subject], Value]:
    """Keep the value for the last argument while that lives. Callers share it, and must not change it.

    Arguments are told apart by identity, as hashing an instance takes about as long as the work.
    """
    last: list[tuple[weakref.ref[Subject], Value]] = []

    @functools.wraps(function)
    def remembering(subject: Subject) -> Value:
        for known, value in last[:]:
            if known() is subject:
                return value
        value = function(subject)
        last[:] = [(weakref.ref(subject, lambda _: last.clear()), value)]
        return value

    return remembering
