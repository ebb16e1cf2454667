"""`atmo solve`."""

import itertools
import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from atmo.cli.dispatch_options import CloseOption, InstanceArgument, LinksOption, refuse_options
from atmo.cli.messages import complain, say
from atmo.cli.options import Address
from atmo.cli.stopping import Stopper
from atmo.cli.waits import showing_waits
from atmo.errors import InputError
from atmo.runtime.activity import Activity
from atmo.runtime.budget import Budget
from atmo.runtime.command_time import CommandTime
from atmo.runtime.garbage import no_garbage_collection
from atmo.runtime.interrupts import on_stop_signal

if TYPE_CHECKING:
    from atmo.formats.documents import Document

_MISPLACED, _NOT_FEASIBLE = 1, 3


def solve(
    instance: InstanceArgument,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")],
    config: Annotated[
        str,
        typer.Option(
            "--config",
            "--algorithm",
            metavar="NAME|FILE",
            help="default, best, best-literal, best-ls, grasp, noheurl1, eett, or a file."
            " For dispatching: default, fcfs, tabu and more; an unknown name lists all.",
        ),
    ] = "default",
    seconds: Annotated[
        float | None,
        typer.Option(
            "--time",
            metavar="SECONDS",
            help="For the whole command, start-up aside; 60 unless --iterations is given.",
        ),
    ] = None,
    iterations: Annotated[
        int | None,
        typer.Option(metavar="N", help="Of the search. Without --time, a seed gives one result."),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Of the random choices.")] = 1,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Cores to use; all by default. 1 runs without Ray.")
    ] = None,
    address: Address = None,
    objectives: Annotated[
        str | None,
        typer.Option(
            "--objectives",
            "--objective",
            metavar="LIST",
            help="Some of ttt,ec,st,ntr,ptt,dev,dly: travel time, energy, stability, optional trains,"
            " passengers' time, deviation from the plan, mean delay. For dispatching: cost or max_delay.",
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
    links: LinksOption = None,
    closed: CloseOption = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace earlier results in DIR.")] = False,
) -> None:
    """Find a Pareto front of conflict-free timetables, or dispatch late trains.

    The file's content tells which. Ctrl-C writes the best so far.
    The exit status is 3 if conflicts are left or no solution is found, and 2 on bad input.

    \b
    Examples:
      atmo solve problem.json --algorithm tabu --time 10 --out results
      atmo solve line.yaml --time 30 --objectives ttt,st --out results
    """
    from atmo.formats.documents import load_document
    from atmo.formats.results import check_folder
    from atmo.kinds import kind_of
    from atmo.kinds.dispatching import Dispatching

    options = {
        "config": config,
        "changes": dict(map(_parse_setting, settings or ())),
        "objectives": objectives,
    }
    shared: dict[str, Any] = {"seed": seed, "workers": workers, "address": address, **options}
    check_folder(out, overwrite=overwrite)
    budget, stopper = Budget(seconds, iterations), Stopper()
    command = CommandTime(budget.seconds)
    with on_stop_signal(stopper.handle):
        with showing_waits("Reading the instance"):
            try:
                with command.counting(), no_garbage_collection():
                    document = load_document(instance)
                if isinstance(kind_of(document), Dispatching):
                    refuse_options(instance, "dispatching", start=start)
                    shared |= {"links": links, "closed": closed}
                    ending = _dispatch(document, budget, shared, out, overwrite)
                else:
                    refuse_options(instance, "timetabling", links=links, close=closed)
                    ending = _plan(document, budget, command, start=start, **shared)
                stopper.deaf_until = math.inf
            except KeyboardInterrupt:
                ending = _Ending(interrupted=True)
            if ending.save is None:
                say(f"{ending.lack} Nothing is written.", error=True)
                raise typer.Exit(stopper.exit_status if ending.interrupted else _NOT_FEASIBLE)
            with Activity("Writing the results"), command.counting():
                folder = _save(ending.save, out, overwrite)
        ending.summarise(folder)
    if ending.interrupted:
        raise typer.Exit(stopper.exit_status)
    if folder != out:
        raise typer.Exit(_MISPLACED)
    if not ending.feasible:
        raise typer.Exit(_NOT_FEASIBLE)


class _Ending(NamedTuple):
    """How a search of either kind ended."""

    interrupted: bool
    feasible: bool = False
    save: Callable[..., None] | None = None  # takes a folder and `overwrite`
    summarise: Callable[[Path], None] = print
    lack: str = "Interrupted before there was a timetable."  # why there is nothing to save


def _plan(
    document: "Document",
    budget: Budget,
    command: CommandTime,
    workers: int | None,
    address: str | None,
    **options: Any,
) -> _Ending:
    from atmo.api import timetabling as api
    from atmo.cli.progress import SearchActivity
    from atmo.cli.summary import print_summary
    from atmo.formats.instance_file import read_instance

    with command.counting(), no_garbage_collection():
        job = api.timetabling_job(read_instance(document), budget, **options)
    with SearchActivity(budget) as search:
        result = api.solve_job(job, workers, address, search.update, command)
    if not result.front:
        return _Ending(True) if result.interrupted else _Ending(False, lack=" ".join(result.notes))

    def summarise(folder: Path) -> None:
        print_summary(result, folder)
        if command.is_overrun(result.seconds):
            complain(
                "Warning",
                f"the command could not keep --time {command.seconds:g}. Reading and writing took"
                f" {command.spent:.0f} s, and searching and checking {result.seconds:.0f} s. Allow more time"
                + ", or write fewer timetables, as with --set front_size=5" * (len(result.front) > 5)
                + ".",
            )

    return _Ending(result.interrupted, result.conflict_free, partial(api.save_results, result), summarise)


def _dispatch(
    document: "Document", budget: Budget, options: dict[str, Any], out: Path, overwrite: bool
) -> _Ending:
    from atmo.api.dispatching import dispatch, save_dispatch
    from atmo.cli.dispatch_messages import DispatchActivity, print_summary, why_unsolved
    from atmo.formats.dispatch_results import check_folder

    check_folder(out, overwrite=overwrite)
    options["algorithm"], options["objective"] = options.pop("config"), options.pop("objectives")
    with DispatchActivity() as search:
        result = dispatch(
            document, time=budget.seconds, iterations=budget.iterations, on_progress=search.update, **options
        )
    if result.solution is None:
        return _Ending(result.interrupted, lack=why_unsolved(result))
    return _Ending(result.interrupted, True, partial(save_dispatch, result), partial(print_summary, result))


def _parse_setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name.strip() and equals):
        raise InputError(f"--set takes NAME=VALUE, such as milp=false, got {text!r}")
    return name.strip(), value.strip()


def _save(save: Callable[..., None], out: Path, overwrite: bool) -> Path:
    """Save where asked or, rather than lose the search, somewhere else. Returns the folder."""
    from atmo.formats.results import spare_folders

    for folder in itertools.chain([out], spare_folders(out)):
        try:
            save(folder, overwrite=overwrite)
        except InputError as error:
            complain("Warning", error)
        else:
            return folder
    raise InputError("no folder could take the results.")
