"""The tables of `benchmarks.search`, from the folders of its runs."""

import json
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from statistics import fmean, median
from typing import Any

import moocore
import numpy as np

Runs = dict[str, dict[str, list[dict[str, Any]]]]  # by instance and variant: each seed's `run.json`


def read(study: Path) -> Runs:
    runs: Runs = {}
    for path in sorted(study.glob("*/*/*/run.json")):
        variant, instance = path.parts[-4:-2]
        runs.setdefault(instance, {}).setdefault(variant, []).append(json.loads(path.read_text()))
    return runs


def table(runs: Runs, cells: Callable[[dict[str, list[dict[str, Any]]]], dict[str, str]]) -> str:
    rows = [{"Instance": f"`{name}`"} | cells(variants) for name, variants in runs.items()]
    names = list(dict.fromkeys(name for row in rows for name in row))
    lines: Iterable[Sequence[str]] = [
        names,
        ["---"] * len(names),
        *([row.get(name, "") for name in names] for row in rows),
    ]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def spread(values: Sequence[float], form: str) -> str:
    return f"{fmean(values):{form}} ({min(values):{form}}–{max(values):{form}})"


def time_lost(study: Path) -> str:
    """A run that ends with conflicts has no time lost, and is counted instead."""

    def cell(runs: list[dict[str, Any]]) -> str:
        lost = [run["front"][0]["time_lost"] for run in runs if run["conflict_free"]]
        failed = f" conflicts in {len(runs) - len(lost)} of {len(runs)}" * (len(lost) < len(runs))
        return (spread(lost, ",.0f") if lost else "") + failed

    return table(read(study), lambda variants: {name: cell(runs) for name, runs in variants.items()})


def time_lost_and_gaps(study: Path) -> str:
    def cells(variants: dict[str, list[dict[str, Any]]]) -> dict[str, str]:
        bounds = {"Least bound": f"{min(run['ttt_bound'] for run in variants['default']):.0f}"}
        return bounds | {
            f"Gap, {name}": f"{fmean(run['front'][0]['ttt'] - run['ttt_bound'] for run in runs):,.0f}"
            for name, runs in variants.items()
        }

    return time_lost(study) + "\n\n" + table(read(study), cells)


def hypervolumes(study: Path) -> str:
    """Each objective is scaled to its range over all the instance's fronts. The reference is (1.1, 1.1)."""

    def cells(variants: dict[str, list[dict[str, Any]]]) -> dict[str, str]:
        fronts = {
            name: [
                np.array([[one["ttt"], -one["st"]] for one in run["front"] if not one["cfl"]]).reshape(-1, 2)
                for run in runs
            ]
            for name, runs in variants.items()
        }
        points = np.vstack([front for each in fronts.values() for front in each])
        low, width = points.min(axis=0), np.ptp(points, axis=0)
        return {
            name: spread(
                [moocore.hypervolume((front - low) / width, ref=[1.1, 1.1]) for front in each], ".3f"
            )
            for name, each in fronts.items()
        }

    return table(read(study), cells)


def first_conflict_free(study: Path) -> str:
    def cells(variants: dict[str, list[dict[str, Any]]]) -> dict[str, str]:
        seconds = [run["first_conflict_free_seconds"] for run in variants["default"]]
        return {"First conflict-free, s": spread(seconds, ".2f"), "Median": f"{median(seconds):.2f}"}

    return table(read(study), cells)


TABLES = {
    "ttt": time_lost_and_gaps,
    "front": hypervolumes,
    "ablation": time_lost,
    "workers": hypervolumes,
    "node": time_lost,
    "size": first_conflict_free,
}
