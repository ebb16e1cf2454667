"""`atmo run`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from atmo.cli.messages import complain, say
from atmo.cli.options import Address, AllWorkers, Nodes, NoMlflow
from atmo.cli.stopping import Stopper
from atmo.errors import InputError, counted
from atmo.runtime.interrupts import on_stop_signal

if TYPE_CHECKING:
    from atmo.campaign.backlog import Backlog
    from atmo.campaign.campaign_file import Campaign
    from atmo.campaign.driver import CampaignResult

_SOME_FAILED = 1


def run(
    campaign: Annotated[
        Path, typer.Argument(metavar="CAMPAIGN.yaml", help="Instances, configurations and seeds.")
    ],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The folder for the results.")] = None,
    workers: AllWorkers = None,
    address: Address = None,
    nodes: Nodes = None,
    seconds: Annotated[
        float | None, typer.Option("--time", metavar="SECONDS", help="For each run, in place of the file's.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check every input, count the runs, and do none.")
    ] = False,
    retry_failed: Annotated[bool, typer.Option("--retry-failed", help="Try the failed runs again.")] = False,
    redo_outdated: Annotated[
        bool, typer.Option("--redo-outdated", help="Redo the runs made with other code or defaults.")
    ] = False,
    no_mlflow: NoMlflow = False,
) -> None:
    """Run each configuration on each instance with each seed.

    The same command resumes where it stopped. The exit status is 1 if a run failed, and 2 on bad input.

    \b
    Example:
      atmo run experiments/configurations-quick.yaml --out study
    """
    from atmo.campaign.campaign_file import load_campaign
    from atmo.campaign.driver import conduct, preview
    from atmo.cli.campaign_progress import CampaignProgress
    from atmo.runtime.session import open_run_pool

    if out is None and not dry_run:
        raise InputError("name the folder for the results with --out DIR.")
    stopper, redo = Stopper(), {"retry_failed": retry_failed, "redo_outdated": redo_outdated}
    with on_stop_signal(stopper.handle):
        try:
            loaded = load_campaign(campaign, seconds)
            if dry_run or out is None:
                return _preview(loaded, preview(loaded, out, **redo), workers, address)
            with CampaignProgress(loaded) as progress:
                run_pool = partial(open_run_pool, workers, address, nodes)
                result = conduct(loaded, out, run_pool, tracking=not no_mlflow, watcher=progress, **redo)
        except KeyboardInterrupt:
            say("Stopped. The same command resumes.", error=True)
            raise typer.Exit(stopper.exit_status) from None
    _summarise(result, out)
    raise typer.Exit(stopper.exit_status if result.left else _SOME_FAILED if result.failed else 0)


def _preview(campaign: "Campaign", backlog: "Backlog", workers: int | None, address: str | None) -> None:
    from atmo.campaign.driver import expected_seconds
    from atmo.cli.campaign_progress import announce, duration
    from atmo.runtime.session import checked_workers

    cores = checked_workers(workers, address)
    announce(campaign, backlog)
    if (seconds := expected_seconds(campaign, len(backlog.keys), cores or campaign.workers)) is None:
        say("Expected time: unknown, as the budget is in iterations.")
    else:
        advice = "" if cores else " Give --workers for the cluster's size."
        where = counted(cores or campaign.workers, "core")
        say(f"Expected time: {duration(seconds)} of search on {where}.{advice}")
    say("Every input is valid. Nothing was run.")


def _summarise(result: "CampaignResult", out: Path) -> None:
    counts = f"{counted(result.done, 'run')} done, {result.failed:,} failed, {result.left:,} left"
    say(f"{counts}: {out / 'runs.parquet'}")
    if result.tracking_error:
        complain("Warning", f"MLflow is behind: {result.tracking_error}")
    if result.failed:
        say("The column `error` has each failure's cause, and --retry-failed tries them again.")
    say("The same command resumes." if result.left else f"Next: atmo compare {out}")
