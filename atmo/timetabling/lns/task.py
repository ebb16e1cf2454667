"""What a worker runs: one chain searches for a short while, and hands in its best timetables."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from atmo.kernels.records import Array, Records
from atmo.runtime.budget import Clock
from atmo.runtime.executor import Handle
from atmo.timetabling.compiled.context import SearchContext
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.lns.iterated import IteratedSearch
from atmo.timetabling.lns.parameters import LnsParameters
from atmo.timetabling.lns.pheromone import Deposit, trails_of
from atmo.timetabling.lns.scalarisation import QUICKEST, Scalarisation
from atmo.timetabling.lns.search import NeighbourhoodSearch
from atmo.timetabling.lns.workspace import make_workspace
from atmo.timetabling.pareto.archive import Archive, Candidate

MOVES_BETWEEN_LOOKS = 25  # at the clock and the temperature
MOST_CANDIDATES = 24  # that one task hands in
FIRST_STRIDE, LONGEST_STRIDE = 8, 64  # seconds
LAST_PATIENCE = 3  # times `climb_patience`, before a climb starts from nothing, and again after that
SCORE_PRICE = 2500  # of a conflict when chains are compared, in seconds of travel time


class Level(NamedTuple):
    """A margin at which the front is to have a timetable, and the least cost that it has there so far."""

    margin: int
    cost: float


class Task(NamedTuple):
    """A stretch of one chain's search. `chain` is its number."""

    chain: int
    scalarisation: Scalarisation | None  # None: keep the chain's own
    start: Records | None  # None: go on from where the chain stands, or build a first timetable
    climbs: str | None  # "st" or "ntr": raise that part of the scalarisation each time it is met
    cooling: tuple[float, float]  # how far annealing has come, from 0 to 1, at the start and at the end
    seconds: float | None  # None: `walk_moves` moves
    stops_when_clear: bool = False
    ramp_share: float = 0.0  # of the annealing, at its start, in which the price of a conflict rises
    ramp_factor: float = 1.0  # on that price at first. At the ramp's end, its square root is
    length: float = 1.0  # a factor on those seconds or moves
    parent: int | None = None  # another chain, from whose state this one goes on
    kicks: bool = False  # whether iterated local search takes the place of annealing
    mates: tuple[int, ...] = ()  # chains to cross over with
    donors: tuple[Records, ...] = ()  # timetables to cross over with, once they are retimed for this task
    levels: tuple[Level, ...] = ()  # other margins to retime the result for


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
    score: float  # lower for a chain that promises more, though it may still have conflicts
    deposit: Deposit | None


class Memory(NamedTuple):
    """What a colony gives a task of all that it keeps."""

    chain: Chain | None = None  # the task's own, or its parent
    mates: Sequence[Records] = ()  # the schedules of the chains that it names
    trails: Array | None = None  # the pheromone


def run_task(
    context: Handle[SearchContext],
    parameters: LnsParameters,
    task: Task,
    memory: Memory,
    seed: int,
    deadline: Clock,
) -> TaskResult:
    return _TaskRun(context.get(), parameters, task, memory, seed, deadline).result()


def warm_up(context: SearchContext, parameters: LnsParameters) -> None:
    """Call every kernel that a task can need."""
    search = NeighbourhoodSearch(context.problem, context.local(make_workspace), parameters, 0)
    search.warm_up()
    IteratedSearch(search).warm_up()
    trails_of(context.problem, search.schedule, 0)


