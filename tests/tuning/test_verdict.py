import numpy as np
import pytest
from typer.testing import CliRunner

from atmo.campaign.statistics import paired_test
from atmo.cli import app
from atmo.tuning.ablation import Ablation, Step
from atmo.tuning.noise import noise_warning
from atmo.tuning.report import cost_format
from atmo.tuning.settings import Settings
from atmo.tuning.tuner import Tuner
from atmo.tuning.verdict import conclusion
from tests.campaign.toy import in_process
from tests.tuning.test_racing import LINE, Stepwise
from tests.tuning.test_study import scenario, shell_study, tune_here

pytestmark = pytest.mark.usefixtures("toys")


@pytest.mark.parametrize(
    ("gains", "outcome", "words"),
    [
        ([-1, -2, -3, -4, -5], "worse", "did worse than best"),
        ([-1, -2, -3, -4, -5, -6], "worse", "significantly worse"),
        ([0, 0, 0], "not significant", "no better"),
        ([-1, -2, -3, 4, 5], "not significant", "no better"),
        ([1, 2, 3, 4, 5], "not significant", "gain"),
        ([1, 2, 3, 4, 5, 6], "better", "significantly better"),
    ],
)
def test_only_a_winner_that_won_has_a_gain(gains, outcome, words):
    found, text = conclusion(paired_test(gains), "best")
    assert (found, words in text, "Keep best" in text) == (outcome, True, min(gains) <= 0)


def test_a_test_whose_runs_all_crash_fails_the_command(tmp_path, monkeypatch, quickly):
    monkeypatch.setattr("atmo.runtime.session.open_run_pool", lambda *_: in_process())
    (tmp_path / "b").touch()
    script = 'case "$4" in */b) echo unreadable >&2; exit 3;; esac; echo "$5"'
    path = shell_study(tmp_path, script, test_instances=["b"], start=[{"x": 1000}])
    ended = CliRunner().invoke(app, ["tune", str(path), "--out", str(tmp_path / "out"), "--no-mlflow"])
    assert ended.exit_code == 1
    assert "The test failed" in ended.stdout
    assert "unreadable" in ended.stdout


def test_a_study_without_a_conflict_free_run_says_so(tmp_path):
    findings = tune_here(scenario(tmp_path, runs=10, set={"clashes": 2}), tmp_path / "out")
    assert findings.verdict.outcome == "infeasible"
    page = (tmp_path / "out" / "report.html").read_text()
    assert "No run was conflict-free" in page
    assert "minus the hypervolume of its front in loss and gain" in page


def test_costs_have_the_digits_that_tell_them_apart():
    costs = [-1.0000012, -1.0000034, float("inf")]
    assert list(map(cost_format(costs), costs)) == ["-1.000001", "-1.000003", "–"]
    assert cost_format([23456789.2])(23456789.2) == "23456789"


def test_unmeasured_steps_of_the_ablation_are_merged():
    path = [((0, 0, 0), 9.0), ((1, 0, 0), 5.0), ((1, 1, 0), None), ((1, 1, 1), 4.0)]
    steps = [Step({}, dict(zip("abc", values, strict=True)), 0, cost) for values, cost in path]
    assert [list(step.changes) for step in Ablation(steps, 3).measured()] == [[], ["a"], ["b", "c"]]


@pytest.mark.parametrize(("noise", "least", "most"), [(0.1, 0, 0), (10, 5, 8)])
def test_noise_that_drowns_the_differences_is_named_after_the_first_race(noise, least, most):
    def stop(_):
        raise KeyboardInterrupt

    def warned(seed):
        rng = np.random.default_rng(seed)

        def evaluate(pairs):
            return [one.values["x"] + noise * rng.normal() for one, _ in pairs]

        tuner = Tuner(LINE, Stepwise(evaluate), 5, Settings(200, seed))
        with pytest.raises(KeyboardInterrupt):
            tuner.tune(after_race=stop)
        return noise_warning(tuner, 200) is not None

    assert least <= sum(map(warned, range(8))) <= most
