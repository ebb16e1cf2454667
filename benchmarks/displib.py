"""`default` on DISPLIB's problems, against the records.

    python -m benchmarks.displib --out DIR
    python -m benchmarks.displib --out DIR --records instances.csv --beside ../atmo-0.1.0

DISPLIB's own verifier judges each solution. DIR keeps them all, so the same command resumes.
"""

import argparse
import csv
import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

import atmo
from atmo.runtime.session import open_executor
from benchmarks.public_data import data_path
from benchmarks.quality_tables import print_table

_CLOSE = 0.2  # per cent above the record


def records(problems: list[Path], table: Path | None) -> dict[str, int]:
    """The least of DISPLIB's own value and those in a table's columns such as best_known or best_2026."""
    solutions = data_path("displib/solutions")
    known = {one.stem: json.loads((solutions / one.name).read_bytes())["objective_value"] for one in problems}
    for row in csv.DictReader(table.read_text(encoding="utf-8").splitlines() if table else ()):
        if (name := row["instance"]) in known:
            newer = (value for column, value in row.items() if re.fullmatch(r"best_(known|\d+)", column))
            known[name] = min(known[name], *map(int, newer))
    return known


def solve_here(problem: Path, folder: Path, options: argparse.Namespace) -> None:
    result = atmo.dispatch(problem, time=options.time, workers=options.workers, seed=options.seed)
    atmo.save_dispatch(result, folder, overwrite=True)


def solve_beside(problem: Path, folder: Path, options: argparse.Namespace) -> None:
    """Run the atmo of another checkout, which Python finds first in the working directory."""
    settings = [f"--{name}={getattr(options, name)}" for name in ("time", "workers", "seed")]
    command = ["-m", "atmo", "solve", str(problem), *settings, f"--out={folder.resolve()}", "--overwrite"]
    subprocess.run([sys.executable, *command], cwd=options.beside, check=True, stdout=subprocess.DEVNULL)


def verified(problem: Path, folder: Path) -> dict[str, Any]:
    """A run's record, once DISPLIB's verifier has confirmed its value."""
    record = dict(json.loads((folder / "run.json").read_bytes()))
    if not (verdict := folder / "verifier.txt").exists():
        files = data_path("displib/displib_verify.py"), problem, folder / "solution.json"
        command = [sys.executable, *map(str, files)]
        verdict.write_bytes(subprocess.run(command, capture_output=True, check=False).stdout)
    if f"feasible with objective value {record['value']}." not in verdict.read_text(encoding="utf-8"):
        raise SystemExit(f"DISPLIB's verifier does not confirm the solution. See {verdict}.")
    return record


def report(problems: list[Path], options: argparse.Namespace) -> None:
    known, rows, gaps, proved = records(problems, options.records), [], [], 0
    for problem in problems:
        name, ours = problem.stem, verified(problem, options.out / problem.stem)
        if ours["bound"] > known[name]:
            raise SystemExit(f"The bound of {name}, {ours['bound']}, is above its record, {known[name]}.")
        gaps.append(100 * (ours["value"] - known[name]) / max(known[name], 1))
        proved += (is_optimal := ours["status"] == "optimal")
        trains = len(json.loads(problem.read_bytes())["trains"])
        times = [f"{ours['trace'][end]['seconds']:.1f}" for end in (0, -1)]
        row = [f"`{name}`", trains, known[name], ours["value"], f"{gaps[-1]:.2f}", ours["bound"], *times]
        row.append(f"{ours['seconds']:.1f}" if is_optimal else "")
        other = options.out / "beside" / name
        rows.append([*row, verified(problem, other)["value"] if (other / "run.json").exists() else ""])
    header = ["Problem", "Trains", "Record", "atmo", "Gap, %", "Bound", "First, s", "Best, s", "Proved, s"]
    print_table([*header, "Beside"], rows)
    print(
        f"Of {len(gaps)} problems, {sum(gap <= _CLOSE for gap in gaps)} are within {_CLOSE}% of the record or"
        f" better, {sum(gap < 0 for gap in gaps)} are below it, and {proved} are proved optimal."
        f" The worst gap is {max(gaps):.2f}%."
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--time", type=float, default=60)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", nargs="+", metavar="PATTERN", default=["*"], help="such as 'wab_*'")
    parser.add_argument("--records", type=Path, help="a CSV file with the columns instance and best_known")
    parser.add_argument("--beside", type=Path, help="a checkout of another version, to run as well")
    options = parser.parse_args()
    files = (*data_path("displib/problems").glob("*.json"), *data_path("displib").glob("more/*.json"))
    problems = [one for one in files if any(Path(one.stem).match(pattern) for pattern in options.only)]
    if not problems:
        parser.error(f"no problem is called {' or '.join(options.only)}")
    problems.sort(key=lambda one: one.stem)
    with open_executor(options.workers):  # one Ray for all
        for problem in problems:
            if not ((folder := options.out / problem.stem) / "run.json").exists():
                solve_here(problem, folder, options)
    for problem in problems if options.beside else ():
        if not ((folder := options.out / "beside" / problem.stem) / "run.json").exists():
            solve_beside(problem, folder, options)
    report(problems, options)


if __name__ == "__main__":
    main()
