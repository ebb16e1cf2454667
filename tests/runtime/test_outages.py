"""What happens when a private Ray dies, or the process that started it does."""

import json
import os
import signal
import subprocess
import sys
import time

import psutil

from atmo.runtime.processes import is_alive
from tests.commands import ROOT

# It prints its Ray's folder and the outcome of a run whose raylet was killed, and then waits to be killed.
DRIVER = """
import json, time, psutil, ray
from atmo.runtime.session import open_run_pool
from tests.runtime.jobs import nap

with open_run_pool(1) as run_pool:
    run_pool.expect(1, cores=1)
    first = ray._private.worker._global_node.temp_dir
    run = run_pool.start(nap, 0.5, cores=1, seconds=600)
    [raylet] = [child for child in psutil.Process().children() if child.name() == "raylet"]
    raylet.kill()
    while not (ended := run_pool.finished(1)):
        pass
    second = ray._private.worker._global_node.temp_dir
    print(json.dumps([ended is run, run.get(), first, second]), flush=True)
    time.sleep(600)
"""


def test_a_dead_ray_starts_again_and_a_killed_driver_leaves_nothing_behind():
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", DRIVER], cwd=ROOT, **streams) as driver:
        try:
            same_handle, result, *folders = json.loads(driver.stdout.readline())
            started = psutil.Process(driver.pid).children(recursive=True)
            assert [os.path.isdir(folder) for folder in folders] == [False, True]
        finally:
            driver.send_signal(signal.SIGKILL)
        assert "Ray has died; it starts again" in driver.stderr.read()
    assert (same_handle, result) == (True, 1)
    give_up = time.monotonic() + 30  # left to themselves, Ray's agents stay for a minute
    while any(map(is_alive, started)) and time.monotonic() < give_up:
        time.sleep(0.05)
    assert len(started) > 4
    assert not any(map(is_alive, started))
    assert not os.path.exists(folders[1])
