"""The decorators that make a function a kernel. Numba is imported only when a process first calls one."""

import functools
import os
from collections.abc import Callable
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np

from atmo.runtime.interrupts import held_signals
from atmo.runtime.timeout import outside_timeout

if TYPE_CHECKING:
    from atmo.kernels.cache import MachineCode

Function = TypeVar("Function", bound=Callable[..., Any])

# For arguments: Numba would compile the callee once more for a narrower integer.
as_int64 = cast(Callable[[int], int], np.int64)

# While it is set, this function takes the calls of entry kernels. See `ahead`.
interceptor: ContextVar[Callable[..., Any] | None] = ContextVar("interceptor", default=None)


class Kernel:
    """A function that other kernels can call, with Numba's options for it."""

    def __init__(self, function: Callable[..., Any], options: dict[str, object]) -> None:
        self.py_func, self.options = function, options

    @functools.cached_property
    def translator(self) -> Any:
        from atmo.kernels.compiler import Translator

        return Translator(self.py_func, self.options)

    @property
    def _numba_type_(self) -> Any:
        return self.translator._numba_type_


class EntryKernel(Kernel):
    """A kernel that Python can call too."""

    @functools.cached_property
    def machine_code(self) -> "MachineCode":
        with held_signals(), outside_timeout():  # an import that is cut short can end in any error
            from atmo.kernels.cache import MachineCode

        return MachineCode(self)

    @functools.cached_property
    def _for_callers(self) -> Any:
        from atmo.kernels.compiler import EntryTranslator

        return EntryTranslator(self.py_func, self.options, self.machine_code)

    @property
    def _numba_type_(self) -> Any:
        return self._for_callers._numba_type_

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if intercept := interceptor.get():
            return intercept(self, *arguments, **named)
        return self.machine_code(*arguments, **named)


def _declare(kind: type[Kernel], function: Function, **options: object) -> Function:
    is_plain_python = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
    return function if is_plain_python else cast(Function, kind(function, options))


def entry_kernel(function: Function) -> Function:
    """Compile a kernel that Python calls, and keep the machine code between runs."""
    return _declare(EntryKernel, function)


def kernel(function: Function) -> Function:
    """Compile a kernel that only other kernels call."""
    return _declare(Kernel, function)


def inline_kernel(function: Function) -> Function:
    """Compile a small kernel into each of its callers."""
    return _declare(Kernel, function, forceinline=True)


def row_kernel(function: Function) -> Function:
    """As `inline_kernel`, for loops over rows of finite floats: without NaN, `min` is one instruction."""
    return _declare(Kernel, function, forceinline=True, fastmath={"nnan", "nsz"})
