"""How closely `atmo solve` keeps `--time` on large instances.

    python -m benchmarks.whole_command --out DIR [--against FOLDER] [--data data] [--cpu-time]

A command's start-up is what the same version takes beyond its search on a small instance. DIR keeps the
instances and each finished run, so the same command resumes.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from atmo.formats.instance_file import save_instance
from atmo.timetabling.generator import generate
from benchmarks.public_data import DATA
from benchmarks.quality_tables import print_table

ROOT = Path(__file__).parents[1]
SMALL, SMALL_SECONDS = "examples/bergen-myrdal.yaml", 0.5  # each version runs its own
OBJECTIVES = {"default": [], "ttt,st": ["--objectives", "ttt,st"]}
ON_CPU_TIME = """
import time, types, atmo.cli, atmo.runtime.budget
atmo.runtime.budget.time = types.SimpleNamespace(monotonic=time.process_time)
atmo.cli.main()
"""


class Timing(NamedTuple):
    command: float
    search: float
    timetables: int
    conflict_free: bool


def _atmo(checkout: Path, *arguments: object, cpu_time: bool = False) -> int:
    command = [sys.executable, *(["-c", ON_CPU_TIME] if cpu_time else ["-m", "atmo"]), *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(checkout), "ATMO_PROGRESS": "0"}
    return subprocess.run(command, stdout=subprocess.DEVNULL, cwd=checkout, env=environment).returncode


def _children_time() -> float:
    return os.times().children_user + os.times().children_system


def timed(record: Path, checkout: Path, cpu_time: bool, *arguments: object) -> Timing:
    """Of one `atmo solve`, which runs only if there is no record of it."""
    if not record.exists():
        with tempfile.TemporaryDirectory() as out:
            now = _children_time if cpu_time else time.monotonic
            started = now()
            if (status := _atmo(checkout, "solve", *arguments, "--out", out, cpu_time=cpu_time)) not in (
                0,
                3,
            ):
                raise SystemExit(f"atmo solve {arguments} in {checkout} ended with status {status}")
            seconds, run = now() - started, json.loads(Path(out, "run.json").read_text())
        record.write_text(json.dumps([seconds, run["seconds"], len(run["front"]), run["conflict_free"]]))
    return Timing(*json.loads(record.read_text()))


def large_instances(folder: Path, data: Path) -> list[Path]:
    """The feed is left out if the public data is absent."""
    network, imported, feed = folder / "bb-size10.json", folder / "trenord.yaml", data / "feeds/trenord.zip"
    if not network.exists():
        save_instance(generate("bb", size=10).data, network)
    if not imported.exists() and feed.exists():
        _atmo(ROOT, "import", "gtfs", feed.resolve(), "--out", imported)
    return [path for path in (network, imported) if path.exists()]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--against", type=Path, help="a checkout of another version, to run the network too")
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of public data")
    parser.add_argument("--objectives", nargs="+", choices=OBJECTIVES, default=list(OBJECTIVES))
    parser.add_argument("--time", type=float, default=15)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--cpu-time", action="store_true", help="for a busy machine; with one worker")
    options = parser.parse_args()
    cpu_time = options.cpu_time
    folder, workers, rows = options.out.resolve(), ["--workers", 1 if cpu_time else options.workers], []
    folder.mkdir(parents=True, exist_ok=True)
    instances = large_instances(folder, options.data)
    versions = {"This one": ROOT} | ({"The other": options.against.resolve()} if options.against else {})
    for version, checkout in versions.items():
        name, small = (
            f"{version}-{'cpu' if cpu_time else options.workers}",
            [SMALL, "--time", SMALL_SECONDS, *workers],
        )
        timed(folder / f"{name}-compiling.json", checkout, cpu_time, *small)
        start = timed(folder / f"{name}-start-up.json", checkout, cpu_time, *small)
        start_up = start.command - start.search
        # Release 0.1.0 knows neither the links nor the planned times of an imported feed.
        for instance in instances if checkout == ROOT else instances[:1]:
            for objectives in options.objectives:
                record = folder / f"{name}-{instance.stem}-{objectives}-{options.time:g}.json"
                arguments = [instance, "--time", options.time, *OBJECTIVES[objectives], *workers]
                run = timed(record, checkout, cpu_time, *arguments)
                seconds = run.command, start_up, run.command - start_up, run.search
                front = f"{run.timetables}{'' if run.conflict_free else ', with conflicts'}"
                rows.append(
                    [version, f"`{instance.stem}`", objectives, front, *(f"{one:.1f}" for one in seconds)]
                )
    header = ["Version", "Instance", "Objectives", "Timetables"]
    print_table([*header, "Command, s", "Start-up, s", "Without it, s", "Search, s"], rows)


if __name__ == "__main__":
    main()
