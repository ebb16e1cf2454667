from tests.commands import python

SOLVER = """
import time, numba.core.event
from atmo.kernels.ahead import compile_ahead
from atmo.kernels.jit import entry_kernel

class SlowToCompile(numba.core.event.Listener):
    def on_start(self, event):
        time.sleep(1.5)
    def on_end(self, event):
        pass

@entry_kernel
def double(number) -> int:
    return 2 * number

def search(run):
    with numba.core.event.install_listener("numba:compile", SlowToCompile()), compile_ahead():
        doubled = double(21)
    run.notes.append(str(doubled))
"""
WORKER = """
import sys
from atmo.campaign.campaign_file import load_campaign
from atmo.campaign.runs import perform
from atmo.runtime.executor import InProcessExecutor
from atmo.runtime.timeout import timeout

keys = {"instances": "tests/samples/problem.json", "seeds": [1], "budget": {"iterations": 1}}
(spec,) = load_campaign(keys | {"configs": {"function": "cold:search", "directory": sys.argv[1]}}).runs()
with timeout(1):
    print(perform(spec, InProcessExecutor())[0].outcome.notes)
"""


def test_a_run_that_compiles_on_a_cold_node_neither_times_out_nor_hangs(tmp_path, monkeypatch):
    """Compiling forks, and the copy must not wait for the timeout's thread, which it lacks."""
    monkeypatch.setenv("ATMO_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "cold.py").write_text(SOLVER)
    done = python("-c", WORKER, tmp_path)
    assert done.stdout == "('42',)\n", done.stderr
