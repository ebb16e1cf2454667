"""Which stored runs still count after atmo, a configuration or the folder has changed."""

import contextlib
import shutil
import sqlite3

import pandas as pd
import pytest
from pydantic import create_model

import atmo
from atmo.campaign import runs as runs_module
from atmo.campaign import versions
from atmo.campaign.campaign_file import load_campaign
from atmo.campaign.driver import preview
from atmo.campaign.store import Store, drive
from atmo.errors import InputWarning
from atmo.formats import config_file
from atmo.kinds.timetabling import CATALOGUE
from atmo.tuning.folder import claim
from atmo.tuning.scenario import load_scenario
from tests.campaign.results import assert_same_results, runs
from tests.campaign.toy import Guessing, Toy, attempts, run_here, write_campaign
from tests.commands import ROOT

pytestmark = pytest.mark.usefixtures("toys")


def notes(path, out):
    return " ".join(preview(load_campaign(path), out).notes)


def mixing(out):
    with contextlib.closing(Store(out)) as store:
        return versions.mixed_versions(map(store.get, store.statuses()))


def upgrade(monkeypatch, catalogue, solver, **defaults):
    model = catalogue.solvers[solver]
    fields = {name: (type(value), value) for name, value in defaults.items()}
    later = create_model("Later", __base__=model, __module__=model.__module__, **fields)
    monkeypatch.setitem(catalogue.solvers, solver, later)


def test_a_released_campaign_and_study_survive_new_parameters_and_other_defaults(tmp_path, monkeypatch):
    samples = shutil.copytree(ROOT / "tests" / "samples", tmp_path / "samples")
    shipped = shutil.copytree(ROOT / "configs", tmp_path / "configs")
    (shipped / "default.yaml").write_text("format: atmo-config/1\nbase: best\nset: {novelty: 2, hot: 7}\n")
    (shipped / "best.yaml").write_text("format: atmo-config/1\nset: {novelty: 3, cold: 2}\n")
    monkeypatch.setattr(config_file, "shipped_folder", lambda _: shipped)
    upgrade(monkeypatch, CATALOGUE, "colonies", novelty=1, n_ants=1, n_fast=4)
    backlog = preview(load_campaign(samples / "campaign-1.yaml"), samples / "results-1")
    assert (backlog.keys, backlog.done) == (set(), 2)
    assert "Outdated: 2 runs made with other defaults (" in backlog.notes[0]
    with drive(samples / "study-1") as store, pytest.warns(InputWarning, match="another version"):
        base = claim(store, load_scenario(samples / "tuning-1.yaml")).target.base
    assert (base.parameters.n_fast, base.parameters.cold) == (9, 5)
    assert (atmo.status(samples / "study-1").state, atmo.status(samples / "results-1").done) == (
        "finished",
        2,
    )


def test_runs_of_other_code_are_kept_named_and_redone_on_request(tmp_path, monkeypatch):
    out = tmp_path / "out"
    run_here(write_campaign(tmp_path), out)
    assert (notes(write_campaign(tmp_path), out), mixing(out)) == ("", [])
    for module in (runs_module, versions):
        monkeypatch.setattr(module, "solver_version", lambda _: "later")
    path = write_campaign(tmp_path, seeds="1..3")
    assert "8 runs made with another version of the solver's code. They are kept." in notes(path, out)
    assert "The tables will mix versions. --redo-outdated" in notes(path, out)
    assert run_here(path, out).new == 4
    assert "mix 2 versions of the solver guessing: 8 of version" in mixing(out)[0]
    assert run_here(path, out, redo_outdated=True).new == 8
    assert (notes(path, out), mixing(out), len(runs(out))) == ("", [], 12)


def test_a_changed_default_keeps_the_runs_but_setting_it_does_not(tmp_path, monkeypatch):
    out = tmp_path / "out"
    run_here(write_campaign(tmp_path), out)
    upgrade(monkeypatch, Toy.catalogue, "guessing", noise=0.2, error=0.1)
    path = write_campaign(tmp_path, seeds="1..3")
    assert "8 runs made with other defaults (noise)" in notes(path, out)
    assert run_here(path, out).new == 4
    assert "The runs of good mix different defaults (noise)." in mixing(out)
    assert run_here(write_campaign(tmp_path, seeds="1..3", set={"noise": 0.2}), out).new == 8


def test_a_renamed_configuration_repeats_nothing(tmp_path):
    out = tmp_path / "out"
    run_here(write_campaign(tmp_path), out)
    spelt_out = {"error": 0.9, "noise": Guessing().noise}
    path = write_campaign(tmp_path, {"poor": {"error": 0.1}, "worse": spelt_out})
    assert "Renamed: good to poor. Its runs are kept (4)." in notes(path, out)
    assert (run_here(path, out).new, len(attempts(tmp_path))) == (0, 8)
    table = runs(out)
    assert table.hypervolume[table.config == "poor"].min() > table.hypervolume[table.config == "worse"].max()
    assert set(pd.read_parquet(out / "solutions").run) == set(table.run)
    assert notes(path, out) == ""


def test_a_twin_of_a_configuration_gets_runs_of_its_own(tmp_path):
    run_here(write_campaign(tmp_path, {"one": {}}), tmp_path / "out")
    assert run_here(write_campaign(tmp_path, {"two": {}, "one": {}}), tmp_path / "out").new == 4


def test_damaged_results_are_noticed_and_done_again(tmp_path):
    out, path = tmp_path / "out", write_campaign(tmp_path)
    run_here(path, out)
    shutil.copytree(out, tmp_path / "whole")
    cut, lost, spoilt, *_ = sorted((out / "solutions").iterdir())
    cut.write_bytes(cut.read_bytes()[:100])
    lost.unlink()
    with contextlib.closing(sqlite3.connect(out / "journal.db")) as journal, journal:
        journal.execute("UPDATE runs SET record = x'00' WHERE key = ?", [spoilt.stem])
    (out / "fronts.parquet").write_bytes(b"")
    assert "Damaged: the files of 3 runs." in notes(path, out)
    assert run_here(path, out).new == 3
    assert_same_results(out, tmp_path / "whole")
