import contextlib
import json
import math
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import atmo
from atmo.campaign.comparison import publishing
from atmo.campaign.comparison.analysis import Contest, Pair, analyse
from atmo.campaign.comparison.critical_difference import indistinct_groups
from atmo.campaign.comparison.front_plots import attained_share
from atmo.campaign.comparison.measures import HYPERVOLUME
from atmo.campaign.indicators import Bounds, additive_epsilon, igd_plus, nondominated
from atmo.campaign.statistics import Ranking, critical_difference, paired_test
from atmo.campaign.store import Store
from tests.campaign.results import runs
from tests.campaign.toy import Toy, run_here, write_campaign

pytestmark = pytest.mark.usefixtures("toys")
SCORES = ["hypervolume", "hypervolume_with_conflicts", "epsilon", "igd_plus"]
# Their fronts are (0, 0), (1, 1), (2, 2) and (1, -1), (2, 0), (3, 1), so each objective has a range of 3.
NEAR_AND_FAR = {"near": {"error": 0, "noise": 0}, "far": {"error": 1, "noise": 0}}


@pytest.fixture(autouse=True)
def _without_plots(monkeypatch):
    monkeypatch.setattr(publishing, "draw_plots", lambda analysis: [])


def campaign(folder, configs, **keys):
    run_here(write_campaign(folder, configs, **{"seeds": [1]} | keys), folder / "out")
    return folder / "out"


def compared(out, **options):
    return atmo.compare(out, mlflow=False, **options)


@pytest.mark.parametrize("objectives", [1, 2, 3])
def test_the_indicators_follow_their_definitions(objectives):
    rng, bounds = np.random.default_rng(1), Bounds((0.0,) * objectives, (1.0,) * objectives)
    for _ in range(20):
        front, others = rng.integers(0, 6, (2, 6, objectives)) / 5
        reference = nondominated(others)
        assert set(map(tuple, reference)) == {
            tuple(one)
            for one in others
            if not any((other <= one).all() and (other < one).any() for other in others)
        }
        gaps = front[:, None] - reference
        assert additive_epsilon(front, reference, bounds) == pytest.approx(gaps.max(axis=2).min(axis=0).max())
        distances = np.linalg.norm(gaps.clip(0), axis=2)
        assert igd_plus(front, reference, bounds) == pytest.approx(distances.min(axis=0).mean())


def test_each_measure_in_a_worked_example(tmp_path):
    out = campaign(tmp_path, NEAR_AND_FAR | {"rash": {"error": 0, "clashes": 1}}, toys=7, budget={"time": 4})
    expected = {
        "Epsilon": [0, 1 / 3, 1.1],
        "IGD+": [
            0,
            math.sqrt(2) / 3,
            np.mean([math.hypot(1.1 - at / 3, 1.1 - (2 - at) / 3) for at in range(3)]),
        ],
        "loss": [0, 1 / 3, 1.1],
        "best_gain": [0, 1 / 3, 1.1],
        "time": [0.25, 0.25, 8],
    }
    with contextlib.closing(Store(out)) as store:
        contests = analyse(store, "far", list(expected)).contests
    for contest, (near, far, rash) in zip(contests, expected.values(), strict=True):
        assert list(contest.scores.mean()) == pytest.approx([near, far, rash])
        assert [pair.winner for pair in contest.pairs] == ["near" if near < far else None, "far"]
        assert [pair.test.shift for pair in contest.pairs] == pytest.approx([near - far, rash - far])
        assert contest.mean_ranks["rash"] == 3
    traces = pd.read_parquet(out / "traces.parquet").query("instance == 'toy0' and config == 'far'")
    assert traces[["seconds", "best_loss", "best_gain"]].to_numpy().tolist() == [[0.25, 1, -1], [1, 1, 1]]
    with pytest.raises(atmo.InputError, match=r"'best_los' is not a measure.*did you mean 'best_loss'"):
        compared(out, measure="best_los")


