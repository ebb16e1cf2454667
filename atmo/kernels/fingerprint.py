"""A hash of everything that decides a kernel's machine code.

Numba freezes the globals that a kernel reads, so the hash follows them: through the kernels that it calls, to
constants in any module. It reads bytecode and values rather than files. Paths, comments, the wording of
docstrings and the plain Python around the kernels therefore leave it unchanged.
"""

import enum
import hashlib
import sys
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core.types.containers import BaseTuple

from atmo.kernels.jit import Kernel

# A name is enough for what these hold, as the cache is keyed by their versions too.
_LIBRARIES = {"numba", "llvmlite", "numpy", *sys.stdlib_module_names}


def fingerprint(*values: object) -> str:
    """Hash kernels, functions, classes, constants and Numba types, with all that they refer to."""
    return hashlib.sha256(repr(_Reader().describe(values)).encode()).hexdigest()[:24]


def functions_in(kernel: Kernel) -> list[FunctionType]:
    """The function of a kernel, and those of all that it calls."""
    reader = _Reader()
    reader.describe(kernel)
    return [each for each in reader.seen if isinstance(each, FunctionType)]


class _Reader:
    """Turns values into nested lists that print alike in every process."""

    def __init__(self) -> None:
        self.seen: dict[object, int] = {}

    def describe(self, value: Any) -> object:
        if isinstance(value, Kernel):
            return [self.describe(value.py_func), self.describe(value.options)]
        if isinstance(value, FunctionType | type):
            return self._definition(value)
        if isinstance(value, BaseTuple):
            return [self.describe(getattr(value, "instance_class", tuple)), self.describe(value.types)]
        if isinstance(value, tuple | list):
            return [self.describe(type(value)), *map(self.describe, value)]
        if isinstance(value, dict):
            return self.describe(list(value.items()))
        if isinstance(value, set | frozenset):
            return self.describe(sorted(value, key=repr))
        if isinstance(value, np.ndarray):
            return [value.dtype, value.shape, value.tobytes()]
        if callable(value) and hasattr(value, "__name__"):
            return [value.__name__, self.describe(getattr(value, "__wrapped__", None))]
        if repr(value) == object.__repr__(value):  # which holds an address
            return self.describe(type(value))
        return repr(value)

    def _definition(self, value: Any) -> object:
        name = f"{value.__module__}.{value.__qualname__}"
        if name.partition(".")[0] in _LIBRARIES:
            return name
        if value in self.seen:
            return self.seen[value]
        self.seen[value] = len(self.seen)
        if isinstance(value, FunctionType):
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            code = self._code(value.__code__, value.__globals__, value.__doc__)
            return [name, code, self.describe([value.__defaults__, cells])]
        if issubclass(value, enum.Enum):
            return [name, self.describe(list(value))]
        if hasattr(value, "_fields"):
            return [name, self.describe([value._fields, value._field_defaults])]
        return [name, self.describe([each for each in vars(value).values() if type(each) is FunctionType])]

    def _code(self, code: CodeType, scope: dict[str, Any], docstring: str | None = None) -> object:
        constants = [
            self._code(each, scope) if isinstance(each, CodeType) else self.describe(each)
            for each in code.co_consts
            if docstring is None or each is not docstring
        ]
        return [code.co_code, code.co_argcount, code.co_names, constants, self._read(code.co_names, scope)]

    def _read(self, names: tuple[str, ...], scope: dict[str, Any]) -> object:
        """What the names stand for. Bytecode lists `module.name` as two names, so modules are looked into."""
        scopes, values = [scope], []
        for each in scopes:
            for value in (each[name] for name in names if name in each):
                if not isinstance(value, ModuleType):
                    values.append(value)
                    continue
                values.append(value.__name__)
                is_new = all(vars(value) is not known for known in scopes)
                if is_new and value.__name__.partition(".")[0] not in _LIBRARIES:
                    scopes.append(vars(value))
        return self.describe(values)
