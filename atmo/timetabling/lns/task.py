"""A task's work: one chain reworks its timetable for a while."""

from typing import NamedTuple

import numpy as np

from atmo.kernels.records import Array, Records
from atmo.runtime.budget import Clock
from atmo.runtime.executor import Handle
from atmo.timetabling.compiled.context import SearchContext
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.lns.parameters import LnsParameters
from atmo.timetabling.lns.router import QUICKEST, Scalarisation
from atmo.timetabling.lns.search import NeighbourhoodSearch
from atmo.timetabling.lns.workspace import make_workspace
from atmo.timetabling.model.timetable import Values
from atmo.timetabling.pareto.archive import Archive, Candidate, Weights

MOVES_BETWEEN_LOOKS = 25  # at the clock and the temperature
MOST_CANDIDATES = 8
FIRST_STRIDE = 8


class Task(NamedTuple):
    chain: int
    weights: Weights
    scalarisation: Scalarisation | None  # None: keep the chain's own
    start: Records | None  # None: go on from where the chain stands, or build a first timetable
    climbs: str | None  # "st" or "ntr": raise that part of the scalarisation each time it is met
    cooling: tuple[float, float]  # how far annealing has come, from 0 to 1, at the start and at the end
    seconds: float | None  # None: `walk_moves` moves
    stops_when_clear: bool = False
    bargain_share: float = 0.0  # of the annealing, at its start, in which conflicts are cheap


class Chain(NamedTuple):
    """What a colony keeps of a chain between its tasks."""

    schedule: Records
    conflict_weights: Array
    scalarisation: Scalarisation
    stride: int  # by which a climber's margin lies above the last one it met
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
    clock, ground = Clock(task.seconds), context.get()
    walk = NeighbourhoodSearch(ground.problem, ground.local(make_workspace), parameters, seed)
    scalarisation = task.scalarisation or (chain.scalarisation if chain else QUICKEST)
    if task.start is not None:
        walk.begin(task.start, scalarisation)
    elif chain:
        walk.resume(chain.schedule, scalarisation, chain.conflict_weights)
    else:
        walk.build(scalarisation)
    stride, stalled = (chain.stride, chain.stalled) if chain else (FIRST_STRIDE, 0)
    found = Archive(ground.objectives, MOST_CANDIDATES)

    def hand_in() -> Values:
        schedule = walk.polished_best()
        candidate = Candidate(schedule, evaluate(ground.problem, schedule), task.weights, "walk")
        found.add([candidate])
        return candidate.values

    while (done := _share_done(clock, walk.moves, parameters)) < 1 and deadline.left:
        if walk.clear and task.stops_when_clear:
            break
        if task.climbs and walk.clear and walk.can_climb(task.climbs):
            stride = min(2 * stride, 64) if stalled < parameters.climb_patience / 4 else stride
            walk.climb(task.climbs, hand_in(), stride)
            stalled = 0
        elif task.climbs == "st" and not walk.clear and stalled > parameters.climb_patience and stride > 1:
            walk.lower_margin(stride - stride // 2)
            stride, stalled = stride // 2, 0
        stalled += walk.step(
            MOVES_BETWEEN_LOOKS, float(np.interp(done, (0, 1), task.cooling)), task.bargain_share
        )
    chain = Chain(walk.schedule.copy(), walk.conflict_weights.copy(), walk.scalarisation, stride, stalled)
    hand_in()
    return TaskResult(chain, found.members, walk.moves)


def _share_done(clock: Clock, moves: int, parameters: LnsParameters) -> float:
    return clock.elapsed / clock.seconds if clock.seconds else moves / parameters.walk_moves
