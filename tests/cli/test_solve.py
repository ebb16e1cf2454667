import csv
import json
import os
import signal

import pytest
from typer.testing import CliRunner

import atmo
from atmo.api import timetabling as api
from atmo.cli import app
from tests.commands import EXAMPLE
from tests.meeting import result
from tests.report.results import network_data

QUICK = ["--workers", "1", "--iterations", "3"]


def solve(*arguments):
    return CliRunner().invoke(app, ["solve", *map(str, arguments)], catch_exceptions=False)


def read_front(out):
    with (out / "front.csv").open() as file:
        return list(csv.DictReader(file))


def test_the_example_gives_timetables_that_pass_with_the_values_of_the_front(tmp_path):
    done = solve(
        EXAMPLE, *QUICK, "--seed", 7, "--set", "n_ants=4", "--objectives", "ST, ttt", "--out", tmp_path
    )
    assert done.exit_code == 0
    assert "conflict-free timetable" in done.stdout
    assert done.stderr == ""
    instance, front = atmo.load_instance(EXAMPLE), read_front(tmp_path)
    assert front
    for row in front:
        timetable = atmo.load_timetable(tmp_path / "timetables" / f"{row['id']}.csv", instance)
        verdict = atmo.check_timetable(instance, timetable)
        assert verdict.passes
        assert [float(row[name]) for name in verdict.values._fields] == pytest.approx(verdict.values)
    record = json.loads((tmp_path / "run.json").read_text())
    assert (record["seed"], record["config"], record["iterations"]) == (7, "default", 3)
    assert (record["parameters"]["n_ants"], record["objectives"]) == (4, ["ttt", "st", "cfl"])

    start = tmp_path / "timetables" / f"{front[0]['id']}.csv"
    again = ["--config", "GRASP", "--set", "milp=false", "--objectives", "ttt", "--overwrite"]
    assert solve(EXAMPLE, *QUICK, *again, "--start", start, "--out", tmp_path).exit_code == 0
    assert min(float(row["ttt"]) for row in read_front(tmp_path)) <= float(front[0]["ttt"])


def test_trains_that_must_meet_on_single_track_exit_with_3(tmp_path):
    data = network_data({"up": "AB", "down": "BA"})
    for group in data["groups"]:
        group["calls"][0]["departure"] = ["07:00", "07:02"]
    atmo.save_instance(data, tmp_path / "line.yaml")
    done = solve(tmp_path / "line.yaml", *QUICK, "--out", tmp_path / "out")
    assert done.exit_code == 3
    assert "Proved impossible" in done.stdout
    assert "section AB" in done.stdout
    assert {row["cfl"] for row in read_front(tmp_path / "out")} == {"1"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--time", "0"], "time must be"),
        (["--time", "nan"], "time must be"),
        (["--iterations", "0"], "iterations must be"),
        (["--seed", "-1"], "seed must be"),
        (["--workers", "0"], "workers must be at least"),
        (["--workers", "100000"], "workers must be at most"),
        (["--objectives", "ttt,speed"], "'speed'"),
        (["--objectives", ""], "at least one"),
        (["--config", "bets"], "bets"),
        (["--set", "milp"], "NAME=VALUE"),
        (["--set", "n_ant=3"], "n_ant"),
        (["--set", "milp_solver=abacus"], "abacus"),
        (["--start", "missing.csv"], "missing.csv"),
        (["--out", EXAMPLE], "is not a folder"),
    ],
)
def test_bad_input_exits_with_2_before_ray_starts(tmp_path, monkeypatch, options, message):
    monkeypatch.delattr("atmo.runtime.ray_start.local_ray")
    done = solve(EXAMPLE, "--out", tmp_path / "out", *options)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
    assert not (tmp_path / "out").exists()


def test_earlier_results_are_refused_before_the_search(tmp_path, monkeypatch):
    monkeypatch.delattr(api, "solve")
    (tmp_path / "front.csv").touch()
    done = solve(EXAMPLE, "--out", tmp_path)
    assert done.exit_code == 2
    assert "--overwrite" in done.stderr


def test_results_go_beside_a_folder_that_another_run_filled_meanwhile(tmp_path, monkeypatch):
    def search(*_, **__):
        atmo.save_results(result(700), tmp_path / "out")
        return result(900)

    monkeypatch.setattr(api, "solve_job", search)
    done = solve(EXAMPLE, "--out", tmp_path / "out")
    [spare] = tmp_path.glob("out-*")
    assert done.exit_code == 1
    assert f"Results are in {spare}" in done.stdout
    assert [read_front(folder)[0]["st"] for folder in (tmp_path / "out", spare)] == ["100", "300"]


def test_ctrl_c_while_writing_does_not_stop_it(tmp_path, monkeypatch):
    monkeypatch.setattr(api, "solve_job", lambda *_, **__: result(700))
    monkeypatch.setattr(os, "fsync", lambda _: signal.raise_signal(signal.SIGINT))
    assert solve(EXAMPLE, "--out", tmp_path).exit_code == 0
    assert (tmp_path / "report.html").exists()


def test_a_worker_failure_is_one_line_and_exit_1(tmp_path, monkeypatch):
    def search(*_, **__):
        raise atmo.WorkerError("a worker was lost")

    monkeypatch.setattr(api, "solve_job", search)
    done = solve(EXAMPLE, "--out", tmp_path)
    assert (done.exit_code, done.stderr) == (1, "Error: a worker was lost\n")
