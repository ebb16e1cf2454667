"""One chain at work in a process's workspace."""

import math

import numpy as np

from atmo.kernels.records import Array, Records
from atmo.kernels.sparse_set import fill
from atmo.runtime.budget import Clock
from atmo.timetabling.compiled.evaluation import DEVIATION, RUN
from atmo.timetabling.compiled.problem import NONE, OPTIONAL, Problem, empty_schedule
from atmo.timetabling.lns.annealing import MoveSettings, seed_chain, take_moves
from atmo.timetabling.lns.insertion import insert
from atmo.timetabling.lns.moves import retime_trains
from atmo.timetabling.lns.parameters import LnsParameters
from atmo.timetabling.lns.pheromone import draw_departure
from atmo.timetabling.lns.scalarisation import QUICKEST, Scalarisation
from atmo.timetabling.lns.solution import end_move, forget_best, load
from atmo.timetabling.lns.workspace import BEST, KEPT, NOW, Workspace
from atmo.timetabling.model.timetable import Values
from atmo.timetabling.objectives import SUMS

FORBIDDING = 1e9  # the price of a conflict once there is none
ANNEALING_SINGLE_SHARE = 0.15  # of the moves that take out one train only, once there is no conflict
REPAIR_RUIN_SIZE = 3
RAMP_FOCUS = 0.7  # the share of moves that start from a conflict, during the penalty ramp
PLAN_PRICE = 10  # of a conflict while the planned times are laid out, in seconds of moving a whole train
PLAN_MOVES = 40  # for each of those conflicts
MOST_RETIMED_AT_ONCE, RETIMED_IN_A_BATCH = 10_000, 2000  # visits
MOVES_A_RETIMING = 8  # for each train, between two retimings of them all


