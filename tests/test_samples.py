"""What users stored in each version of a format still opens."""

import json
import re
import shutil
import warnings
from pathlib import Path

import pandas as pd
import pytest

import atmo
from atmo.campaign.cases import load_case
from atmo.campaign.store import drive
from atmo.contract import Point
from atmo.exchange.export.simulation import write_simulation
from atmo.exchange.tables.reading import read_tables
from atmo.formats.result_folder import load_results
from atmo.formats.variants_file import variants_of
from atmo.tuning.folder import claim
from atmo.tuning.irace.target_runner import shared_cost
from atmo.tuning.scenario import load_scenario
from tests.campaign.results import assert_same_results
from tests.campaign.toy import run_here
from tests.commands import ROOT

SAMPLES = ROOT / "tests" / "samples"


@pytest.fixture(autouse=True)
def _in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(SAMPLES, tmp_path / "samples"))


def test_every_format_is_listed_and_has_a_sample():
    def versions(paths):
        return {found for path in paths for found in re.findall(rb"atmo-[a-z-]+/\d+", path.read_bytes())}

    written = versions((ROOT / "atmo").rglob("*.py"))
    assert written <= versions([ROOT / "docs" / "api.md"])
    assert written <= versions(path for path in SAMPLES.rglob("*") if path.is_file())


def test_an_instance_as_a_file_as_tables_and_varied():
    instance = atmo.load_instance("instance-1.yaml")
    assert read_tables("tables-1")[1] == instance
    assert [len(data["sections"]) for _, data in variants_of(instance, "", [Path("variants-1.yaml")])] == [
        2,
        4,
    ]


def test_a_table_of_tracks():
    from atmo.exchange.inference.overrides import read_overrides, read_table_of_tracks
    from atmo.exchange.published import Station

    overrides = read_overrides(read_table_of_tracks("tracks-1.csv"), {name: Station(name) for name in "AB"})
    assert (overrides.stations["B"].tracks, [line[:2] for line in overrides.lines.values()]) == (
        2,
        [(1, 180)],
    )


def test_a_run():
    result = load_results("run-1")
    assert result.front
    assert all(
        atmo.check_timetable(result.instance, one.timetable).values == one.values for one in result.front
    )


def test_a_simulation_has_no_field_that_is_gone():
    write_simulation(["run-1"], "now", days=100, seed=1, pick="fastest", overwrite=False)
    then, now = (json.loads(Path(name).read_text()) for name in ("simulation-1.json", "now/simulation.json"))
    assert then.keys() <= now.keys()
    assert then["occupation"] == now["occupation"]


def test_a_dispatching_run_has_no_field_that_is_gone():
    atmo.save_dispatch(atmo.dispatch("problem.json", links="links-1.yaml", iterations=1, workers=1), "now")
    then, now = (json.loads(Path(name, "run.json").read_text()) for name in ("dispatch-run-1", "now"))
    assert then.keys() <= now.keys()
    assert then["value"] == now["value"] == 13


def test_a_campaign_repeats_no_run_and_compares_as_before():
    assert run_here("campaign-1.yaml", "results-1").new == 0
    assert_same_results(Path("results-1"), SAMPLES / "results-1")
    atmo.compare("results-1", mlflow=False)
    then, now = (pd.read_csv(folder / "results-1" / "comparison.csv") for folder in (SAMPLES, Path()))
    pd.testing.assert_frame_equal(then, now[then.columns])


def test_frozen_bounds():
    shutil.copy("frozen-bounds-1.json", "results-1/frozen-bounds.json")
    bounds = atmo.load_campaign_tables("results-1").bounds
    assert (list(bounds.best), list(bounds.worst)) == ([1000, 900], [3000, 0])


def test_a_study_still_belongs_to_its_scenario():
    findings = json.loads(Path("study-1", "tuning.json").read_text())
    with drive("study-1") as store:
        with pytest.warns(atmo.InputWarning, match="another version"):
            claim(store, load_scenario("tuning-1.yaml"))
        assert [store.get(key).status for key in store.statuses()] == ["done"] * findings["runs"]
    result = atmo.solve("instance-1.yaml", config="study-1/best.yaml", iterations=1, workers=1)
    assert result.parameters["n_ants"] == findings["winner"]["values"]["n_ants"]


def test_a_study_with_rounds_is_replayed():
    with drive("study-2") as store:
        before = store.statuses()
    with warnings.catch_warnings(action="ignore", category=atmo.InputWarning):  # of a later solver
        findings = atmo.tune("tuning-1.yaml", "study-2", workers=1, mlflow=False)
    with drive("study-2") as store:
        assert (store.statuses(), store.fact("batch"), findings.runs) == (before, None, len(before))


def test_a_target_runner_s_bounds():
    cost = shared_cost([Point((1660, 50))], load_case(Path("instance-1.yaml")), Path("bounds-1"))
    assert cost == pytest.approx(-((0.6 / 1.1) ** 2))
