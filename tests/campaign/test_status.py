import json
import os

import pytest
from typer.testing import CliRunner

import atmo
from atmo.campaign import driver_log
from atmo.campaign.campaign_file import load_campaign
from atmo.campaign.driver import Watcher
from atmo.campaign.runs import Record
from atmo.campaign.status import _seconds_left
from atmo.cli import app
from atmo.cli.campaign_progress import design_warning
from tests.campaign.toy import run_here, write_campaign

pytestmark = pytest.mark.usefixtures("toys")


def command(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def test_status_follows_a_campaign_from_running_to_stopped_to_finished(tmp_path, monkeypatch):
    monkeypatch.setattr(driver_log, "_PAUSE_SECONDS", 0)
    configs = {"poor": {"error": 0.9}, "good": {"error": 0.1}, "bad": {"fate": "raise"}}
    out, path, seen = tmp_path / "out", write_campaign(tmp_path, configs), []

    class Onlooker(Watcher):
        def ended(self, record):
            seen.append(atmo.status(out))
            if len(seen) == 4:
                raise KeyboardInterrupt

    run_here(path, out, watcher=Onlooker())
    first, last = seen[0], seen[-1]
    assert (first.state, first.driver["pid"], first.done, first.left) == ("running", os.getpid(), 1, 11)
    assert (first.standing, [run["config"] for run in first.running]) == ([], ["good"])
    assert (last.done, last.failed, last.left, last.seconds_left > 0) == (3, 1, 8, True)
    assert [row["config"] for row in last.standing] == ["good", "poor", "bad"]
    stopped = json.loads(command("status", out, "--json").stdout)
    assert (stopped["state"], stopped["driver"], stopped["running"], stopped["left"]) == (
        "stopped",
        None,
        [],
        8,
    )
    run_here(path, out)
    text = command("status", out).stdout
    assert "The campaign study has finished.\nRuns: 8 done, 4 failed, 0 running, 0 waiting." in text
    assert "4 runs, such as bad on toy0 with seed 1: a worker failed with ArithmeticError" in text
    assert "good  mean rank 1.00" in text


def test_time_left_counts_whole_rounds_and_no_compiling(tmp_path):
    spec = next(load_campaign(write_campaign(tmp_path)).runs())
    records = [Record("", spec.conditions(), wall_seconds=seconds) for seconds in (70, 10, 10)]
    assert _seconds_left(records, 5, 2, [{"seconds": 4}, {"seconds": 2}]) == 3 * 10 - 3
    assert _seconds_left([], 5, 2, []) is None


@pytest.mark.parametrize("name", ["absent", "x" * 300])
@pytest.mark.parametrize("verb", ["status", "compare"])
def test_a_folder_without_results_is_an_error_line(tmp_path, verb, name):
    done = command(verb, tmp_path / name)
    assert (done.exit_code, done.stderr.count("\n")) == (2, 1)
    assert "holds no campaign" in done.stderr


def test_a_design_that_can_never_be_significant_is_warned_of(tmp_path):
    assert "That takes 6 instances." in command("run", write_campaign(tmp_path), "--dry-run").stderr
    assert design_warning(6, 2) is design_warning(1, 1) is design_warning(8, 4) is None
    assert "takes 8 instances, or 7 with --baseline" in design_warning(6, 4)
    assert "unless you compare with --baseline" in design_warning(7, 4)