def test_frozen_bounds_keep_every_score_when_rivals_come(tmp_path):
    configs = {"a": {"error": 0.4}, "b": {"error": 0.5}}
    out = campaign(tmp_path, configs)
    before = runs(out).set_index("run")[SCORES]
    with pytest.raises(atmo.InputError, match="baseline"):
        compared(out, freeze_bounds=True, baseline="nobody")
    assert not (out / "frozen-bounds.json").exists()
    compared(out, freeze_bounds=True)
    campaign(tmp_path, configs | {"better": {"error": 0}, "worse": {"error": 9}})
    summary = compared(out, freeze_bounds=True).summary
    after = runs(out).set_index("run")
    pd.testing.assert_frame_equal(after.loc[before.index, SCORES], before, check_exact=True)
    assert after.epsilon[after.config == "better"].max() < 0
    assert "fixes the bounds of 2 of 2 instances" in summary
    assert "Points of 2 runs lie too far beyond the frozen bounds" in summary

    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    shutil.move(out / "frozen-bounds.json", elsewhere)
    run_here(write_campaign(tmp_path, {"a": configs["a"]}, seeds=[1]), elsewhere)
    assert list(runs(elsewhere).hypervolume) == list(after.hypervolume[after.config == "a"])
    compared(out)
    assert (runs(out).set_index("run").hypervolume[before.index] > before.hypervolume).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"bounds": [[1, 2]]}, "two rows"),
        ({"reference_front": [[1]]}, "each objective"),
        ({"seconds": "x"}, "seconds"),
    ],
)
def test_faulty_frozen_bounds_are_refused(tmp_path, change, message):
    out = campaign(tmp_path, NEAR_AND_FAR, toys=1)
    compared(out, freeze_bounds=True)
    data = json.loads((out / "frozen-bounds.json").read_text())
    data["instances"][0] |= change
    (out / "frozen-bounds.json").write_text(json.dumps(data))
    with pytest.raises(atmo.InputError, match=f"frozen-bounds.json: instances: 0: .*{message}"):
        compared(out)


def test_the_page_says_what_was_compared_and_that_nothing_was_conflict_free(tmp_path):
    configs = {"a": {"error": 0.2, "clashes": 1}, "b": {"clashes": 1}}
    out = campaign(tmp_path, configs, budget={"time": 2.5, "iterations": 3})
    compared(out, baseline="b")
    page = (out / "comparison.html").read_text()
    assert "Each run had 2.5 s or 3 iterations, whichever ends first, on 1 core. The baseline is b." in page
    assert "<td>From the defaults: clashes = 1</td>" in page
    assert "<td>From b: error = 0.2</td>" in page
    assert "No run was conflict-free, so" in page


def test_means_side_by_side_are_over_the_same_instances(tmp_path, monkeypatch):
    def solve(self, job, executor, solve=Toy.solve):
        has_one = job.problem["toy"] == 0 or job.config.name == "near"
        return replace(
            solve(self, job, executor), measures={"bound": 100.0 ** job.problem["toy"]} if has_one else {}
        )

    monkeypatch.setattr(Toy, "solve", solve)
    assert [row["bound"] for row in compared(campaign(tmp_path, NEAR_AND_FAR)).configs] == [1, 1]


def test_the_table_by_instance_has_the_spread_over_seeds(tmp_path):
    out = campaign(tmp_path, {"a": {"error": 0}, "b": {}, "rash": {"clashes": 1}}, toys=1, seeds=[1, 2, 3])
    compared(out)
    gains = runs(out).groupby("config").best_gain
    mean, deviation = gains.mean(), gains.std()
    best, other = rf"\mathbf{{{mean.a:.3f}}} \pm {deviation.a:.3f}", rf"{mean.b:.3f} \pm {deviation.b:.3f}"
    row = rf"toy0 & ${best}$ & ${other}$ & -- (0/3) \\"
    assert row in (out / "comparison-instances.tex").read_text()


def test_runs_of_several_versions_are_pointed_out(tmp_path):
    out = campaign(tmp_path, NEAR_AND_FAR)
    assert "mix" not in compared(out).summary
    with contextlib.closing(Store(out)) as store:
        store.add(replace(store.get(runs(out).run[0]), versions={"solver": "old"}))
    assert "The runs mix 2 versions of the solver guessing" in compared(out).summary


def test_attainment_counts_empty_runs():
    fronts = [np.array([[0.0, 2], [2, 0]]), np.array([[1.0, 1]]), np.empty((0, 2))]
    assert (3 * attained_share(fronts, np.arange(3.0), np.arange(3.0))).tolist() == [
        [0, 0, 1],
        [0, 1, 2],
        [1, 2, 2],
    ]


def test_the_critical_difference_and_its_bars():
    assert critical_difference(4, 14) == pytest.approx(1.25, abs=0.005)  # the example in Demšar's paper
    test, alike = paired_test([1]), {"ab", "bc"}
    pairs = [Pair(*two, test, 1 if two in alike else 0) for two in ("ab", "ac", "ad", "bc", "bd", "cd")]
    contest = Contest(HYPERVOLUME, pd.DataFrame(columns=list("abcd")), pairs, Ranking((1, 2, 3, 4), 0, 0))
    assert indistinct_groups(contest, None) == [["a", "b"], ["b", "c"]]
    assert indistinct_groups(contest, "b") == [["a", "b", "c"]]
    assert indistinct_groups(contest, "d") == []
