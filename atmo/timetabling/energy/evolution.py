"""The matheuristic (Algorithm 1): a first population from MIPs, then generations of NSGA-II."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from atmo.kernels.records import Array, blank_records
from atmo.runtime.budget import Clock
from atmo.runtime.executor import Executor
from atmo.timetabling.energy import tracing
from atmo.timetabling.energy.initialiser import NO_EVENTS, START_COST, draw_mips, end_prices
from atmo.timetabling.energy.operators import MATING
from atmo.timetabling.energy.population import Member, fittest, front_of, points_of, tournament_winners
from atmo.timetabling.energy.repair import score
from atmo.timetabling.energy.retiming import Prices
from atmo.timetabling.energy.tasks import (
    EnergyContext,
    InitialMip,
    run_matings,
    run_mip,
    run_retiming,
    warm_up,
)
from atmo.timetabling.pareto.archive import thin

SMALLEST_BATCH_SECONDS = 0.01  # a shorter task costs more to send than to do
KEPT_FRONTS = 6  # the front so far holds up to this many times `front_size`
EXACT, ROUGH = 0.0, 2e-5  # the gain, as a share of the cost, below which retiming stops
WEIGHT_RANGE = 3.0  # of the further MIPs, to either side of the front's mean slope


class Evolution:
    """Every random choice is made here, so the number of workers has no say in the result."""

    def __init__(self, executor: Executor, context: EnergyContext, seed: int) -> None:
        self.front: list[Member] = []  # of all that was ever found, from the quickest to the most frugal
        self.generations = self.built = 0
        self._executor, self._context, self._parameters = executor, context, context.parameters
        self._shared = executor.share(context)
        self._random = np.random.default_rng(seed)
        self._population: list[Member] = []
        self._start = np.array(context.timing.events.start)
        self._start_score = score(context.timing, self._start)
        self._ends = end_prices(*self._start_score)
        self._seconds_a_child = 0.0
        self._admit([context.member(self._start, "start")])

    def wait_ready(self) -> None:
        self._executor.warm_up(warm_up, self._shared)

    def seed_by_milp(self, clock: Clock) -> None:
        seeds = draw_mips(self._ends, len(self._start), self._parameters, self._random)
        self._solve(seeds[:2], clock)
        self._solve([*self._weighted_seeds(), *seeds[2:]], clock)

    def trace_front(self, clock: Clock) -> None:
        """Retime to both ends, then at the prices between each two neighbours found, round by round."""
        if self._parameters.retime_depth:
            corners = self._retime(self._ends, EXACT, clock)
            for _ in range(self._parameters.retime_depth - 1):
                between = [tracing.prices_between(*pair) for pair in pairwise(front_of(corners))]
                corners += self._retime(between, ROUGH, clock)
        self.fill_front()

    def fill_front(self) -> None:
        """Blend neighbours, also to come as close to the start's travel time as can be."""
        if len(self.front) > 1 and self._parameters.blends:
            places = tracing.spaced(self.front, self._parameters.blends)
            self._admit([self._context.member(tracing.blend(self.front, place), "blend") for place in places])
            near_start = tracing.blends_up_to(self.front, self._start_score[1])
            self._admit([self._context.member(times, "blend") for times in near_start])

    def step(self, clock: Clock) -> None:
        """One generation."""
        size = self._parameters.population
        matings = blank_records(size, MATING)
        matings.first = tournament_winners(len(self._population), size, self._random)
        matings.second = tournament_winners(len(self._population), size, self._random)
        matings.seed = self._random.integers(2**32, size=size)
        worthwhile = int(size * self._seconds_a_child / SMALLEST_BATCH_SECONDS)
        shares = np.array_split(matings, max(1, min(self._executor.workers, size, worthwhile)))
        parents = np.stack([member.times for member in self._population])
        batches = self._executor.map(run_matings, [(self._shared, parents, share) for share in shares])
        self._seconds_a_child = sum(batch.seconds for batch in batches) / size
        self._admit(child for batch in batches for child in batch.children)
        self.generations += 1
        if self._parameters.retime_every and self.generations % self._parameters.retime_every == 0:
            self._retime_two(clock)

    def thrifty(self) -> Member | None:
        """The most frugal member that takes no more travel time than the start."""
        limit = self._start_score[1] + 1e-6
        return next((member for member in reversed(self.front) if member.time <= limit), None)

    def _weighted_seeds(self) -> list[InitialMip]:
        if len(self.front) < 2:
            return []
        mean = tracing.prices_between(self.front[0], self.front[-1])
        factors = WEIGHT_RANGE ** np.linspace(-1, 1, self._parameters.weighted_milps + 2)[1:-1]
        weighted = [np.multiply(mean, (factor, 1 / factor)) for factor in factors]
        scaled = [prices * START_COST / (np.abs(self._start_score) @ prices or 1) for prices in weighted]
        return [InitialMip(Prices(*prices.tolist()), NO_EVENTS, True) for prices in scaled]

    def _solve(self, seeds: Sequence[InitialMip], clock: Clock) -> None:
        gap = self._parameters.milp_gap * START_COST
        self._admit(self._executor.map(run_mip, [(self._shared, seed, gap, clock) for seed in seeds]))

    def _retime(self, many: Sequence[Prices], precision: float, clock: Clock) -> list[Member]:
        """At each of the prices, from the cheapest timetable so far."""
        starts = [tracing.cheapest(self.front, one).times if self.front else self._start for one in many]
        return self._send_retimings(zip(starts, many, strict=True), precision, clock)

    def _retime_two(self, clock: Clock) -> None:
        """Members may have found a better order of trains, which shows only once their times suit it."""
        if len(self.front) > 1:
            mean = tracing.prices_between(self.front[0], self.front[-1])
            chosen = self._random.integers(len(self._population), size=2)
            prices = [mean._replace(time=mean.time * factor) for factor in self._random.lognormal(size=2)]
            starts = [self._population[index].times for index in chosen]
            self._send_retimings(zip(starts, prices, strict=True), ROUGH, clock)

    def _send_retimings(
        self, jobs: Iterable[tuple[Array, Prices]], precision: float, clock: Clock
    ) -> list[Member]:
        tasks = [(self._shared, times, prices, precision, clock) for times, prices in jobs]
        return self._admit(self._executor.map(run_retiming, tasks))

    def _admit(self, found: Iterable[Member | None]) -> list[Member]:
        members = [member for member in found if member]
        self.built += len(members)
        self._population = fittest([*self._population, *members], self._parameters.population)
        self.front = front_of([*self.front, *members])
        if len(self.front) > (most := KEPT_FRONTS * self._parameters.front_size):
            kept = [self.front[index] for index in thin(points_of(self.front), most * 2 // 3)]
            self.front = front_of([*kept, *filter(None, [self.thrifty()])])
        return members
