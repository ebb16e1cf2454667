import contextlib
import json

import pytest
import ray

import atmo
from atmo.api import timetabling
from tests.commands import EXAMPLE, python
from tests.runtime.test_early_executor import SlowRay


@pytest.mark.usefixtures("on_ray")
@pytest.mark.parametrize("config", ["best", "default"])
def test_one_seed_gives_one_front_on_one_and_two_workers(config):
    options = {
        "config": config,
        "iterations": 4,
        "seed": 3,
        "objectives": "ttt,st",
        "changes": {"milp": False},
    }
    one, two = (atmo.solve(EXAMPLE, workers=workers, **options) for workers in (1, 2))
    assert (one.workers, two.workers) == (1, 2)
    assert one.front
    assert (one.front, one.archive, one.ants) == (two.front, two.archive, two.ants)


@pytest.mark.usefixtures("on_ray")
def test_a_search_that_begins_before_ray_and_moves_there_gives_the_same_front(monkeypatch):
    options = {"iterations": 4, "seed": 3, "objectives": "ttt,st", "changes": {"milp": False}}
    alone, slow, places = atmo.solve(EXAMPLE, workers=1, **options), SlowRay(), []

    def start_ray_midway(progress):
        if progress.iterations == 2:
            slow.finish_starting()
        if progress.iterations:
            places.append(slow.executor.starting)

    monkeypatch.setattr(timetabling, "on_executor", lambda search, *_: search(slow.executor))
    with contextlib.closing(slow.executor):
        moved = atmo.solve(EXAMPLE, on_progress=start_ray_midway, **options)
    assert (places[0], places[-1]) == (True, False)
    assert (alone.front, alone.archive, alone.ants) == (moved.front, moved.archive, moved.ants)


def test_address_joins_a_cluster_and_leaves_it_running(on_ray, tmp_path):
    address, jobs_before = ray.get_runtime_context().gcs_address, len(ray._private.state.jobs())
    assert address.startswith("127.0.0.1:")
    options = ["--iterations", 2, "--objectives", "ttt", "--address", address, "--out", tmp_path]
    done = python("-m", "atmo", "solve", EXAMPLE, *options)
    assert (done.returncode, done.stderr) == (0, "")
    assert json.loads((tmp_path / "run.json").read_text())["workers"] == 2
    assert len(ray._private.state.jobs()) == jobs_before + 1
    assert on_ray.map(abs, [(-1,)]) == [1]
