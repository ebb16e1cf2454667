"""Advice for wishes that cannot all be met: it is least on worked cases, and it works on random ones."""

import random

import pytest

import atmo
from atmo.cli.summary import print_summary
from atmo.formats.variant_changes import apply_changes
from atmo.formats.variants_file import variants_of
from tests.instances import random_case
from tests.planning_fields import PLANNING_FIELDS
from tests.timetabling.refine.cases import line
from tests.timetabling.solving import solve

pytestmark = pytest.mark.filterwarnings("ignore::atmo.InputWarning")


def solved(instance):
    return solve(instance, objectives=["ttt"], iterations=3, walk_moves=100, milp=True)


def advice_for(data):
    instance = atmo.parse_instance(data)
    advice = solved(instance).diagnosis.advice
    assert solved(apply_changes(instance, advice)).conflict_free
    return advice


def seconds_in(advice):
    return sum(seconds for change in advice for seconds in [*change.values()][1:])


def test_two_conflicts_far_apart_are_both_cleared_by_the_least_seconds():
    # Each second train must wait until 330 s after the first one left.
    trains = [("down", "AB", 0), ("up", "BA", [0, 100]), ("late down", "AB", 9000), ("late up", "BA", 9270)]
    assert seconds_in(advice_for(line("AB", trains))) == 230 + 60


def test_a_crossing_that_lacks_a_minute_gets_that_minute():
    data = line("ABC", [("down", "ABC", 1000), ("up", "CBA", 1060, {"type": "fixed"})])
    data["groups"][0]["run_slack"], data["groups"][0]["calls"][1]["dwell"] = 0, [0, 30]
    for call, (arrival, departure) in zip(
        data["groups"][1]["calls"], [(1060, 1060), (1360, 1390), (1690, 1690)], strict=True
    ):
        call |= {"arrival": arrival, "departure": departure}
    [change] = advice_for(data)
    assert (change["widen"], seconds_in([change])) == ("down", 60)


def test_a_connection_that_cannot_be_made_is_shortened():
    data = line("AB", [("in", "AB", 0), ("out", "BA", 400)])
    data["links"] = [{"kind": "connection", "from": "in", "to": "out", "location": "B", "time": [180, 600]}]
    assert seconds_in(advice_for(data)) == 80


def test_a_train_in_a_long_closure_is_cancelled_and_one_at_its_edge_waits(tmp_path, capsys):
    data = line("AB", [("hourly", "AB", [20_000, 20_060], {"count": 3, "period": 10_000, "tolerance": 600})])
    data["closures"] = [{"section": "AB", "start": 25_000, "end": 40_180}]
    assert advice_for(data) == ({"widen": "hourly", "later": 120}, {"cancel": "hourly", "trains": [2]})

    result = solved(atmo.parse_instance(data))
    atmo.save_results(result, tmp_path)
    print_summary(atmo.load_results(tmp_path), tmp_path)
    text = capsys.readouterr().out
    assert "let hourly run 2 min later\n  cancel hourly 2\n" in text
    [(_, variant)] = variants_of(result.instance, "line", [tmp_path / "solved-advice.yaml"])
    assert solved(atmo.parse_instance(variant)).conflict_free


def test_advice_makes_random_instances_solvable():
    advised = 0
    for seed in range(12):
        instance = atmo.parse_instance(
            random_case(random.Random(seed), 4, min_groups=3, fields=PLANNING_FIELDS)[0]
        )
        if diagnosis := solved(instance).diagnosis:
            advised += 1
            assert solved(apply_changes(instance, diagnosis.advice)).conflict_free, seed
    assert advised > 4
