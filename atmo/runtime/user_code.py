"""A user's own function or program, with the files that it needs on another machine."""

import contextlib
import hashlib
import importlib
import os
import pkgutil
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from atmo.runtime.cache import cache_folder
from atmo.runtime.executor import Actor, Executor, Value
from atmo.runtime.timeout import outside_timeout

_imported_from: dict[str, str] = {}  # the digest of the code that each top-level module last came from


class File(NamedTuple):
    name: str  # its path from the code's folder, which may begin with `..`
    content: bytes
    executable: bool


@dataclass(frozen=True)
class UserCode:
    """It holds its files as they were when it was read, so an edit during a campaign changes no run."""

    function: str | None  # as `module:name`
    command: tuple[str, ...]  # of a program
    folder: str  # absolute; the function is imported from it, and either runs in it
    files: tuple[File, ...] = field(repr=False)
    patterns: tuple[str, ...] = ()  # by which the user named further files
    installed: bool = False  # the function is from a package, and `folder` is where that lies
    stationary: str = ""  # a hash of the files that are named by absolute paths, and so do not travel

    @cached_property
    def digest(self) -> str:
        hashes = [(file.name, hashlib.sha256(file.content).hexdigest()) for file in self.files]
        return hashlib.sha256(repr((hashes, self.stationary)).encode()).hexdigest()[:12]

    def folder_here(self) -> Path:
        """The user's folder if this machine has it unchanged, and otherwise a copy in the cache."""
        if os.path.isdir(self.folder) and all(_holds(Path(self.folder), file) for file in self.files):
            return Path(self.folder)
        above = max((Path(file.name).parts.count("..") for file in self.files), default=0)
        folder = cache_folder().joinpath("code", self.digest, *Path(self.folder).parts[-above - 1 :])
        folder.mkdir(parents=True, exist_ok=True)
        for file in self.files:
            if not _holds(folder, file):
                _unpack(folder, file)
        return folder

    @contextlib.contextmanager
    def entered(self) -> Iterator[None]:
        """Work in the code's folder, and import its modules in place of any other code's of those names."""
        folder = str(self.folder_here())
        with contextlib.ExitStack() as stack:
            if folder not in sys.path:
                sys.path.insert(0, folder)
                stack.callback(sys.path.remove, folder)
            if not self.installed:
                stack.enter_context(contextlib.chdir(folder))
            # Python's bytecode cache misses an edit that keeps the size, within the same second.
            stack.callback(setattr, sys, "dont_write_bytecode", sys.dont_write_bytecode)
            sys.dont_write_bytecode = True
            self._forget_other_modules()
            yield

    def load(self) -> Any:
        """What `function` names."""
        assert self.function
        with self.entered(), outside_timeout():
            return pkgutil.resolve_name(self.function)

    def _forget_other_modules(self) -> None:
        sources = (Path(file.name) for file in self.files if file.name.endswith(".py"))
        names = {source.with_suffix("").parts[0] for source in sources} - sys.stdlib_module_names - {"atmo"}
        if self.installed:  # the program may have imported it, and compiled modules cannot be loaded twice
            _imported_from.update({name: self.digest for name in names if name not in _imported_from})
        if stale := {name for name in names if _imported_from.get(name) != self.digest}:
            for module in [module for module in sys.modules if module.partition(".")[0] in stale]:
                del sys.modules[module]
            _imported_from.update(dict.fromkeys(stale, self.digest))
            importlib.invalidate_caches()


def _holds(folder: Path, file: File) -> bool:
    try:
        return (folder / file.name).read_bytes() == file.content
    except OSError:
        return False


def _unpack(folder: Path, file: File) -> None:
    """Other workers of this machine may be doing the same."""
    path = folder / file.name
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as draft:
        draft.write(file.content)
    os.chmod(draft.name, 0o700 if file.executable else 0o600)
    os.replace(draft.name, path)


class UserCodeExecutor:
    """An executor whose tasks and actors may be the user's own functions and classes."""

    def __init__(self, executor: Executor, code: UserCode) -> None:
        self._executor, self._code = executor, code
        self.workers, self.share, self.first_done = executor.workers, executor.share, executor.first_done

    def map(self, function: Callable[..., Value], arguments: Sequence[tuple[Any, ...]]) -> list[Value]:
        return self._executor.map(_WithCode(self._code, function), arguments)

    def warm_up(self, function: Callable[..., object], *arguments: Any) -> None:
        self._executor.warm_up(_WithCode(self._code, function), *arguments)

    def spawn(self, factory: Callable[..., object], *arguments: Any) -> Actor:
        return self._executor.spawn(_WithCode(self._code, factory), *arguments)


@dataclass
class _WithCode:
    """A function is pickled by name, so its module must be imported before that name is unpickled."""

    code: UserCode
    function: Callable[..., Any]

    def __call__(self, *arguments: Any) -> Any:
        with self.code.entered():
            return self.function(*arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        return _WithCode, (_LoadedOnArrival(self.code), self.function)


@dataclass
class _LoadedOnArrival:
    code: UserCode

    def __reduce__(self) -> tuple[Any, ...]:
        return _loaded, (self.code,)


def _loaded(code: UserCode) -> UserCode:
    code.load()
    return code
