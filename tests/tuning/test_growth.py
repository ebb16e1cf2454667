from contextlib import nullcontext

import pytest

from atmo.errors import InputError
from atmo.runtime.run_pool import OutageError
from atmo.tuning.driver import conduct
from atmo.tuning.scenario import load_scenario
from tests.campaign.toy import InProcessRunPool
from tests.tuning.test_study import shell_study, tune_here

pytestmark = pytest.mark.usefixtures("quickly")

COST = "echo $(( ($5 - 700) * ($5 - 700) + $3 % 50 ))"
LOGGED = f'echo "$1 $3 ${{4##*/}}" >> calls\n{COST}'


def calls(folder):
    return (folder / "calls").read_text().splitlines()


def test_more_runs_and_instances_go_on_from_what_is_stored(tmp_path):
    out = tmp_path / "out"
    (tmp_path / "0").touch()
    first, made = tune_here(shell_study(tmp_path, LOGGED), out), calls(tmp_path)
    with pytest.raises(InputError, match=r"differs in: instances.*can grow by 10 runs"):
        tune_here(shell_study(tmp_path, LOGGED, instances=["0", "a"]), out)
    path = shell_study(tmp_path, LOGGED, instances=["0", "a"], runs=60)
    grown, every = tune_here(path, out), calls(tmp_path)
    assert len(set(every)) == len(every) == grown.runs
    assert 50 < grown.runs <= 60
    assert every[len(made)].endswith(" 0")
    assert abs(grown.winner.values["x"] - 700) < abs(first.winner.values["x"] - 700)
    assert (tune_here(path, out), calls(tmp_path)) == (grown, every)
    with pytest.raises(InputError, match="differs in: runs"):
        tune_here(shell_study(tmp_path, LOGGED, instances=["0", "a"], runs=40), out)

    starts = load_scenario(shell_study(tmp_path, LOGGED, start="out")).starts
    assert (starts[0], len(starts)) == (grown.winner.values, 3)


def test_a_deterministic_study_runs_its_new_instances_once(tmp_path):
    (tmp_path / "b").touch()
    tune_here(shell_study(tmp_path, LOGGED, deterministic=True), tmp_path / "out")
    path = shell_study(tmp_path, LOGGED, deterministic=True, instances=["a", "b"], runs=40)
    tune_here(path, tmp_path / "out")
    blocks = {call.split(maxsplit=1)[1] for call in calls(tmp_path)}
    assert sorted(block[-1] for block in blocks) == ["a", "b"]


def test_retried_failures_give_the_undisturbed_result(tmp_path):
    path = shell_study(tmp_path, f"[ $1 -le 2 ] && [ ! -e mended ] && exit 1\n{COST}")
    poisoned = tune_here(path, tmp_path / "out")
    (tmp_path / "mended").touch()
    assert tune_here(path, tmp_path / "out").failed == poisoned.failed > 0
    assert tune_here(path, tmp_path / "out", retry_failed=True) == tune_here(path, tmp_path / "undisturbed")


def test_a_dead_node_costs_no_candidate_its_place(tmp_path):
    class Dying(InProcessRunPool):
        def finished(self, timeout):
            if (tmp_path / "calls").exists() and len(calls(tmp_path)) == 11:
                raise OutageError("the node has died")
            return super().finished(timeout)

    path = shell_study(tmp_path, LOGGED, batch=8)
    with pytest.raises(OutageError):
        conduct(load_scenario(path), tmp_path / "out", lambda: nullcontext(Dying(2)), tracking=False)
    resumed = tune_here(path, tmp_path / "out")
    assert (resumed.failed, len(calls(tmp_path))) == (0, resumed.runs)
    assert resumed == tune_here(path, tmp_path / "undisturbed")
