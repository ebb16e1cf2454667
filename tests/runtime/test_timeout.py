import time

import pytest

from atmo.runtime.timeout import outside_timeout, timeout
from tests.commands import python

COLD_RUN = """
import time, numba
from atmo.kernels.ahead import compile_ahead
from atmo.kernels.jit import entry_kernel
from atmo.runtime.timeout import timeout

class SlowToCompile(numba.core.event.Listener):
    def on_start(self, event):
        time.sleep(1.1)
    def on_end(self, event):
        pass

@entry_kernel
def double(number):
    return 2 * number

@entry_kernel
def halve(number):
    return number // 2

with numba.core.event.install_listener("numba:compile", SlowToCompile()), timeout(1):
    with compile_ahead():
        halve(2), double(1)
    print(int(double(21.0)))
"""


def test_the_timeout_is_held_while_a_solver_warms_up_and_runs_on_afterwards():
    steps = []

    def run():
        with outside_timeout(), outside_timeout():
            time.sleep(0.4)
        steps.append("warm")
        time.sleep(5)

    with pytest.raises(TimeoutError, match=r"hung in run \(test_timeout.py.*timeout of 0.2 s"), timeout(0.2):
        run()
    assert steps == ["warm"]


def test_compiling_on_a_cold_node_counts_in_no_timeout(tmp_path, monkeypatch):
    monkeypatch.setenv("ATMO_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "cold.py").write_text(COLD_RUN)
    done = python("-c", f"import runpy; runpy.run_path({str(tmp_path / 'cold.py')!r}, run_name='__main__')")
    assert done.stdout == "42\n", done.stderr
