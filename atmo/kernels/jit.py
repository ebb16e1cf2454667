"""Compile inner loops with Numba, and cache them safely."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from atmo.kernels.cache import EntryKernel
from atmo.kernels.compiler import Kernel

Function = TypeVar("Function", bound=Callable[..., Any])

# For arguments: Numba would compile the callee once more for each constant or narrower integer.
as_int64 = cast(Callable[[int], int], np.int64)


def _compile(function: Function, **options: object) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    # Kernels allocate nothing. Without Numba's runtime, calls skip counting references to each array.
    options |= {"nopython": True, "error_model": "numpy", "_nrt": False}
    return cast(Function, Kernel(function, options))


def entry_kernel(function: Function) -> Function:
    """Compile a kernel that Python calls, and keep the machine code between runs."""
    inner = _compile(function)
    return cast(Function, EntryKernel(inner)) if isinstance(inner, Kernel) else inner


def kernel(function: Function) -> Function:
    """Compile a kernel that only other kernels call."""
    return _compile(function)


def inline_kernel(function: Function) -> Function:
    """Compile a small kernel into each of its callers."""
    return _compile(function, forceinline=True)


def row_kernel(function: Function) -> Function:
    """As `inline_kernel`, for loops over rows of finite floats: without NaN, `min` is one instruction."""
    return _compile(function, forceinline=True, fastmath={"nnan", "nsz"})


@contextmanager
def on_first_compile(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` if a kernel in this block is not in the cache, just before the first is compiled."""
    waiting = [notify]

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if waiting:
                waiting.pop()()

        def on_end(self, _: object) -> None:
            """Only the start is news."""

    with event.install_listener("numba:compile", Listener()):
        yield
