"""Move a schedule's supplements and buffers to where they pay, with every track, mode and order kept.

Each step simulates some days, and so learns what a second of slack saves on each arc. That saving is taken to
fade exponentially as the slack grows, which gives the retimer of `lns` a convex price for it. The steps
ignore the resolution, and the times are rounded to it at the end.
"""

import math

import numpy as np

from atmo.kernels.jit import entry_kernel, kernel
from atmo.kernels.min_cost_flow import DEAREST, UNBOUNDED, make_network, minimise
from atmo.kernels.records import Array, Records, blank_records, record_type
from atmo.kernels.rounding import round_to_steps
from atmo.runtime.budget import Clock
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.delays.graph import OWN, START, event_times
from atmo.timetabling.delays.simulation import Simulator
from atmo.timetabling.lns.parameters import LnsParameters
from atmo.timetabling.lns.retiming import REACH, add_leg_between_stops, bound, build_network, read_times
from atmo.timetabling.lns.scalarisation import Scalarisation
from atmo.timetabling.lns.search import NeighbourhoodSearch
from atmo.timetabling.lns.workspace import Workspace, make_workspace

MOST_STEPS = 12
BLOCK_VISITS = 200  # that are retimed together, on average. The flow's work grows faster than their number.
# The seconds over which a saving falls to 1/e, as shares of the longest mean delay. A train's own arcs lie in
# a row and all save the same delay, so theirs are shorter, and each adapts to how its last steps went.
FADING, OWN_FADING = 0.6, 0.1
# The pieces of the price: where each ends, in fadings from the present gap, and the saving along it.
_JOINTS = (-1.0, -0.2, 0.2, 1.0, 2.0)
_SAVINGS = (math.exp(1.5), math.exp(0.6), 1.0, math.exp(-0.6), math.exp(-1.5), 0.0)
# The time from `tail` to `head` is now `gap`, of which `slack` is spare. `saving` is in travel time.
_PRICE = record_type("tail head gap", "slack saving fading")


