"""Keep the machine code of entry kernels on disk, in files that are named by their content.

Numba's own cache is tied to the path of a kernel's file, misses changes in other files, and lets every
process compile the same kernel at once. Here a file's name is the fingerprint of the kernel, its argument
types, the compiler and the CPU. The process that compiles a kernel holds a lock, and the others wait for it.
"""

import contextlib
import fcntl
import functools
import pickle
import pkgutil
import sys
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from llvmlite.binding import address_of_symbol
from numba.core import config, serialize
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher, cpu_target
from numba.core.sigutils import normalize_signature

from atmo.kernels import by_pointer, compiler
from atmo.kernels.fingerprint import fingerprint
from atmo.kernels.jit import Kernel
from atmo.runtime.activity import Activity
from atmo.runtime.cache import cache_folder
from atmo.runtime.timeout import outside_timeout


class MachineCode(CPUDispatcher):  # type: ignore[misc]
    """Calls an entry kernel's code for the types of the arguments, which it loads or compiles first."""

    def __init__(self, kernel: Kernel) -> None:
        self._kernel = kernel
        super().__init__(kernel.py_func, targetoptions={"nopython": True})

    def compile(self, signature: Any) -> Any:
        """Numba calls this when Python passes arguments of new types."""
        argument_types = tuple(normalize_signature(signature)[0])
        with outside_timeout(), global_compiler_lock:
            if argument_types not in self.overloads:
                path = self.cache_file(argument_types)
                if not (compiled := self._load(path)):
                    with (
                        Activity(f"Compiling {self.__name__}"),
                        _locked(path, wait=True),
                    ):
                        compiled = self._load(path) or self._build(argument_types, path)
                self.add_overload(compiled)
            return self.overloads[argument_types].entry_point

    def store(self, argument_types: tuple[Any, ...], *, wait: bool) -> None:
        """Put the code in the cache. If another process is doing so, either wait for it or do nothing."""
        path = self.cache_file(argument_types)
        with global_compiler_lock, contextlib.suppress(BlockingIOError), _locked(path, wait=wait):
            if not path.exists():
                self._build(argument_types, path)

    def types_of(self, arguments: tuple[Any, ...], named: dict[str, Any]) -> tuple[Any, ...]:
        named_types = {name: self.typeof_pyval(value) for name, value in named.items()}
        return tuple(self.fold_argument_types(tuple(map(self.typeof_pyval, arguments)), named_types)[1])

    def cache_file(self, argument_types: tuple[Any, ...]) -> Path:
        key = fingerprint(self._kernel, argument_types, _toolchain())
        return cache_folder() / "kernels" / f"{self.__name__}_{key}.bin"

    def _load(self, path: Path) -> Any:
        try:
            needs, symbols, parts = pickle.loads(path.read_bytes())
        except Exception:  # the file is missing or damaged, so the kernel is compiled again
            return None
        for need in needs:
            pkgutil.resolve_name(f"{need.module}:{need.name}").machine_code.compile(need.argument_types)
        if not all(map(address_of_symbol, symbols)):
            self.targetctx.refresh()  # this imports most of Numba, which few kernels need to run
        return CompileResult._rebuild(self.targetctx, *parts)

    def _build(self, argument_types: tuple[Any, ...], path: Path) -> Any:
        compiled = compiler.link(self._kernel.translator, argument_types, path.stem)
        if not compiled.library.has_dynamic_globals:  # which are addresses in this process
            _save(
                path,
                serialize.dumps((compiled.library.needs, _outside_symbols(compiled), compiled._reduce())),
            )
        return compiled


@functools.cache
def _toolchain() -> str:
    """All that decides the machine code, apart from the kernel."""
    versions = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__
    settings = config.OPT, config.BOUNDSCHECK, config.LOOP_VECTORIZE, config.SLP_VECTORIZE
    definitions = [
        value
        for module in (by_pointer, compiler)
        for value in vars(module).values()
        if getattr(value, "__module__", None) == module.__name__
    ]
    return fingerprint(versions, settings, definitions, cpu_target.target_context.codegen().magic_tuple())


def _outside_symbols(compiled: Any) -> list[str]:
    module = compiled.library._final_module
    declared = [each.name for each in (*module.functions, *module.global_variables) if each.is_declaration]
    return [name for name in declared if not name.startswith(("llvm.", "_Z"))]  # _Z: entry kernels


def _save(path: Path, content: bytes) -> None:
    draft = path.with_suffix(f".{uuid.uuid4().hex}")
    with contextlib.suppress(OSError):  # a full disk only costs the next run time
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


@contextlib.contextmanager
def _locked(path: Path, *, wait: bool) -> Iterator[None]:
    """Hold a cache file's lock, which the system frees if the process dies.

    Raises `BlockingIOError` if it is taken and `wait` is false. Without locks, each process compiles.
    """
    with contextlib.ExitStack() as stack:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            lock = stack.enter_context(path.with_suffix(".lock").open("w"))
            fcntl.lockf(lock, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise
        except OSError:
            pass
        yield
