"""`atmo check` and `atmo schema`."""

import pytest
from typer.testing import CliRunner

from atmo.cli import app
from atmo.formats.instance_file import save_instance
from atmo.formats.instance_schema import schema_text
from atmo.formats.timetable_csv import timetable_text
from tests.instances import example_data, example_timetable

TEXT = timetable_text(example_timetable())


@pytest.fixture
def check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(data, timetable=None):
        save_instance(data, "line.yaml")
        if timetable:
            (tmp_path / "plan.csv").write_text(timetable)
        return CliRunner().invoke(app, ["check", "line.yaml", *(["plan.csv"] if timetable else [])])

    return run


def test_a_valid_instance(check):
    result = check(example_data())
    assert result.exit_code == 0
    assert "line.yaml is valid: 3 locations, 2 sections, 4 trains in 1 group." in result.stdout


def test_a_timetable_that_passes(check):
    result = check(example_data(), TEXT)
    assert result.exit_code == 0
    _, *values, verdict = result.stdout.splitlines()
    assert dict(line.split()[:2] for line in values) == {
        "ttt": "3600",
        "ec": "0",
        "st": "600",
        "ntr": "0",
        "cfl": "0",
    }
    assert verdict.startswith("plan.csv passes")


def test_a_broken_rule(check):
    result = check(example_data(), TEXT.replace("07:07:30,1", "07:07:30,7"))
    assert result.exit_code == 1
    assert "local 1 at B: track 7 is not allowed" in result.stdout
    assert "fails: 1 broken rule and 0 conflicts" in result.stdout


def test_conflicts_alone_fail_too(check):
    data = example_data()
    data["locations"][1]["separation"] = 3600
    result = check(data, TEXT)
    assert result.exit_code == 1
    assert "08:06:30  track 1 at B: local 1 and local 2, 60 s too close" in result.stdout
    assert "fails: 0 broken rules and 3 conflicts" in result.stdout


@pytest.mark.parametrize(
    ("data", "timetable", "expected"),
    [
        (example_data() | {"nme": "x"}, None, "line.yaml, line"),
        (example_data(), TEXT + "x,y", "plan.csv, row 14"),
    ],
)
def test_unreadable_input(check, data, timetable, expected):
    result = check(data, timetable)
    assert result.exit_code == 2
    assert expected in result.stderr


def test_the_schema_is_printed():
    assert CliRunner().invoke(app, ["schema"]).stdout == schema_text()
