"""A run's result: the front that the checker has judged, and the facts of the search."""

import functools

from atmo.kernels.records import Records
from atmo.runtime.garbage import no_garbage_collection
from atmo.timetabling.checker.locks import broken_locks, has_locks
from atmo.timetabling.checker.verdict import kept_verdict
from atmo.timetabling.compiled.problem import NONE
from atmo.timetabling.compiled.schedules import to_schedule, to_timetable
from atmo.timetabling.model.timetable import Timetable, Values
from atmo.timetabling.pareto.archive import Candidate
from atmo.timetabling.pareto.front import label_front
from atmo.timetabling.result import Result, Solution
from atmo.timetabling.run import SolverRun


def result_of(
    run: SolverRun, config: str, keeps_locks: bool, interrupted: bool, failure: str | None
) -> Result:
    with no_garbage_collection():
        front = _checked_front(run, keeps_locks)
    if run.start and not keeps_locks and has_locks(run.instance):
        run.notes.append("Locks bind only --config eett. Here, windows hold times in place.")
    if run.rejected > 1:
        run.notes.append(f"The checker refused {run.rejected:,} timetables in all.")
    if not (front or run.rejected or interrupted):
        run.notes.append("The solver offered no timetable.")
    conflict_free, seconds = bool(front) and front[0].values.cfl == 0, run.seconds
    first = seconds if run.first_conflict_free is None else run.first_conflict_free
    return Result(
        instance=run.instance,
        front=front,
        objectives=run.objectives,
        config=config,
        parameters=run.parameters.model_dump(),
        seed=run.seed,
        workers=run.executor.workers,
        iterations=run.iterations,
        ants=run.built + run.moves,
        seconds=seconds,
        first_conflict_free_seconds=first if conflict_free else None,
        interrupted=interrupted,
        ttt_alone=run.ttt_alone,
        ttt_bound=run.ttt_bound,
        archive=tuple(one.values for one in run.reported_archive or run.archive.members),
        trace=(*run.trace, (seconds, tuple(one.values for one in front))),
        diagnosis=run.diagnosis,
        notes=tuple(run.notes),
        start=_checked_start(run),
        failure=failure,
        moves=run.moves,
        curves={name: tuple(points) for name, points in run.curves.items()},
    )


def _checked_front(run: SolverRun, keeps_locks: bool) -> tuple[Solution, ...]:
    """A timetable that the checker refuses leaves the archive, and the front is chosen again."""

    @functools.cache
    def checked(candidate: Candidate) -> tuple[Timetable, Values] | None:
        timetable = to_timetable(run.instance, candidate.schedule)
        verdict = kept_verdict(run.instance, timetable)
        causes: list[object] = list(verdict.faults[:1])
        if verdict.values.cfl > candidate.values.cfl:
            causes.append(f"it has a conflict that the solver did not count, {verdict.conflicts[0]}")
        if keeps_locks and run.start and not causes:
            causes += (
                f"it moves a locked time: {lock}" for lock in broken_locks(run.instance, run.start, timetable)
            )
        if causes:
            run.reject(f"a timetable of the stage {candidate.stage!r}", causes[0])
        return None if causes else (timetable, verdict.values._replace(dly=candidate.values.dly))

    while True:
        chosen = run.chosen_front()
        if not (refused := [one for one in chosen if not checked(one)]):
            break
        run.archive.members = [one for one in run.archive.members if one not in refused]
        run.reference = None if run.reference in refused else run.reference
    return tuple(
        Solution(f"t{number:02}", timetable, values, one.stage, _time_lost(run, one.schedule, values), labels)
        for number, (one, labels) in enumerate(
            zip(chosen, label_front(run.archive, chosen, run.planned_trains), strict=True), 1
        )
        for timetable, values in filter(None, [checked(one)])
    )


def _checked_start(run: SolverRun) -> Solution | None:
    """The starting timetable, to measure savings against. One that breaks hard rules is no measure."""
    if not run.start or (verdict := kept_verdict(run.instance, run.start)).faults:
        return None
    lost = _time_lost(run, to_schedule(run.instance, run.problem, run.start), verdict.values)
    return Solution("start", run.start, verdict.values._replace(dly=run.start_delay), "start", lost, ())


def _time_lost(run: SolverRun, schedule: Records, values: Values) -> float:
    trains = run.problem.trains
    running = schedule.track[trains.first_visit] != NONE
    return round(values.ttt - float((trains.priority * run.lone_times)[running].sum()), 3)
