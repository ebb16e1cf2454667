"""What a campaign costs beside its runs, with MLflow on.

python -m benchmarks.campaign
"""

import json
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import psutil

from atmo.campaign.campaign_file import load_campaign
from atmo.campaign.driver import Watcher, conduct
from atmo.campaign.runs import Record
from atmo.runtime.session import open_run_pool
from benchmarks.quality_tables import print_table

_WORKERS = 2
_MARKS = (200, 1000, 2000)
_FEW_TRAINS = {"generate": "bb", "removed": 17, "seed": list(range(1, 21))}


class Meter(Watcher):
    """The time and the driver's memory as each run ends."""

    def __init__(self) -> None:
        self.times: list[float] = []
        self.megabytes: list[float] = []

    def ended(self, record: Record) -> None:
        self.times.append(time.monotonic())
        self.megabytes.append(psutil.Process().memory_info().rss / 2**20)


def measure(**keys: Any) -> tuple[Meter, Any, float]:
    """The meter, the table of runs, and the seconds of the whole campaign."""
    with tempfile.TemporaryDirectory() as folder:
        path, meter, began = Path(folder, "campaign.json"), Meter(), time.monotonic()
        shared = {"format": "atmo-campaign/1", "objectives": ["ttt", "st"], "configs": ["default"]}
        path.write_text(json.dumps(shared | keys))
        result = conduct(
            load_campaign(path), Path(folder, "out"), partial(open_run_pool, _WORKERS), watcher=meter
        )
        assert not result.failed, result
        assert not result.tracking_error, result
        return meter, pd.read_parquet(Path(folder, "out", "runs.parquet")), time.monotonic() - began


def overhead() -> None:
    instances = {"generate": "bb", "window": [15, 30, 60, 90]}
    _, runs, whole = measure(instances=[instances], seeds="1..6", budget={"time": 5}, set={"milp": False})
    # Each worker's first run loads the solver, which a campaign pays once.
    later = runs.sort_values("started")[_WORKERS:]
    ends = later.started + later.wall_seconds
    held = ends.nlargest(_WORKERS).sum() - later.started.nsmallest(_WORKERS).sum()
    each = 100 * (held / later.seconds.sum() - 1)
    once = whole - len(runs) / len(later) * held / _WORKERS
    print_table(
        ["Runs of 5 s", "Overhead a run, %", "Once a campaign, s"],
        [[len(runs), f"{each:.1f}", f"{once:.0f}"]],
    )


def growth() -> None:
    seeds, changes = f"1..{_MARKS[-1] // 20}", {"milp": False, "walk_moves": 20}
    meter, _, whole = measure(instances=[_FEW_TRAINS], seeds=seeds, budget={"iterations": 1}, set=changes)
    rows = [
        [
            mark,
            f"{10 * (meter.times[mark - 1] - meter.times[mark - 101]):.0f}",
            f"{meter.megabytes[mark - 1]:.0f}",
        ]
        for mark in _MARKS
    ]
    print_table(["Runs ended", "ms a run, of the last 100", "Driver, MB"], rows)
    print(f"In all {whole:.0f} s, of which the runs took {meter.times[-1] - meter.times[0]:.0f}.")


if __name__ == "__main__":
    overhead()
    growth()
