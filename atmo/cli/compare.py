"""`atmo compare`."""

from pathlib import Path
from typing import Annotated

import typer

from atmo.cli.messages import complain, say
from atmo.cli.options import NoMlflow


def compare(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The --out of `atmo run`.")],
    baseline: Annotated[
        str | None, typer.Option(metavar="NAME", help="Test each against this one, not every pair.")
    ] = None,
    measure: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="hypervolume, epsilon, igd_plus, an objective's best such as best_ttt, or time (to a"
            " conflict-free solution). Give it several times for several.",
        ),
    ] = None,
    freeze_bounds: Annotated[
        bool,
        typer.Option("--freeze-bounds", help="Keep the present bounds, so that new runs change no score."),
    ] = False,
    no_mlflow: NoMlflow = False,
) -> None:
    """Say which of a campaign's configurations won, with tests, tables and plots.

    It writes DIR/comparison.*, in place of an earlier comparison. The campaign may still be running.

    \b
    Example:
      atmo compare study --baseline best --measure hypervolume --measure best_ttt
    """
    from atmo.campaign.comparison.manifest import PAGE
    from atmo.campaign.comparison.publishing import publish

    comparison = publish(folder, baseline, measure or (), freeze_bounds=freeze_bounds, tracking=not no_mlflow)
    say(comparison.summary)
    say(f"\nWritten: {folder / PAGE}, with its tables as CSV and LaTeX beside it.")
    if comparison.tracking_error:
        complain("Warning", f"MLflow is behind: {comparison.tracking_error}")