class NeighbourhoodSearch:
    """Call `build`, `begin` or `resume` first, and then `step` as often as there is time for."""

    def __init__(
        self,
        problem: Problem,
        work: Workspace,
        parameters: LnsParameters,
        seed: int,
        trails: Array | None = None,
    ) -> None:
        self.problem, self.work, self.parameters = problem, work, parameters
        self._trails = trails
        self.random = np.random.default_rng(seed)
        self._retimed_at = self.moves = 0
        self._priority = self._second = self._shift = float(problem.trains.priority.mean())
        self._rounds = bool((problem.calls.resolution > 1).any())
        self.scalarisation, self.repair_price = QUICKEST, parameters.clash_price
        self.schedule, self.conflict_weights = work.schedule, work.conflict_weights
        self._conflicts, self._excess = work.totals.conflicts, work.totals.excess
        self._lengths, self.deadline = problem.trains.length, Clock(None)  # at which retiming stops
        self._optional_floor = work.totals.optional_floor
        self._tracks, self._first_visits = work.schedule.track, problem.trains.first_visit
        seed_chain(seed)

    @property
    def clear(self) -> bool:
        """Whether there is no conflict, and every buffer keeps the margin."""
        return bool(self._conflicts[NOW] == 0)

    @property
    def has_been_clear(self) -> bool:
        """Whether it was, at some moment since the last change of scalarisation."""
        return bool(self._conflicts[BEST] == 0)

    @property
    def above_best(self) -> float:
        """What the working solution costs beyond the best so far, conflicts aside."""
        costs = self._excess + self._optional_floor
        return float(costs[NOW] - costs[BEST]) / self._second

    @property
    def running(self) -> Array:
        """Whether each train runs."""
        return np.asarray(self._tracks[self._first_visits] != NONE)

    def pin_to_trail(self, train: int) -> bool:
        """By chance, make the next insertion follow one of this train's trails of pheromone."""
        if self._trails is None or self.random.random() >= self.parameters.pheromone_share:
            return False
        if pin := draw_departure(self.problem, self.schedule, self._trails, train, self.random):
            request = self.work.request[0]
            request.pinned, request.pin_position, request.pin_start, request.pin_end = True, *pin
        return bool(pin)

    def forget_weights(self) -> None:
        self.conflict_weights[:] = 1
        self.work.totals.weighted[:] = self._conflicts

    def penalised_cost(self, conflict_price: float) -> float:
        """The working solution's cost, with every conflict at this price whatever its weight."""
        return float(self._excess[NOW] + conflict_price * self._shift * self._conflicts[NOW])

    def build(self, scalarisation: Scalarisation) -> None:
        """Start from nothing, with the trains that must run. Periodic groups go first.

        Where deviation has a price, conflicts are cheap at first. So the trains take their planned times, and
        keep them wherever another choice of tracks is enough.
        """
        groups = self.problem.groups
        self.resume(empty_schedule(self.problem), scalarisation)
        has_plan = bool(self.work.goal[0].has_plan)
        order = self.random.permutation(np.flatnonzero(groups.kind != OPTIONAL))
        for group in order[np.argsort(groups.trains[order] == 1, kind="stable")]:
            self._add_group(group, PLAN_PRICE if has_plan else None)
        self.keep_as_best()
        if has_plan and not self.clear:
            gentle = self.settings(0, 0)._replace(
                conflict_price=PLAN_PRICE * self._shift, temperature=self._second
            )
            moves = PLAN_MOVES * min(int(self._conflicts[NOW]), len(self.problem.trains))
            self.take(gentle, moves)
            self.resume(self.schedule.copy(), scalarisation)

    def begin(self, schedule: Records, scalarisation: Scalarisation) -> None:
        """Start from a schedule, with optional groups added or dropped to suit the scalarisation."""
        least = scalarisation.optional_trains
        self.resume(self._without_spare_groups(schedule, least), scalarisation)
        for group in self.random.permutation(self._idle_groups()):
            if self.work.totals[NOW].optional < least - 1e-9:
                self._add_group(group)
        self.keep_as_best()
        self.retime()

    def resume(self, schedule: Records, scalarisation: Scalarisation, weights: Array | float = 1) -> None:
        """Go on from a schedule just as it is, with these weights on the conflicts."""
        work, (prices, margin, optional_trains) = self.work, scalarisation
        self.scalarisation, self.conflict_weights[:] = scalarisation, weights
        priced = zip(SUMS, self.problem.rates, strict=True)
        work.rates[:] = sum(prices[name] * rates for name, rates in priced if name in prices)
        deviation = work.rates[:, DEVIATION]
        work.goal[0] = margin, work.rates.any(), deviation.any(), prices.get("ec", 0.0), optional_trains
        # What a second of travel time typically costs, and what it does to move a whole train by one.
        self._second = self._priority + float(work.rates[:, RUN].mean()) + float(deviation.max())
        self._shift = max(self._second, float(deviation.sum()) / len(self.problem.groups))
        fill(work.active, np.arange(len(self.problem.trains)))
        load(self.problem, work, schedule)
        self.keep_as_best()

    def can_climb(self, objective: str) -> bool:
        """Whether more of `st` or `ntr` is possible at all."""
        if objective == "st":
            return self.scalarisation.margin < self.problem.stability_cap
        return len(self._idle_groups()) > 0

    def climb(self, objective: str, reached: Values, stride: int) -> None:
        """Ask for a margin `stride` seconds wider than the one reached, or for one more optional group."""
        if objective == "st":
            raised = self.scalarisation._replace(margin=min(self.problem.stability_cap, reached.st + stride))
        else:
            idle = self.problem.groups[self._idle_groups()]
            least = float((idle.trains * idle.priority).min())
            raised = self.scalarisation._replace(optional_trains=reached.ntr + least)
        self.begin(self.schedule.copy(), raised)

    def lower_margin(self, seconds: int) -> None:
        lowered = self.scalarisation._replace(margin=max(0, self.scalarisation.margin - seconds))
        self.resume(self.schedule.copy(), lowered, self.conflict_weights)

    def step(self, moves: int, progress: float, ramp_share: float = 0.0) -> int:
        """Try some moves, at `progress` from 0 to 1 through the annealing, and return how many."""
        tried = self.take(self.settings(progress, ramp_share), moves)
        if self.clear and self.moves > self._retimed_at + MOVES_A_RETIMING * len(self.problem.trains):
            self.retime()
        return tried

    def take(self, settings: MoveSettings, moves: int) -> int:
        """Try some moves, and return how many: fewer if the last conflict went."""
        tried = take_moves(self.problem, self.work, settings, moves)
        self.moves += tried
        return tried

    def polished_best(self) -> Records:
        """Go back to the best schedule since the last change of scalarisation, retime it, and copy it."""
        self.resume(self.work.best.copy(), self.scalarisation)
        self.retime()
        return self.work.best.copy()

    def warm_up(self) -> None:
        """Call every kernel once, on a timetable of one group."""
        self.resume(empty_schedule(self.problem), self.scalarisation)
        self._add_group(0)
        self.keep_as_best()
        self.step(1, 0.0)
        self.polished_best()

    def settings(self, progress: float, ramp_share: float) -> MoveSettings:
        """First comes the penalty ramp. Then repair while a conflict is left, and anneal once none is."""
        if ramp_share and progress < ramp_share:
            return self.ramp_settings(progress / ramp_share)
        repair = self._repair_settings((progress - ramp_share) / (1 - ramp_share))
        if not self.clear:
            return repair
        return repair._replace(
            conflict_price=FORBIDDING * max(1, self._shift / 1000),
            single_share=ANNEALING_SINGLE_SHARE,
            corridor_share=float(self.parameters.corridor_share),
            ruin_size=self.parameters.ruin_size,
        )

    def ramp_settings(self, progress: float) -> MoveSettings:
        """At `progress` from 0 to 1 through the penalty ramp."""
        given = self.parameters
        price = given.bargain_price * (given.bargain_end_price / given.bargain_price) ** progress
        return self._repair_settings(0)._replace(
            conflict_price=price * self._shift,
            focus=RAMP_FOCUS,
            single_share=1.0,
            corridor_share=float(given.corridor_share),
        )

    def _repair_settings(self, cooled: float) -> MoveSettings:
        given = self.parameters
        return MoveSettings(
            conflict_price=float(self.repair_price * self._shift),
            price_growth=1.0,
            temperature=float(given.hot * self._second * (given.cold / given.hot) ** cooled),
            focus=1.0,
            group_share=float(given.group_share),
            swap_share=float(given.swap_share),
            single_share=float(given.repair_single),
            corridor_share=given.corridor_share / 2,  # the way out of a conflict may lie further off
            ruin_size=min(REPAIR_RUIN_SIZE, given.ruin_size),
            weight_step=float(given.grudge_step),
            weight_kept=float(given.grudge_kept),
            retimes=given.retime,
        )

    def keep_as_best(self) -> None:
        forget_best(self.work)
        end_move(self.problem, self.work, True)

    def _add_group(self, index: int, conflict_price: float | None = None) -> None:
        problem, group = self.problem, self.problem.groups[index]
        price = float((conflict_price or self.parameters.clash_price) * self._shift)
        if not insert(problem, self.work, int(group.first_train), int(group.trains), math.inf, price):
            # Routing errs on the safe side, and can miss the only path through very narrow windows.
            schedule, own = self.schedule.copy(), problem.trains.group[problem.visits.train] == index
            schedule[own] = problem.lone_schedule[own]
            self.resume(schedule, self.scalarisation)

    def retime(self, trains: Array | None = None) -> None:
        """Give some trains their best times, or all. One that does not run is passed over."""
        problem, work = self.problem, self.work
        if trains is None:
            trains, self._retimed_at = np.arange(len(problem.trains)), self.moves
        for batch in self._batches(trains[self.running[trains]]) if self.parameters.retime else ():
            work.chosen[: len(batch)] = batch
            retime_trains(problem, work, len(batch))
            # Rounding to the resolution can cost more than retiming gained.
            now, before = ((self._conflicts[at], self._rounds and self._excess[at]) for at in (NOW, KEPT))
            end_move(problem, work, bool(now <= before))
            if not self.deadline.left:
                return

    def _batches(self, trains: Array) -> list[Array]:
        """Retiming's work grows faster than the trains, so many go in batches, by time of day."""
        if (visits := int(self._lengths[trains].sum())) <= MOST_RETIMED_AT_ONCE:
            return [trains]
        starts = self.schedule.departure[self._first_visits[trains]]
        in_order = np.roll(trains[np.argsort(starts, kind="stable")], self.random.integers(len(trains)))
        return np.array_split(in_order, min(len(trains), visits // RETIMED_IN_A_BATCH))

    def _idle_groups(self) -> Array:
        first_visits = self.problem.trains.first_visit[self.problem.groups.first_train]
        return np.flatnonzero(self.schedule.track[first_visits] == NONE)

    def _without_spare_groups(self, schedule: Records, least: float) -> Records:
        """Drop the optional groups that are not needed for an `ntr` of `least`, the slowest first."""
        groups, trains = self.problem.groups, self.problem.trains[self.problem.groups.first_train]
        running = np.flatnonzero((groups.kind == OPTIONAL) & (schedule.track[trains.first_visit] != NONE))
        worth, schedule = groups.trains * groups.priority, schedule.copy()
        travel = (
            schedule.arrival[trains.first_visit + trains.length - 1] - schedule.departure[trains.first_visit]
        )
        spare = worth[running].sum() - least
        for index in running[np.argsort(-travel[running], kind="stable")]:
            if worth[index] <= spare + 1e-9:
                spare -= worth[index]
                first = trains[index].first_visit
                schedule.track[first : first + groups[index].trains * groups[index].length] = NONE
        return schedule
