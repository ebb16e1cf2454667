"""Dispatching as a kind of problem, in DISPLIB's files. Another format overrides the first five methods."""

import dataclasses
import json
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from atmo.contract import Catalogue, Job, Objective, Outcome, Point
from atmo.dispatching.checker import check_solution
from atmo.dispatching.model import OBJECTIVES, ObjectiveName, Problem, Solution
from atmo.dispatching.registry import algorithms, catalogue
from atmo.dispatching.run import DispatchRun
from atmo.dispatching.solver import DispatchResult, search
from atmo.errors import InputError, refuse_any, shown, suggestion
from atmo.formats import displib
from atmo.formats.documents import Document
from atmo.kinds.own_solvers import ProgramFiles, run_own_solver
from atmo.runtime.executor import Executor


class DispatchCase(NamedTuple):
    problem: Problem
    source: Any = None  # whatever else its format needs to write and judge solutions
    text: str = ""  # of its file, for a user's program


class Judgement(NamedTuple):
    faults: tuple[str, ...]
    values: Mapping[ObjectiveName, float]


class Dispatching:
    name = "dispatching"
    solution_suffix = ".json"
    side_files: tuple[str, ...] = ("links",)
    switches: tuple[str, ...] = ("closed",)

    def recognises(self, data: object) -> bool:
        return displib.is_displib(data)

    def read(self, document: Document) -> DispatchCase:
        return DispatchCase(displib.read_problem(document))

    def judge_file(self, case: DispatchCase, path: Path) -> Judgement:
        verdict = check_solution(case.problem, displib.load_solution(path))
        faults = (str(verdict.fault),) if verdict.fault else ()
        return Judgement(faults, {name: verdict.value(name) for name in OBJECTIVES})

    def read_solution(self, case: DispatchCase, path: Path) -> Solution:
        return displib.load_solution(path)

    def written(self, case: DispatchCase, solution: Solution) -> tuple[str, tuple[str, ...]]:
        """The text of a solution's file, and its faults by any rules that the format adds to the model's."""
        return displib.solution_text(solution, check_solution(case.problem, solution).cost), ()

    @property
    def catalogue(self) -> Catalogue:
        return catalogue()

    def load(
        self, document: Document, files: Mapping[str, Path], switches: Mapping[str, object]
    ) -> DispatchCase:
        case = self.read(document)._replace(text=json.dumps(document.data, default=str))
        return self.restrict(case, files.get("links"), switches.get("closed"))

    def restrict(self, case: DispatchCase, links: Path | None, closed: object) -> DispatchCase:
        """Add the links in a file, and close a resource or a list of them."""
        problem = case.problem
        if links:
            from atmo.formats.links_file import load_links

            problem = load_links(links, problem)
        if closed not in (None, ""):
            problem = dataclasses.replace(problem, closed=problem.closed | _resources(problem, closed))
        return case if problem is case.problem else DispatchCase(problem, case.source)

    def objectives(self, problem: DispatchCase, names: Sequence[str] | None) -> tuple[Objective, ...]:
        given = list(names or OBJECTIVES[:1])
        name = given[0].strip().lower().replace("-", "_")
        if len(given) > 1 or name not in OBJECTIVES:
            raise InputError(
                f"dispatching takes one objective, cost or max_delay, got {shown(','.join(given))}"
            )
        return (Objective(name),)

    def vet(self, job: Job) -> None:
        if code := job.config.code:
            if code.command and not job.problem.text:
                raise InputError(
                    "a program gets only the problem's file, so it takes no links or closed resources"
                )
        elif vet := algorithms()[job.config.solver].vet:
            vet(job.config.parameters)

    def search(
        self, job: Job, executor: Executor, on_progress: Callable[[DispatchRun], None] | None = None
    ) -> DispatchResult:
        case, code, objectives = job.problem, job.config.code, (job.objectives[0].name,)
        files = partial(
            ProgramFiles, case.text, self.solution_suffix, partial(self.read_solution, case), objectives
        )
        own = partial(run_own_solver, code, files=files) if code else None
        result = search(dataclasses.replace(job, problem=case.problem), executor, on_progress, own)
        if result.solution is None:
            return result
        text, faults = self.written(job.problem, result.solution)
        if not faults:
            return dataclasses.replace(result, solution_text=text)
        note = f"The best solution is withheld, as it breaks a rule of the format: {faults[0]}"
        return dataclasses.replace(result, solution=None, verdict=None, trace=(), notes=(*result.notes, note))

    def solve(self, job: Job, executor: Executor) -> Outcome:
        result = self.search(job, executor)
        if result.interrupted:
            raise KeyboardInterrupt
        proof = (f"The problem is infeasible: {result.infeasible}.",) if result.infeasible else ()
        values = {str(name): value for name, value in result.values.items()}
        proved = {"bound": result.bound, "optimal": float(result.status == "optimal")}
        return Outcome(
            front=() if result.value is None else (Point((float(result.value),)),),
            solutions=() if result.solution_text is None else (result.solution_text,),
            seconds=result.seconds,
            iterations=result.iterations,
            first_feasible_seconds=result.first_feasible_seconds,
            trace=tuple((seconds, (Point((float(value),)),)) for seconds, value in result.trace),
            measures={**result.measures, **values, **proved},
            notes=(*proof, *result.notes),
        )


def _resources(problem: Problem, given: object) -> frozenset[str]:
    names = [str(name) for name in (given if isinstance(given, list | tuple | set | frozenset) else [given])]
    known = problem.resource_names()
    refuse_any(
        f"cannot close {shown(name)}: {problem.name} has no such resource{suggestion(name, known)}"
        for name in names
        if name not in known
    )
    return frozenset(names)
