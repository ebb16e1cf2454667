"""The `atmo` command. Each subcommand's module imports what is heavy only when it runs."""

import contextlib
import functools
import importlib
import io
import keyword
import signal
import sys
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import typer

import atmo
from atmo.cli.messages import complain, say
from atmo.cli.waits import showing_waits
from atmo.errors import InputError
from atmo.runtime.executor import WorkerError
from atmo.runtime.interrupts import STOP_SIGNALS

_FAILED, _BAD_INPUT = 1, 2
_COMMANDS = (
    *("init", "import", "solve", "check", "simulate", "report", "export", "energy"),
    *("generate", "vary", "run", "status", "compare", "tune", "node", "target-runner", "ui", "schema"),
)
# What a long wait shows until there is more to say. The other commands report their progress themselves.
_DOING = {
    "import": "Importing",
    "check": "Checking",
    "simulate": "Simulating",
    "report": "Writing the report",
    "export": "Exporting",
    "energy": "Working out the energy",
    "generate": "Generating",
    "vary": "Making the variants",
    "compare": "Comparing",
}

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(asked: bool) -> None:
    if asked:
        say(f"atmo {atmo.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Turn a railway network and the trains wished for into a Pareto front of conflict-free timetables.

    \b
    Example:
      atmo generate --out line.yaml
      atmo solve line.yaml --time 30 --out results
      atmo check line.yaml results/timetables/t01.csv
    """


def _with_plain_messages(command: Callable[..., None], doing: str | None) -> Callable[..., None]:
    """Show expected errors and warnings as a line each, without a traceback."""

    @functools.wraps(command)
    def run(**options: Any) -> None:
        try:
            with warnings.catch_warnings(), showing_waits(doing) if doing else contextlib.nullcontext():
                warnings.showwarning = lambda message, *_, **__: complain("Warning", message)
                command(**options)
        except (InputError, WorkerError) as error:
            complain("Error", error)
            raise typer.Exit(_BAD_INPUT if isinstance(error, InputError) else _FAILED) from None

    return run


def _add_command(name: str) -> None:
    """A command is the function of its name in the module of its name, or a group of its `SUBCOMMANDS`."""
    own_name = name.replace("-", "_") + "_" * keyword.iskeyword(name)
    module = importlib.import_module(f"atmo.cli.{own_name}")
    if not hasattr(module, "SUBCOMMANDS"):
        app.command(name, context_settings=getattr(module, "CONTEXT", None))(
            _with_plain_messages(getattr(module, own_name), _DOING.get(name))
        )
        return
    group = typer.Typer(help=module.HELP, no_args_is_help=True, rich_markup_mode=None)
    for subname, function in module.SUBCOMMANDS.items():
        group.command(subname)(_with_plain_messages(function, _DOING.get(name)))
    app.add_typer(group, name=name)


for _name in _COMMANDS:
    _add_command(_name)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a station's name must not fail on an old terminal
    try:
        app(prog_name="atmo")
    finally:
        for number in STOP_SIGNALS:  # a late Ctrl-C would only break the libraries' clean-up
            signal.signal(number, signal.SIG_IGN)
