"""Real signals, sent to the whole process group as a terminal or a job scheduler sends them."""

import contextlib
import json
import os
import pty
import re
import signal
import subprocess
import sys
import threading
import time

import psutil
import pytest

from atmo.runtime.processes import is_alive
from tests.commands import EXAMPLE, ROOT

PATIENCE = 400  # seconds; the first run also compiles
DISPATCHING = EXAMPLE.parent / "dispatching" / "crossing.json"
FEW_ACTORS = ["--objectives", "st", "--set", "milp=false"]


class Run:
    """A long `atmo solve` whose stderr is a terminal."""

    def __init__(self, out, workers, what=(EXAMPLE, *FEW_ACTORS)):
        self.screen, self.started = b"", set()
        self._terminal, device = pty.openpty()
        options = ["--time", "3000", "--workers", str(workers), "--out", out]
        self.process = subprocess.Popen(
            [sys.executable, "-m", "atmo", "solve", *what, *options],
            cwd=ROOT,
            env=os.environ | {"TERM": "xterm", "ATMO_PROGRESS": "1"},
            stdout=subprocess.PIPE,
            stderr=device,
            text=True,
            start_new_session=True,
        )
        os.close(device)
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        with contextlib.suppress(OSError):
            while chunk := os.read(self._terminal, 4096):
                self.screen += chunk

    def wait_until(self, condition):
        give_up = time.monotonic() + PATIENCE
        while not condition():
            assert self.process.poll() is None, self.screen
            assert time.monotonic() < give_up, self.screen
            self._note_children()
            time.sleep(0.05)

    def signal_until_it_ends(self, number):
        """As an impatient user does. Returns what the run printed."""
        for _ in range(PATIENCE * 10):
            self._note_children()
            os.killpg(self.process.pid, number)
            time.sleep(0.1)
            if self.process.poll() is not None:
                break
        assert [process for process in self.started if is_alive(process)] == []
        self._reader.join(PATIENCE)
        assert b"Traceback" not in self.screen
        return self.process.stdout.read()

    def _note_children(self):
        self.started |= set(psutil.Process(self.process.pid).children(recursive=True))

    def close(self):
        with self.process:
            self.process.kill()
        os.close(self._terminal)


@pytest.mark.parametrize(("number", "workers"), [(signal.SIGINT, 2), (signal.SIGTERM, 2), (signal.SIGINT, 1)])
def test_a_signal_in_the_search_writes_the_front_so_far_and_leaves_no_process(tmp_path, number, workers):
    with contextlib.closing(Run(tmp_path, workers)) as run:
        run.wait_until(lambda: re.search(rb"\d+ s left, \d+ conflicts?, front of [1-9]", run.screen))
        if workers > 1:
            run.wait_until(lambda: len(run.started) > 4)
        assert "Interrupted: this is the front so far." in run.signal_until_it_ends(number)
        assert run.process.returncode == 128 + number
    record = json.loads((tmp_path / "run.json").read_text())
    assert record["interrupted"]
    assert len(record["front"]) == len(list((tmp_path / "timetables").iterdir())) > 0
    assert (tmp_path / "report.html").exists()


def test_ctrl_c_while_waiting_for_ray_writes_nothing_and_leaves_no_process(tmp_path):
    waits_for_workers = ["--config", "milp"]
    with contextlib.closing(Run(tmp_path / "out", 2, [DISPATCHING, *waits_for_workers])) as run:
        run.wait_until(lambda: len(run.started) >= 2)
        assert run.signal_until_it_ends(signal.SIGINT) == ""
        assert b"Nothing is written" in run.screen
        assert run.process.returncode == 130
    assert not (tmp_path / "out").exists()
