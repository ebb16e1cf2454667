"""AnyRun a user's function or program as a solver, for any kind of problem."""

import contextlib
import json
import os
import pkgutil
import shlex
import signal
import tempfile
import threading
import time
import traceback
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol, cast

from atmo.errors import InputError
from atmo.formats.own_solver import declared_parameters, search_path
from atmo.runtime.budget import Budget, Clock
from atmo.runtime.executor import Executor, WorkerError
from atmo.runtime.programs import run_program
from atmo.runtime.timeout import outside_timeout
from atmo.runtime.user_code import UserCode, UserCodeExecutor

GRACE_SECONDS, GRACE_SHARE = 2.0, 0.1  # beyond the budget, for starting and writing
MOST_SOLUTIONS = 10_000
OVERRUN = "The solver overran its time"  # how its note begins
_OVERRUN_SIGNAL = signal.SIGVTALRM  # SIGALRM belongs to the run's timeout
_LOOK_SECONDS = 0.05
_KEPT_FRAMES = 20


class AnyRun(Protocol):
    """What timetabling's and dispatching's runs have in common."""

    parameters: Any
    budget: Budget
    seed: int
    executor: Executor
    notes: list[str]
    clock: Clock | None

    def start_clock(self) -> Clock: ...

    def offer(self, solution: Any, /) -> bool: ...


@dataclass(frozen=True)
class ProgramFiles:
    """How a kind of problem talks to a program."""

    instance: str  # the text of its JSON file
    suffix: str  # of the solutions' files
    read: Callable[[Path], Any]  # a solution; raises `InputError`
    objectives: tuple[str, ...]
    side_files: Mapping[str, str] = field(default_factory=dict)  # their texts, by name


def run_own_solver(code: UserCode, run: AnyRun, files: Callable[[], ProgramFiles]) -> None:
    """A crash raises `WorkerError`. An overrun is ended and noted, and what came before it counts."""
    if code.function:
        _run_function(code, run)
    else:
        _run_program(code, run, files())


def _allowed_seconds(budget: Budget) -> float | None:
    return budget.seconds and budget.seconds * (1 + GRACE_SHARE) + GRACE_SECONDS


def _note_overrun(run: AnyRun) -> None:
    run.notes.append(
        f"{OVERRUN} of {run.budget.seconds:g} s, and was ended after {_allowed_seconds(run.budget):g} s."
    )


class _Overrun(BaseException):
    """Not an `Exception`, which a solver might catch and carry on."""


def _run_function(code: UserCode, run: AnyRun) -> None:
    try:
        search = found = code.load()
        run.parameters = declared_parameters(code).model_validate(dict(run.parameters))
        run.executor = cast(Executor, UserCodeExecutor(run.executor, code))
        with code.entered():
            if not hasattr(found, "search"):
                run.start_clock()  # an `atmo.Solver` does this itself, once it has compiled
            elif isinstance(search := found.search, str):
                with outside_timeout():
                    search = pkgutil.resolve_name(search)
            with _ended_on_overrun(run):
                returned = search(run)
        if returned is not None:
            run.notes.append("What the function returned was ignored: it must pass solutions to run.offer.")
    except _Overrun:
        _note_overrun(run)
    except WorkerError:
        raise
    except (Exception, SystemExit) as error:
        frames = error.__traceback__ and error.__traceback__.tb_next
        lines = traceback.format_exception(type(error), error, frames, limit=-_KEPT_FRAMES)
        cause = f"{code.function} raised {type(error).__name__}: {error}"
        raise WorkerError(f"{cause}\n{''.join(lines).rstrip()}") from error


@contextlib.contextmanager
def _ended_on_overrun(run: AnyRun) -> Iterator[None]:
    """Only the main thread hears signals. Compiled code that never returns is left to the timeout."""
    allowed, over = _allowed_seconds(run.budget), threading.Event()
    if allowed is None or threading.current_thread() is not threading.main_thread():
        yield
        return

    def watch() -> None:
        while not over.wait(_LOOK_SECONDS):
            if run.clock and run.clock.elapsed > allowed:
                signal.pthread_kill(cast(int, threading.main_thread().ident), _OVERRUN_SIGNAL)

    def end(*_: object) -> None:
        if not over.is_set():
            raise _Overrun

    signal.signal(_OVERRUN_SIGNAL, end)
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        over.set()


class _StoppedClock(Clock):
    """A program's solutions are judged after it has ended, each at the time when it was written."""

    def __init__(self, seconds: float | None, elapsed: float) -> None:
        super().__init__(seconds)
        self._elapsed = elapsed

    @property
    def elapsed(self) -> float:
        return self._elapsed


def _run_program(code: UserCode, run: AnyRun, files: ProgramFiles) -> None:
    with tempfile.TemporaryDirectory(prefix="atmo-", ignore_cleanup_errors=True) as scratch:
        instance, out = Path(scratch, "instance.json"), Path(scratch, "out")
        instance.write_text(files.instance, "utf-8")
        environment = os.environ | {"PATH": search_path(), "ATMO_OBJECTIVES": ",".join(files.objectives)}
        for name, text in files.side_files.items():
            Path(scratch, name).write_text(text, "utf-8")
            environment[f"ATMO_{Path(name).stem.upper()}"] = str(Path(scratch, name))
        out.mkdir()
        command = [*map(os.path.expanduser, code.command), str(instance), *_options(run, out)]
        folder, began = code.folder_here(), time.time()
        ended = run_program(command, folder, environment, _allowed_seconds(run.budget))
        if ended.status:
            cause = f"{shlex.join(code.command)} {ended.failure}"
            raise WorkerError("\n".join(filter(None, (cause, ended.printed, ended.logged))))
        if ended.status is None:
            _note_overrun(run)
        written = [path for path in out.rglob("*") if path.suffix.lower() == files.suffix and path.is_file()]
        if not written:
            run.notes.append(f"The program wrote no {files.suffix} file into the folder of --out.")
        if len(written) > MOST_SOLUTIONS:
            run.notes.append(
                f"Only the program's last {MOST_SOLUTIONS:,} files were read, which is the limit."
            )
        unreadable = []
        for modified, path in sorted((path.stat().st_mtime, path) for path in written)[-MOST_SOLUTIONS:]:
            run.clock = _StoppedClock(run.budget.seconds, min(max(0, modified - began), ended.seconds))
            try:
                run.offer(files.read(path))
            except InputError as error:
                unreadable.append(str(error).replace(f"{out}{os.sep}", "").partition("\n")[0])
        if unreadable:
            run.notes.append(f"{len(unreadable):,} of the program's files could not be read: {unreadable[0]}")
        run.clock = _StoppedClock(run.budget.seconds, ended.seconds)


def _options(run: AnyRun, out: Path) -> Iterator[str]:
    fixed = {
        "seed": run.seed,
        "time": run.budget.seconds,
        "iterations": run.budget.iterations,
        "out": str(out),
    }
    for name, value in (fixed | dict(run.parameters)).items():
        if value is not None:
            whole = isinstance(value, float) and value.is_integer()  # a program may read it as an integer
            yield from (
                f"--{name}",
                value if isinstance(value, str) else json.dumps(int(value) if whole else value),
            )
