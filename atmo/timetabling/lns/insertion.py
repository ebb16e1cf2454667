"""Put lifted trains back on the solution, with the noise that makes one try differ from the next."""

import numpy as np

from atmo.kernels.jit import entry_kernel, inline_kernel, kernel
from atmo.kernels.random import below, uniform
from atmo.kernels.records import Record
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.lns.router import Router, Scalarisation
from atmo.timetabling.lns.routing import find_path
from atmo.timetabling.lns.solution import WorkingSolution, place

ROUNDING = 1e-3
NUDGE = 300  # seconds


@entry_kernel
def insert(
    problem: Problem,
    solution: WorkingSolution,
    router: Router,
    scalarisation: Scalarisation,
    train: int,
    members: int,
    bound: float,
    price: float,
) -> bool:
    """Place consecutive trains of a group on their cheapest common path, if it costs `bound` at most."""
    request, own = router.request[0], problem.trains[train]
    request.train, request.members = train, members
    request.bound = bound / (own.priority * members) + ROUNDING
    request.clash_price, request.energy_price = price, scalarisation.energy_price
    request.margin, request.passenger_price = (
        scalarisation.margin,
        scalarisation.passenger_price / own.priority,
    )
    _break_ties(problem, solution, request, own.first_visit + own.length - 1)
    found = find_path(problem, solution.schedule, router) < np.inf
    request.pinned, request.pace = False, 0.0
    for member in range(members if found else 0):
        place(
            problem,
            solution,
            router,
            scalarisation,
            train + member,
            router.path,
            member * problem.groups[own.group].period,
        )
    return bool(found)


@inline_kernel
def _break_ties(problem: Problem, solution: WorkingSolution, request: Record, last_visit: int) -> None:
    """Among equal paths, mostly stay put, wait in stations, and keep to the direction's own track."""
    request.waits_before_run = uniform() < 0.75
    request.waits_before_stay = uniform() < 0.25
    request.track_turn = below(60) if uniform() < 0.2 else 0
    visit, draw = problem.visits[last_visit], uniform()
    request.target = solution.kept[last_visit].departure
    if draw < 0.3:
        request.target += below(2 * NUDGE) - NUDGE
    elif draw < 0.6 or solution.kept[last_visit].track == NONE:
        request.target = visit.earliest_departure + below(
            visit.latest_departure - visit.earliest_departure + 1
        )


@kernel
def dislodge(problem: Problem, solution: WorkingSolution, request: Record, train: int) -> None:
    """Make the next insertion leave one of its calls earlier, or later, than it did: mostly by a little."""
    request.pinned, request.pin_position = True, below(problem.trains[train].length)
    index = problem.trains[train].first_visit + request.pin_position
    visit, now = problem.visits[index], solution.kept[index].departure
    width = visit.latest_departure - visit.earliest_departure
    shift = 1 + int(width * uniform() ** 2 / 2)
    if uniform() * width < now - visit.earliest_departure:
        request.pin_start, request.pin_end = 0, max(visit.earliest_departure, now - shift)
    else:
        request.pin_start, request.pin_end = min(now + shift, visit.latest_departure), visit.latest_departure