class DelayRetimer:
    """Minimises travel time, plus priced objectives, plus a price on `dly`."""

    def __init__(self, simulator: Simulator) -> None:
        self._simulator, self._problem = simulator, simulator.problem
        self._relaxed = self._problem._replace(calls=self._problem.calls.copy())
        self._relaxed.calls.resolution = 1
        work = make_workspace(self._problem)
        nodes = len(work.network.nodes)
        self._work = work._replace(network=make_network(nodes, 2 * len(work.network.arcs) + 24 * nodes))
        self._scale = max(10, simulator.primary.longest_mean)

    def retime(
        self,
        start: Records,
        goal: Scalarisation,
        days: list[Array],
        random: np.random.Generator,
        clock: Clock,
    ) -> Records:
        """`start` has no conflict, and `goal.prices` has the seconds of travel time for one of `dly`."""
        NeighbourhoodSearch(self._problem, self._work, LnsParameters.model_construct(), 0).resume(start, goal)
        schedule, (cost, arcs) = start, self._cost(start, goal, days)
        fadings = np.full(2 * len(start), OWN_FADING * self._scale)
        change_before, failures = np.zeros(len(fadings)), 0
        for _ in range(MOST_STEPS):
            if not clock.left or failures == 2:
                break
            times, prices = event_times(schedule), self._prices(schedule, arcs, goal, days, fadings)
            step = event_times(self._step(schedule, prices, random)) - times
            # Rounding all times down keeps every limit on a difference between two of them.
            for parts in (1, 2, 4):
                tried = _with_times(schedule, times + step // parts)
                if (outcome := self._cost(tried, goal, days))[0] < cost:
                    schedule, (cost, arcs) = tried, outcome
                    break
            failures = 0 if schedule is tried else failures + 1
            change = np.diff(step, prepend=0)
            fadings *= np.choose(np.sign(change * change_before).astype(int) + 1, (0.5, 1, 1.3)) / parts**0.5
            fadings, change_before = fadings.clip(2, FADING * self._scale), change
        if schedule is start or (self._problem.calls.resolution == 1).all():
            return schedule
        return self._rounded(start, schedule, self._prices(schedule, arcs, goal, days, fadings))

    def warm_up(self) -> None:
        """Call the kernels of this module, on no trains."""
        nothing = np.zeros(0, np.int64), blank_records(0, _PRICE)
        _retime_block(self._problem, self._relaxed, self._work, *nothing)
        _round(self._problem, self._work, *nothing, nothing[0])

    def _cost(self, schedule: Records, goal: Scalarisation, days: list[Array]) -> tuple[float, Records]:
        arcs, values = self._simulator.graphs.arcs(schedule), evaluate(self._problem, schedule)
        values = values._replace(dly=self._simulator.mean_delay(schedule, days, arcs))
        return math.inf if values.cfl else goal.cost(values), arcs

    def _prices(
        self, schedule: Records, arcs: Records, goal: Scalarisation, days: list[Array], fadings: Array
    ) -> Records:
        """A headway with a slope hangs partly on the end of the run ahead, and so is two prices."""
        savings = goal.prices["dly"] * self._simulator.savings(schedule, days, arcs)
        whole, sloped = (
            np.flatnonzero((arcs.kind != START) & (arcs.slope < 1)),
            np.flatnonzero(arcs.slope > 0),
        )
        chosen, slope = np.concatenate([whole, sloped]), arcs.slope.clip(0, 1)
        prices, times = blank_records(len(chosen), _PRICE), event_times(schedule)
        prices.tail, prices.head = (
            np.concatenate([arcs.tail[whole], arcs.tail[sloped] + 1]),
            arcs.head[chosen],
        )
        prices.gap, prices.slack = times[prices.head] - times[prices.tail], arcs.slack[chosen]
        prices.saving = savings[chosen] * np.concatenate([1 - slope[whole], slope[sloped]])
        prices.fading = np.where(arcs.kind[chosen] == OWN, fadings[prices.head], FADING * self._scale)
        return prices

    def _step(self, schedule: Records, prices: Records, random: np.random.Generator) -> Records:
        """Retime all trains once, in blocks of those that run at about the same time."""
        problem, trains = self._problem, self._running(schedule)
        first, length = problem.trains.first_visit[trains], problem.trains.length[trains]
        middle = schedule.departure[first + (random.random(len(trains)) * length).astype(int)]
        order, size = np.argsort(middle, kind="stable"), BLOCK_VISITS * random.uniform(0.5, 1.5)
        block = np.zeros(len(problem.trains), np.int64)
        block[trains[order]] = (length[order].cumsum() + size * random.random()) // size
        if length.sum() <= 2 * BLOCK_VISITS:
            block[:] = 0
        tail, head = (block[problem.visits.train[ends >> 1]] for ends in (prices.tail, prices.head))
        self._work.schedule[:] = schedule
        for number in random.permutation(np.unique(block[trains])):
            own = prices.take(np.flatnonzero((tail == number) | (head == number)))
            _retime_block(problem, self._relaxed, self._work, trains[block[trains] == number], own)
        return self._work.schedule

    def _rounded(self, start: Records, target: Records, prices: Records) -> Records:
        """A schedule on the resolution near `target`. Rounding needs a `start` that is on it."""
        self._work.schedule[:] = self._work.retimed[:] = start
        _round(self._problem, self._work, self._running(start), prices, event_times(target))
        return self._work.retimed.copy()

    def _running(self, schedule: Records) -> Array:
        return np.flatnonzero(schedule.track[self._problem.trains.first_visit] != NONE)


def _with_times(schedule: Records, times: Array) -> Records:
    changed = schedule.copy()
    changed.arrival, changed.departure = times[::2], times[1::2]
    return changed


@entry_kernel
def _retime_block(
    problem: Problem, relaxed: Problem, work: Workspace, trains: Array, prices: Records
) -> None:
    """Give some trains of `work.schedule` their best times, on any second."""
    if _build_priced(relaxed, work, trains, prices):
        # Two departures on the resolution lie a multiple of it apart. Rounding could not mend that later.
        for index in trains:
            train = problem.trains[index]
            for visit in range(train.first_visit + train.length - 1, train.first_visit - 1, -1):
                step = problem.calls[problem.visits[visit].call].resolution
                work.network.nodes[work.first_node[visit] + 1].step = step
                if step > 1:
                    add_leg_between_stops(problem, work, visit)
        minimise(work.network)
    read_times(problem, work, trains, work.schedule)


@entry_kernel
def _round(problem: Problem, work: Workspace, trains: Array, prices: Records, target: Array) -> None:
    if _build_priced(problem, work, trains, prices):
        for event in range(len(target)):
            if work.first_node[event >> 1]:
                work.network.nodes[work.first_node[event >> 1] + (event & 1)].time = target[event]
        round_to_steps(work.network, REACH)
    read_times(problem, work, trains, work.retimed)


@kernel
def _build_priced(problem: Problem, work: Workspace, trains: Array, prices: Records) -> bool:
    """Make the trains' network, with the prices of delay. False if it has no room."""
    unit, sizes = build_network(problem, work, trains), work.network.sizes[0]
    if not unit or sizes.arcs + len(_SAVINGS) * len(prices) + sizes.nodes > len(work.network.arcs):
        return False
    for price in prices:
        # An arc that never bound on these days would otherwise give up all its slack for nothing.
        most_lost = max(2 * price.fading, price.slack / 2)
        if most_lost < price.slack:
            bound(work, price.tail, price.head, price.gap - int(most_lost), 2 * UNBOUNDED, DEAREST)
        for piece in range(len(_JOINTS)):
            change = _JOINTS[piece] * price.fading
            rate = int(min(DEAREST, unit * price.saving * (_SAVINGS[piece] - _SAVINGS[piece + 1])))
            if rate and change > -price.slack:
                end = price.gap + (math.ceil(change) if change > 0 else math.floor(change))
                bound(work, price.tail, price.head, end, 2 * UNBOUNDED, rate)
    return True
