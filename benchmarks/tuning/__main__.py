"""The quality of the winners of several tuners at equal budgets, and of atmo's at a third.

    python -m benchmarks.tuning acotsp minisat paper --out DIR --acotsp FOLDER --smac PYTHON
    python -m benchmarks.tuning simulated --out DIR --tuners random TPE irace atmo

Each finished study is kept in DIR, so the same command resumes. The winners are tested at the end.
"""

import argparse
import functools
import json
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from atmo.formats.files import write_text
from atmo.tuning.parameter import Values
from benchmarks.quality_tables import print_table
from benchmarks.tuning import rivals
from benchmarks.tuning.clock import SimulatedRunPool, study
from benchmarks.tuning.paper import Colonies
from benchmarks.tuning.programs import Acotsp, Minisat
from benchmarks.tuning.simulated import TARGETS
from benchmarks.tuning.target import Target

Tune = Callable[[Target, int, int], Values]
# The budget in runs or milliseconds, the repeats, and the decimals of the table.
SIZES = {"acotsp": (600, 5, 0), "minisat": (15_000, 5, 2), "paper": (300, 3, 4)}
SIZES |= dict.fromkeys(TARGETS, (500, 10, 3))


_CORES = 4  # on which atmo believes it runs, so that it chooses while runs are under way


def atmo_tuner(target: Target, budget: int, seed: int) -> Values:
    with tempfile.TemporaryDirectory() as folder:
        run_pool = SimulatedRunPool(target, lambda _: _CORES)
        return study(target, run_pool, Path(folder), budget, seed=seed).winner.values


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("targets", nargs="+", choices=[*SIZES, "simulated"])
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--tuners", nargs="+", default=["untuned", "random", "irace", "SMAC3", "atmo"])
    parser.add_argument("--repeats", type=int)
    parser.add_argument("--acotsp", type=Path, help="a copy of ACOTSPQAP in which acotsp has been built")
    parser.add_argument("--smac", default="python", help="a Python that has SMAC3")
    return parser.parse_args()


def _winner(path: Path, tune: Callable[[], Values]) -> Values:
    if not path.exists():
        write_text(path, json.dumps({"values": tune()}))
    return dict(json.loads(path.read_text())["values"])


def _cell(sample: list[float], decimals: int) -> str:
    error = f" ± {np.std(sample, ddof=1) / len(sample) ** 0.5:,.{decimals}f}" if sample[1:] else ""
    return f"{np.mean(sample):,.{decimals}f}{error}"


def compare(options: argparse.Namespace, scratch: Path) -> None:
    tuners: dict[str, Tune] = {
        "untuned": lambda target, *_: target.start or {},
        "random": rivals.random_search,
        "TPE": rivals.plain_tpe,
        "irace": rivals.irace,
        "SMAC3": functools.partial(rivals.smac, python=options.smac),
        "atmo": atmo_tuner,
    }
    makers: dict[str, Callable[[], Target]] = {
        "acotsp": lambda: Acotsp(options.acotsp, scratch),
        "minisat": lambda: Minisat(scratch),
        "paper": Colonies,
    }
    columns = [(tuner, 1) for tuner in options.tuners] + [("atmo", 3)] * ("atmo" in options.tuners)
    rows = []
    for name in [one for given in options.targets for one in (TARGETS if given == "simulated" else [given])]:
        target = TARGETS[name] if name in TARGETS else makers[name]()
        budget, repeats, decimals = SIZES[name]
        winners = {
            (tuner, divisor, seed): _winner(
                options.out / f"{name}-{tuner}-{budget // divisor}-{seed}.json",
                functools.partial(tuners[tuner], target, budget // divisor, seed),
            )
            for tuner, divisor in columns
            for seed in range(1, 2 if tuner == "untuned" else (options.repeats or repeats) + 1)
        }
        found = dict(zip(winners, target.qualities(list(winners.values())), strict=True))
        samples = ([found[key] for key in found if key[:2] == column] for column in columns)
        rows.append([f"`{name}`", *(_cell(sample, decimals) for sample in samples)])
    print_table(["Target", *(tuner + ", a third" * (divisor > 1) for tuner, divisor in columns)], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        compare(_options(), Path(folder))
