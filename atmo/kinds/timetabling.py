"""Timetabling as a kind of problem."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from atmo.contract import Catalogue, Config, Job, Objective, Outcome, Point
from atmo.errors import InputError
from atmo.formats.documents import Document
from atmo.formats.instance_file import FORMAT, read_instance
from atmo.formats.own_solver import FreeParameters
from atmo.formats.timetable_csv import load_timetable, timetable_text
from atmo.kinds.own_solvers import ProgramFiles, run_own_solver
from atmo.runtime.command_time import CommandTime
from atmo.runtime.executor import Executor, WorkerError
from atmo.runtime.interrupts import held_signals
from atmo.timetabling.analysis.savings import free_saver
from atmo.timetabling.energy.needs import usual_objectives, vet_run
from atmo.timetabling.energy.parameters import EnergyParameters
from atmo.timetabling.energy.spread import spread
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.timetable import Timetable, Values
from atmo.timetabling.objectives import OBJECTIVES, choose_objectives
from atmo.timetabling.parameters import Parameters
from atmo.timetabling.result import Progress, Result
from atmo.timetabling.solver import FEATURES, Solver

if TYPE_CHECKING:
    from atmo.timetabling.run import SolverRun

SOLVERS = {
    "colonies": Solver("atmo.timetabling.search.solver:search", Parameters, "3", FEATURES),
    "eett": Solver(
        "atmo.timetabling.energy.solver:search",
        EnergyParameters,
        "2",
        FEATURES,
        keeps_locks=True,
        objectives=usual_objectives,
        needs=vet_run,
    ),
}
CATALOGUE = Catalogue(
    "",
    {name: solver.parameters for name, solver in SOLVERS.items()},
    versions={name: solver.version for name, solver in SOLVERS.items()},
)


class TimetablingCase(NamedTuple):
    instance: Instance
    start: Timetable | None = None


class Timetabling:
    name = "timetabling"
    catalogue = CATALOGUE
    solution_suffix = ".csv"
    side_files = ("start",)
    switches = ()

    def recognises(self, data: object) -> bool:
        return isinstance(data, dict) and data.get("format") == FORMAT

    def load(
        self, document: Document, files: Mapping[str, Path], switches: Mapping[str, object]
    ) -> TimetablingCase:
        instance = read_instance(document)
        return TimetablingCase(
            instance, load_timetable(files["start"], instance) if "start" in files else None
        )

    def objectives(self, problem: TimetablingCase, names: Sequence[str] | None) -> tuple[Objective, ...]:
        chosen = choose_objectives(problem.instance, names)
        rows = {name: OBJECTIVES[name] for name in chosen if name != "cfl"}
        return tuple(Objective(name, row.maximised, row.unit) for name, row in rows.items())

    def vet(self, job: Job) -> None:
        parameters, names = job.config.parameters, [objective.name for objective in job.objectives]
        if "dly" in names and (job.config.code or not getattr(parameters, "delay_share", 0)):
            raise InputError(
                f"objectives: {job.config.name} cannot pursue dly. Use the configuration default."
            )
        solver_of(job.config).vet(job.problem.instance, job.problem.start, names, job.config.name)
        if not isinstance(parameters, Parameters | EnergyParameters):
            return
        # HiGHS comes with atmo, so only another solver is worth loading Pyomo for.
        if parameters.milp and parameters.milp_solver != "highs":
            from atmo.milp.solvers import solver_fault

            if fault := solver_fault(parameters.milp_solver):
                raise InputError(f"milp_solver: {fault}")

    def solve(self, job: Job, executor: Executor) -> Outcome:
        result = search_front(job, executor)
        if result.interrupted:
            raise KeyboardInterrupt
        if result.failure:
            raise WorkerError(result.failure)
        names = [objective.name for objective in job.objectives]

        def points(many: Iterable[Values]) -> tuple[Point, ...]:
            return tuple(Point(tuple(float(getattr(one, name)) for name in names), one.cfl) for one in many)

        front = points(solution.values for solution in result.front)
        return Outcome(
            front=front,
            solutions=tuple(timetable_text(solution.timetable) for solution in result.front),
            seconds=result.seconds,
            iterations=result.iterations,
            first_feasible_seconds=result.first_conflict_free_seconds,
            trace=tuple((seconds, points(_thinned(then, result))) for seconds, then in result.trace),
            archive=points(result.archive),
            measures=_measures(result, front),
            notes=result.notes,
            details={"time_lost": tuple(float(solution.time_lost) for solution in result.front)},
            curves=result.curves,
        )


def _thinned(front: Sequence[Values], result: Result) -> Sequence[Values]:
    """No more than the run could have handed over, so that the trace compares with its last front."""
    from atmo.timetabling.pareto.archive import costs, thin
    from atmo.timetabling.run import FRONT_SIZE

    size = result.parameters.get("front_size", FRONT_SIZE)
    return front if len(front) <= size else [front[at] for at in thin(costs(front, result.objectives), size)]


def _measures(result: Result, front: Sequence[Point]) -> dict[str, float]:
    measures = {"ants": result.ants, "ttt_bound": result.ttt_bound, "archive_size": len(result.archive)}
    if conflicts := [values.cfl for values in result.archive]:
        measures |= {"archive_least_conflicts": min(conflicts), "archive_most_conflicts": max(conflicts)}
    if result.conflict_free and (evenness := spread([point.values for point in front])) is not None:
        measures["spread"] = evenness
    if result.conflict_free and result.start and result.start.values.ec and "ec" in result.objectives:
        start, free = result.start.values.ec, free_saver(result)
        measures["saving"] = 100 * (start - min(one.values.ec for one in result.front)) / abs(start)
        if free:
            measures["free_saving"] = 100 * (start - free.values.ec) / abs(start)
    return measures


def search_front(
    job: Job,
    executor: Executor,
    on_progress: Callable[[Progress], None] | None = None,
    command: CommandTime | None = None,
) -> Result:
    with held_signals():  # an import that is cut short can end in any error
        from atmo.timetabling.run import SolverRun

    (instance, start), (name, parameters) = job.problem, job.config[:2]
    objectives = choose_objectives(instance, [objective.name for objective in job.objectives])
    run = SolverRun(
        instance, parameters, objectives, job.budget, job.seed, executor, start, on_progress, command
    )
    return solver_of(job.config).solve(run, name)


def solver_of(config: Config) -> Solver:
    """A plain function or a program declares nothing, and gets any instance: the checker judges its work."""
    if (code := config.code) is None:
        return SOLVERS[config.solver]

    def search(run: "SolverRun") -> None:
        run_own_solver(code, run, partial(_program_files, run))

    if isinstance(declared := code.function and code.load(), Solver):
        return replace(declared, search=search)
    return Solver(search, FreeParameters, code.digest, FEATURES)


def _program_files(run: "SolverRun") -> ProgramFiles:
    return ProgramFiles(
        run.instance.model_dump_json(by_alias=True, exclude_none=True),
        Timetabling.solution_suffix,
        partial(load_timetable, instance=run.instance),
        tuple(name for name in run.objectives if name != "cfl"),
        {"start.csv": timetable_text(run.start)} if run.start else {},
    )
