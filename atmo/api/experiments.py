"""What `atmo run`, `atmo compare` and `atmo tune` do, as functions."""

import warnings
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from atmo.campaign.campaign_file import load_campaign
from atmo.campaign.comparison.publishing import Comparison, publish
from atmo.campaign.driver import CampaignResult, conduct
from atmo.formats.files import FilePath
from atmo.runtime.session import open_run_pool

if TYPE_CHECKING:
    from atmo.tuning.findings import Findings


def run_campaign(
    campaign: FilePath,
    out: FilePath,
    *,
    workers: int | None = None,
    address: str | None = None,
    time: float | None = None,
    retry_failed: bool = False,
    redo_outdated: bool = False,
    mlflow: bool = True,
) -> CampaignResult:
    """Do the runs of a campaign file that the folder `out` lacks. Ctrl-C ends it early.

    Raises `InputError` if a file or the folder cannot be used, and `WorkerError` if Ray does not start.
    """
    run_pool = partial(open_run_pool, workers, address)
    return conduct(
        load_campaign(campaign, time),
        out,
        run_pool,
        tracking=mlflow,
        retry_failed=retry_failed,
        redo_outdated=redo_outdated,
    )


def compare(
    folder: FilePath,
    *,
    baseline: str | None = None,
    measure: str | Sequence[str] = (),
    freeze_bounds: bool = False,
    mlflow: bool = True,
) -> Comparison:
    """Test the configurations of the campaign in a folder, and write the tables, plots and page there."""
    measures = [measure] if isinstance(measure, str) else measure
    return publish(folder, baseline, measures, freeze_bounds=freeze_bounds, tracking=mlflow)


def tune(
    scenario: FilePath,
    out: FilePath,
    *,
    workers: int | None = None,
    address: str | None = None,
    mlflow: bool = True,
) -> "Findings":
    """Run or resume the study of a scenario file in the folder `out`. It raises as `run_campaign` does."""
    from atmo.tuning import driver  # Optuna takes a second to load
    from atmo.tuning.scenario import load_scenario

    run_pool = partial(open_run_pool, workers, address)
    findings, trouble = driver.conduct(load_scenario(scenario), out, run_pool, tracking=mlflow)
    if trouble:
        warnings.warn(f"MLflow is behind: {trouble}", stacklevel=2)
    return findings
