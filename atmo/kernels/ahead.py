"""Compile the kernels of a warm-up on all cores at once.

A kernel can be compiled only when its argument types are known, and those appear call by call. So at the
first kernel that is not in the cache, a forked copy of the process finishes the warm-up as a dry run: each
kernel notes its argument types and returns zero. The copy forks again, and those processes fill the cache.
Whatever goes wrong there only costs time, as the original process then compiles what is missing.
"""

import contextlib
import os
import select
import signal
import typing
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NoReturn

from atmo.kernels.jit import EntryKernel, interceptor
from atmo.runtime.activity import Activity
from atmo.runtime.session import usable_cores
from atmo.runtime.timeout import outside_timeout

_DRY_RUN_SECONDS = 5.0  # of CPU: a loop may wait for a result that never comes
_STUCK_SECONDS, _COMPILING_SECONDS = 120, 900  # by the clock, for the dry run and for the rest
_POLL_SECONDS = 0.1


@contextlib.contextmanager
def compile_ahead(on_compile: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Run a block that calls kernels, and call `on_compile` first if any must be compiled.

    A copy of the process may run the block too. So it must write no file, and use no other process.
    As a decorator of the function that `Executor.warm_up` gets, it makes each node compile on all its cores.
    """
    if interceptor.get():  # an outer block sees to it
        yield
        return
    lookahead, original = _Lookahead(on_compile), os.getpid()
    token = interceptor.set(lookahead.call)
    try:
        yield
    finally:
        if lookahead.dry_run:
            lookahead.dry_run.compile_and_exit()
        if os.getpid() != original:  # a copy that was interrupted at its birth
            os._exit(0)
        interceptor.reset(token)


class _Lookahead:
    def __init__(self, on_compile: Callable[[], None]) -> None:
        self.dry_run: _DryRun | None = None  # only in the copy
        self._on_compile = on_compile

    def call(self, kernel: EntryKernel, /, *arguments: Any, **named: Any) -> Any:
        code = kernel.machine_code
        if not code.overloads:
            argument_types = code.types_of(arguments, named)
            if not (path := code.cache_file(argument_types)).exists():
                self.dry_run = self.dry_run or self._fork()
                if self.dry_run:
                    self.dry_run.missing[path] = kernel, argument_types
        if self.dry_run:
            return _zero(typing.get_type_hints(kernel.py_func).get("return"))
        return code(*arguments, **named)

    def _fork(self) -> "_DryRun | None":
        """Returns at once in the copy, and here when the copy has ended."""
        self._on_compile()
        reader, writer = os.pipe()
        with open(reader, "rb", buffering=0) as news:
            child = _fork()
            if child == 0:
                return _DryRun(writer)
            os.close(writer)
            if child:
                with outside_timeout():
                    _wait_for(child, news)
        return None


class _DryRun:
    """The copy's side. It writes the names of the cache files that it will make to a pipe."""

    def __init__(self, pipe: int) -> None:
        self.missing: dict[Path, tuple[EntryKernel, tuple[Any, ...]]] = {}
        self._pipe = pipe
        os.setpgid(0, 0)
        _die_after(_STUCK_SECONDS)
        warnings.simplefilter("ignore")
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        signal.signal(signal.SIGVTALRM, signal.default_int_handler)
        signal.setitimer(signal.ITIMER_VIRTUAL, _DRY_RUN_SECONDS)

    def compile_and_exit(self) -> NoReturn:
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
            os.write(self._pipe, b"".join(os.fsencode(path) + b"\0" for path in self.missing))
            jobs = sorted(self.missing.values(), key=lambda job: self._place(job[0]))
            helpers = []
            for _ in range(min(usable_cores(), len(jobs)) - 1):
                if (helper := _fork()) == 0:
                    self._compile(jobs, wait=False)
                    os._exit(0)
                helpers += [helper] if helper else []
            self._compile(jobs, wait=False)
            self._compile(jobs, wait=True)  # for those that other processes have taken
            for helper in helpers:
                os.waitpid(helper, 0)
        finally:
            os._exit(0)

    def _place(self, kernel: EntryKernel) -> tuple[int, int]:
        """Kernels come after those that they must wait for, and otherwise the largest come first."""
        from atmo.kernels.fingerprint import functions_in

        functions = functions_in(kernel)
        awaited = sum(other.py_func in functions for other, _ in self.missing.values())
        return awaited, -sum(len(function.__code__.co_code) for function in functions)

    def _compile(self, jobs: list[tuple[EntryKernel, tuple[Any, ...]]], *, wait: bool) -> None:
        _die_after(_COMPILING_SECONDS)
        for kernel, argument_types in jobs:
            os.write(self._pipe, b"\0")  # this fails, and ends the work, if the original process has died
            kernel.machine_code.store(argument_types, wait=wait)


def _wait_for(child: int, news: typing.IO[bytes]) -> None:
    """Show the progress until the pipe closes, which it does when the copy and its helpers have ended."""
    received = b""
    try:
        with Activity("Compiling the solver (once on each machine)", unit="kernels") as activity:
            while True:
                if select.select([news], [], [], _POLL_SECONDS)[0]:
                    if not (more := news.read(2**16)):
                        return
                    received += more
                files = list(filter(None, received.split(b"\0")[:-1]))
                activity.total, activity.done = len(files), sum(map(os.path.exists, files))
    finally:
        for kill in (os.killpg, os.kill):  # it may not lead a group yet
            with contextlib.suppress(OSError):
                kill(child, signal.SIGKILL)
        with contextlib.suppress(ChildProcessError):
            os.waitpid(child, 0)


def _fork() -> int | None:
    """As `os.fork`, or None if the system refuses. The child needs no lock of this process's threads."""
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning), contextlib.suppress(OSError):
        return os.fork()
    return None


def _die_after(seconds: int) -> None:
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.alarm(seconds)


def _zero(annotation: Any) -> Any:
    if typing.get_origin(annotation) is tuple:
        return tuple(map(_zero, typing.get_args(annotation)))
    return annotation() if annotation in (int, float, bool) else None
