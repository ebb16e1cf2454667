"""What the methods of the bound share: the best timetable, the cuts so far, and the bound that they give."""

import math
from collections import defaultdict

import numpy as np

from atmo.kernels.records import Array, Records
from atmo.runtime.budget import Clock
from atmo.timetabling.bounds.chains import LOSSES
from atmo.timetabling.bounds.master import Cut, Master
from atmo.timetabling.bounds.relaxation import Relaxation
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.compiled.inspection import keeps_hard_rules
from atmo.timetabling.compiled.lone_times import time_alone
from atmo.timetabling.compiled.pairs import close_pairs
from atmo.timetabling.compiled.problem import MOVABLE, OPTIONAL, Problem

_PATIENCE = 4  # times as long as the master's last solve
_CLOSE = 120  # seconds of buffer within which two trains are neighbours
_TOLERANCE = 1e-7  # HiGHS's, as a share of the bound
_SECONDS_A_ROW, _SECONDS_A_RULE = 2.5e-7, 1e-5  # of the master's work and the relaxation's


class Proof:
    """All losses are weighted like `ttt`, and are of the movable trains, as optional ones need not run."""

    def __init__(self, problem: Problem, lone_times: Array, seed: int) -> None:
        self.problem, self._lone_times = problem, lone_times
        self.relaxation, self.rng = Relaxation(problem, lone_times), np.random.default_rng(seed % 2**64)
        self.priorities = problem.trains["priority"] * (problem.trains["kind"] == MOVABLE)
        self.must_run, self.ttt_alone = problem.trains["kind"] != OPTIONAL, time_alone(problem, lone_times)
        self.cuts: list[Cut] = []
        self.master, self._solved_cuts = Master(np.repeat(self.priorities, LOSSES)), 0
        self.least_loss = self.master_loss = self._solve_due = 0.0
        self.deadline = Clock(None)
        self.spent = 0.0  # seconds as estimated from the work, which unlike a clock gives repeatable runs
        self.saved = 0.0  # by the schedules that it has found itself
        self.lost = np.full(len(problem.trains), np.inf)  # by train, in the schedule

    @property
    def seconds(self) -> float:
        return self.spent + _SECONDS_A_RULE * self.relaxation.work

    @property
    def closed(self) -> bool:
        return bool(self.least_loss >= self.lost.sum() * (1 - 3 * _TOLERANCE))

    def adopt(self, schedule: Records) -> None:
        """Work from this conflict-free schedule, if it is better."""
        trains = self.problem.trains
        first, last = trains["first_visit"], trains["first_visit"] + trains["length"] - 1
        lost = self.priorities * (schedule["arrival"][last] - schedule["departure"][first] - self._lone_times)
        if lost.sum() >= self.lost.sum():
            return
        self.schedule, self.lost, self._times = schedule, lost, dict[int, Array]()
        pairs, train = close_pairs(self.problem, schedule, _CLOSE), self.problem.visits["train"]
        self.neighbours: dict[int, set[int]] = defaultdict(set)
        for one, other in set(zip(train[pairs["one"]].tolist(), train[pairs["other"]].tolist(), strict=True)):
            self.neighbours[one].add(other)
            self.neighbours[other].add(one)

    def offer(self, schedule: Records) -> None:
        if keeps_hard_rules(self.problem, schedule) and not evaluate(self.problem, schedule).cfl:
            before = self.lost.sum()
            self.adopt(schedule)
            self.saved += before - self.lost.sum()

    def times_of(self, train: int) -> Array:
        if train not in self._times:
            self._times[train] = self.relaxation.chain(train).times_in(self.schedule)
        return self._times[train]

    def explained(self) -> Array:
        """Each train's loss in the master's solution."""
        return self.priorities * self.master.losses.reshape(-1, LOSSES).sum(axis=1)

    def add_cut(self, cut: Cut) -> None:
        if self.master.lack(cut) > -0.1 * cut.least:
            self.cuts.append(cut)
            self.master.add_cut(cut)

    def solve_master(self, if_quick: bool = False) -> None:
        """With `if_quick`, it waits until other work has taken several times as long as the last solve."""
        if self._solved_cuts < len(self.cuts) and not (if_quick and self.spent < self._solve_due):
            self._solved_cuts, start = len(self.cuts), self.spent
            self.use_master(self.master)
            self._solve_due = self.spent + _PATIENCE * (self.spent - start)

    def use_master(self, master: Master) -> None:
        if value := self.solve(master, self.deadline):
            self.master, self.master_loss = master, value
            self.raise_to(value)

    def solve(self, master: Master, clock: Clock) -> float:
        before, value = master.work, master.solve(clock, self.deadline)
        self.spent += _SECONDS_A_ROW * (master.work - before) + 1e-3
        return value

    def raise_to(self, loss: float) -> None:
        """Allow for the solver's tolerances. Times are whole, so round priorities give a round loss."""
        if loss > 0:
            loss, scale = loss * (1 - _TOLERANCE), self.relaxation.scale
            self.least_loss = max(self.least_loss, math.ceil(loss * scale - 1e-3) / scale if scale else loss)
