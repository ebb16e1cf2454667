"""Keep the machine code of entry kernels on disk, in files that are named by their content.

Numba's own cache is tied to the path of a kernel's file, misses changes in other files, and lets every
process compile the same kernel at once. Here a file's name is the fingerprint of the kernel, its argument
types, the compiler and the CPU. The process that compiles a kernel holds a lock, and the others wait for it.
"""

import contextlib
import fcntl
import pickle
import sys
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import config, serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.sigutils import normalize_signature

from atmo.kernels.fingerprint import fingerprint
from atmo.runtime.cache import cache_folder


class EntryKernel(CPUDispatcher):  # type: ignore[misc]
    """A compiled function that looks in the cache first."""

    def compile(self, sig: Any) -> Any:
        argument_types = tuple(normalize_signature(sig)[0])
        with global_compiler_lock:
            if argument_types in self.overloads:
                return super().compile(sig)
            path = self.cache_file(argument_types)
            self._cache = _CacheFile(path)
            with contextlib.nullcontext() if path.exists() else _locked(path.with_suffix(".lock")):
                return super().compile(sig)

    def cache_file(self, argument_types: tuple[Any, ...]) -> Path:
        versions = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__
        settings = config.OPT, config.BOUNDSCHECK, config.LOOP_VECTORIZE, config.SLP_VECTORIZE
        cpu = self.targetctx.codegen().magic_tuple()
        key = fingerprint(self, argument_types, versions, settings, cpu)
        return cache_folder() / "kernels" / f"{self.__name__}-{key}.bin"


class _CacheFile(NullCache):  # type: ignore[misc]
    """One file, behind the interface that Numba's dispatcher expects of a cache."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def load_overload(self, _: Any, target_context: Any) -> Any:
        try:
            parts = pickle.loads(self._path.read_bytes())
        except Exception:  # the file is missing or damaged, so the kernel is compiled again
            return None
        target_context.refresh()
        return CompileResult._rebuild(target_context, *parts)

    def save_overload(self, _: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # they are addresses in this process
            return
        draft = self._path.with_suffix(f".{uuid.uuid4().hex}")
        with contextlib.suppress(OSError):  # a full disk only costs the next run time
            try:
                draft.write_bytes(serialize.dumps(compiled._reduce()))
                draft.replace(self._path)
            finally:
                draft.unlink(missing_ok=True)


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    """The system frees the lock when its process dies. Without locks, each process compiles."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            fcntl.lockf(stack.enter_context(path.open("w")), fcntl.LOCK_EX)
        yield
