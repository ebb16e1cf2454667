"""One contract for both executors, then what only Ray's can get wrong."""

import contextlib
import math
import operator
import os

import numpy as np
import pytest

from atmo.runtime.cache import cache_folder
from atmo.runtime.executor import WorkerError
from tests.runtime import jobs


def tally(executor, total=0):
    return contextlib.closing(executor.spawn(jobs.Tally, executor, total))


def test_map_keeps_the_order(executor):
    assert executor.map(operator.mul, [(n, n) for n in range(7)]) == [0, 1, 4, 9, 16, 25, 36]
    assert executor.map(operator.mul, []) == []


def test_arrays_are_writable_wherever_they_arrive(executor):
    shared = executor.share(np.arange(50_000))
    [(in_handle, in_argument, returned)] = executor.map(jobs.writable, [(shared, np.arange(50_000))])
    assert in_handle
    assert in_argument
    assert returned.flags.writeable
    assert shared.get().flags.writeable
    assert shared.get().tolist() == list(range(50_000))


def test_a_large_value_is_unpacked_once_a_process(executor):
    large = executor.share({"array": np.zeros(100_000)})
    stamps = {
        found
        for number in range(40)
        for found in executor.map(jobs.stamp, [(large, executor.share(number))] * 2)
    }
    assert len(stamps) == len({process for process, _ in stamps})


def test_more_actors_than_cores_keep_their_state_and_run_tasks(executor):
    with tally(executor, 1) as a, tally(executor, 10) as b, tally(executor, 100) as c:
        sums = [actor.call("add", 1) for actor in (a, b, c, a)]
        multiples = [actor.call("multiples", [1, 2]) for actor in (a, b, c)]
        assert executor.first_done(multiples, math.inf) in (0, 1, 2)
        assert [call.get() for call in sums] == [2, 11, 101, 3]
        assert [call.get() for call in multiples] == [[3, 6], [11, 22], [101, 202]]
    assert executor.first_done([], 0) is None


def test_errors_come_as_worker_errors(executor):
    message = "^a worker failed with ZeroDivisionError: no trains$"
    with pytest.raises(WorkerError, match=message):
        executor.map(jobs.fail, [()])
    with tally(executor) as actor, contextlib.closing(executor.spawn(jobs.fail)) as unbuilt:
        for call in (actor.call("fail"), unbuilt.call("add", 1)):
            with pytest.raises(WorkerError, match=message):
                call.get()
        with pytest.raises(WorkerError, match=r"^a worker failed with TypeError"):
            actor.call("multiples", [None]).get()
        assert actor.call("add", 1).get() == 1


def test_first_done_waits_for_a_call_and_a_lost_actor_is_a_worker_error(on_ray, tmp_path):
    with tally(on_ray) as slow, tally(on_ray) as lost:
        waiting = slow.call("wait_for", tmp_path / "go")
        assert on_ray.first_done([waiting], 0.05) is None
        last = lost.call("die")
        assert on_ray.first_done([waiting, last], math.inf) == 1
        with pytest.raises(WorkerError, match="a worker was lost"):
            last.get()
        (tmp_path / "go").touch()
        assert on_ray.first_done([waiting], math.inf) == 0


def test_workers_have_one_thread_and_the_drivers_cache_and_home(on_ray):
    names = ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "HOME"]
    assert on_ray.map(os.getenv, [(name,) for name in names]) == ["1", "1", os.getenv("HOME")]
    assert on_ray.map(cache_folder, [()]) == [cache_folder()]


def test_tasks_run_on_warmed_workers_though_actors_come_before_and_after(executor):
    with tally(executor) as before:
        executor.warm_up(jobs.warm, name := repr(executor))
        with tally(executor) as after:
            assert [actor.call("add", 1).get() for actor in (before, after)] == [1, 1]
            seen = set(executor.map(jobs.process_and_warmth, [(name,)] * 20))
    assert [times for _, times in seen] == [1] * executor.workers
