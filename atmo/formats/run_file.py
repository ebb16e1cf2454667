"""The files that describe a run: `front.csv` and `run.json`, the changes, and the advice."""

import csv
import dataclasses
import io
import json
from typing import Any

import yaml

from atmo.runtime.machine import versions
from atmo.timetabling.analysis.changes import changes_of
from atmo.timetabling.model.timetable import Values
from atmo.timetabling.objectives import OBJECTIVES
from atmo.timetabling.result import LEAST_CHANGE, Diagnosis, Result, Solution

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


def changes_text(result: Result) -> str:
    """For the timetable that changes least, or else the first: each time that is off its planned one."""
    solution = next((one for one in result.front if LEAST_CHANGE in one.labels), result.front[0])
    changes, text = changes_of(result.instance, solution.timetable), io.StringIO()
    rows = [(name, "cancelled", "", "") for name in changes.cancelled]
    rows += [(one.name, "moved", place, str(late)) for one in changes.moved for place, late in one.shifts]
    rows += [(name, "untouched", "", "") for name in changes.untouched]
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["timetable", "train", "change", "location", "seconds_late"])
    writer.writerows(
        (solution.id, _as_text(name), change, _as_text(place), late) for name, change, place, late in rows
    )
    return text.getvalue()


def _as_text(name: str) -> str:
    """A spreadsheet would take a cell that begins like this for a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name


def advice_text(diagnosis: Diagnosis) -> str:
    """A variants file with the one variant `advice`."""
    data = {"format": "atmo-variants/1", "variants": {"advice": list(diagnosis.advice)}}
    return yaml.safe_dump(data, allow_unicode=True, default_flow_style=None, sort_keys=False)


def run_text(result: Result) -> str:
    first, gap = result.first_conflict_free_seconds, result.time_lost_gap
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
        "time_lost_gap": None if gap is None else round(gap, 6),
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
