"""All the room that a chain's kernels work in. A process makes it once, and its chains take turns."""

from typing import NamedTuple

import numpy as np

from atmo.kernels.records import Array, Records
from atmo.timetabling.compiled.problem import Problem, empty_schedule
from atmo.timetabling.lns.retiming import Retimer, make_retimer
from atmo.timetabling.lns.router import Router, make_router
from atmo.timetabling.lns.solution import WorkingSolution, make_solution


class Workspace(NamedTuple):
    solution: WorkingSolution
    router: Router
    retimer: Retimer
    chosen: Array  # the trains of the current move
    draft: Records  # a schedule for the retimer to work on


def make_workspace(problem: Problem) -> Workspace:
    chosen = np.zeros(len(problem.trains), np.int64)
    return Workspace(
        make_solution(problem), make_router(problem), make_retimer(problem), chosen, empty_schedule(problem)
    )
