"""The two files that describe a run: `front.csv` and `run.json`."""

import csv
import dataclasses
import io
import json
from typing import Any

from atmo.runtime.machine import versions
from atmo.timetabling.model.timetable import Values
from atmo.timetabling.objectives import OBJECTIVES
from atmo.timetabling.result import Diagnosis, Result, Solution

RUN_FORMAT = "atmo-run/1"


def front_text(result: Result) -> str:
    text = io.StringIO()
    further = [name for name in OBJECTIVES if any(name in vars(one.values) for one in result.front)]
    writer = csv.DictWriter(text, ["id", *Values._fields, "stage", *further], lineterminator="\n")
    writer.writeheader()
    for solution in result.front:
        energy = f"{solution.values.ec:.3f}"
        writer.writerow(_values(solution.values) | {"id": solution.id, "ec": energy, "stage": solution.stage})
    return text.getvalue()


def run_text(result: Result) -> str:
    first = result.first_conflict_free_seconds
    record = {
        "format": RUN_FORMAT,
        "instance": result.instance.name,
        "config": result.config,
        "seed": result.seed,
        "workers": result.workers,
        "objectives": result.objectives,
        "iterations": result.iterations,
        "ants": result.ants,
        "moves": result.moves,
        "seconds": _plain(result.seconds),
        "first_conflict_free_seconds": None if first is None else _plain(first),
        "conflict_free": result.conflict_free,
        "interrupted": result.interrupted,
        "ttt_alone": _plain(result.ttt_alone),
        "ttt_bound": _plain(result.ttt_bound),
        "diagnosis": result.diagnosis and _diagnosis(result.diagnosis),
        "notes": result.notes,
        "versions": versions(),
        "parameters": result.parameters,
        "start": result.start and _solution(result.start),
        "front": [_solution(solution) for solution in result.front],
        "curves": result.curves,
        "archive": [_values(values) for values in result.archive],
        "trace": [
            {"seconds": _plain(seconds), "front": [_values(values) for values in front]}
            for seconds, front in result.trace
        ],
    }
    # One field a line keeps the head of the file readable and its long lists short.
    lines = (f'  "{name}": {json.dumps(value, ensure_ascii=False)}' for name, value in record.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def listed_ids(text: str) -> set[str]:
    """The ids of the timetables that a `run.json` names. Any other text names none."""
    try:
        record = json.loads(text)
        return {entry["id"] for entry in record["front"]} if record["format"] == RUN_FORMAT else set()
    except (ValueError, KeyError, TypeError, RecursionError):
        return set()


def _plain(number: float) -> float:
    """Without the noise of floating-point sums, and without ".0"."""
    rounded = round(float(number), 6)
    return int(rounded) if rounded.is_integer() else rounded


def _values(values: Values) -> dict[str, Any]:
    return {name: _plain(value) for name, value in values.by_name().items()}


def _solution(solution: Solution) -> dict[str, Any]:
    return {
        "id": solution.id,
        **_values(solution.values),
        "stage": solution.stage,
        "time_lost": _plain(solution.time_lost),
        "labels": solution.labels,
    }


def _diagnosis(diagnosis: Diagnosis) -> dict[str, Any]:
    trains = [{"group": group, "train": train} for group, train in diagnosis.trains]
    return dataclasses.asdict(diagnosis) | {"trains": trains}
