"""Seeded runs of the shipped configurations, bounded by iterations, whose fronts are kept in a file.

A change that is meant to alter the search records them again:

    ./run python -m tests.timetabling.recorded_fronts
"""

import hashlib
import json
from importlib.metadata import version
from pathlib import Path

import atmo

RECORD = Path(__file__).with_suffix(".json")
_LINE = Path(__file__).parents[2] / "examples" / "bergen-myrdal.yaml"

RUNS = {
    "default": {"instance": _LINE, "iterations": 4},
    "best": {"instance": _LINE, "iterations": 3},
    "eett": {"instance": _LINE, "iterations": 20, "start": _LINE.with_suffix(".csv")},
}


def solve(config):
    """The values and a digest of each timetable, and the archive before the MILP stage."""
    result = atmo.solve(**RUNS[config], config=config, seed=7, workers=1)
    return {
        "front": [f"{_text(one.values)} {one.stage} {_digest(one.timetable)}" for one in result.front],
        "archive": _digest([_text(values) for values in result.archive]),
        "highspy": version("highspy"),
    }


def _text(values):
    return " ".join(f"{value:.10g}" for value in values)


def _digest(value):
    return hashlib.sha256(repr(value).encode()).hexdigest()[:12]


if __name__ == "__main__":
    RECORD.write_text(json.dumps({config: solve(config) for config in RUNS}, indent=1) + "\n")
