"""The work on one timetable: end its conflicts, retime it, then improve it."""

from collections import Counter
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from atmo.kernels.records import Array, Records
from atmo.milp.limits import Status
from atmo.runtime.budget import Clock
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.compiled.inspection import keeps_hard_rules
from atmo.timetabling.pareto.archive import Candidate
from atmo.timetabling.refine import jobs
from atmo.timetabling.refine.jobs import FREE, FROZEN, RETIMED, Goal, Job, Outcome, Part
from atmo.timetabling.refine.pool import MilpPool
from atmo.timetabling.refine.pricing import Ranges, cost_of, prices_for
from atmo.timetabling.refine.traffic import NeighbourhoodSize, Traffic

_SMALL = 60  # visits up to which the whole model is solved at once
_LARGE = 2500  # visits beyond which it is not built, and a timetable is retimed in parts
_GIVE_WAY = 300  # seconds by which a retimed train may move
_CONFLICT_SECONDS = 100_000  # a conflict's price, in seconds of travel time
_REPAIRS = (
    NeighbourhoodSize(12, 60, 600),
    NeighbourhoodSize(30, 100, 900),
    NeighbourhoodSize(60, 150, 1500),
    NeighbourhoodSize(100, 200, 2400),
    NeighbourhoodSize(160, 300, 3600),
)
_RETIMED_A_SECOND = 500  # visits; about a quarter of what one core manages
_FIRST_SIZE = 30
_SPANS = (900, 1800, np.inf)
_STEP_SECONDS = 1.0


class Move(Enum):
    REPAIR = auto()
    RETIME = auto()
    IMPROVE = auto()
    WHOLE = auto()


class _Sent(NamedTuple):
    move: Move
    conflict: tuple[int, ...] = ()  # the two trains that a repair aims at


