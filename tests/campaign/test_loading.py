import pandas as pd
import pytest

import atmo
from tests.campaign.toy import run_here, write_campaign
from tests.commands import ROOT

SAMPLES = ROOT / "tests" / "samples"


@pytest.mark.usefixtures("toys")
def test_a_folder_loads_as_the_tables_that_it_holds(tmp_path):
    run_here(write_campaign(tmp_path, {"good": {}, "bad": {"fate": "raise"}}), tmp_path / "out")
    tables = atmo.load_campaign_tables(tmp_path / "out")
    for name in ("runs", "fronts", "traces", "curves", "bounds"):
        pd.testing.assert_frame_equal(
            getattr(tables, name), pd.read_parquet(tmp_path / "out" / f"{name}.parquet")
        )
    row = tables.fronts.iloc[-1]
    assert tables.solution(row.run, row.point) == f"1 good 2: ({row.loss}, {row.gain})"
    for run, point, message in [
        (row.run, 1, "no timetabling"),
        (row.run, 0, "3 points"),
        ("x", 1, "no run 'x'"),
    ]:
        with pytest.raises(atmo.InputError, match=message):
            tables.timetable(run, point)


def test_each_timetable_has_the_values_of_its_row():
    tables, instance = (
        atmo.load_campaign_tables(SAMPLES / "results-1"),
        atmo.load_instance(SAMPLES / "instance-1.yaml"),
    )
    assert len(tables.fronts)
    for row in tables.fronts.itertuples():
        verdict = atmo.check_timetable(instance, tables.timetable(row.run, row.point))
        assert (verdict.values.cfl, verdict.values.ttt, verdict.values.st) == (
            row.violations,
            row.ttt,
            row.st,
        )


def test_a_study_loads_with_all_its_runs():
    assert len(atmo.load_campaign_tables(SAMPLES / "study-1").runs) == len(
        pd.read_csv(SAMPLES / "study-1" / "costs.csv")
    )
