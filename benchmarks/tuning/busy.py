"""How busy a study keeps a cluster, with runs of 2 to 12 s.

python -m benchmarks.tuning.busy ray      a Ray that claims 64 cores, with runs that sleep and MLflow on
python -m benchmarks.tuning.busy clock    5,000 runs on a simulated clock, on 512 cores and on 8
"""

import argparse
import contextlib
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from atmo.campaign.runs import RunSpec, perform
from atmo.campaign.store import Store
from atmo.runtime.executor import InProcessExecutor
from atmo.runtime.session import open_executor, open_run_pool
from atmo.tuning.driver import conduct
from atmo.tuning.scenario import load_scenario
from benchmarks.cluster import head
from benchmarks.quality_tables import print_table
from benchmarks.tuning.clock import LONGEST, SHORTEST, SimulatedRunPool, study
from benchmarks.tuning.simulated import TARGETS

_BUSY = ["Busy until the last start, %", "Busy until the last end, %"]
# The runner's fifth argument is x, and candidate 0 only warms the workers.
_SLEEPER = f"""#!/bin/bash
RANDOM=$(( $1 + $3 )); ms=$(( $1 ? {SHORTEST}000 + RANDOM * {LONGEST - SHORTEST}000 / 32767 : 0 ))
sleep ${{ms}}e-3; echo $(( ($5 - 70) ** 2 + ($6 - 20) ** 2 + RANDOM % 200 ))
"""


def _busy(spans: Sequence[tuple[float, float]], cores: int) -> list[float]:
    starts, ends = np.array(spans).T
    return [
        100 * (np.minimum(ends, until) - starts).sum() / (cores * (until - starts.min()))
        for until in (starts.max(), ends.max())
    ]


def on_ray(folder: Path, cores: int, runs: int) -> None:
    """The workers are started and warmed beforehand, as in `benchmarks.cluster`."""
    (folder / "sleeper").write_text(_SLEEPER)
    (folder / "sleeper").chmod(0o755)
    space = {"parameters": {name: {"type": "integer", "range": [0, 100]} for name in "xyzuvw"}}
    keys = {"space": space, "runner": str(folder / "sleeper"), "instances": [str(folder / "sleeper")]}
    scenario = load_scenario({"format": "atmo-tuning/1", "runs": runs, "ablation_runs": 0, **keys})
    warming = RunSpec(
        scenario.cases[0], scenario.target.config(dict.fromkeys("xyzuvw", 0), 0), 1, scenario.budget
    )
    with head(cores) as address, open_executor(address=address) as executor:
        executor.warm_up(perform, warming, InProcessExecutor())
        findings, trouble = conduct(scenario, folder / "out", partial(open_run_pool, None, address))
    assert not findings.failed
    assert not trouble, trouble
    with contextlib.closing(Store(folder / "out")) as store:
        records = filter(None, map(store.get, store.statuses()))
        spans = [(one.started, one.started + one.wall_seconds) for one in records]
    print_table(["Runs", *_BUSY], [[len(spans), *(f"{share:.1f}" for share in _busy(spans, cores))]])


def on_clock(folder: Path, names: Sequence[str], repeats: int) -> None:
    """The driver's CPU time passes on the clock, so a slow fit leaves cores idle."""
    rows = []
    for name, cores in ((name, cores) for name in names for cores in (512, 8)):
        target, shares, losses = TARGETS[name], [], []
        for seed in range(1, repeats + 1):
            run_pool = SimulatedRunPool(target, partial(lambda count, _: count, cores), charged=True)
            findings = study(target, run_pool, Path(tempfile.mkdtemp(dir=folder)), 5000, seed=seed)
            shares.append(_busy([(run.start, run.end) for run in run_pool.runs], cores))
            losses.append(f"{target.loss(findings.winner.values):.3f}")
        rows.append([f"`{name}`", cores, *(f"{one:.1f}" for one in np.mean(shares, 0)), ", ".join(losses)])
    print_table(["Target", "Cores", *_BUSY, "Winners' losses"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("where", choices=["ray", "clock"])
    parser.add_argument("--cores", type=int, default=64, help="that Ray claims")
    parser.add_argument("--runs", type=int, default=900, help="on Ray")
    parser.add_argument("--targets", nargs="+", choices=TARGETS, default=["colony", "hartmann"])
    parser.add_argument("--repeats", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if options.where == "ray":
            on_ray(Path(scratch), options.cores, options.runs)
        else:
            on_clock(Path(scratch), options.targets, options.repeats)
