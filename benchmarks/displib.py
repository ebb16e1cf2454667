"""`default` on DISPLIB's problems, against the best known values.

    python -m benchmarks.displib --out DIR

Each solution is written, read back and judged. DIR keeps the finished ones, so the same command resumes.
"""

import argparse
import json
import resource
import statistics
from pathlib import Path
from typing import Any

import psutil

import atmo
from atmo.dispatching.checker import check_solution
from atmo.formats.displib import load_solution
from atmo.formats.files import write_text
from atmo.runtime.session import open_executor
from benchmarks.public_data import data_path
from benchmarks.quality_tables import print_table


def measure(problem: Path, folder: Path, options: argparse.Namespace) -> dict[str, Any]:
    if not (path := folder / "figures.json").exists():
        result = atmo.dispatch(problem, time=options.time, workers=options.workers, seed=options.seed)
        atmo.save_dispatch(result, folder, overwrite=True)
        verdict = check_solution(result.problem, load_solution(folder / "solution.json"))
        assert verdict.passes, verdict
        others = [child.memory_info().rss for child in psutil.Process().children(recursive=True)]
        largest = max([1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, *others])
        figures = {"cost": verdict.cost, "trace": result.trace, "seconds": result.seconds, "bytes": largest}
        write_text(path, json.dumps(figures))
    return dict(json.loads(path.read_text()))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--time", type=float, default=60)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", nargs="+", metavar="NAME")
    options = parser.parse_args()
    library = data_path("displib")
    rows, gaps, largest = [], [], 0
    with open_executor(options.workers):  # one Ray for all
        for problem in sorted(library.glob("problems/*.json")):
            name = problem.stem
            if options.only and name not in options.only:
                continue
            known = json.loads((library / "solutions" / problem.name).read_bytes())["objective_value"]
            trains = len(json.loads(problem.read_bytes())["trains"])
            ours = measure(problem, options.out / name, options)
            gaps.append(100 * (ours["cost"] - known) / max(known, 1))
            largest = max(largest, ours["bytes"])
            times = (f"{ours['trace'][end][0]:.2f}" for end in (0, -1))
            rows.append([f"`{name}`", trains, known, ours["cost"], f"{gaps[-1]:.1f}", *times])
    print_table(["Problem", "Trains", "Best known", "atmo", "Gap, %", "First, s", "Best, s"], rows)
    print(
        f"{sum(gap <= 0 for gap in gaps)} of {len(gaps)} at or below the best known value."
        f" Gap: median {statistics.median(gaps):.1f}%, worst {max(gaps):.1f}%. Largest process:"
        f" {largest >> 20} MB."
    )


if __name__ == "__main__":
    main()