class Refinement:
    """Offers jobs and takes their outcomes. On a timed clock, several may be under way at once."""

    def __init__(self, pool: MilpPool, start: Candidate, ranges: Ranges, rng: np.random.Generator) -> None:
        self._pool, self._problem, self._rng = pool, pool.problem, rng
        self.best = start
        self.spent = 0.0  # solver seconds
        self.steps = 0  # since it is conflict-free
        self._polishing = pool.parameters.milp_neighbourhoods
        self._prices = prices_for(start, ranges)
        self._gap = 0.0 if self._polishing else pool.parameters.milp_gap * ranges["ttt"]
        self._windows = jobs.windows_near(
            jobs.whole_windows(pool.problem), start.schedule, pool.parameters.milp_dof
        )
        self._traffic = Traffic(pool.problem, start.schedule)
        self._visits = int(self._traffic.running.sum())
        self._sent: dict[Job, _Sent] = {}
        self._failed_repairs: Counter[tuple[int, ...]] = Counter()
        self._to_retime = self._traffic.running.copy()
        self._size = float(_FIRST_SIZE)
        self._whole_is_due = self._visits <= _SMALL
        self._whole_seconds = self._visits / _RETIMED_A_SECOND * 2  # the least worth giving the whole model
        self.finished = not self._visits

    @property
    def busy(self) -> bool:
        return bool(self._sent)

    def next_job(self, clock: Clock, seconds: float) -> Job | None:
        """A job of at most these seconds, or None if it has to wait for those under way or is finished."""
        if self.finished or any(not clock.timed or sent.move is Move.WHOLE for sent in self._sent.values()):
            return None
        if self._whole_is_due:
            return None if self.busy else self._whole(clock, seconds)
        if self.best.values.cfl:
            return self._repair(clock, seconds)
        if any(sent.move is not Move.IMPROVE for sent in self._sent.values()):
            return None
        if self._polishing and self._visits > _RETIMED_A_SECOND * seconds:
            self._to_retime[:] = False
        return self._retime(clock) if self._to_retime.any() else self._improve(clock)

    def take(self, job: Job, outcome: Outcome) -> bool:
        """Whether the outcome gave a better timetable."""
        sent = self._sent.pop(job)
        self.spent += outcome.seconds
        self.steps += not self.best.values.cfl
        conflicts = self.best.values.cfl
        better = outcome.schedule is not None and self._adopt(job.part.schedule, outcome.schedule)
        if sent.move is Move.WHOLE:
            was_last_resort = bool(self.best.values.cfl and self._failed_repairs)
            self.finished = outcome.status is not Status.STOPPED or was_last_resort
            # If a limit stopped it, neighbourhoods go on, and its next try gets twice as long.
            self._whole_is_due, self._size = False, _FIRST_SIZE
            self._whole_seconds = 2 * outcome.seconds
        elif sent.move is Move.REPAIR and self.best.values.cfl == conflicts:
            self._failed_repairs[sent.conflict] += 1
        elif sent.move is Move.IMPROVE:
            self._resize(outcome, better)
        return better

    def _adopt(self, before: Records, after: Records) -> bool:
        """Lay the trains that a job changed over the best schedule, which may have moved on since."""
        changed = np.isin(self._traffic.train, self._traffic.train[np.asarray(before) != np.asarray(after)])
        schedule = self.best.schedule.copy()
        schedule[changed] = after[changed]
        if not changed.any() or not keeps_hard_rules(self._problem, schedule):
            return False
        new, old = evaluate(self._problem, schedule), self.best.values
        if (new.cfl, cost_of(new, self._prices) + 1e-6) >= (old.cfl, cost_of(old, self._prices)):
            return False
        if self._polishing and not old.cfl and new.st < self._stability:
            return False
        self.best = replace(self.best, schedule=schedule, values=new, stage="milp", trail=None)
        self._traffic = Traffic(self._problem, schedule)
        return True

    @property
    def _stability(self) -> int:
        """The buffer that a neighbourhood must keep."""
        return max(0, self.best.values.st) if "st" in self._prices else 0

    def _whole(self, clock: Clock, seconds: float) -> Job:
        seconds = min(max(seconds, self._whole_seconds), self._pool.parameters.milp_time)
        roles = jobs.roles_of_running(self.best.schedule, FREE)
        part = Part(self.best.schedule, roles, self._windows, self._prices, self._open_buffer())
        return self._send(Job(part, self._pool.limits(clock, seconds, self._gap), Goal.OPTIMUM), Move.WHOLE)

    def _open_buffer(self) -> tuple[int, int]:
        if self._polishing or "st" not in self._prices:
            return self._stability, self._stability
        return 0, self._problem.stability_cap

    def _repair(self, clock: Clock, seconds: float) -> Job | None:
        """Aim at a conflict that has failed least often, in a neighbourhood that grows with each failure."""
        traffic = self._traffic
        taken = np.zeros(len(traffic.times), bool)
        for job in self._sent:
            taken |= job.part.roles >= RETIMED
        aims = [
            (self._failed_repairs[trains], self._rng.random(), trains, [one, other])
            for one, other in traffic.conflicts[["one", "other"]].tolist()
            for trains in [tuple(sorted(traffic.train[[one, other]].tolist()))]
            if not (taken[one] or taken[other])
        ]
        if not aims:
            return None
        failures, _, trains, seeds = min(aims)
        if failures >= len(_REPAIRS):
            if self.busy:
                return None
            self.finished = self._visits > _LARGE or not clock.timed
            return None if self.finished else self._whole(clock, seconds)
        price = _CONFLICT_SECONDS * max(self._prices["ttt"], 1)
        part = self._part(
            traffic.neighbourhood(seeds, _REPAIRS[failures], self._rng), _GIVE_WAY * (1 + failures // 2)
        )
        limits = self._pool.limits(clock, _STEP_SECONDS * (1 + failures / 2), gap=price / 2)
        return self._send(Job(replace(part, conflict_price=price), limits), Move.REPAIR, trains)

    def _retime(self, clock: Clock) -> Job:
        """With all choices kept, the model is a linear program. A large one goes in parts, earliest first."""
        traffic, roles = self._traffic, jobs.roles_of_running(self.best.schedule, FROZEN)
        waiting, most = np.flatnonzero(self._to_retime), min(_LARGE, 1 + _RETIMED_A_SECOND * clock.left)
        for train in dict.fromkeys(
            traffic.train[waiting[np.argsort(traffic.times[waiting], kind="stable")]].tolist()
        ):
            if np.count_nonzero(roles == RETIMED) < most:
                roles[traffic.moving_with(train)] = RETIMED
        self._to_retime &= roles != RETIMED
        part = self._part(roles, _GIVE_WAY if self._polishing else self._pool.parameters.milp_dof)
        if FROZEN not in roles:
            part = replace(part, buffer=self._open_buffer())
        return self._send(Job(part, self._pool.limits(clock, np.inf)), Move.RETIME)

    def _improve(self, clock: Clock) -> Job:
        """Centre a neighbourhood on a visit, most likely one that loses time."""
        traffic = self._traffic
        chances = traffic.delays() + 0.1 * traffic.running
        for job in self._sent:
            chances[job.part.roles >= RETIMED] *= 1e-3
        seed = int(self._rng.choice(len(chances), p=chances / chances.sum()))
        shape = NeighbourhoodSize(round(self._size), 2 * round(self._size), self._rng.choice(_SPANS))
        part = self._part(traffic.neighbourhood([seed], shape, self._rng), _GIVE_WAY)
        return self._send(Job(part, self._pool.limits(clock, _STEP_SECONDS)), Move.IMPROVE)

    def _resize(self, outcome: Outcome, better: bool) -> None:
        """Neighbourhoods grow while they are solved in vain, up to the whole model."""
        if outcome.status is not Status.SOLVED:
            self._size = max(self._size * 0.8, 4)
        elif not better:
            self._size *= 1.15
        self._whole_is_due = self._size >= self._visits / 2 and self._visits <= _LARGE

    def _part(self, roles: Array, give_way: int) -> Part:
        schedule, train = self.best.schedule, self._traffic.train
        with_choices = np.isin(train, train[roles == FREE])
        reach = np.where(with_choices, self._pool.parameters.milp_dof, give_way)
        windows = jobs.windows_near(self._windows, schedule, reach)
        return Part(schedule, roles, windows, self._prices, (self._stability, self._stability))

    def _send(self, job: Job, move: Move, conflict: tuple[int, ...] = ()) -> Job:
        self._sent[job] = _Sent(move, conflict)
        return job
