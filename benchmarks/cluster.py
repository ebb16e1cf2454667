"""How busy one driver keeps a cluster that claims 64 cores, with runs that sleep for 10 s and MLflow on.

python -m benchmarks.cluster [--cores N] [--rounds N]

The workers are started and warmed beforehand. A real cluster does that side by side, and one machine cannot.
"""

import argparse
import contextlib
import os
import secrets
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from atmo.campaign.campaign_file import load_campaign
from atmo.campaign.driver import Watcher, conduct
from atmo.campaign.runs import Record, perform
from atmo.runtime.budget import Budget
from atmo.runtime.executor import InProcessExecutor
from atmo.runtime.session import open_executor, open_run_pool
from benchmarks.quality_tables import print_table

_SECONDS = 10
_SLEEPER = """
import time, atmo

def search(run):
    time.sleep(run.budget.seconds)
    run.offer(atmo.timetable_alone(run.instance))
"""


class Meter(Watcher):
    """The driver's CPU seconds as each run ends, and the time at which the last did."""

    def __init__(self) -> None:
        self.spent: list[float] = []
        self.last_end = 0.0

    def ended(self, record: Record) -> None:
        self.spent.append(time.thread_time())
        self.last_end = time.monotonic()


@contextlib.contextmanager
def head(cores: int) -> Iterator[str]:
    """Yields its address."""
    os.environ["RAY_AUTH_TOKEN"] = secrets.token_hex(32)
    start = f"node start --head --foreground --ip 127.0.0.1 --port 0 --cores {cores} --name {os.getpid()}"
    with subprocess.Popen([sys.executable, "-m", "atmo", *start.split()], stdout=subprocess.PIPE) as node:
        assert node.stdout
        try:
            yield node.stdout.readline().decode().strip()
        finally:
            node.terminate()


def per_cent(runs: pd.DataFrame, seconds: "pd.Series | float", cores: int) -> str:
    """The share of the cores' time that the runs' `seconds` fill, from the first start to the last."""
    begin, end = runs.started.min(), runs.started.max()
    return f"{100 * (end - runs.started).clip(upper=seconds).sum() / (cores * (end - begin)):.1f}"


def measure(folder: Path, cores: int, rounds: int) -> None:
    (folder / "sleeper.py").write_text(_SLEEPER)
    (folder / "campaign.yaml").write_text(
        "format: atmo-campaign/1\n"
        "instances: [{generate: bb, removed: 15, seed: [1, 2]}]\n"
        "configs: [{name: sleeper, function: 'sleeper:search'}]\n"
        f"seeds: 1..{cores * rounds // 2}\n"
        f"budget: {{time: {_SECONDS}}}\n"
    )
    campaign, meter = load_campaign(folder / "campaign.yaml"), Meter()
    with head(cores) as address, open_executor(address=address) as executor:
        executor.warm_up(perform, replace(next(campaign.runs()), budget=Budget(0.1)), InProcessExecutor())
        began = time.process_time()
        result = conduct(campaign, folder / "out", partial(open_run_pool, None, address), watcher=meter)
        behind, spent = time.monotonic() - meter.last_end, time.process_time() - began
    assert not result.failed, result
    assert not result.tracking_error, result
    runs = pd.read_parquet(folder / "out/runs.parquet")
    feeding = (meter.spent[-1] - meter.spent[0]) / (len(runs) - 1)
    figures = {
        "Runs": len(runs),
        "Cores busy with a run, %": per_cent(runs, runs.wall_seconds, cores),
        "Cores in its sleep, %": per_cent(runs, _SECONDS, cores),
        "MLflow behind at the end, s": f"{behind:.0f}",
        "Feeding, CPU ms a run": f"{1000 * feeding:.1f}",
        "Whole driver, CPU ms a run": f"{1000 * spent / len(runs):.0f}",
    }
    print_table(list(figures), [list(figures.values())])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cores", type=int, default=64)
    parser.add_argument("--rounds", type=int, default=8)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(scratch), options.cores, options.rounds)
