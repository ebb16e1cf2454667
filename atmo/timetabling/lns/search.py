"""One chain at work in a process's workspace."""

import math

import numpy as np

from atmo.kernels.records import Array, Records
from atmo.timetabling.compiled.evaluation import DEVIATION, RUN
from atmo.timetabling.compiled.problem import NONE, OPTIONAL, Problem, empty_schedule
from atmo.timetabling.lns.annealing import MoveSettings, seed_chain, take_moves
from atmo.timetabling.lns.insertion import insert
from atmo.timetabling.lns.moves import retime_trains
from atmo.timetabling.lns.parameters import LnsParameters
from atmo.timetabling.lns.scalarisation import QUICKEST, Scalarisation
from atmo.timetabling.lns.solution import end_move, forget_best, load
from atmo.timetabling.lns.workspace import KEPT, NOW, Workspace
from atmo.timetabling.model.timetable import Values
from atmo.timetabling.objectives import SUMS

FORBIDDING = 1e9  # the price of a conflict once there is none
ANNEALING_SINGLE_SHARE = 0.15  # of the moves that take out one train only, once there is no conflict
REPAIR_RUIN_SIZE = 3
RAMP_FOCUS = 0.7  # the share of moves that start from a conflict, during the penalty ramp
PLAN_PRICE = 10  # of a conflict while the planned times are laid out, in seconds of moving a whole train
PLAN_MOVES = 40  # for each of those conflicts
MOVES_A_RETIMING = 8  # for each train, between two retimings of them all


