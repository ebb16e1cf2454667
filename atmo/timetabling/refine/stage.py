"""The MILP stage: which timetables are refined, in what order and for how long (section 4.3)."""

from collections.abc import Callable
from itertools import groupby

import numpy as np

from atmo.milp.limits import Status
from atmo.runtime.budget import Clock
from atmo.timetabling.pareto.archive import Archive, Candidate
from atmo.timetabling.refine.jobs import Job, Outcome
from atmo.timetabling.refine.pool import MilpPool
from atmo.timetabling.refine.pricing import ranges_of
from atmo.timetabling.refine.refinement import Refinement

_TURN_SHARE = 0.25  # of the solver time left, for one timetable's turn, if more than four wait
_SHORTEST_TURN = 0.5
_MOST_ERRORS = 5
# Without a time, these bound the work.
_UNTIMED_VISITS = 1500  # of all timetables together
_UNTIMED_STEPS = 6  # for each conflict-free timetable


def refine_front(
    pool: MilpPool, archive: Archive, clock: Clock, seed: int, on_step: Callable[[], None]
) -> list[str]:
    """Refine the archive's members, add what comes of it, and return notes for the summary."""
    if not archive.members:
        return []
    stage = _Stage(pool, archive, clock, seed)
    try:
        for job, outcome in pool.run(stage.next_job, clock, on_step):
            stage.take(job, outcome)
            on_step()
    finally:
        stage.close()
    return stage.notes()


def _in_order(pool: MilpPool, archive: Archive, clock: Clock) -> list[Candidate]:
    """Fewest conflicts first. Among equals the quickest first, and a well spread choice if there are many."""
    room, members = pool.parameters.milp_timetables, archive.members
    if not clock.timed:
        room = min(room, max(1, _UNTIMED_VISITS // max(1, len(pool.problem.visits))))
    if pool.parameters.milp_neighbourhoods:
        members = archive.least_conflicting()
    chosen: list[Candidate] = []
    members = sorted(members, key=lambda member: (member.values.cfl, member.values.ttt))
    for _, equals in groupby(members, key=lambda member: member.values.cfl):
        chosen += archive.thinned(list(equals), room - len(chosen))
    return chosen


class _Stage:
    """Timetables take turns, and the earliest turn gets every actor that it can use."""

    def __init__(self, pool: MilpPool, archive: Archive, clock: Clock, seed: int) -> None:
        self._pool, self._archive, self._clock, self._seed = pool, archive, clock, seed
        self._ranges = ranges_of(archive, pool.problem.stability_cap)
        self._members = _in_order(pool, archive, clock)
        self._started: list[Refinement] = []
        self._turns: dict[Refinement, float] = {}  # under way, with the `spent` at which each ends
        self._resting: list[Refinement] = []
        self._owners: dict[Job, Refinement] = {}
        self._errors: list[str] = []

    def next_job(self) -> Job | None:
        if self._clock.timed and len(self._errors) >= _MOST_ERRORS:
            return None
        for refinement in list(self._turns):
            if job := self._job_of(refinement):
                return job
        while newcomer := self._next_turn():
            if job := self._job_of(newcomer):
                return job
        return None

    def take(self, job: Job, outcome: Outcome) -> None:
        refinement = self._owners.pop(job)
        if outcome.status is Status.FAILED:
            self._errors.append(outcome.error)
        if refinement.take(job, outcome) and (self._clock.timed or refinement is self._started[0]):
            self._archive.add([refinement.best])

    def close(self) -> None:
        """Without a time, results count in the members' order, however the actors took their turns."""
        if self._clock.timed:
            return
        for position, refinement in enumerate(self._started):
            if self._gave_up(self._started[:position]) and self._members[position].values.cfl:
                del self._started[position:]
                break
            if position and refinement.best is not self._members[position]:
                self._archive.add([refinement.best])

    def notes(self) -> list[str]:
        started = list(zip(self._members, self._started, strict=False))
        better = sum(refinement.best is not member for member, refinement in started)
        cleared = sum(
            member.values.cfl > 0 and not refinement.best.values.cfl for member, refinement in started
        )
        note = f"The MILP improved {better} of the {len(started)} timetables it tried"
        notes = [note + (f", and cleared {cleared} of all conflicts." if cleared else ".")]
        if not started:
            notes = ["The MILP had no time."]
        if self._gave_up(self._started) and len(started) < len(self._members):
            notes.append(
                f"The MILP tried no more after {self._pool.parameters.n_unf + 1} kept conflicts (n_unf)."
            )
        if self._errors:
            notes.append(f"{len(self._errors)} of the MILP's solves failed: {self._errors[0]}")
        return notes

    def _job_of(self, refinement: Refinement) -> Job | None:
        seconds = self._seconds_left(refinement)
        if seconds > 0 and (job := refinement.next_job(self._clock, max(seconds, _SHORTEST_TURN))):
            self._owners[job] = refinement
            return job
        if not refinement.busy:
            del self._turns[refinement]
            if (
                self._clock.timed
                and not refinement.finished
                and refinement.spent < self._pool.parameters.milp_time
            ):
                self._resting.append(refinement)
        return None

    def _seconds_left(self, refinement: Refinement) -> float:
        if not self._clock.timed:
            return np.inf if refinement.steps < _UNTIMED_STEPS else 0
        most = self._pool.parameters.milp_time
        # The first timetable goes on for as long as none is conflict-free.
        if refinement is self._started[0] and self._archive.least_conflicting()[0].values.cfl:
            self._turns[refinement] = refinement.spent + self._turn_seconds()
        return min(most, self._turns[refinement]) - refinement.spent

    def _next_turn(self) -> Refinement | None:
        if member := self._next_member():
            rng = np.random.default_rng([self._seed % 2**64, len(self._started)])
            refinement = Refinement(self._pool, member, self._ranges, rng)
            self._started.append(refinement)
        elif self._resting:
            refinement = self._resting.pop(0)
        else:
            return None
        self._turns[refinement] = refinement.spent + self._turn_seconds()
        return refinement

    def _next_member(self) -> Candidate | None:
        if len(self._started) == len(self._members):
            return None
        member = self._members[len(self._started)]
        return None if member.values.cfl and self._gave_up(self._started) else member

    def _turn_seconds(self) -> float:
        waiting = len(self._members) - sum(refinement.finished for refinement in self._started)
        return max(
            _SHORTEST_TURN, self._clock.left * self._pool.workers * max(_TURN_SHARE, 1 / max(1, waiting))
        )

    def _gave_up(self, refinements: list[Refinement]) -> bool:
        """The n_UNF rule."""
        failures = sum(refinement.finished and refinement.best.values.cfl > 0 for refinement in refinements)
        return failures > self._pool.parameters.n_unf
