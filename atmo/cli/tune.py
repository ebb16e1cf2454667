"""`atmo tune`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from atmo.cli.messages import complain, say
from atmo.cli.options import Address, AllWorkers, Nodes, NoMlflow
from atmo.cli.stopping import Stopper
from atmo.errors import InputError
from atmo.runtime.interrupts import held_signals, on_stop_signal


def tune(
    scenario: Annotated[
        Path,
        typer.Argument(
            metavar="SCENARIO.yaml", help="A space, instances and a number of runs; or irace's scenario.txt."
        ),
    ],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The folder for the results.")] = None,
    workers: AllWorkers = None,
    address: Address = None,
    nodes: Nodes = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check every input, count the runs, and do none.")
    ] = False,
    no_mlflow: NoMlflow = False,
    retry_failed: Annotated[bool, typer.Option("--retry-failed", help="Try the failed runs again.")] = False,
    batch: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Decide after every N runs. A seed then gives one winner on any workers."
        ),
    ] = None,
) -> None:
    """Find the best parameters of a solver or of any program by racing, and write DIR/best.yaml.

    The same command resumes where it stopped, and goes on if the scenario has more runs than before.

    \b
    Example:
      atmo tune tuning/paper-scenario.yaml --out tuned
      atmo solve line.yaml --config tuned/best.yaml --out results
    """
    if out is None and not dry_run:
        raise InputError("name the folder for the results with --out DIR.")
    stopper = Stopper()
    with on_stop_signal(stopper.handle):
        try:
            with held_signals():  # an import that is cut short can end in any error
                from atmo.cli.tuning_progress import TuningProgress, announce, summarise
                from atmo.runtime.session import checked_workers, open_run_pool
                from atmo.tuning.driver import conduct
                from atmo.tuning.scenario import load_scenario

            cores, loaded = checked_workers(workers, address), load_scenario(scenario, batch)
            announce(loaded, cores)
            if dry_run or out is None:
                return say("Every input is valid. Nothing was run.")
            run_pool = partial(open_run_pool, workers, address, nodes)
            findings, trouble = conduct(
                loaded,
                out,
                run_pool,
                tracking=not no_mlflow,
                watcher=TuningProgress(loaded),
                retry_failed=retry_failed,
            )
        except KeyboardInterrupt:
            say("Stopped. The same command resumes.", error=True)
            raise typer.Exit(stopper.exit_status) from None
    summarise(findings, out)
    if trouble:
        complain("Warning", f"MLflow is behind: {trouble}")
    if findings.verdict.outcome == "failed":
        raise typer.Exit(1)
