"""Campaigns on a cluster of `atmo node`s on loopback. The tests share it, and the last one stops its head."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from functools import partial

import psutil
import pytest
from ray._private.ray_constants import AUTOSCALER_RESOURCE_REQUEST_CHANNEL
from ray.experimental.internal_kv import _internal_kv_get

from atmo.campaign.campaign_file import load_campaign
from atmo.campaign.driver import conduct
from atmo.errors import InputError
from atmo.runtime import ray_run_pool
from atmo.runtime.processes import is_alive
from atmo.runtime.run_pool import OutageError
from atmo.runtime.session import open_executor, open_run_pool
from tests.campaign.results import runs
from tests.campaign.toy import attempts, write_campaign
from tests.commands import ROOT, python
from tests.runtime.jobs import Tally, nap


class Cluster:
    """A head that offers one core, and whatever nodes join it."""

    def __init__(self, running):
        self._running, self.nodes = running, {}
        self.address = self.start("head", "--head", "--ip", "127.0.0.1", "--port", 0, "--cores", 1)
        self.run_pool = partial(open_run_pool, None, self.address)

    def launch(self, name, *options):
        command = ["-m", "atmo", "node", "start", "--foreground", "--name", self.name(name), *options]
        node = subprocess.Popen([sys.executable, *map(str, command)], stdout=subprocess.PIPE, text=True)
        self.nodes[name] = self._running.enter_context(node)
        self._running.callback(node.terminate)

    def start(self, name, *options):
        self.launch(name, *options)
        return self.nodes[name].stdout.readline().strip()

    @staticmethod
    def name(name):
        return f"{name}-{os.getpid()}"


@pytest.fixture(scope="module")
def cluster():
    with pytest.MonkeyPatch.context() as patch, contextlib.ExitStack() as running:
        logs = tempfile.mkdtemp(dir="/tmp")
        running.callback(shutil.rmtree, logs)
        patch.setenv("RAY_TMPDIR", logs)
        patch.setenv("RAY_AUTH_TOKEN", "token-of-the-test-cluster")
        patch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
        yield Cluster(running)


def demand():
    return json.loads(_internal_kv_get(AUTOSCALER_RESOURCE_REQUEST_CHANNEL))


def test_a_run_that_no_node_can_hold_is_refused_unless_a_larger_node_is_awaited(cluster):
    with cluster.run_pool() as run_pool, pytest.raises(InputError, match="the largest node has 1 core"):
        run_pool.expect(5, cores=2)
    with cluster.run_pool(2) as run_pool:
        cluster.launch("late", "--address", cluster.address, "--cores", 2)
        run_pool.expect(5, cores=2)
        assert run_pool.cores() == 2  # the head's one core is of no use to such runs
        assert demand() == [{"CPU": 2}] * 5
        run_pool.close()
        assert demand() == []


def test_actors_are_shared_out_by_the_nodes_cores(cluster):
    with open_executor(address=cluster.address) as executor:
        actors = [executor.spawn(Tally, None, 0) for _ in range(executor.workers)]
        processes = {actor.call("process").get() for actor in actors}
        on_node = {
            name: len(processes & {one.pid for one in psutil.Process(node.pid).children(recursive=True)})
            for name, node in cluster.nodes.items()
        }
    assert on_node == {"head": 1, "late": 2}


@pytest.mark.usefixtures("toys")
def test_dead_workers_are_retried_and_lasting_trouble_is_recorded(cluster, tmp_path):
    fates = {fate: {"fate": fate} for fate in ("hang", "die once", "die", "live")}
    path = write_campaign(tmp_path, fates, toys=1, seeds=[1], timeout=1)
    conduct(load_campaign(path), tmp_path / "out", cluster.run_pool, tracking=False)
    table = runs(tmp_path / "out").set_index("config")
    assert list(table.status) == ["failed", "done", "failed", "done"]
    assert list(table.attempts) == [2, 2, 4, 1]
    assert "it hung in solve (toy.py" in table.error["hang"]
    assert "a worker was lost" in table.error["die"]


@pytest.mark.usefixtures("toys")
def test_a_driver_killed_on_the_cluster_resumes_with_two_workers_a_run(cluster, tmp_path):
    path, out = write_campaign(tmp_path, workers=2), tmp_path / "out"
    doom = ["atmo.campaign.store.Store.add", 3, "kill"]
    options = ["--out", out, "--address", cluster.address, "--no-mlflow"]
    killed = python("-m", "tests.campaign.doomed_driver", *doom, "run", path, *options)
    assert killed.returncode == -signal.SIGKILL
    assert conduct(load_campaign(path), out, cluster.run_pool, tracking=False).new == 5
    assert len(attempts(tmp_path)) == 8
    assert set(runs(out).workers_seen) == {2}


def test_a_driver_with_another_token_is_turned_away(cluster, monkeypatch):
    monkeypatch.setenv("RAY_AUTH_TOKEN", "token-of-another-cluster")
    code = f"import atmo.runtime.session as s\nwith s.open_executor(address={cluster.address!r}): pass"
    assert "token" in python("-c", code).stderr.rpartition("InputError: cannot join")[2]


def test_stopping_the_head_ends_its_processes_alone_and_is_an_outage(cluster, monkeypatch):
    monkeypatch.setattr(ray_run_pool, "_SILENCE_SECONDS", 0.1)
    own, others = (psutil.Process(node.pid).children(recursive=True) for node in cluster.nodes.values())
    [other_raylet] = [one for one in others if is_alive(one) and one.name() == "raylet"]
    with cluster.run_pool() as run_pool:
        run_pool.start(nap, 600, cores=1, seconds=600)
        assert python("-m", "atmo", "node", "stop", "--name", cluster.name("head")).returncode == 0
        assert not any(map(is_alive, own))
        assert is_alive(other_raylet)
        with pytest.raises(OutageError):
            [run_pool.finished(1) for _ in range(30)]
