import json

import pytest
from typer.testing import CliRunner

from atmo.cli import app
from atmo.formats.instance_file import load_instance
from atmo.formats.timetable_csv import load_timetable
from atmo.timetabling.checker.verdict import check_timetable
from atmo.timetabling.generator import instances


def run(*arguments, status=0):
    result = CliRunner().invoke(app, ["generate", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == status
    return result.output


def test_the_written_instance_and_planted_timetable_read_back_and_pass(tmp_path):
    output = run(
        "TRB", "--seed", 3, "--window", 15, "--removed", 30, "--planted", "--out", tmp_path / "a.yaml"
    )
    instance = load_instance(tmp_path / "a.yaml")
    assert (instance.name, len(instance.groups)) == ("trb-s3-w15-r30", 9)
    assert check_timetable(instance, load_timetable(tmp_path / "a.csv", instance)).passes
    assert "52 locations" in output


def test_the_suite_fills_a_folder_with_files_named_after_their_instances(tmp_path, monkeypatch):
    monkeypatch.setattr(instances, "SUITE_WINDOWS", {"bb": (15,), "trb": (120,)})
    monkeypatch.setattr(instances, "SUITE_REMOVED", (0, 5))
    run("--suite", "--out", tmp_path / "suite")
    names = {path.name: json.loads(path.read_text())["name"] for path in (tmp_path / "suite").iterdir()}
    expected = ("bb-s1-w15-r0", "bb-s1-w15-r5", "trb-s1-w120-r0", "trb-s1-w120-r5")
    assert names == {f"{name}.json": name for name in expected}


@pytest.mark.parametrize(
    ("existing", "out", "option"), [("a.csv", "a.json", "--planted"), ("trb-s1-w120-r5.json", "", "--suite")]
)
def test_one_existing_file_stops_it_before_anything_is_written(tmp_path, existing, out, option):
    (tmp_path / existing).write_text("mine")
    assert f"{existing}: the file exists already" in run(option, "--out", tmp_path / out, status=2)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_overwrite_replaces_a_file(tmp_path):
    (tmp_path / "a.json").write_text("old")
    run("--overwrite", "--out", tmp_path / "a.json")
    assert json.loads((tmp_path / "a.json").read_text())["name"] == "bb-s1-w30-r0"


@pytest.mark.parametrize(
    ("options", "out", "message"),
    [
        ((), "folder", "name a .json or .yaml file, or add --suite"),
        (("--suite",), "a.json", "--suite writes many files"),
        (("--suite", "--window", 30), "folder", "leave them out"),
        (("--suite", "--size", 0), "folder", "size must be"),
        (("--window", 0), "a.json", "window must be"),
    ],
)
def test_bad_options_are_refused_and_nothing_is_written(tmp_path, options, out, message):
    assert message in run(*options, "--out", tmp_path / out, status=2)
    assert not list(tmp_path.iterdir())
