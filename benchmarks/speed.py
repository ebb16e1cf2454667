"""Ants or moves a second, memory, and how both grow with the network.

    python -m benchmarks.speed ants [--against FOLDER]    the ants' configurations, and a second worker
    python -m benchmarks.speed size                       large networks

Each run is an `atmo solve` of its own, so that its processes' memory can be watched.
"""

import argparse
import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import psutil

from atmo.formats.instance_file import save_instance
from atmo.timetabling.generator import generate
from benchmarks.instances import instance_path
from benchmarks.quality_tables import print_table

WATCH_SECONDS = 0.5


class Case(NamedTuple):
    instance: Path
    config: str
    workers: int
    milp: bool = False
    iterations: int | None = None  # instead of the time
    checkout: Path | None = None  # of another version of atmo, to run instead of this one


def measure(case: Case, seconds: float, out: Path) -> list[object]:
    command = [sys.executable, "-m", "atmo", "solve", str(case.instance), "--out", str(out), "--overwrite"]
    command += ["--config", case.config, "--objectives", "ttt,st", "--set", f"milp={case.milp}"]
    command += ["--iterations", str(case.iterations)] if case.iterations else ["--time", str(seconds)]
    command += ["--workers", str(case.workers)]
    environment = os.environ | ({"PYTHONPATH": str(case.checkout)} if case.checkout else {})
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, cwd=case.checkout, env=environment)
    most_memory = 0
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            most_memory = max(most_memory, *(member.memory_info().rss for member in family))
        time.sleep(WATCH_SECONDS)
    if process.returncode not in (0, 3):
        raise SystemExit(f"{case} ended with status {process.returncode}")
    run = json.loads((out / "run.json").read_text())
    first = run["first_conflict_free_seconds"]
    return [
        f"`{case.instance.stem}`",
        f"`{case.config}`" + " with MILP" * case.milp + " of the other version" * bool(case.checkout),
        case.workers,
        round(run["ants"] / run["seconds"]),
        "none" if first is None else f"{first:.2f}",
        round(most_memory / 1e6),
        f"{run['seconds']:.1f}",
    ]


def ant_cases(against: Path | None) -> list[Case]:
    line = instance_path("bb1-w30")
    cases = [Case(line, "best", 1, checkout=against.resolve())] if against else []
    cases += [Case(line, "best", 1), Case(line, "best", 2)]
    cases += [Case(line, config, 1) for config in ("grasp", "noheurl1", "best-ls")]
    return [*cases, Case(instance_path("oslo"), "best", 1, iterations=1)]


def size_cases(folder: Path) -> list[Case]:
    cases = [Case(instance_path("oslo"), config, 2, milp=True) for config in ("best", "default")]
    for size in (1, 10):
        network = folder / f"bb-size{size}.json"
        save_instance(generate("bb", size=size).data, network)
        # Ten iterations hold the same share of SMART ants at either size.
        cases += [Case(network, "best", 1, iterations=10), Case(network, "default", 1)]
    return cases


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=["ants", "size"])
    parser.add_argument("--against", type=Path, help="a checkout of another version, to run `best` from too")
    parser.add_argument("--time", type=float, default=12, help="seconds of each run")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cases = ant_cases(options.against) if options.part == "ants" else size_cases(folder)
        print_table(
            [
                "Instance",
                "Configuration",
                "Workers",
                "Ants or moves a second",
                "First conflict-free, s",
                "Largest process, MB",
                "Run, s",
            ],
            [measure(case, options.time, folder / "out") for case in cases],
        )


if __name__ == "__main__":
    main()
