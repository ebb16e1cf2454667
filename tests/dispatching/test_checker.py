import dataclasses
import json

import pytest
from typer.testing import CliRunner

from atmo.cli import app
from atmo.dispatching.checker import DispatchChecker, check_solution
from atmo.dispatching.model import Event, Solution
from atmo.formats import displib
from tests.dispatching.problems import JUNCTION, step

GOOD = [(0, 0, 0), (0, 1, 0), (5, 0, 2), (5, 1, 1), (10, 1, 2), (10, 0, 3)]


def judged(events, problem=JUNCTION, stated=None):
    return check_solution(problem, Solution(tuple(Event(*event) for event in events), stated))


def atmo(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def test_the_specification_s_example():
    assert judged(GOOD) == (None, 10, 0)
    assert judged(GOOD, stated=9).fault.rule == "objective value"


@pytest.mark.parametrize(
    ("rule", "changes"),
    [
        ("resource conflict", {2: GOOD[3], 3: GOOD[2]}),  # the order at one time counts
        ("resource conflict", {2: (5, 0, 1)}),
        ("minimum duration", {4: (9, 1, 2)}),
        ("chronological order", {4: (11, 1, 2)}),
        ("latest start", {1: (1, 1, 0)}),
        ("route", {2: (5, 0, 3)}),
        ("route", {5: None}),
        ("reference", {5: (10, 2, 0)}),
    ],
)
def test_the_first_broken_rule_is_named(rule, changes):
    assert judged(filter(None, (dict(enumerate(GOOD)) | changes).values())).fault.rule == rule


def test_release_times_and_closed_resources():
    slow = (step(5, [1, 2], "l", release=1), *JUNCTION.trains[0][1:])
    assert judged(GOOD, dataclasses.replace(JUNCTION, trains=(slow, JUNCTION.trains[1]))).fault[::2] == (
        "release time",
        3,
    )
    assert judged(GOOD, dataclasses.replace(JUNCTION, closed={"r2"})).fault.rule == "closed resource"


def test_the_best_known_solutions_pass_and_damaged_ones_do_not(public_data):
    paths = sorted(public_data("displib/problems").glob("*.json"))
    assert len(paths) == 30
    for path in paths:
        checker = DispatchChecker(displib.load_problem(path))
        solution = displib.load_solution(public_data(f"displib/solutions/{path.name}"))
        assert checker.judge(solution)[:2] == (None, solution.stated_cost)
        events = solution.events
        hurried = tuple(event._replace(time=event.time // 2) for event in events)
        for damaged in (events[1:], events[:-1], events[::-1], hurried):
            assert not checker.judge(Solution(damaged)).passes, path.name


@pytest.mark.parametrize("name", ["headway1", "swapping1", "swapping2"])
def test_the_library_s_small_cases(public_data, tmp_path, name):
    problem, given = (
        public_data("displib/testing") / f"displib{part}_testinstances_{name}.json"
        for part in ("", "_solution")
    )
    assert atmo("check", problem, given).exit_code == 0
    assert atmo("solve", problem, "--iterations", 2, "--workers", 1, "--out", tmp_path).exit_code == 0
    assert atmo("check", problem, tmp_path / "solution.json").exit_code == 0
    ours, theirs = (json.loads(path.read_text()) for path in (tmp_path / "solution.json", given))
    assert (ours.keys(), ours["objective_value"]) == (theirs.keys(), theirs["objective_value"])


@pytest.mark.parametrize("name", ["infeasible1", "infeasible2"])
def test_the_infeasible_ones_are_proved_so(public_data, tmp_path, name):
    problem = public_data("displib/testing") / f"displib_testinstances_{name}.json"
    done = atmo("solve", problem, "--workers", 1, "--out", tmp_path / "out")
    assert done.exit_code == 3
    assert "is infeasible: trains 0 and 1" in done.stderr
    assert not (tmp_path / "out").exists()
