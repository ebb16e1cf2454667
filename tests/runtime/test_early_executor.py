"""The test decides when Ray has started, by a gate in front of the package's Ray."""

import contextlib
import os
import threading

import numpy as np
import pytest

from atmo.runtime.durable import DurableActor
from atmo.runtime.early_executor import EarlyExecutor
from atmo.runtime.executor import WorkerError
from atmo.runtime.ray_executor import RayExecutor
from tests.runtime import jobs


class SlowRay:
    def __init__(self):
        self.gate, self.events, self.error = threading.Event(), [], None
        self.executor = EarlyExecutor(2, self._opening())

    @contextlib.contextmanager
    def _opening(self):
        self.events.append("start")
        self.gate.wait()
        if self.error:
            raise self.error
        try:
            yield RayExecutor(2)
        finally:
            self.events.append("stop")

    def finish_starting(self):
        self.gate.set()
        while self.executor.starting:
            threading.Event().wait(0.01)


@pytest.fixture
def slow(on_ray):
    slow = SlowRay()
    with contextlib.closing(slow.executor):
        yield slow
        slow.gate.set()


def test_ray_is_not_started_for_a_solver_that_needs_no_worker(slow):
    assert slow.executor.share(3).get() == 3
    slow.executor.close()
    assert slow.events == []


def test_tasks_run_here_until_the_workers_are_warm(slow):
    shared = slow.executor.share(np.arange(3))
    slow.executor.warm_up(jobs.warm, "early", wait=False)
    assert slow.executor.map(os.getpid, [(), ()]) == [os.getpid()] * 2
    shared.get()[:] = 0  # as a task's workspace changes
    slow.finish_starting()
    [(process, warmth)] = slow.executor.map(jobs.process_and_warmth, [("early",)])
    assert (process != os.getpid(), warmth) == (True, 1)
    assert slow.executor.map(jobs.scaled, [(shared, 2)])[0].tolist() == [0, 2, 4]


def test_a_map_hands_its_other_tasks_over_when_the_workers_get_ready(slow, monkeypatch):
    slow.executor.warm_up(int, wait=False)
    monkeypatch.setattr(jobs, "warmed", type("Hook", (), {"count": lambda *_: slow.finish_starting()})())
    processes = [process for process, _ in slow.executor.map(jobs.process_and_warmth, [("",)] * 3)]
    assert [process == os.getpid() for process in processes] == [True, False, False]


def test_a_durable_actor_begins_here_and_moves_with_its_state(slow):
    with contextlib.closing(DurableActor(slow.executor, jobs.Tally, slow.executor, 1)) as actor:
        slow.executor.warm_up(int, wait=False)
        assert [actor.call("add", 2).get(), actor.call("process").get()] == [3, os.getpid()]
        slow.finish_starting()
        assert actor.call("multiples", [1, 2]).get() == [3, 6]
        assert actor.call("process").get() != os.getpid()


def test_a_run_can_end_before_ray_has_started(slow):
    actor = slow.executor.spawn(list)
    slow.executor.warm_up(threading.Event, wait=False)
    actor.close()
    slow.gate.set()
    slow.executor.close()
    assert slow.events == ["start", "stop"]


def test_a_ray_that_does_not_start_is_a_worker_error(slow):
    slow.error = WorkerError("Ray did not start")
    slow.executor.warm_up(int, wait=False)
    slow.finish_starting()
    with pytest.raises(WorkerError, match="Ray did not start"):
        slow.executor.map(abs, [(-1,)])
