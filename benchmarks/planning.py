"""Solve the instances with links, closures, a resolution and planned times, and print the table.

    python -m benchmarks.planning --out results/planning

Each run pursues ttt and dev, and the referee judges the two ends of its front. The same command resumes.
Further instances can be named by their files, each with its known timetable beside it as a CSV file.
"""

import argparse
import json
from pathlib import Path

import atmo
from atmo.formats.files import write_text
from benchmarks.instances import LINKED, instance_path, known_timetable_path
from benchmarks.quality_tables import print_table
from tests.referee import judge_files


def measure(instance: Path, known: Path, seed: int, options: argparse.Namespace) -> list[object]:
    folder = options.out / instance.stem / str(seed)
    if not (folder / "row.json").exists():
        result = atmo.solve(
            instance, objectives="ttt,dev", time=options.time, seed=seed, workers=options.workers
        )
        atmo.save_results(result, folder, overwrite=True)
        first, mark = result.first_conflict_free_seconds, judge_files(instance, known)
        row: list[object] = [f"`{instance.stem}`", seed, "none" if first is None else f"{first:.1f}"]
        for name in ("ttt", "dev"):
            best = min(result.front, key=lambda one: getattr(one.values, name))
            verdict = judge_files(instance, folder / "timetables" / f"{best.id}.csv")
            if verdict["faults"] or verdict["cfl"] != best.values.cfl:
                raise SystemExit(f"the referee disagrees on {folder}, {best.id}: {verdict}")
            row.append(f"{verdict[name] / mark[name] - 1:+.1%}")
        write_text(folder / "row.json", json.dumps([*row, f"{result.ttt_alone / mark['ttt'] - 1:+.1%}"]))
    return list(json.loads((folder / "row.json").read_text()))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("more", nargs="*", type=Path, metavar="INSTANCE.json")
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--time", type=float, default=60, help="seconds of each run")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--only", nargs="*", choices=LINKED, default=LINKED, help="those of the repository")
    options = parser.parse_args()
    cases = [(instance_path(name), known_timetable_path(name)) for name in options.only]
    cases += [(path, path.with_suffix(".csv")) for path in options.more]
    print_table(
        ["Instance", "Seed", "First conflict-free, s", "Least ttt", "Least dev", "ttt alone"],
        [measure(*case, seed, options) for case in cases for seed in options.seeds],
    )


if __name__ == "__main__":
    main()
