"""What `atmo solve` does with a dispatching problem, as functions."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from atmo.contract import Job
from atmo.dispatching.checker import check_solution
from atmo.dispatching.model import Problem
from atmo.dispatching.run import DispatchRun
from atmo.dispatching.solver import DispatchResult
from atmo.errors import InputError
from atmo.formats.config_file import load_config
from atmo.formats.dispatch_results import PROBLEM, SOLUTION, RunRecord, write_results
from atmo.formats.documents import Document, load_document
from atmo.formats.files import FilePath
from atmo.kinds import kind_of
from atmo.kinds.dispatching import DispatchCase, Dispatching
from atmo.report.dispatching.page import render_report
from atmo.runtime.budget import Budget
from atmo.runtime.session import on_executor


def dispatch(
    problem: Problem | Document | FilePath,
    *,
    algorithm: FilePath = "default",
    changes: Mapping[str, object] | None = None,
    objective: str | None = None,
    time: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    address: str | None = None,
    links: FilePath | None = None,
    closed: Sequence[str] | None = None,
    on_progress: Callable[[DispatchRun], None] | None = None,
) -> DispatchResult:
    """Reorder and reroute trains for the least delay. Ctrl-C ends the search with the best so far.

    Parameters
    ----------
    problem
        A problem, or the path of its file in DISPLIB's or SBB's format.
    algorithm, changes
        The name of a configuration or the path of its file, and parameters to change in it.
    objective
        `cost`, the problem's own and the default, or `max_delay`, the maximum consecutive delay.
    time, iterations, seed, workers, address
        As for `solve`.
    links, closed
        A file of rolling-stock links to keep, and resources that no train may use.
    on_progress
        Called when the clock starts and at each better solution.

    Raises
    ------
    InputError
        If a file or an argument cannot be used. All are checked before Ray starts.
    WorkerError
        If Ray does not start, or a worker fails.

    Examples
    --------
    >>> result = atmo.dispatch("examples/dispatching/crossing.json", iterations=2, workers=1)
    >>> result.status, result.value
    ('optimal', 1300)
    """
    budget = Budget(time, iterations)
    kind, case = _case_of(problem)
    config = load_config(algorithm, changes or {}, catalogue=kind.catalogue)
    text, case = case.text, kind.restrict(case, Path(links) if links else None, closed)
    job = Job(case, config, kind.objectives(case, None if objective is None else [objective]), budget, seed)
    kind.vet(job)
    result = on_executor(lambda executor: kind.search(job, executor, on_progress), workers, address)
    return replace(result, problem_text=text)


def save_dispatch(result: DispatchResult, folder: FilePath, *, overwrite: bool = False) -> None:
    """Write `solution.json`, `run.json` and `report.html` into a folder, which is made if need be.

    Raises `InputError` if there is no solution, or the folder cannot be written, or it holds results and
    `overwrite` is false.

    Examples
    --------
    >>> result = atmo.dispatch("examples/dispatching/crossing.json", iterations=2, workers=1)
    >>> atmo.save_dispatch(result, "dispatched")
    """
    write_results(result, folder, render_report, overwrite=overwrite)


def report_on_folder(folder: Path, record: RunRecord, problem: Path | None) -> str:
    """The page on a saved run, whose solution is checked anew. `problem` stands in for the folder's own."""
    if problem is None and not (folder / PROBLEM).is_file():
        raise InputError(f"{folder}: holds no {PROBLEM}. Name the problem's file before the folder.")
    problem = problem or folder / PROBLEM
    kind, case = _case_of(problem)
    case = kind.restrict(case, None, record.closed or None)
    solution = kind.read_solution(case, folder / SOLUTION)
    if (verdict := check_solution(case.problem, solution)).fault:
        raise InputError(f"{folder / SOLUTION}: this is no solution of {problem}: {verdict.fault}")
    facts = record.model_dump(exclude={"instance", "value", "closed"})
    unshown: dict[str, Any] = {
        "parameters": {},
        "seed": 0,
        "workers": 0,
        "iterations": 0,
        "trace": (),
        "measures": {},
    }
    result = DispatchResult(
        replace(case.problem, name=record.instance), solution, verdict, infeasible=None, **facts, **unshown
    )
    if not math.isclose(result.value or 0, record.value):
        result = replace(result, notes=(*result.notes, "The solution has been edited since the run."))
    return render_report(result)


def _case_of(problem: Problem | Document | FilePath) -> tuple[Dispatching, DispatchCase]:
    if isinstance(problem, Problem):
        return Dispatching(), DispatchCase(problem)
    document = problem if isinstance(problem, Document) else load_document(problem)
    kind = kind_of(document)
    if isinstance(kind, Dispatching):
        return kind, kind.load(document, {}, {})
    raise InputError(f"{document.source}: this is not a dispatching problem of DISPLIB or SBB.")
