"""Actors' processes are killed while `solve` uses them."""

import os
import signal

import pytest
import ray

import atmo
from atmo.runtime import durable
from atmo.runtime.ray_executor import _RayActor
from tests.commands import EXAMPLE

pytestmark = pytest.mark.usefixtures("on_ray")


def kill_before(monkeypatch, method, number):
    """Returns the list of the calls of that method."""
    call, calls = _RayActor.call, []

    def fatal(actor, name, *arguments):
        calls.extend([name] * (name == method))
        if name == method and len(calls) == number:
            os.kill(ray.get(actor.host.__ray_call__.remote(lambda _: os.getpid())), signal.SIGKILL)
        return call(actor, name, *arguments)

    monkeypatch.setattr(_RayActor, "call", fatal)
    return calls


def test_a_lost_colony_changes_no_result(monkeypatch):
    options = {"config": "best", "iterations": 4, "objectives": "ttt", "changes": {"milp": False}}
    undisturbed = atmo.solve(EXAMPLE, workers=1, **options)
    monkeypatch.setattr(durable, "_SNAPSHOT_SECONDS", 0)
    calls = kill_before(monkeypatch, "iterate", 5)
    result = atmo.solve(EXAMPLE, workers=2, **options)
    assert len(calls) == 9
    assert (result.failure, result.archive) == (None, undisturbed.archive)


def test_a_lost_milp_actor_changes_no_result(monkeypatch):
    options = {"iterations": 1, "objectives": "ttt", "changes": {"milp_visits": 10_000, "bound_share": 0}}
    undisturbed = atmo.solve(EXAMPLE, workers=1, **options)
    calls = kill_before(monkeypatch, "solve", 1)
    result = atmo.solve(EXAMPLE, workers=2, **options)
    assert len(calls) > 1
    assert (result.front, result.notes) == (undisturbed.front, undisturbed.notes)
