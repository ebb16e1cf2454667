"""The bound as the search sees it: one call in each iteration, which keeps to a share of the time."""

import math
from typing import Any

from atmo.kernels.records import Records
from atmo.runtime.activity import Activity
from atmo.runtime.budget import Clock
from atmo.runtime.executor import Actor, Handle, WorkerError
from atmo.timetabling.bounds.prover import Answer, Prover, Request
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.pareto.archive import Candidate
from atmo.timetabling.run import SolverRun

_USUAL = 0.3  # of `bound_share`
_NEARLY_CLOSED = 0.6  # the share of the time lost that the bound explains
_PATIENCE, _GAIN = 2.0, 0.01  # so many seconds of work should close this share of the gap
_LEAST_EFFORT = 1 / 8
_HEAD_START, _SHORTEST_CALL = 0.05, 0.02
_UNTIMED_ITERATION = 0.2  # the seconds that an iteration counts as, without a clock
_RETURN_SECONDS = 0.1  # for an answer to come back
_RESTARTS = 2


class BoundStage:
    """It raises `run.ttt_bound`, and adds the better timetables that it finds to the archive.

    With several workers and a clock, its actor works beside the search. Otherwise `step` waits for it.
    """

    def __init__(self, run: SolverRun) -> None:
        self._run = run
        self.exhausted = not (run.parameters.milp and run.parameters.bound_share and "ttt" in run.objectives)
        self._actor: Actor | None = None
        self._call: Handle[Any] | None = None  # under way
        self._sent: Records | None = None
        self._credit, self._seen, self._spent, self._deaths = _HEAD_START, 0.0, 0.0, 0
        self._effort, self._judged = 1.0, (0.0, run.ttt_bound)  # with the seconds spent and the bound then

    def step(self, clock: Clock) -> None:
        """Take the actor's answer if it has one, and give it work if its share allows."""
        run = self._run
        self._collect(0)
        passed, self._seen = run.seconds - self._seen if clock.timed else _UNTIMED_ITERATION, run.seconds
        if self.exhausted or not run.archive.members:
            return
        if (best := self._best()).values.cfl or best.values.ttt <= run.ttt_bound:
            return
        share = self._share(best.values.ttt, clock)
        self._credit += passed * share * self._effort
        if self._call or self._credit < _SHORTEST_CALL or clock.left < 2 * _RETURN_SECONDS:
            return
        if clock.timed and run.executor.starting:
            return
        if not self._actor:
            with run.start_clock().paused(), clock.paused():  # in this process, it may have to compile
                self._actor = run.executor.spawn(
                    Prover, run.problem, run.lone_times, run.parameters, run.seed
                )
        deadline = Clock(clock.left - _RETURN_SECONDS if clock.timed else None)
        allowance = self._credit + share * self._effort * clock.left if clock.timed else self._spent
        schedule, self._sent = None if best.schedule is self._sent else best.schedule, best.schedule
        with Activity("Proving a bound"):
            self._call = self._actor.call("work", Request(schedule, self._credit, allowance, deadline))
            self._collect(0 if clock.timed else math.inf)

    def finish(self, clock: Clock) -> None:
        """Wait for an answer that is still to come, but no longer than the clock."""
        if self._call and self._best().values.ttt > self._run.ttt_bound:
            self._collect(clock.left)

    def close(self) -> None:
        if self._actor:
            self._actor.close()
        self._actor = self._call = self._sent = None

    def _best(self) -> Candidate:
        return min(self._run.archive.members, key=lambda one: (one.values.cfl, one.values.ttt))

    def _share(self, ttt: float, clock: Clock) -> float:
        """Of one worker's time."""
        run = self._run
        nearly_closed = run.ttt_bound - run.ttt_alone >= _NEARLY_CLOSED * (ttt - run.ttt_alone)
        share = run.parameters.bound_share * (
            1 if nearly_closed and set(run.objectives) <= {"ttt", "cfl"} else _USUAL
        )
        if self._spent >= self._judged[0] + _PATIENCE:
            gained = run.ttt_bound - self._judged[1] >= _GAIN * (ttt - self._judged[1])
            self._effort = min(1, 2 * self._effort) if gained else max(_LEAST_EFFORT, self._effort / 2)
            self._judged = self._spent, run.ttt_bound
        return float(min(1, share * run.executor.workers) if clock.timed else share)

    def _collect(self, timeout: float) -> None:
        run = self._run
        if not self._call or run.executor.first_done([self._call], timeout) is None:
            return
        try:
            answer: Answer = self._call.get()
        except WorkerError as error:  # the bound so far still holds
            self.close()
            self._deaths += 1
            if self._deaths > _RESTARTS:
                self.exhausted = True
                run.notes.append(f"The bound was given up: {error}.")
            return
        self._call, self.exhausted = None, answer.exhausted
        self._credit, self._spent = self._credit - answer.seconds, self._spent + answer.seconds
        run.ttt_bound = max(run.ttt_bound, run.ttt_alone + answer.least_loss)
        if answer.schedule is not None:
            run.archive.add([Candidate(answer.schedule, evaluate(run.problem, answer.schedule), {}, "bound")])
        if math.isclose(ttt := self._best().values.ttt, run.ttt_bound, rel_tol=1e-12):
            run.ttt_bound = ttt  # the same sum, in another order