class _TaskRun:
    def __init__(
        self,
        context: SearchContext,
        parameters: LnsParameters,
        task: Task,
        memory: Memory,
        seed: int,
        deadline: Clock,
    ) -> None:
        self._clock, self._deadline = Clock(task.seconds and task.seconds * task.length), deadline
        first, last = (
            parameters.bargain_price * task.ramp_factor,
            parameters.bargain_end_price * task.ramp_factor**0.5,
        )
        parameters = parameters.model_copy(update={"bargain_price": first, "bargain_end_price": last})
        self._task, self._memory, self._parameters = task, memory, parameters
        work = context.local(make_workspace)
        self._search = NeighbourhoodSearch(context.problem, work, parameters, seed, memory.trails)
        self._search.deadline = deadline
        self._found = Archive(context.objectives, MOST_CANDIDATES)
        self._stride, self._stalled = FIRST_STRIDE, 0
        if task.kicks and not task.ramp_share:  # the start is good, and a high price would tear it apart
            self._search.repair_price = parameters.bargain_end_price

    def result(self) -> TaskResult:
        search, task = self._search, self._task
        score = self._improve(self._begin())
        weights = search.conflict_weights.copy()
        chain = Chain(search.schedule.copy(), weights, search.scalarisation, self._stride, self._stalled)
        deposit = None
        if self._parameters.pheromone_share:
            trails = trails_of(search.problem, chain.schedule, chain.scalarisation.margin)
            deposit = Deposit(trails, chain.scalarisation, score)
        if search.has_been_clear or not task.ramp_share:
            best = self._offer(search.polished_best())
            if task.levels and not best.values.cfl:
                self._retime_for(
                    best, [level for level in task.levels[::-1] if level.margin < best.values.st]
                )
                self._retime_for(best, [level for level in task.levels if level.margin > best.values.st])
        return TaskResult(chain, self._found.members, search.moves, score, deposit)

    def _begin(self) -> IteratedSearch:
        search, task, chain = self._search, self._task, self._memory.chain
        scalarisation = task.scalarisation or (chain.scalarisation if chain else QUICKEST)
        donors = list(self._memory.mates)
        for donor in task.donors:
            search.resume(donor, scalarisation)
            search.retime()
            donors.append(search.schedule.copy())
        if task.start is not None:
            search.begin(task.start, scalarisation)
        elif chain:
            search.resume(chain.schedule, scalarisation, chain.conflict_weights)
            self._stride, self._stalled = chain.stride, chain.stalled
        else:
            search.build(scalarisation)
        iterated = IteratedSearch(search)
        for donor in donors:
            iterated.cross_over(donor)
        return iterated

    def _improve(self, iterated: IteratedSearch) -> float:
        """Returns the chain's score: its mean cost in the second half of the task."""
        search, task = self._search, self._task
        kicks, costs = task.kicks and search.running.any(), [search.penalised_cost(SCORE_PRICE)]
        while (done := self._share_done()) < 1 and self._deadline.left:
            if search.clear and task.stops_when_clear:
                break
            if task.climbs:
                self._climb(task.climbs)
            progress = task.cooling[0] + done * (task.cooling[1] - task.cooling[0])
            if kicks and search.clear and progress >= task.ramp_share:
                iterated.kick()
            else:
                self._stalled += search.step(MOVES_BETWEEN_LOOKS, progress, task.ramp_share)
            costs.append(search.penalised_cost(SCORE_PRICE))
        return fmean(costs[len(costs) // 2 :])

    def _share_done(self) -> float:
        if self._clock.seconds:
            return self._clock.elapsed / self._clock.seconds
        return self._search.moves / (self._parameters.walk_moves * self._task.length)

    def _climb(self, objective: str) -> None:
        """Ask for more once the chain has what it asked for, and for less if a margin resists."""
        search, patience = self._search, self._parameters.climb_patience
        if search.clear and search.can_climb(objective):
            if self._stalled < patience / 4:
                self._stride = min(2 * self._stride, LONGEST_STRIDE)
            search.climb(objective, self._offer(search.polished_best()).values, self._stride)
            self._stalled = 0
        elif objective != "st" or search.clear:
            return
        elif self._stalled > patience and self._stride > 1:
            search.lower_margin(self._stride - self._stride // 2)
            self._stride, self._stalled = self._stride // 2, 0
        elif self._stalled > LAST_PATIENCE * patience:
            # These crossings allow no wider margin, but others may.
            margin = min(search.problem.stability_cap, search.scalarisation.margin + FIRST_STRIDE - 1)
            search.build(search.scalarisation._replace(margin=margin))
            self._stride, self._stalled = FIRST_STRIDE, -LAST_PATIENCE * patience

    def _retime_for(self, found: Candidate, levels: Sequence[Level]) -> None:
        """Carry a timetable's crossings from level to level, for as long as they are the best there."""
        search = self._search
        for level in levels:
            if not self._deadline.left:
                return
            search.resume(found.schedule, search.scalarisation._replace(margin=level.margin))
            search.retime()
            if not search.clear:
                return
            found = self._offer(search.schedule.copy())
            if search.scalarisation.cost(found.values) >= level.cost:
                return

    def _offer(self, schedule: Records) -> Candidate:
        prices = {"ttt": 1.0} | self._search.scalarisation.prices
        candidate = Candidate(schedule, evaluate(self._search.problem, schedule), {}, "walk", prices=prices)
        self._found.add([candidate])
        return candidate
