"""The quality benchmark's tables, in Markdown, from the runs in its folder."""

import csv
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import moocore
import numpy as np

from atmo.timetabling.pareto.archive import normalised

Rows = list[dict[str, Any]]
REFERENCE_POINT = 1.1


def print_tables(out: Path, known: dict[str, int]) -> None:
    """`known` has the travel time of each instance's known timetable."""
    print_table(
        [
            "Instance",
            "First, s",
            "CP-SAT first, s",
            "`ttt`",
            "CP-SAT `ttt`",
            "Under known, %",
            "Bound",
            "Run, s",
        ],
        (_against_cpsat(out, name, ttt) for name, ttt in known.items()),
    )
    print_table(
        [
            "Instance",
            "`default`",
            "`best`",
            "`best` conflict-free",
            "`default`'s most `st` or `ntr`",
            "Run, s",
        ],
        (_against_best(out, name) for name in known),
    )
    for name in known:
        fronts = _fronts(out / "ttt" / name)
        if most := [max(float(row["ntr"]) for row in front) for front in fronts if len(front) > 1]:
            print(f"{name}: most optional trains {most}, in fronts of {list(map(len, fronts))}")
    print(
        "Timetables judged by the referee:", sum(int(path.read_text()) for path in out.glob("*/*/*/judged"))
    )


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(map(str, row)), "|")
    print()


def _records(folder: Path, name: str) -> Rows:
    return [json.loads(path.read_text()) for path in sorted(folder.glob(f"*/{name}"))]


def _fronts(folder: Path) -> list[Rows]:
    """Each seed's conflict-free timetables."""
    files = (path.read_text().splitlines() for path in sorted(folder.glob("*/front.csv")))
    return [[row for row in csv.DictReader(lines) if row["cfl"] == "0"] for lines in files]


def _spread(values: Sequence[float | None], digits: int = 0) -> str:
    """The least and greatest over the seeds, and how many seeds gave nothing."""
    found = sorted(value for value in values if value is not None)
    if not found:
        return "none" if values else ""
    text = "–".join(dict.fromkeys(f"{value:.{digits}f}" for value in (found[0], found[-1])))
    return text if len(found) == len(values) else f"{text} ({len(found)} of {len(values)})"


def _against_cpsat(out: Path, name: str, known_ttt: int) -> list[str]:
    runs, peers = _records(out / "ttt" / name, "run.json"), _records(out / "cpsat" / name, "cpsat.json")
    quickest = [
        min((float(row["ttt"]) for row in front), default=None) for front in _fronts(out / "ttt" / name)
    ]
    return [
        f"`{name}`",
        _spread([run["first_conflict_free_seconds"] for run in runs], 2),
        _spread([peer["first_seconds"] for peer in peers], 1),
        _spread(quickest),
        _spread([peer.get("ttt") for peer in peers]),
        _spread([ttt and 100 * (1 - ttt / known_ttt) for ttt in quickest], 1),
        _spread([max(run["ttt_bound"] for run in runs)] if runs else []),
        _spread([run["seconds"] for run in runs], 1),
    ]


def _against_best(out: Path, name: str) -> list[str]:
    ours, theirs = (_fronts(out / f"front-{config}" / name) for config in ("default", "best"))
    runs = [
        run for config in ("default", "best") for run in _records(out / f"front-{config}" / name, "run.json")
    ]
    second = "ntr" if any("ntr" in run["objectives"] for run in runs) else "st"
    volumes = _hypervolumes([*ours, *theirs], second)
    return [
        f"`{name}`",
        _spread(volumes[: len(ours)], 2),
        _spread(volumes[len(ours) :], 2),
        f"{sum(map(bool, theirs))} of {len(theirs)}",
        _spread([max((float(row[second]) for row in front), default=None) for front in ours]),
        _spread([run["seconds"] for run in runs], 1),
    ]


def _hypervolumes(fronts: Sequence[Rows], second: str) -> list[float]:
    """Of `ttt` and a maximised objective, scaled to the range of all these fronts together."""
    points = np.array([(float(row["ttt"]), -float(row[second])) for front in fronts for row in front])
    if not len(points):
        return [0.0] * len(fronts)
    parts = np.split(normalised(points), np.cumsum([len(front) for front in fronts])[:-1])
    return [
        float(moocore.hypervolume(part, ref=[REFERENCE_POINT] * 2)) if len(part) else 0.0 for part in parts
    ]
