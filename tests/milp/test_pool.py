"""The pool sends a job again when its actor dies."""

from dataclasses import dataclass, field
from functools import partial
from types import SimpleNamespace

from atmo.milp.limits import Limits, Status
from atmo.milp.pool import SolverPool
from atmo.runtime.budget import Clock
from atmo.runtime.executor import InProcessExecutor, WorkerError, WorkerLostError


@dataclass(frozen=True)
class Square:
    number: int
    limits: Limits = field(default_factory=Limits)


class Mortal:
    """An actor that dies of the calls that `fate` picks, and stays dead."""

    def __init__(self, fate, sent):
        self.fate, self.sent, self.error = fate, sent, None

    def call(self, method, job):
        self.sent.append(job.number)
        self.error = self.error or self.fate(job.number, self.sent.count(job.number))
        return SimpleNamespace(get=partial(self.answer, job))

    def answer(self, job):
        if self.error:
            raise self.error
        return job.number**2

    def close(self):
        self.error = WorkerLostError("closed")


class Pool(SolverPool):
    def unanswered(self, status, error=""):
        return status, error


def squares(numbers, fate, size=1):
    sent, jobs = [], map(Square, numbers)
    pool = Pool(InProcessExecutor(), partial(Mortal, fate, sent), size, nodes=1)
    answers = {job.number: outcome for job, outcome in pool.run(lambda: next(jobs, None), Clock(None))}
    return answers, sent


def test_no_answer_is_lost_however_many_actors_die_in_a_long_run():
    answers, sent = squares(range(10), lambda _, attempt: attempt == 1 and WorkerLostError("killed"), size=2)
    assert answers == {number: number**2 for number in range(10)}
    assert sorted(sent) == sorted([*range(10)] * 2)


def test_a_job_that_kills_every_actor_fails_and_the_rest_go_on():
    answers, sent = squares([1, 2, 3], lambda number, _: number == 2 and WorkerLostError("out of memory"))
    assert answers == {1: 1, 2: (Status.FAILED, "out of memory"), 3: 9}
    assert sent == [1, 2, 2, 2, 3]


def test_an_error_is_not_repeated():
    answers, sent = squares([1, 2], lambda number, _: number == 1 and WorkerError("no such module"))
    assert (answers, sent) == ({1: (Status.FAILED, "no such module"), 2: 4}, [1, 2])


def test_the_pool_gives_up_when_no_actor_lives():
    answers, sent = squares(range(100), lambda *_: WorkerLostError("killed"))
    assert set(answers.values()) == {(Status.FAILED, "killed")}
    assert sent == [0, 0, 0, 1]


def test_a_large_cluster_gets_no_actor_for_each_core():
    assert Pool(InProcessExecutor(), object, 512, 1).workers == 32
