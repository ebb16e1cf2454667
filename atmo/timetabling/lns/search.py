"""One chain at work on a process's workspace."""

import math

import numpy as np

from atmo.kernels.records import Array, Records
from atmo.timetabling.compiled.problem import NONE, OPTIONAL, Problem, empty_schedule
from atmo.timetabling.lns.annealing import MoveSettings, seed_chain, take_moves
from atmo.timetabling.lns.insertion import insert
from atmo.timetabling.lns.moves import retime_trains
from atmo.timetabling.lns.parameters import LnsParameters
from atmo.timetabling.lns.router import QUICKEST, Scalarisation
from atmo.timetabling.lns.solution import NOW, forget_best, load, settle
from atmo.timetabling.lns.workspace import Workspace
from atmo.timetabling.model.timetable import Values

FORBIDDING = 1e9  # the price of a conflict once there is none
ANNEALING_SINGLE_SHARE = 0.15
REPAIR_RUIN_SIZE = 3
RAMP_FOCUS = 0.7
MOVES_A_RETIMING = 8  # for each train, between two retimings of them all


class NeighbourhoodSearch:
    def __init__(self, problem: Problem, workspace: Workspace, parameters: LnsParameters, seed: int) -> None:
        self._problem, self._workspace, self._parameters = problem, workspace, parameters
        self._random = np.random.default_rng(seed)
        self._retimed_at = self.moves = 0
        self._priority = float(problem.trains.priority.mean())
        self._aboard = float(problem.calls.aboard.mean())
        self.scalarisation = QUICKEST
        self.schedule, self.conflict_weights = workspace.solution.schedule, workspace.router.conflict_weights
        self._conflicts = workspace.solution.totals.conflicts
        seed_chain(seed)

    @property
    def clear(self) -> bool:
        """Whether every buffer keeps the scalarisation's margin."""
        return bool(self._conflicts[NOW] == 0)

    def build(self, scalarisation: Scalarisation) -> None:
        """Start with the trains that must run, the largest groups first."""
        groups = self._problem.groups
        self._load(empty_schedule(self._problem), scalarisation, 1)
        order = self._random.permutation(np.flatnonzero(groups.kind != OPTIONAL))
        for group in order[np.argsort(groups.trains[order] == 1, kind="stable")]:
            self._add_group(group)
        self._keep_as_best()

    def begin(self, schedule: Records, scalarisation: Scalarisation) -> None:
        """Start from a schedule, with optional groups added or dropped to suit the scalarisation."""
        self._load(self._without_spare_groups(schedule, scalarisation), scalarisation, 1)
        for group in self._random.permutation(self._idle_groups(self.schedule)):
            if self._workspace.solution.totals[NOW].optional < scalarisation.optional_trains - 1e-9:
                self._add_group(group)
        self._keep_as_best()
        self._retime()

    def resume(self, schedule: Records, scalarisation: Scalarisation, conflict_weights: Array) -> None:
        self._load(schedule, scalarisation, conflict_weights)

    def can_climb(self, objective: str) -> bool:
        if objective == "st":
            return self.scalarisation.margin < self._problem.stability_cap
        return len(self._idle_groups(self.schedule)) > 0

    def climb(self, objective: str, reached: Values, stride: int) -> None:
        """Aim at a margin `stride` seconds wider, or at one more optional group."""
        if objective == "st":
            scalarisation = self.scalarisation._replace(
                margin=min(self._problem.stability_cap, reached.st + stride)
            )
        else:
            idle = self._problem.groups[self._idle_groups(self.schedule)]
            scalarisation = self.scalarisation._replace(
                optional_trains=reached.ntr + float((idle.trains * idle.priority).min())
            )
        self.begin(self.schedule.copy(), scalarisation)

    def lower_margin(self, seconds: int) -> None:
        self._load(
            self.schedule.copy(),
            self.scalarisation._replace(margin=max(0, self.scalarisation.margin - seconds)),
            self.conflict_weights,
        )

    def step(self, moves: int, progress: float, bargain_share: float = 0.0) -> int:
        """Try some moves, at `progress` from 0 to 1 through the annealing; return how many."""
        tried = take_moves(
            self._problem, self._workspace, self.scalarisation, self._settings(progress, bargain_share), moves
        )
        self.moves += tried
        if self.clear and self.moves > self._retimed_at + MOVES_A_RETIMING * len(self._problem.trains):
            self._retime()
        return tried

    def polished_best(self) -> Records:
        """Go back to the best schedule since the last load, retime it, and copy it."""
        self._load(self._workspace.solution.best.copy(), self.scalarisation, 1)
        self._retime()
        return self._workspace.solution.best.copy()

    def warm_up(self) -> None:
        """Call every kernel once, on an empty solution."""
        self._load(empty_schedule(self._problem), self.scalarisation, 1)
        self._add_group(0)
        self._keep_as_best()
        self.step(1, 0.0)
        self.polished_best()

    def _settings(self, progress: float, bargain_share: float) -> MoveSettings:
        """Bargain while that share lasts. Then repair if a conflict is left, and anneal once none is."""
        given = self._parameters
        cooled = max(0.0, progress - bargain_share) / (1 - bargain_share)
        second = (
            self._priority + self.scalarisation.passenger_price * self._aboard
        )  # what a typical one costs
        repair = MoveSettings(
            price=float(given.clash_price * second),
            temperature=float(given.hot * second * (given.cold / given.hot) ** cooled),
            focus=1.0,
            group_share=float(given.group_share),
            swap_share=float(given.swap_share),
            single_share=float(given.repair_single),
            ruin_size=min(REPAIR_RUIN_SIZE, given.ruin_size),
            grudge_step=float(given.grudge_step),
            grudge_kept=float(given.grudge_kept),
        )
        if progress < bargain_share:
            rise = (given.bargain_end_price / given.bargain_price) ** (progress / bargain_share)
            price = given.bargain_price * rise * second
            return repair._replace(price=price, focus=RAMP_FOCUS, single_share=1.0)
        if not self.clear:
            return repair
        return repair._replace(
            price=FORBIDDING,
            single_share=ANNEALING_SINGLE_SHARE,
            ruin_size=given.ruin_size,
        )

    def _load(self, schedule: Records, scalarisation: Scalarisation, conflict_weights: Array | float) -> None:
        self.scalarisation = Scalarisation(
            float(scalarisation.energy_price),
            int(scalarisation.margin),
            float(scalarisation.optional_trains),
            float(scalarisation.passenger_price),
        )
        self.conflict_weights[:] = conflict_weights
        load(self._problem, self._workspace.solution, self._workspace.router, self.scalarisation, schedule)
        self._keep_as_best()

    def _keep_as_best(self) -> None:
        forget_best(self._workspace.solution)
        settle(self._problem, self._workspace.solution, True)

    def _add_group(self, index: int) -> None:
        problem, workspace, group = self._problem, self._workspace, self._problem.groups[index]
        price = float(self._parameters.clash_price * self._priority)
        if not insert(
            problem,
            workspace.solution,
            workspace.router,
            self.scalarisation,
            int(group.first_train),
            int(group.trains),
            math.inf,
            price,
        ):
            # Routing errs on the safe side, and can miss the only path through very narrow windows.
            schedule, own = self.schedule.copy(), problem.trains.group[problem.visits.train] == index
            schedule[own] = problem.lone_schedule[own]
            self._load(schedule, self.scalarisation, 1)

    def _retime(self) -> None:
        problem, workspace, self._retimed_at = self._problem, self._workspace, self.moves
        running = np.flatnonzero(self.schedule.track[problem.trains.first_visit] != NONE)
        workspace.chosen[: len(running)] = running
        conflicts = self._conflicts[NOW]
        retime_trains(problem, workspace, self.scalarisation, len(running) * self._parameters.retime)
        settle(problem, workspace.solution, bool(self._conflicts[NOW] <= conflicts))

    def _idle_groups(self, schedule: Records) -> Array:
        first_visits = self._problem.trains.first_visit[self._problem.groups.first_train]
        return np.flatnonzero(schedule.track[first_visits] == NONE)

    def _without_spare_groups(self, schedule: Records, scalarisation: Scalarisation) -> Records:
        """Drop the optional groups that the scalarisation can do without, the slowest first."""
        groups, trains = self._problem.groups, self._problem.trains[self._problem.groups.first_train]
        running = np.flatnonzero((groups.kind == OPTIONAL) & (schedule.track[trains.first_visit] != NONE))
        worth, schedule = groups.trains * groups.priority, schedule.copy()
        travel = (
            schedule.arrival[trains.first_visit + trains.length - 1] - schedule.departure[trains.first_visit]
        )
        spare = worth[running].sum() - scalarisation.optional_trains
        for index in running[np.argsort(-travel[running], kind="stable")]:
            if worth[index] <= spare + 1e-9:
                spare -= worth[index]
                first = trains[index].first_visit
                schedule.track[first : first + groups[index].trains * groups[index].length] = NONE
        return schedule
