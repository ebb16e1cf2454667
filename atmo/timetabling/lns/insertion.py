"""Put lifted trains back, with the noise that makes one try differ from the next."""

import numpy as np

from atmo.kernels.jit import entry_kernel, inline_kernel, kernel
from atmo.kernels.random import below, uniform
from atmo.timetabling.compiled.obstacles import NEVER
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.lns.routing import find_path
from atmo.timetabling.lns.solution import place
from atmo.timetabling.lns.workspace import Workspace

ROUNDING = 1e-3  # of costs
NUDGE = 300  # seconds by which a train that could stay where it was may be moved
MOST_EARLINESS = 1800  # seconds


@entry_kernel
def insert(problem: Problem, work: Workspace, train: int, members: int, bound: float, price: float) -> bool:
    """Place consecutive trains of a group on their cheapest common path, if it costs `bound` at most."""
    request, own = work.request[0], problem.trains[train]
    group = problem.groups[own.group]
    request.train, request.members, request.conflict_price = train, members, price
    request.bound = bound / (own.priority * members) + ROUNDING
    _break_ties(problem, work, own.first_visit + own.length - 1)
    _choose_earliness(work, bound)
    found = (members == 1 or not group.uneven) and find_path(problem, work) < np.inf
    request.pinned, request.pace = False, 0.0
    for member in range(members if found else 0):
        place(problem, work, train + member, work.path, member * group.period)
    return bool(found)


@inline_kernel
def _break_ties(problem: Problem, work: Workspace, last_visit: int) -> None:
    """Among equal paths, mostly stay put, wait in stations, and keep to the direction's own track."""
    request, kept = work.request[0], work.kept[last_visit]
    request.waits_before_run = uniform() < 0.75
    request.waits_before_stay = uniform() < 0.25
    request.track_turn = below(60) if uniform() < 0.2 else 0
    visit, draw = problem.visits[last_visit], uniform()
    request.target = kept.departure
    if draw < 0.3:
        request.target += below(2 * NUDGE) - NUDGE
    elif draw < 0.6 or kept.track == NONE:
        width = visit.latest_departure - visit.earliest_departure
        request.target = visit.earliest_departure + below(width + 1)


@inline_kernel
def _choose_earliness(work: Workspace, bound: float) -> None:
    """Where deviation has a price, a train mostly waits for its planned times. A new one always does."""
    request = work.request[0]
    request.earliness = NEVER
    if work.goal[0].has_plan:
        request.earliness = 0 if bound == np.inf or uniform() < 0.5 else int(MOST_EARLINESS * uniform() ** 3)
        request.target, request.waits_before_run, request.waits_before_stay = NEVER, False, False


@kernel
def pin_away(problem: Problem, work: Workspace, train: int) -> None:
    """Make the next insertion leave one of its calls earlier or later than it did, mostly by a little."""
    request = work.request[0]
    request.pinned, request.pin_position = True, below(problem.trains[train].length)
    index = problem.trains[train].first_visit + request.pin_position
    visit, now = problem.visits[index], work.kept[index].departure
    width = visit.latest_departure - visit.earliest_departure
    shift = 1 + int(width * uniform() ** 2 / 2)
    if uniform() * width < now - visit.earliest_departure:
        request.pin_start, request.pin_end = 0, max(visit.earliest_departure, now - shift)
    else:
        request.pin_start, request.pin_end = min(now + shift, visit.latest_departure), visit.latest_departure
