"""A solver as a package: it puts off one of the groups in a conflict, until none is left."""

import random

from pydantic import BaseModel, Field

import atmo


class Parameters(BaseModel):
    seconds: int = Field(120, ge=1, description="How far one move puts a group off.")


def search(run: atmo.SolverRun) -> None:
    rng, by = random.Random(run.seed), run.parameters.seconds
    current = first = run.start or atmo.timetable_alone(run.instance)
    run.start_clock()  # what comes before this line, such as compiling, is outside the budget
    run.offer(current)
    while not run.finished:
        run.iterations += 1
        run.report("searching")
        if conflicts := atmo.check_timetable(run.instance, current).conflicts:
            conflict = rng.choice(conflicts)
            group, _ = rng.choice([conflict.first, conflict.second])
            trial = atmo.Timetable(tuple(later(row, by * (row.group == group)) for row in current.rows))
            past_a_window = atmo.check_timetable(run.instance, trial).faults
            current = first if past_a_window else trial
            run.offer(current)


def later(row: atmo.Row, seconds: int) -> atmo.Row:
    return row._replace(arrival=row.arrival + seconds, departure=row.departure + seconds)


solver = atmo.Solver(search, Parameters, version="1")