class NeighbourhoodSearch:
    """Call `build`, `begin` or `resume` first, and then `step` as often as there is time for."""

    def __init__(self, problem: Problem, work: Workspace, parameters: LnsParameters, seed: int) -> None:
        self._problem, self._work, self._parameters = problem, work, parameters
        self._random = np.random.default_rng(seed)
        self._retimed_at = self.moves = 0
        self._priority = self._second = self._shift = float(problem.trains.priority.mean())
        self._rounds = bool((problem.calls.resolution > 1).any())
        self.scalarisation = QUICKEST
        self.schedule, self.conflict_weights = work.schedule, work.conflict_weights
        self._conflicts = work.totals.conflicts
        seed_chain(seed)

    @property
    def clear(self) -> bool:
        """Whether there is no conflict, and every buffer keeps the margin."""
        return bool(self._conflicts[NOW] == 0)

    def build(self, scalarisation: Scalarisation) -> None:
        """Start from nothing, with the trains that must run. Periodic groups go first.

        Where deviation has a price, conflicts are cheap at first. So the trains take their planned times, and
        keep them wherever another choice of tracks is enough.
        """
        groups = self._problem.groups
        self.resume(empty_schedule(self._problem), scalarisation)
        has_plan = bool(self._work.goal[0].has_plan)
        order = self._random.permutation(np.flatnonzero(groups.kind != OPTIONAL))
        for group in order[np.argsort(groups.trains[order] == 1, kind="stable")]:
            self._add_group(group, PLAN_PRICE if has_plan else None)
        self._keep_as_best()
        if has_plan and not self.clear:
            gentle = self._settings(0, 0)._replace(
                conflict_price=PLAN_PRICE * self._shift, temperature=self._second
            )
            moves = PLAN_MOVES * min(int(self._conflicts[NOW]), len(self._problem.trains))
            self.moves += take_moves(self._problem, self._work, gentle, moves)
            self.resume(self.schedule.copy(), scalarisation)

    def begin(self, schedule: Records, scalarisation: Scalarisation) -> None:
        """Start from a schedule, with optional groups added or dropped to suit the scalarisation."""
        least = scalarisation.optional_trains
        self.resume(self._without_spare_groups(schedule, least), scalarisation)
        for group in self._random.permutation(self._idle_groups()):
            if self._work.totals[NOW].optional < least - 1e-9:
                self._add_group(group)
        self._keep_as_best()
        self._retime()

    def resume(self, schedule: Records, scalarisation: Scalarisation, weights: Array | float = 1) -> None:
        """Go on from a schedule just as it is, with these weights on the conflicts."""
        work, (prices, margin, optional_trains) = self._work, scalarisation
        self.scalarisation, self.conflict_weights[:] = scalarisation, weights
        priced = zip(SUMS, self._problem.rates, strict=True)
        work.rates[:] = sum(prices[name] * rates for name, rates in priced if name in prices)
        deviation = work.rates[:, DEVIATION]
        work.goal[0] = margin, work.rates.any(), deviation.any(), prices.get("ec", 0.0), optional_trains
        # What a second of travel time typically costs, and what it does to move a whole train by one.
        self._second = self._priority + float(work.rates[:, RUN].mean()) + float(deviation.max())
        self._shift = max(self._second, float(deviation.sum()) / len(self._problem.groups))
        load(self._problem, work, schedule)
        self._keep_as_best()

    def can_climb(self, objective: str) -> bool:
        """Whether more of `st` or `ntr` is possible at all."""
        if objective == "st":
            return self.scalarisation.margin < self._problem.stability_cap
        return len(self._idle_groups()) > 0

    def climb(self, objective: str, reached: Values, stride: int) -> None:
        """Ask for a margin `stride` seconds wider than the one reached, or for one more optional group."""
        if objective == "st":
            raised = self.scalarisation._replace(margin=min(self._problem.stability_cap, reached.st + stride))
        else:
            idle = self._problem.groups[self._idle_groups()]
            least = float((idle.trains * idle.priority).min())
            raised = self.scalarisation._replace(optional_trains=reached.ntr + least)
        self.begin(self.schedule.copy(), raised)

    def lower_margin(self, seconds: int) -> None:
        lowered = self.scalarisation._replace(margin=max(0, self.scalarisation.margin - seconds))
        self.resume(self.schedule.copy(), lowered, self.conflict_weights)

    def step(self, moves: int, progress: float, ramp_share: float = 0.0) -> int:
        """Try some moves, at `progress` from 0 to 1 through the annealing, and return how many."""
        tried = take_moves(self._problem, self._work, self._settings(progress, ramp_share), moves)
        self.moves += tried
        if self.clear and self.moves > self._retimed_at + MOVES_A_RETIMING * len(self._problem.trains):
            self._retime()
        return tried

    def polished_best(self) -> Records:
        """Go back to the best schedule since the last change of scalarisation, retime it, and copy it."""
        self.resume(self._work.best.copy(), self.scalarisation)
        self._retime()
        return self._work.best.copy()

    def warm_up(self) -> None:
        """Call every kernel once, on a timetable of one group."""
        self.resume(empty_schedule(self._problem), self.scalarisation)
        self._add_group(0)
        self._keep_as_best()
        self.step(1, 0.0)
        self.polished_best()

    def _settings(self, progress: float, ramp_share: float) -> MoveSettings:
        """First comes the penalty ramp. Then repair while a conflict is left, and anneal once none is."""
        given = self._parameters
        cooled = max(0.0, progress - ramp_share) / (1 - ramp_share)
        repair = MoveSettings(
            conflict_price=float(given.clash_price * self._shift),
            temperature=float(given.hot * self._second * (given.cold / given.hot) ** cooled),
            focus=1.0,
            group_share=float(given.group_share),
            swap_share=float(given.swap_share),
            single_share=float(given.repair_single),
            ruin_size=min(REPAIR_RUIN_SIZE, given.ruin_size),
            weight_step=float(given.grudge_step),
            weight_kept=float(given.grudge_kept),
            retimes=given.retime,
        )
        if progress < ramp_share:
            rise = (given.bargain_end_price / given.bargain_price) ** (progress / ramp_share)
            price = given.bargain_price * rise * self._shift
            return repair._replace(conflict_price=price, focus=RAMP_FOCUS, single_share=1.0)
        if not self.clear:
            return repair
        return repair._replace(
            conflict_price=FORBIDDING * max(1, self._shift / 1000),
            single_share=ANNEALING_SINGLE_SHARE,
            ruin_size=given.ruin_size,
        )

    def _keep_as_best(self) -> None:
        forget_best(self._work)
        end_move(self._problem, self._work, True)

    def _add_group(self, index: int, conflict_price: float | None = None) -> None:
        problem, group = self._problem, self._problem.groups[index]
        price = float((conflict_price or self._parameters.clash_price) * self._shift)
        if not insert(problem, self._work, int(group.first_train), int(group.trains), math.inf, price):
            # Routing errs on the safe side, and can miss the only path through very narrow windows.
            schedule, own = self.schedule.copy(), problem.trains.group[problem.visits.train] == index
            schedule[own] = problem.lone_schedule[own]
            self.resume(schedule, self.scalarisation)

    def _retime(self) -> None:
        problem, work, self._retimed_at = self._problem, self._work, self.moves
        if self._parameters.retime:
            running = np.flatnonzero(self.schedule.track[problem.trains.first_visit] != NONE)
            work.chosen[: len(running)] = running
            retime_trains(problem, work, len(running))
            # Rounding to the resolution can cost more than retiming gained.
            now, before = (
                (totals.conflicts, self._rounds and totals.excess) for totals in work.totals[[NOW, KEPT]]
            )
            end_move(problem, work, bool(now <= before))

    def _idle_groups(self) -> Array:
        first_visits = self._problem.trains.first_visit[self._problem.groups.first_train]
        return np.flatnonzero(self.schedule.track[first_visits] == NONE)

    def _without_spare_groups(self, schedule: Records, least: float) -> Records:
        """Drop the optional groups that are not needed for an `ntr` of `least`, the slowest first."""
        groups, trains = self._problem.groups, self._problem.trains[self._problem.groups.first_train]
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
