import json
from collections import Counter
from contextlib import nullcontext

import pandas as pd
import pyarrow.parquet as pq
import pytest

from atmo.campaign.campaign_file import load_campaign
from atmo.campaign.driver import Watcher, conduct, expected_seconds, preview
from atmo.campaign.store import Store, drive
from atmo.errors import InputError
from atmo.runtime.run_pool import OutageError
from tests.campaign.results import assert_same_results, runs
from tests.campaign.toy import InProcessRunPool, attempts, run_here, write_campaign

pytestmark = pytest.mark.usefixtures("toys")


def test_the_tables_hold_every_run_with_its_conditions(tmp_path):
    out = tmp_path / "out"
    result = run_here(write_campaign(tmp_path), out)
    table = runs(out)
    assert (result.done, result.failed, result.left, len(table)) == (8, 0, 0, 8)
    assert not table.duplicated(["instance", "config", "seed"]).any()
    assert set(table.status) == {"done"}
    assert table.hypervolume[table.config == "good"].min() > table.hypervolume[table.config == "poor"].max()
    assert json.loads(table.parameters[0]) == {"error": 0.1, "noise": 0.1, "clashes": 0, "fate": "live"}
    assert "atmo" in json.loads(table.versions[0])
    assert json.loads(table.hardware[0])
    assert table.instance_hash.nunique() == 2
    sizes = {
        name: len(pd.read_parquet(out / name)) for name in ("fronts.parquet", "traces.parquet", "solutions")
    }
    assert sizes == {"fronts.parquet": 24, "traces.parquet": 16, "solutions": 24}
    assert pq.read_schema(out / "runs.parquet").metadata[b"format"] == b"atmo-results/1"


def test_hypervolume_is_the_share_of_the_box_under_shared_bounds(tmp_path):
    configs = {"near": {"error": 0, "noise": 0}, "far": {"error": 2, "noise": 0}, "clashing": {"clashes": 1}}
    run_here(write_campaign(tmp_path, configs, toys=1, seeds=[1]), tmp_path / "out")
    # Both costs span 4: near is (0, .5), (.25, .25), (.5, 0), and far is that moved by .5.
    near, far = 0.25 * 0.6 + 0.25 * 0.85 + 0.6 * 1.1, 0.25 * 0.1 + 0.25 * 0.35 + 0.1 * 0.6
    table = runs(tmp_path / "out")
    assert list(table.hypervolume) == pytest.approx([near / 1.21, far / 1.21, 0])
    assert table.hypervolume_with_conflicts[2] > 0


def test_only_what_is_new_is_run(tmp_path):
    out = tmp_path / "out"
    run_here(write_campaign(tmp_path), out)
    assert run_here(write_campaign(tmp_path), out).new == 0
    assert run_here(write_campaign(tmp_path, seeds="1..3"), out).new == 4
    configs = {"good": {"error": 0.1}, "poor": {"error": 0.9}, "fair": {}}
    assert run_here(write_campaign(tmp_path, configs, seeds="1..3"), out).new == 6
    assert set(Counter(attempts(tmp_path)).values()) == {1}
    run_here(tmp_path / "study.yaml", tmp_path / "at once")
    assert_same_results(out, tmp_path / "at once")


def test_a_changed_instance_or_configuration_is_named_and_run_again(tmp_path):
    out, path = tmp_path / "out", write_campaign(tmp_path)
    run_here(path, out)
    toy = tmp_path / "toy1.json"
    toy.write_text(json.dumps(json.loads(toy.read_text()), indent=2))
    assert not preview(load_campaign(path), out).keys
    toy.write_text(json.dumps(json.loads(toy.read_text()) | {"toy": 9}))
    assert preview(load_campaign(path), out).notes[0] == "Changed: instance toy1. Its runs are done anew (4)."
    assert run_here(path, out).new == 4
    write_campaign(tmp_path, {"good": {"error": 0.2}, "poor": {"error": 0.9}})
    assert "configuration good (error)" in " ".join(preview(load_campaign(path), out).notes)
    assert (run_here(path, out).new, len(runs(out))) == (4, 8)
    assert run_here(write_campaign(tmp_path), out).new == 0


def test_a_failing_run_is_recorded_and_the_rest_go_on(tmp_path):
    out, path = tmp_path / "out", write_campaign(tmp_path, {"bad": {"fate": "raise"}, "good": {}}, toys=1)
    result = run_here(path, out)
    failed = runs(out).query("status == 'failed'")
    assert (result.done, result.failed, list(failed.attempts)) == (2, 2, [2, 2])
    assert failed.error.str.contains("ArithmeticError: out of guesses").all()
    assert (failed.hypervolume == 0).all()
    assert (run_here(path, out).new, run_here(path, out, retry_failed=True).new) == (0, 2)


def test_ctrl_c_leaves_tables_and_the_rest_is_resumed(tmp_path):
    class Impatient(Watcher):
        def ended(self, record):
            raise KeyboardInterrupt

    out, path = tmp_path / "out", write_campaign(tmp_path)
    assert run_here(path, out, watcher=Impatient()).left == 7
    assert len(runs(out)) == 1
    assert run_here(path, out).new == 7


def test_an_outage_is_nobody_s_failure_and_the_same_command_resumes(tmp_path):
    class Failing(InProcessRunPool):
        def finished(self, timeout):
            if len(attempts(tmp_path)) == 3:
                raise OutageError("the network is gone")
            return super().finished(timeout)

    out, path = tmp_path / "out", write_campaign(tmp_path)
    with pytest.raises(OutageError, match="the network is gone"):
        conduct(load_campaign(path), out, lambda: nullcontext(Failing(cores=4)), tracking=False)
    assert list(runs(out).status) == ["done"] * 3
    assert run_here(path, out).new == 5
    run_here(path, tmp_path / "undisturbed")
    assert_same_results(out, tmp_path / "undisturbed")


def test_every_free_core_gets_a_run_before_any_result_is_stored(tmp_path, monkeypatch):
    run_pool, add, under_way = InProcessRunPool(cores=64), Store.add, []

    def counting_add(*arguments):
        under_way.append(len(run_pool.started))
        return add(*arguments)

    monkeypatch.setattr(Store, "add", counting_add)
    campaign = load_campaign(write_campaign(tmp_path, seeds="1..32"))
    conduct(campaign, tmp_path / "out", lambda: nullcontext(run_pool), tracking=False)
    assert under_way == [64] * 64 + [0] * 64


def test_a_second_driver_is_refused(tmp_path):
    with drive(tmp_path / "out"), pytest.raises(InputError, match="another driver is at work"):
        run_here(write_campaign(tmp_path), tmp_path / "out")
    assert not attempts(tmp_path)


def test_tables_without_their_journal_are_not_overwritten(tmp_path):
    (tmp_path / "runs.parquet").write_text("mine")
    with pytest.raises(InputError, match=r"holds runs\.parquet, but no journal"):
        run_here(write_campaign(tmp_path), tmp_path)
    assert (tmp_path / "runs.parquet").read_text() == "mine"


def test_expected_time_counts_whole_rounds(tmp_path):
    campaign = load_campaign(write_campaign(tmp_path, budget={"time": 10}, workers=2))
    assert expected_seconds(campaign, 7, cores=5) == 40
