"""Compare `default` with CP-SAT and with `best`, one run at a time, and print the tables.

    python -m benchmarks.quality --out results/quality

The real lines need `benchmarks.public_data`; `--only` names other instances than all.
The same command resumes: a finished run is not repeated. The referee judges every timetable.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import atmo
from atmo.formats.files import write_text
from atmo.runtime.session import open_executor
from benchmarks.instances import KNOWN, REAL, SYNTHETIC, instance_path
from benchmarks.quality_tables import print_tables
from tests.referee import judge_files


class Run(NamedTuple):
    """`study` is "cpsat", "ttt" (`default` on the same task), or "front-" and a configuration."""

    study: str
    instance: Path
    seed: int

    def folder(self, out: Path) -> Path:
        return out / self.study / self.instance.stem / str(self.seed)


def has_optional_groups(instance: Path) -> bool:
    return any(group.get("type") == "optional" for group in json.loads(instance.read_text())["groups"])


def plan(instances: list[Path], seeds: list[int], studies: list[str]) -> Iterator[Run]:
    for seed in seeds:
        for study in studies:
            for instance in instances:
                if study != "cpsat" or not has_optional_groups(instance):  # which CP-SAT does not cover
                    yield Run(study, instance, seed)


def run_atmo(run: Run, options: argparse.Namespace) -> None:
    optional = has_optional_groups(run.instance)
    if run.study == "ttt":
        config, seconds, objectives = "default", options.time, "ttt,ntr" if optional else "ttt"
    else:
        config, seconds = run.study.removeprefix("front-"), options.front_time
        objectives = "ttt,ntr" if optional else "ttt,st"
    result = atmo.solve(run.instance, config=config, objectives=objectives, time=seconds, seed=run.seed)
    if result.interrupted:
        raise KeyboardInterrupt
    atmo.save_results(result, run.folder(options.out), overwrite=True)


def run_cpsat(run: Run, options: argparse.Namespace) -> None:
    """Keep what the model prints in `cpsat.json`, and its timetable, if it finds one, beside it."""
    folder = run.folder(options.out).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    command = [options.cpsat_python, "-m", "benchmarks.cpsat", run.instance, str(options.time)]
    figures = subprocess.check_output([*command, folder / "timetable.csv"], cwd=Path(__file__).parents[1])
    write_text(folder / "cpsat.json", figures.decode())


def judge(run: Run, options: argparse.Namespace) -> None:
    """Stop unless the referee finds no fault in any timetable, and the values that `front.csv` gives."""
    folder = run.folder(options.out)
    if run.study == "cpsat" or (folder / "judged").exists():  # that program asks the referee itself
        return
    rows = list(csv.DictReader((folder / "front.csv").read_text().splitlines()))
    for row in rows:
        verdict = judge_files(run.instance, folder / "timetables" / f"{row['id']}.csv")
        names = row.keys() & verdict.keys()
        if verdict["faults"] or any(abs(verdict[name] - float(row[name])) > 1e-6 for name in names):
            raise SystemExit(f"the referee disagrees on {folder}, {row}: {verdict}")
    write_text(folder / "judged", f"{len(rows)}\n")


def main() -> None:
    studies = ["ttt", "front-default", "front-best", "cpsat"]
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--time", type=float, default=60, help="seconds of a run against CP-SAT")
    parser.add_argument("--front-time", type=float, default=5, help="seconds of a run against `best`")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--studies", nargs="+", choices=studies, default=studies)
    parser.add_argument(
        "--cpsat-python", type=os.path.abspath, default=sys.executable, help="a Python that has ortools"
    )
    names = [*SYNTHETIC, *REAL]
    parser.add_argument("--only", nargs="+", choices=names, default=names, metavar="INSTANCE")
    options = parser.parse_args()
    instances = [instance_path(name) for name in options.only]
    runs = list(plan(instances, options.seeds, options.studies))

    with open_executor():  # one Ray for all of atmo's runs
        for run in runs:
            if run.study != "cpsat" and not (run.folder(options.out) / "run.json").exists():
                print(run.study, run.instance.stem, run.seed, file=sys.stderr)
                run_atmo(run, options)
    for run in runs:
        if run.study == "cpsat" and not (run.folder(options.out) / "cpsat.json").exists():
            print(run.study, run.instance.stem, run.seed, file=sys.stderr)
            run_cpsat(run, options)
        judge(run, options)
    print_tables(options.out, {name: int(KNOWN[name]["ttt"]) for name in options.only})


if __name__ == "__main__":
    main()
