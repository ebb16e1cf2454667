"""Campaigns on a real Ray cluster. The tests share it, and the last one kills a node."""

import json
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from functools import partial
from types import SimpleNamespace

import pytest
import ray
import yaml

from atmo.campaign import runner
from atmo.campaign.campaign_file import load_campaign
from atmo.campaign.driver import conduct
from atmo.runtime.session import open_run_pool
from tests.campaign.results import assert_same_results, runs
from tests.campaign.toy import attempts, perform_after_gate, run_here, write_campaign
from tests.commands import EXAMPLE, ROOT, python


@pytest.fixture(scope="module")
def cluster():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RAY_AUTH_TOKEN", "token-of-the-test-cluster")
        patch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
        command = [sys.executable, "-m", "tests.campaign.cluster"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

            def kill_node():
                print(file=process.stdin, flush=True)
                assert process.stdout.readline() == "killed\n"

            address = process.stdout.readline().strip()
            yield SimpleNamespace(
                address=address, run_pool=partial(open_run_pool, None, address), kill_node=kill_node
            )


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


def test_losing_a_node_changes_no_result(cluster, tmp_path, monkeypatch):
    def kill_when_all_are_busy():
        while gate.exists() and len(os.listdir(gate)) < 3:
            time.sleep(0.05)
        cluster.kill_node()
        gate.rename(tmp_path / "open")

    (gate := tmp_path / "gate").mkdir()
    instance = shutil.copy(EXAMPLE, tmp_path)
    data = {"format": "atmo-campaign/1", "instances": [instance], "configs": ["best", "default"]}
    data |= {
        "seeds": "1..4",
        "budget": {"iterations": 3},
        "objectives": ["ttt", "st"],
        "set": {"milp": False},
    }
    (tmp_path / "study.yaml").write_text(json.dumps(data))
    run_here(tmp_path / "study.yaml", tmp_path / "undisturbed")
    campaign = load_campaign(tmp_path / "study.yaml")
    os.remove(instance)  # workers need none of the driver's files
    monkeypatch.setattr(runner, "perform", partial(perform_after_gate, gate))
    threading.Thread(target=kill_when_all_are_busy, daemon=True).start()
    with cluster.run_pool():
        assert sum(node["Alive"] for node in ray.nodes()) == 3
        conduct(campaign, tmp_path / "out", cluster.run_pool, tracking=False)
    assert runs(tmp_path / "out").attempts.max() > 1
    assert_same_results(tmp_path / "out", tmp_path / "undisturbed")


def test_the_launcher_takes_our_cluster_file():
    from ray.autoscaler._private.util import prepare_config, validate_config

    config = prepare_config(yaml.safe_load((ROOT / "cluster.yaml").read_text()))
    validate_config(config)
    (machines,) = config["available_node_types"].values()
    assert machines["min_workers"] == machines["max_workers"] == len(config["provider"]["worker_ips"])
    assert all((ROOT / source).exists() for source in config["file_mounts"].values())
    assert "--autoscaling-config=~/ray_bootstrap_config.yaml" in config["head_start_ray_commands"][-1]
