import json

import pytest
from typer.testing import CliRunner

import atmo
from atmo.cli import app
from tests.commands import EXAMPLE
from tests.report.results import HOUR, network, result_of, timetable_of


def simulate(*arguments):
    return CliRunner().invoke(app, ["simulate", *map(str, arguments)])


def test_a_timetable_is_simulated_as_in_python_and_nothing_is_replaced_unasked(tmp_path):
    arguments = EXAMPLE, EXAMPLE.with_suffix(".csv"), "--days", 300, "--seed", 4, "--out", tmp_path
    done = simulate(*arguments)
    instance = atmo.load_instance(EXAMPLE)
    expected = atmo.simulate(instance, atmo.load_timetable(arguments[1], instance), days=300, seed=4)
    written = json.loads((tmp_path / "simulation.json").read_text(encoding="utf-8"))
    assert written | json.loads(json.dumps(expected.as_data())) == written
    for words in (f"{expected.dly:.1f} ± {expected.error:.1f} s", expected.assumptions, "Fullest stretches"):
        assert words in done.output
    assert "exists already" in simulate(*arguments).output
    assert simulate(*arguments, "--overwrite").exit_code == 0


@pytest.fixture
def folders(tmp_path):
    """In `mixed`, the second timetable has a conflict."""
    instance = network({"east": "AB", "west": "BA"})
    for name, starts in {"sound": (2 * HOUR, HOUR + 700), "mixed": (2 * HOUR, HOUR)}.items():
        timetables = [timetable_of(instance, {"east": HOUR, "west": start}) for start in starts]
        atmo.save_results(result_of(instance, timetables, [("best ttt",), ("balanced",)]), tmp_path / name)
    return tmp_path / "sound", tmp_path / "mixed"


def test_two_folders_are_compared_and_a_timetable_with_conflicts_is_left_out(folders, tmp_path):
    done = simulate(*folders, "--out", tmp_path)
    written = json.loads((tmp_path / "simulation.json").read_text(encoding="utf-8"))
    listed = [(one["variant"], one["timetable"]) for one in (written, *written["others"])]
    assert listed == [("sound", "2"), ("sound", "1"), ("mixed", "1")]
    assert written["dly"] > written["others"][0]["dly"] == written["others"][1]["dly"]
    assert "mixed: the timetable 2 has 1 conflict" in done.output


def test_a_picked_timetable_with_conflicts_is_an_error(folders, tmp_path):
    done = simulate(folders[1], "--pick", "balanced", "--out", tmp_path / "out")
    assert (done.exit_code, (tmp_path / "out").exists()) == (2, False)
    assert "cannot be simulated" in done.output
