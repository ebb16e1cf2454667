import json
import shutil
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import atmo
from atmo.campaign.store import Store
from atmo.formats.config_file import load_config
from atmo.kinds.dispatching import Dispatching
from atmo.kinds.timetabling import Timetabling
from tests.commands import ROOT
from tests.released import interface, program

HERE = Path(__file__).parent
THEN = json.loads((HERE / "interface.json").read_text())


@pytest.fixture
def stored(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(HERE / "stored", tmp_path / "stored"))
    return HERE / "stored"


@pytest.mark.parametrize("part", ["functions", "commands"])
def test_every_argument_is_still_taken_and_no_new_one_is_required(part):
    now = getattr(interface, part)()
    for name, arguments in THEN[part].items():
        for argument, (*shape, default) in arguments.items():
            assert now[name][argument][:-1] == shape, (name, argument)
            assert default in ("required", now[name][argument][-1]), (name, argument)
        assert not [new for new, row in now[name].items() if new not in arguments and "required" in row], name


@pytest.mark.parametrize(("part", "kind"), [("timetabling", Timetabling), ("dispatching", Dispatching)])
def test_every_configuration_still_takes_every_parameter(part, kind):
    for name, values in THEN[part].items():
        parameters = load_config(name, values, catalogue=kind().catalogue).parameters
        assert values.items() <= parameters.model_dump(mode="json").items(), name


@pytest.mark.parametrize("part", program.PARTS, ids=lambda part: part.__name__)
def test_the_program_runs(part, stored):
    part(ROOT / "examples")


def test_results_open_with_their_values(stored):
    result = atmo.load_results("solved")
    assert len(result.front) == len(pd.read_csv("solved/front.csv")) > 0
    assert all(
        atmo.check_timetable(result.instance, one.timetable).values == one.values for one in result.front
    )
    atmo.save_results(result, "again")
    assert Path("again/front.csv").read_text() == Path("solved/front.csv").read_text()


@pytest.mark.parametrize("name", ["timetabling", "generated", "energy", "dispatching"])
def test_a_campaign_repeats_no_run_and_keeps_its_tables(name, stored):
    ran = atmo.run_campaign(f"{name}.yaml", name, workers=1, mlflow=False)
    assert (ran.new, ran.failed, ran.left) == (0, 0, 0)
    for table in ("runs", "fronts"):
        then, now = (pd.read_parquet(folder / name / f"{table}.parquet") for folder in (stored, Path()))
        pd.testing.assert_frame_equal(now[then.columns], then)


@pytest.mark.parametrize("name", ["tune-default", "tune-paper"])
def test_a_study_repeats_no_run_and_keeps_its_winner(name, stored):
    then = json.loads(Path(name, "tuning.json").read_text())
    runs = _journal(name)
    findings = atmo.tune(f"{name}.yaml", name, workers=1, mlflow=False)
    assert _journal(name) == runs
    assert (findings.runs, findings.winner.values) == (then["runs"], then["winner"]["values"])
    assert load_config(stored / name / "best.yaml", catalogue=Timetabling().catalogue)


def _journal(folder):
    """Each run's record, whose times would differ if it were made again."""
    with closing(Store(Path(folder))) as store:
        return {key: store.get(key) for key in store.statuses()}
