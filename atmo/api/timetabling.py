"""What `atmo solve` does, as functions."""

import statistics
from collections.abc import Callable, Mapping, Sequence

from atmo.contract import Job
from atmo.errors import InputError
from atmo.exchange.export.simulation import as_solved
from atmo.formats.config_file import load_config
from atmo.formats.files import FilePath
from atmo.formats.instance_file import load_instance
from atmo.formats.results import write_results
from atmo.formats.timetable_csv import load_timetable, timetable_text
from atmo.kinds.timetabling import Timetabling, TimetablingCase, search_front, solver_of
from atmo.report.page import render_variants
from atmo.report.variant import Variant
from atmo.runtime.budget import Budget, Clock
from atmo.runtime.command_time import CommandTime
from atmo.runtime.garbage import no_garbage_collection
from atmo.runtime.session import on_executor
from atmo.timetabling.compiled.prepared import prepared
from atmo.timetabling.compiled.schedules import to_timetable
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.timetable import Timetable
from atmo.timetabling.objectives import OBJECTIVES
from atmo.timetabling.result import Progress, Result

# What a command has to do beside its search, in times that writing one timetable takes.
WRITINGS_A_TIMETABLE = 3.5  # its platforms, its check, its CSV and its part of the report
WRITINGS_A_RUN = (
    12.0  # the solver's and the checker's tables, the instance's file, the report and the summary
)


def solve(
    instance: Instance | FilePath,
    *,
    config: FilePath = "default",
    changes: Mapping[str, object] | None = None,
    objectives: Sequence[str] | str | None = None,
    time: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    address: str | None = None,
    start: Timetable | FilePath | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Search for a Pareto front of conflict-free timetables.

    Ctrl-C ends the search early, and the result is then the front so far.

    Parameters
    ----------
    instance
        An instance, or the path of its file.
    config
        The name of a configuration, or the path of its file.
    changes
        Parameters to change in it, by name.
    objectives
        Names such as ttt, ec and st. By default, all that the instance has data for;
        for the energy search, ec and ptt, or without passengers ec and ttt.
    time, iterations
        The budget: seconds, iterations (of the colonies, or generations) or both.
        With neither it is 60 s. With iterations alone, a seed gives the same front
        on any number of workers. Unlike `--time`, the seconds are for the search
        and the check of its front only.
    workers
        The cores to use, all by default. One worker needs no Ray.
    address
        `HOST:PORT` of a Ray cluster to join.
    start
        A timetable to continue from, or the path of its file. The energy search needs one.
    on_progress
        Called now and then while the search lasts.

    Raises
    ------
    InputError
        If a file or an argument cannot be used. All are checked before Ray starts.
    WorkerError
        If Ray does not start, or a worker fails.

    Examples
    --------
    >>> result = atmo.solve("examples/tutorial/line.yaml", objectives=["ttt"], iterations=5, workers=1)
    >>> [(solution.values.ttt, solution.values.cfl) for solution in result.front]
    [(17640.0, 0)]
    """
    job = timetabling_job(
        instance,
        Budget(time, iterations),
        seed,
        config=config,
        changes=changes,
        objectives=objectives,
        start=start,
    )
    return solve_job(job, workers, address, on_progress)


def timetabling_job(
    instance: Instance | FilePath,
    budget: Budget,
    seed: int,
    *,
    config: FilePath,
    changes: Mapping[str, object] | None,
    objectives: Sequence[str] | str | None,
    start: Timetable | FilePath | None,
) -> Job:
    """The first half of `solve`, which reads and checks its input."""
    kind = Timetabling()
    chosen = load_config(config, changes or {}, catalogue=kind.catalogue)
    if not isinstance(instance, Instance):
        instance = load_instance(instance)
    if isinstance(objectives, str):
        objectives = objectives.replace(",", " ").split()
    if objectives is not None and not objectives:
        raise InputError(f"objectives: name at least one of {', '.join(OBJECTIVES)}")
    if objectives is None:
        objectives = solver_of(chosen).objectives(instance)
    if start is not None and not isinstance(start, Timetable):
        start = load_timetable(start, instance)
    plan = TimetablingCase(instance, start)
    job = Job(plan, chosen, kind.objectives(plan, objectives), budget, seed)
    kind.vet(job)
    return job


def solve_job(
    job: Job,
    workers: int | None,
    address: str | None,
    on_progress: Callable[[Progress], None] | None,
    command: CommandTime | None = None,
) -> Result:
    """The second half. Within a `command`, the search leaves time for `save_results`."""
    if command and command.seconds:
        with command.counting(), no_garbage_collection():
            writing = _time_to_write(job.problem.instance)
        command.for_the_run, command.for_each_result = (
            WRITINGS_A_RUN * writing,
            WRITINGS_A_TIMETABLE * writing,
        )
    return on_executor(lambda executor: search_front(job, executor, on_progress, command), workers, address)


def _time_to_write(instance: Instance) -> float:
    """The seconds that one timetable's CSV takes on this machine. A single try could meet a passing load."""
    schedule, tries = prepared(instance).problem.lone_schedule, []
    for _ in range(3):
        timing = Clock(None)
        timetable_text(to_timetable(instance, schedule))
        tries.append(timing.elapsed)
    return statistics.median(tries)


def save_results(result: Result, folder: FilePath, *, overwrite: bool = False) -> None:
    """Write `front.csv`, `timetables/`, `run.json` and `report.html` into a folder, which is made if need be.

    The instance and the starting timetable go beside them, as `solved-instance.json` and `solved-start.csv`.
    Raises `InputError` if the folder cannot be written, or holds results and `overwrite` is false.

    Examples
    --------
    >>> result = atmo.solve("examples/tutorial/line.yaml", objectives=["ttt"], iterations=5, workers=1)
    >>> atmo.save_results(result, "results")
    """
    with no_garbage_collection():
        write_results(result, folder, _report, overwrite=overwrite)


def _report(result: Result) -> str:
    return render_variants(as_solved(Variant.of(result)))
