"""What `atmo run`, `atmo compare` and `atmo tune` do, as functions."""

import contextlib
import warnings
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from atmo.campaign.campaign_file import load_campaign
from atmo.campaign.comparison.publishing import Comparison, publish
from atmo.campaign.driver import CampaignResult, conduct
from atmo.campaign.status import Status, campaign_status
from atmo.campaign.store import Store
from atmo.formats.files import FilePath
from atmo.runtime.session import open_run_pool

if TYPE_CHECKING:
    from atmo.tuning.findings import Findings


def run_campaign(
    campaign: FilePath | Mapping[str, Any],
    out: FilePath,
    *,
    workers: int | None = None,
    address: str | None = None,
    nodes: int | None = None,
    time: float | None = None,
    retry_failed: bool = False,
    redo_outdated: bool = False,
    mlflow: bool = True,
) -> CampaignResult:
    """Do the runs of a campaign that the folder `out` lacks. Ctrl-C ends it early.

    The campaign is a file, or a dictionary with the same keys.
    Raises `InputError` if a file or the folder cannot be used, and `WorkerError` if Ray does not start.

    Examples
    --------
    >>> campaign = "examples/dispatching/campaign.yaml"
    >>> atmo.run_campaign(campaign, "study", workers=1, mlflow=False).new
    2
    >>> atmo.run_campaign(campaign, "study", workers=1, mlflow=False).new
    0
    """
    run_pool = partial(open_run_pool, workers, address, nodes)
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
    """Test the configurations of the campaign in a folder, and write the tables, plots and page there.

    Examples
    --------
    >>> _ = atmo.run_campaign("examples/dispatching/campaign.yaml", "study", workers=1, mlflow=False)
    >>> comparison = atmo.compare("study", baseline="fcfs", mlflow=False)
    >>> comparison.summary.splitlines()[0]
    '2 runs: 2 configurations, 1 instance, 1 seed.'
    """
    measures = [measure] if isinstance(measure, str) else measure
    return publish(folder, baseline, measures, freeze_bounds=freeze_bounds, tracking=mlflow)


def status(folder: FilePath) -> Status:
    """How far the campaign or the study in a folder has got. It may be running in another process.

    Examples
    --------
    >>> _ = atmo.run_campaign("examples/dispatching/campaign.yaml", "study", workers=1, mlflow=False)
    >>> atmo.status("study").done
    2
    """
    with contextlib.closing(Store(folder)) as store:
        if store.fact("study") is None:
            return campaign_status(store)
        from atmo.tuning.status import study_status  # Optuna takes a second to load

        return study_status(store)


def tune(
    scenario: FilePath | Mapping[str, Any],
    out: FilePath,
    *,
    workers: int | None = None,
    address: str | None = None,
    nodes: int | None = None,
    retry_failed: bool = False,
    mlflow: bool = True,
) -> "Findings":
    """Run or resume the study of a scenario, a file or a dictionary, as `run_campaign` does a campaign.

    Examples
    --------
    >>> scenario = {
    ...     "format": "atmo-tuning/1",
    ...     "instances": ["examples/tutorial/line.yaml"],
    ...     "space": "default",
    ...     "base": "default",
    ...     "runs": 12,
    ...     "budget": {"iterations": 1},
    ...     "set": {"milp": False},
    ... }
    >>> "ruin_size" in atmo.tune(scenario, "tuned", workers=1, mlflow=False).winner.values
    True
    """
    from atmo.tuning import driver  # Optuna takes a second to load
    from atmo.tuning.scenario import load_scenario

    run_pool = partial(open_run_pool, workers, address, nodes)
    findings, trouble = driver.conduct(
        load_scenario(scenario), out, run_pool, tracking=mlflow, retry_failed=retry_failed
    )
    if trouble:
        warnings.warn(f"MLflow is behind: {trouble}", stacklevel=2)
    return findings
