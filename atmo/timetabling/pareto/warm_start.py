"""A planner's timetable as the first member of the archive."""

import numpy as np

from atmo.timetabling.checker.verdict import check_timetable
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.compiled.problem import Problem
from atmo.timetabling.compiled.schedules import to_schedule
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.timetable import Timetable
from atmo.timetabling.pareto.archive import Candidate

NAMED_GROUPS = 5


def starting_candidate(
    instance: Instance, problem: Problem, timetable: Timetable
) -> tuple[Candidate, list[str]]:
    """Conflicts stay. A group that is missing or breaks a hard rule starts on its lone path, with a note."""
    faults = check_timetable(instance, timetable).faults
    faulty = dict.fromkeys(fault.group for fault in faults)
    schedule = to_schedule(
        instance, problem, Timetable(tuple(row for row in timetable.rows if row.group not in faulty))
    )
    indices = [index for index, group in enumerate(instance.groups) if group.id in faulty]
    replaced = np.isin(problem.trains.group[problem.visits.train], indices)
    schedule[replaced] = problem.lone_schedule[replaced]
    notes = []
    if faults:
        names = ", ".join(list(faulty)[:NAMED_GROUPS]) + (" and more" if len(faulty) > NAMED_GROUPS else "")
        notes.append(
            f"The starting timetable breaks hard rules (first: {faults[0]})"
            f", so these groups were planned anew: {names}."
        )
    return Candidate(schedule, evaluate(problem, schedule), {"ttt": 1.0}, "start"), notes
