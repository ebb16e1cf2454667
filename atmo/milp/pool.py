"""Actors that solve programs. One that dies is replaced, and its job is sent again."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Generic, Protocol, TypeVar

from atmo.errors import InputError
from atmo.milp.limits import Limits, Status
from atmo.milp.waiting import PULSE_SECONDS, pulse
from atmo.runtime.activity import Activity
from atmo.runtime.budget import Clock
from atmo.runtime.executor import Actor, Executor, Handle, WorkerError, WorkerLostError
from atmo.runtime.timeout import outside_timeout

_RETURN_SECONDS = 0.1  # for an answer to come back
_SHORTEST_JOB = 0.02
_MOST_ACTORS = 32  # one process makes and merges all their jobs, and waits for each actor's imports
_RESTARTS = 3  # of a seat, without an answer between them
_ATTEMPTS = 3  # of a job, which may itself be what kills its actors


class Limited(Protocol):
    """A job: a frozen dataclass with limits."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def limits(self) -> Limits: ...


Job = TypeVar("Job", bound=Limited)
Outcome = TypeVar("Outcome")


@dataclass(eq=False)
class _Seat(Generic[Job]):
    actor: Actor
    call: Handle[Any] | None = None  # under way
    job: Job | None = None  # None if nobody waits for that call any more
    attempts: int = 0  # of that job
    deaths: int = 0  # since the seat's last answer


class SolverPool(ABC, Generic[Job, Outcome]):
    """Its actors have the methods `fault()` and `solve(job)`, which never raises."""

    def __init__(self, executor: Executor, spawn: Callable[[], Actor], size: int, nodes: int) -> None:
        self._executor, self._spawn, self._nodes = executor, spawn, nodes
        self._seats: list[_Seat[Job]] = [_Seat(spawn()) for _ in range(min(size, _MOST_ACTORS))]

    @abstractmethod
    def unanswered(self, status: Status, error: str = "") -> Outcome:
        """The outcome of a job that no actor finished."""

    @property
    def workers(self) -> int:
        return len(self._seats)

    def wait_ready(self) -> None:
        """Wait for the actors' imports. Raises `InputError` if the solver cannot be used."""
        with outside_timeout(), Activity("Starting the MILP solver"):
            for call in [seat.actor.call("fault") for seat in self._seats]:
                with suppress(WorkerError):  # an actor that died is replaced when its first job fails
                    if fault := call.get():
                        raise InputError(f"milp_solver: {fault}")

    def close(self) -> None:
        while self._seats:
            self._seats.pop().actor.close()

    def limits(self, clock: Clock, seconds: float, gap: float = 0.0) -> Limits:
        """Seconds on a timed clock. Otherwise nodes, so that no result depends on timing."""
        return Limits(seconds, gap=gap) if clock.timed else Limits(nodes=self._nodes, gap=gap)

    def solve(self, job: Job, clock: Clock) -> Outcome:
        waiting = [job]
        answers = list(self.run(lambda: waiting.pop() if waiting else None, clock))
        return answers[0][1] if answers else self.unanswered(Status.STOPPED)

    def run(
        self, next_job: Callable[[], Job | None], clock: Clock, on_wait: Callable[[], None] = lambda: None
    ) -> Iterator[tuple[Job, Outcome]]:
        """Keep the actors busy until the clock ends, or no job is under way and `next_job` has none."""
        for seat in self._seats:
            seat.job = None
        while clock.left:
            for seat in self._seats:
                if seat.call is None and _fits_a_job(clock) and (job := next_job()):
                    seat.attempts = 0
                    self._dispatch(seat, job, clock, on_wait)
            busy = {seat: seat.call for seat in self._seats if seat.call is not None}
            if not any(seat.job for seat in busy) and (len(busy) < self.workers or not busy):
                return
            done = self._executor.first_done(list(busy.values()), min(PULSE_SECONDS, clock.left))
            if done is None:
                on_wait()
                continue
            seat = list(busy)[done]
            job, seat.job, seat.call = seat.job, None, None
            try:
                outcome, seat.deaths = busy[seat].get(), 0
            except WorkerError as error:  # a live actor answers every job, so this one is of no more use
                worth_repeating = isinstance(error, WorkerLostError) and seat.attempts < _ATTEMPTS
                if self._replace(seat) and job and worth_repeating and _fits_a_job(clock):
                    self._dispatch(seat, job, clock, on_wait)
                    continue
                outcome = self.unanswered(Status.FAILED, str(error))
            if job:
                yield job, outcome

    def _dispatch(self, seat: _Seat[Job], job: Job, clock: Clock, on_wait: Callable[[], None]) -> None:
        seconds = min(job.limits.seconds, clock.left - _RETURN_SECONDS)
        token = pulse.set(on_wait)
        try:
            seat.call = seat.actor.call("solve", replace(job, limits=job.limits._replace(seconds=seconds)))
            seat.job, seat.attempts = job, seat.attempts + 1
        finally:
            pulse.reset(token)

    def _replace(self, seat: _Seat[Job]) -> bool:
        """Give the seat a new actor, or give it up."""
        seat.actor.close()
        seat.deaths += 1
        if seat.deaths > _RESTARTS:
            self._seats.remove(seat)
            return False
        seat.actor = self._spawn()
        return True


def _fits_a_job(clock: Clock) -> bool:
    return clock.left > _RETURN_SECONDS + _SHORTEST_JOB
