"""What happens when a private Ray dies, or the process that started it does."""

import json
import os
import subprocess
import sys
import time

import psutil
import pytest

from atmo.runtime.processes import is_alive
from tests.campaign.results import assert_same_results, runs
from tests.campaign.toy import run_here, write_campaign
from tests.commands import ROOT

# It kills its raylet in the middle of a campaign, prints the folders of its Rays, and waits to be killed.
DRIVER = """
import contextlib, json, sys, time, psutil, ray
from atmo import kinds
from atmo.campaign.campaign_file import load_campaign
from atmo.campaign.driver import Watcher, conduct
from atmo.runtime.session import open_run_pool
from tests.campaign.toy import Toy

kinds.KINDS += (Toy(),)
folders = []

class Killer(Watcher):
    def ended(self, record):
        folders.append(ray._private.worker._global_node.temp_dir)
        if len(folders) == 2:
            [raylet] = [child for child in psutil.Process().children() if child.name() == "raylet"]
            raylet.kill()

with open_run_pool(1) as run_pool:
    opened = lambda: contextlib.nullcontext(run_pool)
    conduct(load_campaign(sys.argv[1]), sys.argv[2], opened, tracking=False, watcher=Killer())
    print(json.dumps([folders[0], folders[-1]]), flush=True)
    time.sleep(600)
"""


@pytest.mark.usefixtures("toys")
def test_a_dead_ray_fails_no_run_and_a_killed_driver_leaves_nothing_behind(tmp_path):
    path, out = write_campaign(tmp_path), tmp_path / "out"
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", DRIVER, path, out], cwd=ROOT, **streams) as driver:
        try:
            folders = json.loads(driver.stdout.readline())
            started = psutil.Process(driver.pid).children(recursive=True)
            assert [os.path.isdir(folder) for folder in folders] == [False, True]
        finally:
            driver.kill()
        assert "Ray has died; it starts again" in driver.stderr.read()
    run_here(path, tmp_path / "undisturbed")
    assert_same_results(out, tmp_path / "undisturbed")
    assert set(runs(out).attempts) == {1}
    give_up = time.monotonic() + 30  # left to themselves, Ray's agents stay for a minute
    while (any(map(is_alive, started)) or os.path.exists(folders[1])) and time.monotonic() < give_up:
        time.sleep(0.05)
    assert len(started) > 4
    assert not any(map(is_alive, started))
    assert not os.path.exists(folders[1])
