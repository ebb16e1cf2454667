"""`atmo solve`."""

import itertools
import math
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from atmo.cli.messages import complain, say
from atmo.errors import InputError
from atmo.runtime.budget import Budget
from atmo.runtime.interrupts import on_stop_signal

if TYPE_CHECKING:
    from atmo.timetabling.result import Result

_MISPLACED, _CONFLICTS_LEFT = 1, 3
_WRAP_UP_SECONDS = 10.0


def solve(
    instance: Annotated[
        Path, typer.Argument(metavar="INSTANCE", help="The network and its trains, in YAML or JSON.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")],
    config: Annotated[
        str, typer.Option(metavar="NAME|FILE", help="default, best, best-ls, grasp, noheurl1, or a file.")
    ] = "default",
    seconds: Annotated[
        float | None,
        typer.Option(
            "--time", metavar="SECONDS", help="For all stages together; 60 unless --iterations is given."
        ),
    ] = None,
    iterations: Annotated[
        int | None,
        typer.Option(metavar="N", help="Of the colonies. Without --time, a seed gives one result."),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Of the random choices.")] = 1,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Cores to use; all by default. 1 runs without Ray.")
    ] = None,
    address: Annotated[str | None, typer.Option(metavar="HOST:PORT", help="Join this Ray cluster.")] = None,
    objectives: Annotated[
        str | None,
        typer.Option(
            metavar="LIST",
            help="Some of ttt,ec,st,ntr: travel time, energy, stability, optional trains.",
        ),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Change a parameter. May be repeated."),
    ] = None,
    start: Annotated[
        Path | None,
        typer.Option(metavar="TIMETABLE.csv", help="Continue from this timetable, conflicts and all."),
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace earlier results in DIR.")] = False,
) -> None:
    """Find a Pareto front of conflict-free timetables.

    Ctrl-C writes the front so far. The exit status is 3 if conflicts are left, and 2 on bad input.

    Example: atmo solve line.yaml --time 30 --objectives ttt,st --out results
    """
    from atmo import api
    from atmo.cli.progress import show_progress
    from atmo.cli.summary import print_summary
    from atmo.formats.results import check_folder

    changes = dict(map(_parse_setting, settings or ()))
    check_folder(out, overwrite=overwrite)
    stopper = _Stopper()
    with on_stop_signal(stopper.handle):
        try:
            with show_progress(Budget(seconds, iterations)) as on_progress:
                result = api.solve(
                    instance,
                    config=config,
                    changes=changes,
                    objectives=objectives,
                    time=seconds,
                    iterations=iterations,
                    seed=seed,
                    workers=workers,
                    address=address,
                    start=start,
                    on_progress=on_progress,
                )
                stopper.deaf_until = math.inf
        except KeyboardInterrupt:
            result = None
        if result is None or not result.front:
            say("Interrupted before there was a timetable. Nothing is written.", error=True)
            raise typer.Exit(stopper.exit_status)
        folder = _save(result, out, overwrite)
        print_summary(result, folder)
    if result.interrupted:
        raise typer.Exit(stopper.exit_status)
    if folder != out:
        raise typer.Exit(_MISPLACED)
    if not result.conflict_free:
        raise typer.Exit(_CONFLICTS_LEFT)


class _Stopper:
    """Turns a stop signal into `KeyboardInterrupt`, but lets no impatient second one cost the front."""

    def __init__(self) -> None:
        self.deaf_until = -math.inf
        self.exit_status = 130

    def handle(self, number: int) -> None:
        if time.monotonic() >= self.deaf_until:
            self.deaf_until = time.monotonic() + _WRAP_UP_SECONDS
            self.exit_status = 128 + number
            raise KeyboardInterrupt


def _parse_setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name.strip() and equals):
        raise InputError(f"--set takes NAME=VALUE, such as milp=false, got {text!r}")
    return name.strip(), value.strip()


def _save(result: "Result", out: Path, overwrite: bool) -> Path:
    """Save where asked or, rather than lose the search, somewhere else. Returns the folder."""
    from atmo.api import save_results
    from atmo.formats.results import spare_folders

    for folder in itertools.chain([out], spare_folders(out)):
        try:
            save_results(result, folder, overwrite=overwrite)
        except InputError as error:
            complain("Warning", error)
        else:
            return folder
    raise InputError("no folder could take the results.")
