"""Compile inner loops with Numba, and cache them safely."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from atmo.kernels.fingerprint import fingerprint
from atmo.runtime.cache import cache_folder

_PACKAGE = Path(__file__).parents[1]

Function = TypeVar("Function", bound=Callable[..., Any])

# For arguments: Numba would compile the callee once more for each constant or narrower integer.
as_int64 = cast(Callable[[int], int], np.int64)


def _compile(function: Function, **options: object) -> Function:
    source = Path(cast(str, sys.modules[function.__module__].__file__))
    usual_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = os.fspath(cache_folder() / "kernels" / fingerprint(source, _PACKAGE))
    try:
        # Kernels allocate nothing. Without Numba's runtime, calls skip counting references to each array.
        return cast(Function, numba.njit(error_model="numpy", _nrt=False, **options)(function))
    finally:
        numba.config.CACHE_DIR = usual_folder


def entry_kernel(function: Function) -> Function:
    """Compile a kernel that Python calls, and keep the machine code between runs."""
    return _compile(function, cache=True)


def kernel(function: Function) -> Function:
    """Compile a kernel that only other kernels call."""
    return _compile(function, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def inline_kernel(function: Function) -> Function:
    """Compile a small kernel into each of its callers."""
    return _compile(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)


def row_kernel(function: Function) -> Function:
    """As `inline_kernel`, for loops over rows of finite floats: without NaN, `min` is one instruction."""
    return _compile(
        function, no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True, fastmath={"nnan", "nsz"}
    )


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
