"""Set `default` beside another version, beside itself with a part switched, and on more workers.

    python -m benchmarks.search ttt front --against ../atmo-0.1.0 --out results/search
    python -m benchmarks.search ablation workers size --out results/search

Each run is one `atmo solve`, except in `workers` and `size`, which leave start-up out. The same command
resumes. The real lines need `benchmarks.public_data`.
"""

import argparse
import os
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import atmo
from atmo.formats.instance_file import save_instance
from atmo.runtime.session import open_executor
from atmo.timetabling.generator.instances import generate
from benchmarks.instances import instance_path
from benchmarks.search_tables import TABLES

ROOT = Path(__file__).parents[1]
WIDE = ("bb1-w60", "bb1-w90", "trb1-w60", "trb1-w90")
INSTANCES = {
    "ttt": (*WIDE, "bb1-w15", "trb1-w30", "oslo"),
    "front": ("bb1-w30", "trb1-w60", "kongsvinger", "jaeren", "oslo"),
    "ablation": ("bb1-w60", "trb1-w60", "oslo"),
    "workers": ("bb1-w30", "oslo"),
    "node": ("oslo-day",),
    "size": ("size1", "size10"),
}
GENERATED = {"oslo-day": ("oslo-day", 1), "size1": ("bb", 1), "size10": ("bb", 10)}


class Variant(NamedTuple):
    seconds: float
    options: tuple[str, ...] = ()
    workers: int | None = None  # set for the runs inside this process


def changed(*settings: str) -> tuple[str, ...]:
    return tuple(word for setting in settings for word in ("--set", setting))


VARIANTS = {
    "ttt": {"against": Variant(60), "default": Variant(60)},
    "front": {"against": Variant(60), "default": Variant(15)},
    "ablation": {
        "default": Variant(8),
        "pheromone": Variant(8, changed("pheromone_share=0.8")),
        "milp": Variant(8, changed("milp_visits=1000000", "milp_search_share=0.25")),
        "annealing": Variant(8, changed("kicks=false", "crossover=false")),
    },
    "workers": {"one": Variant(15, workers=1), "two": Variant(9, workers=2)},
    "node": {"best": Variant(30, ("--config", "best")), "default": Variant(30)},
    "size": {"default": Variant(60, workers=1)},
}


class Run(NamedTuple):
    study: str
    variant: str
    instance: Path
    seed: int
    folder: Path

    @property
    def objectives(self) -> str:
        return {"front": "ttt,st", "workers": "ttt,st", "size": "cfl"}.get(self.study, "ttt")


def instance_file(name: str, out: Path) -> Path:
    if name not in GENERATED:
        return instance_path(name).resolve()
    if not (path := out / f"{name}.json").exists():
        line, size = GENERATED[name]
        save_instance(generate(line, size=size).data, path)
    return path


def unfinished(options: argparse.Namespace) -> Iterator[Run]:
    for seed in options.seeds:
        for study in options.studies:
            for name in INSTANCES[study]:
                for variant in VARIANTS[study]:
                    folder = options.out / study / variant / name / str(seed)
                    wanted = name in (options.only or [name]) and (variant != "against" or options.against)
                    if wanted and not (folder / "run.json").exists():
                        yield Run(study, variant, instance_file(name, options.out), seed, folder)


def run_command(run: Run, options: argparse.Namespace) -> None:
    variant, checkout = (
        VARIANTS[run.study][run.variant],
        options.against if run.variant == "against" else ROOT,
    )
    command = [sys.executable, "-m", "atmo", "solve", run.instance, "--out", run.folder, "--overwrite"]
    command += ["--objectives", run.objectives, "--time", variant.seconds, "--seed", run.seed]
    command += ["--workers", options.workers, *variant.options]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    ended = subprocess.run(
        list(map(str, command)), cwd=checkout, env=environment, capture_output=True, text=True
    )
    if not (run.folder / "run.json").exists():
        raise SystemExit(f"{run.folder}: {ended.stderr}")


def run_here(run: Run, workers: int) -> None:
    seconds = VARIANTS[run.study][run.variant].seconds
    result = atmo.solve(run.instance, objectives=run.objectives, time=seconds, seed=run.seed, workers=workers)
    atmo.save_results(result, run.folder, overwrite=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("studies", nargs="+", choices=list(VARIANTS))
    parser.add_argument("--out", type=lambda text: Path(text).resolve(), required=True)
    parser.add_argument(
        "--against", type=lambda text: Path(text).resolve(), help="a checkout of another version"
    )
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--only", nargs="+", metavar="INSTANCE")
    parser.add_argument("--workers", type=int, default=1, help="of each command")
    parser.add_argument("--at-once", type=int, default=1, help="commands that run side by side")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    runs = {run: VARIANTS[run.study][run.variant].workers for run in unfinished(options)}
    with ThreadPoolExecutor(options.at_once) as threads:
        list(threads.map(lambda run: run_command(run, options), [run for run in runs if not runs[run]]))
    for workers in sorted({workers for workers in runs.values() if workers}):
        with open_executor(workers):
            own = [run for run in runs if runs[run] == workers]
            atmo.solve(own[0].instance, iterations=1, workers=workers)  # the workers load their kernels
            for run in own:
                run_here(run, workers)
    for study in options.studies:
        print(TABLES[study](options.out / study), end="\n\n")


if __name__ == "__main__":
    main()
