"""The folder of results that a dispatching run leaves."""

import json
import os
import warnings
from collections.abc import Callable
from pathlib import Path

from pydantic import BaseModel, ValidationError

from atmo.dispatching.model import ObjectiveName
from atmo.dispatching.solver import DispatchResult
from atmo.errors import InputError
from atmo.formats import results
from atmo.formats.documents import load_document
from atmo.formats.files import FilePath, write_text
from atmo.runtime.machine import versions

RUN_FORMAT = "atmo-dispatch-run/1"
SOLUTION = "solution.json"
PROBLEM = "solved-problem.json"  # for `atmo report`
FILES = (SOLUTION, results.RUN, results.REPORT)


class RunRecord(BaseModel):
    """What a report takes from `run.json`."""

    instance: str
    algorithm: str
    objective: ObjectiveName
    value: float
    bound: float
    seconds: float
    interrupted: bool
    notes: tuple[str, ...]
    closed: tuple[str, ...]


def load_record(folder: FilePath) -> RunRecord | None:
    """None unless the folder holds a dispatching run."""
    if not os.path.isfile(path := Path(folder) / results.RUN):
        return None
    document = load_document(path)
    if not isinstance(document.data, dict) or document.data.get("format") != RUN_FORMAT:
        return None
    try:
        return RunRecord.model_validate(document.data)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{document.where(first['loc'])}: {first['loc'][0]}: {first['msg']}") from None


def check_folder(folder: FilePath, *, overwrite: bool = False) -> None:
    """Raise `InputError` if results could not be written there now. Nothing is made or changed."""
    results.check_folder(folder, overwrite=overwrite)
    for file in (Path(folder) / SOLUTION, Path(folder) / PROBLEM):
        if file.is_dir():
            raise InputError(f"{folder}: cannot hold results, because {file} is a folder.")
        if os.path.lexists(file) and not overwrite:
            raise InputError(f"{file} exists already. Choose another folder, or replace it with --overwrite.")


def write_results(
    result: DispatchResult,
    folder: FilePath,
    render_report: Callable[[DispatchResult], str],
    *,
    overwrite: bool = False,
) -> None:
    """Write the solution, the run's record and the report. A failed report is only a warning."""
    if result.solution_text is None:
        raise InputError(f"{folder}: there is no solution to write.")
    check_folder(folder, overwrite=overwrite)
    write_text(Path(folder) / SOLUTION, result.solution_text, overwrite=overwrite)
    if result.problem_text:
        write_text(Path(folder) / PROBLEM, result.problem_text + "\n", overwrite=overwrite)
    else:
        (Path(folder) / PROBLEM).unlink(missing_ok=True)  # it would be an earlier run's
    write_text(Path(folder) / results.RUN, _run_text(result), overwrite=overwrite)
    try:
        write_text(Path(folder) / results.REPORT, render_report(result), overwrite=overwrite)
    except Exception as error:
        warnings.warn(f"the solution is saved, but its report is not: {error}", RuntimeWarning, stacklevel=2)


def _run_text(result: DispatchResult) -> str:
    plain = (
        "algorithm seed workers objective status value values bound iterations seconds"
        " first_feasible_seconds interrupted measures notes parameters"
    )
    record = {
        "format": RUN_FORMAT,
        "instance": result.problem.name,
        **{name: getattr(result, name) for name in plain.split()},
        "closed": sorted(result.problem.closed),
        "precedences": len(result.problem.precedences),
        "versions": versions(),
        "trace": [{"seconds": round(seconds, 3), "value": value} for seconds, value in result.trace],
    }
    lines = (f'  "{name}": {json.dumps(value, default=float)}' for name, value in record.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"
