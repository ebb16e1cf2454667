import errno
import json
import os

import pytest

from atmo import InputError, load_instance, load_timetable, save_results
from atmo.formats.results import check_folder, write_results
from atmo.timetabling.model.timetable import Values
from atmo.timetabling.result import Diagnosis, Widening
from tests.meeting import LINE, result

RECORDS = ("front.csv", "run.json", "solved-instance.json")


def contents(folder):
    return {str(file.relative_to(folder)): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_the_folder_holds_the_front_its_timetables_the_record_and_the_report(tmp_path):
    found = result(700, 900)
    save_results(found, out := tmp_path / "new" / "out")
    assert set(contents(out)) == {
        "front.csv",
        "run.json",
        "report.html",
        "solved-instance.json",
        "timetables/1.csv",
        "timetables/2.csv",
    }
    assert (out / "front.csv").read_bytes() == (
        b"id,ttt,ec,st,ntr,cfl,stage\n1,1200,0.000,100,0,0,colony\n2,1200,0.000,300,0,0,colony\n"
    )
    assert load_timetable(out / "timetables" / "2.csv", LINE) == found.front[1].timetable
    assert load_instance(out / "solved-instance.json") == LINE


def test_the_record_holds_all_of_the_result(tmp_path):
    values = Values(0.1 + 0.2, 2.5, -3, 0.0, 1)
    written = {"ttt": 0.3, "ec": 2.5, "st": -3, "ntr": 0, "cfl": 1}
    diagnosis = Diagnosis(True, (("up", 1),), "section AB", 160, (Widening("up", ("A",), 0, 500),))
    found = result(
        100,
        labels=[("balanced",)],
        parameters={"n_ants": 3},
        archive=(values,),
        trace=((0.5, (values,)),),
        ttt_alone=1100,
        first_conflict_free_seconds=None,
        diagnosis=diagnosis,
        notes=("late",),
    )
    save_results(found, tmp_path)
    record = json.loads((tmp_path / "run.json").read_text())
    assert set(record.pop("versions")) == {"atmo", "python", "numpy", "numba", "ray", "pyomo", "highspy"}
    only = {"id": "1", "ttt": 1200, "ec": 0, "st": -500, "ntr": 0, "cfl": 1, "stage": "colony"}
    assert record == {
        "format": "atmo-run/1",
        "instance": None,
        "config": "default",
        "seed": 1,
        "workers": 1,
        "objectives": ["ttt", "st", "cfl"],
        "iterations": 3,
        "ants": 60,
        "moves": 0,
        "curves": {},
        "seconds": 1.5,
        "first_conflict_free_seconds": None,
        "conflict_free": False,
        "interrupted": False,
        "ttt_alone": 1100,
        "ttt_bound": 1100,
        "time_lost_gap": None,
        "diagnosis": {
            "proved": True,
            "trains": [{"group": "up", "train": 1}],
            "place": "section AB",
            "time": 160,
            "widenings": [{"group": "up", "locations": ["A"], "earlier": 0, "later": 500}],
            "advice": [],
        },
        "notes": ["late"],
        "start": None,
        "parameters": {"n_ants": 3},
        "front": [only | {"time_lost": 100, "labels": ["balanced"]}],
        "archive": [written],
        "trace": [{"seconds": 0.5, "front": [written]}],
    }


@pytest.mark.parametrize("name", [*RECORDS, "report.html", "timetables/1.csv"])
def test_any_earlier_result_is_left_alone(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("earlier")
    with pytest.raises(InputError, match=f"holds results already \\({name}\\)"):
        save_results(result(700), tmp_path)
    assert contents(tmp_path) == {name: b"earlier"}


def test_overwriting_removes_the_earlier_run_and_nothing_else(tmp_path):
    save_results(result(700, 800, 900), tmp_path)
    theirs = {"notes.txt", "instance.json", "timetables/edited.csv", "timetables/9.csv"}
    for name in theirs:
        (tmp_path / name).write_text("theirs")
    save_results(result(1000), tmp_path, overwrite=True)
    assert set(contents(tmp_path)) == theirs | {*RECORDS, "report.html", "timetables/1.csv"}
    assert (tmp_path / "front.csv").read_text().splitlines()[1:] == ["1,1200,0.000,400,0,0,colony"]


def test_a_full_disk_leaves_the_earlier_run_whole(tmp_path, monkeypatch):
    save_results(result(700), tmp_path)
    before, room = contents(tmp_path), [True, True]

    def fill_up(_):
        if not room:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        room.pop()

    monkeypatch.setattr(os, "fsync", fill_up)
    with pytest.raises(InputError, match="No space left"):
        save_results(result(800, 900), tmp_path, overwrite=True)
    assert contents(tmp_path) == before


def test_a_failed_report_costs_nothing_else_and_leaves_no_stale_one(tmp_path):
    save_results(result(700), tmp_path)
    with pytest.warns(RuntimeWarning, match=r"report\.html is not: division by zero"):
        write_results(result(800), tmp_path, lambda _: 1 / 0, overwrite=True)
    assert set(contents(tmp_path)) == {*RECORDS, "timetables/1.csv"}


def test_a_place_that_cannot_hold_results_is_refused_and_a_check_makes_nothing(tmp_path):
    (tmp_path / "timetables").touch()
    (tmp_path / "other" / "run.json").mkdir(parents=True)
    for place in ("", "timetables", "timetables/below", "other", "long" * 100):
        with pytest.raises(InputError, match="cannot"):
            check_folder(tmp_path / place, overwrite=True)
    check_folder(tmp_path / "new" / "out")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["other", "timetables"]
