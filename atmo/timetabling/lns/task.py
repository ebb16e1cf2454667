"""What a worker runs: one chain anneals for a short while, and hands in its best timetables."""

from typing import NamedTuple

import numpy as np

from atmo.kernels.records import Array, Records
from atmo.runtime.budget import Clock
from atmo.runtime.executor import Handle
from atmo.timetabling.compiled.context import SearchContext
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.lns.parameters import LnsParameters
from atmo.timetabling.lns.scalarisation import QUICKEST, Scalarisation
from atmo.timetabling.lns.search import NeighbourhoodSearch
from atmo.timetabling.lns.workspace import make_workspace
from atmo.timetabling.model.timetable import Values
from atmo.timetabling.pareto.archive import Archive, Candidate

MOVES_BETWEEN_LOOKS = 25  # at the clock and the temperature
MOST_CANDIDATES = 8  # that one task hands in
FIRST_STRIDE, LONGEST_STRIDE = 8, 64  # seconds


class Task(NamedTuple):
    """A stretch of one chain's annealing. `chain` is its number."""

    chain: int
    scalarisation: Scalarisation | None  # None: keep the chain's own
    start: Records | None  # None: go on from where the chain stands, or build a first timetable
    climbs: str | None  # "st" or "ntr": raise that part of the scalarisation each time it is met
    cooling: tuple[float, float]  # how far annealing has come, from 0 to 1, at the start and at the end
    seconds: float | None  # None: `walk_moves` moves
    stops_when_clear: bool = False
    ramp_share: float = 0.0  # of the annealing, at its start, in which the price of a conflict rises


class Chain(NamedTuple):
    """What a colony keeps of a chain between its tasks."""

    schedule: Records
    conflict_weights: Array
    scalarisation: Scalarisation
    stride: int  # seconds by which a chain that climbs `st` sets its margin above the last one that it met
    stalled: int  # moves since then, or since the stride changed


class TaskResult(NamedTuple):
    chain: Chain
    candidates: list[Candidate]
    moves: int


def run_task(
    context: Handle[SearchContext],
    parameters: LnsParameters,
    task: Task,
    chain: Chain | None,
    seed: int,
    deadline: Clock,
) -> TaskResult:
    clock, shared = Clock(task.seconds), context.get()
    search = NeighbourhoodSearch(shared.problem, shared.local(make_workspace), parameters, seed)
    scalarisation = task.scalarisation or (chain.scalarisation if chain else QUICKEST)
    if task.start is not None:
        search.begin(task.start, scalarisation)
    elif chain:
        search.resume(chain.schedule, scalarisation, chain.conflict_weights)
    else:
        search.build(scalarisation)
    stride, stalled = (chain.stride, chain.stalled) if chain else (FIRST_STRIDE, 0)
    found = Archive(shared.objectives, MOST_CANDIDATES)

    def hand_in() -> Values:
        schedule = search.polished_best()
        prices = {"ttt": 1.0} | search.scalarisation.prices
        candidate = Candidate(schedule, evaluate(shared.problem, schedule), {}, "walk", prices=prices)
        found.add([candidate])
        return candidate.values

    while (done := _share_done(clock, search.moves, parameters)) < 1 and deadline.left:
        if search.clear and task.stops_when_clear:
            break
        if task.climbs and search.clear and search.can_climb(task.climbs):
            stride = min(2 * stride, LONGEST_STRIDE) if stalled < parameters.climb_patience / 4 else stride
            search.climb(task.climbs, hand_in(), stride)
            stalled = 0
        elif task.climbs == "st" and not search.clear and stalled > parameters.climb_patience and stride > 1:
            search.lower_margin(stride - stride // 2)
            stride, stalled = stride // 2, 0
        stalled += search.step(
            MOVES_BETWEEN_LOOKS, float(np.interp(done, (0, 1), task.cooling)), task.ramp_share
        )
    chain = Chain(
        search.schedule.copy(), search.conflict_weights.copy(), search.scalarisation, stride, stalled
    )
    hand_in()
    return TaskResult(chain, found.members, search.moves)


def _share_done(clock: Clock, moves: int, parameters: LnsParameters) -> float:
    return clock.elapsed / clock.seconds if clock.seconds else moves / parameters.walk_moves
