"""The timetables handed over: a readable choice from the archive, each judged by the checker."""

import contextlib
import gc
from collections.abc import Iterator, Sequence

import numpy as np

from atmo.kernels.records import Array, Records
from atmo.runtime.budget import Budget
from atmo.timetabling.checker.verdict import Checker, check_timetable
from atmo.timetabling.compiled.compilation import to_schedule, to_timetable
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.timetable import Timetable
from atmo.timetabling.pareto.archive import Archive, Candidate, best_in, normalised, unbeaten
from atmo.timetabling.result import Solution

CHECK_SECONDS_A_VISIT = 8e-6  # kept from the budget for judging each timetable handed over


def search_seconds(budget: Budget, problem: Problem, timetables: int) -> float | None:
    """What the budget leaves for the search, if so many timetables are to be judged after it."""
    if budget.seconds is None:
        return None
    return max(
        budget.seconds * 0.75, budget.seconds - CHECK_SECONDS_A_VISIT * len(problem.visits) * timetables
    )


def choose_front(archive: Archive, size: int, start: Candidate | None) -> list[Candidate]:
    """The least conflicting timetables, well spread, with one that is in no way worse than the start."""
    front = archive.least_conflicting()
    chosen = archive.thinned(front, size)
    if start and front and start.values.cfl == front[0].values.cfl:
        limit = archive.costs([start])[0]
        if not (archive.costs(chosen) <= limit).all(axis=1).any():
            as_good = (
                one for one, cost in zip(front, archive.costs(front), strict=True) if (cost <= limit).all()
            )
            chosen = unbeaten([*archive.thinned(front, size - 1), next(as_good, start)], archive.objectives)
    return sorted(chosen, key=lambda one: archive.costs([one])[0].tolist())


@contextlib.contextmanager
def _without_collecting() -> Iterator[None]:
    """Rows form no cycles, but so many would have Python search its whole heap again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_collecting()
def hand_over(
    instance: Instance, problem: Problem, archive: Archive, front: Sequence[Candidate], lone_times: Array
) -> tuple[Solution, ...]:
    checker, solutions = Checker(instance), []
    for number, (candidate, labels) in enumerate(zip(front, _labels(archive, front), strict=True), 1):
        timetable = to_timetable(instance, candidate.schedule)
        verdict = checker.check(timetable)
        if verdict.faults or verdict.values.cfl != candidate.values.cfl:
            cause = verdict.faults[0] if verdict.faults else f"{verdict.values.cfl} conflicts"
            raise RuntimeError(f"the checker rejects a timetable of stage {candidate.stage!r}: {cause}")
        lost = _time_lost(problem, candidate.schedule, verdict.values.ttt, lone_times)
        solutions.append(Solution(f"t{number:02}", timetable, verdict.values, candidate.stage, lost, labels))
    return tuple(solutions)


def judged_start(
    instance: Instance, problem: Problem, start: Timetable, lone_times: Array
) -> Solution | None:
    """The starting timetable, to measure savings against. One that breaks hard rules is no measure."""
    if (verdict := check_timetable(instance, start)).faults:
        return None
    lost = _time_lost(problem, to_schedule(instance, problem, start), verdict.values.ttt, lone_times)
    return Solution("start", start, verdict.values, "start", lost, ())


def _time_lost(problem: Problem, schedule: Records, ttt: float, lone_times: Array) -> float:
    runs = schedule.track[problem.trains.first_visit] != NONE
    return round(ttt - float((problem.trains.priority * lone_times)[runs].sum()), 3)


def _labels(archive: Archive, front: Sequence[Candidate]) -> list[tuple[str, ...]]:
    """Name each objective's best, and the timetable nearest to being best in all."""
    labels: list[list[str]] = [[] for _ in front]
    if front and front[0].values.cfl == 0:
        scaled = normalised(archive.costs(front))
        for column, name in enumerate(archive.objectives):
            if name != "cfl":
                labels[best_in(scaled, column)].append(f"best {name}")
        if len(front) > 1:
            labels[int(np.linalg.norm(scaled, axis=1).argmin())].append("balanced")
    return [tuple(names) for names in labels]
