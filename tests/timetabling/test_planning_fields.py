"""Links, closures, resolution and planned times in every solver, judged by the referee."""

import random

import numpy as np
import pytest

import atmo
from atmo.timetabling.analysis.changes import changes_of
from atmo.timetabling.compiled.platforms import Platforms
from benchmarks.instances import instance_path, known_timetable_path
from tests.instances import random_case, with_energy
from tests.planning_fields import PLANNING_FIELDS
from tests.referee import judge
from tests.timetabling.refine.cases import line
from tests.timetabling.solving import context_of, judged, shuttle, solve

pytestmark = pytest.mark.filterwarnings("ignore::atmo.InputWarning")


@pytest.mark.parametrize(
    ("config", "changes"),
    [
        ("default", {"walk_moves": 20, "advice_share": 0}),
        ("best-ls", {"n_ants": 2}),
        ("eett", {"population": 6, "blends": 5}),
    ],
)
def test_the_referee_agrees_with_each_solver_s_results(config, changes):
    for seed in range(30):
        rng = random.Random(seed)
        data, start = random_case(rng, 4, fields=PLANNING_FIELDS)
        instance, options = atmo.parse_instance(data), {"milp": seed % 3 == 0}
        if config == "eett":
            instance = atmo.parse_instance(data := with_energy(rng, data))
            options |= {"start": start, "objectives": ["ec", "ttt"]}
        result = solve(instance, config, iterations=2, seed=seed, **options, **changes)
        assert result.front
        assert not [note for note in result.notes if "refused" in note or "failed" in note], seed
        for solution in result.front:
            verdict, values = (
                judge(data, [row._asdict() for row in solution.timetable.rows]),
                solution.values.by_name(),
            )
            assert verdict["faults"] == []
            assert {name: verdict[name] for name in values} == pytest.approx(values, abs=2e-3)


def test_a_linked_line_is_solved_with_less_travel_time_and_less_change_than_its_known_timetable():
    instance = atmo.load_instance(instance_path("bb1-linked"))
    known = atmo.check_timetable(instance, atmo.load_timetable(known_timetable_path("bb1-linked"), instance))
    result = solve(instance, objectives=["ttt", "dev"], iterations=6)
    assert result.conflict_free
    assert min(one.values.ttt for one in result.front) < 0.97 * known.values.ttt
    assert min(one.values.dev for one in result.front) < known.values.dev


def hourly(name, route, planned, **fields):
    return (
        name,
        route,
        [planned - 900, planned + 900],
        {"count": 3, "period": 3600, "resolution": 60} | fields,
    )


def with_plan(*groups):
    data = shuttle(groups, crossing=30)
    for group in data["groups"]:
        group["calls"][0]["planned"] = group["calls"][0]["departure"][0] + 900
    return atmo.parse_instance(data)


def test_least_change_moves_only_the_less_important_service_by_whole_minutes():
    # `up` frees the line at 3600 + 600 + 30 s, which is 90 s too late for `down`.
    instance = with_plan(
        hourly("up", "AB", 3600, priority=2), hourly("down", "BA", 4140), hourly("x", "AB", 5400)
    )
    [least] = [one for one in solve(instance).front if "least change" in one.labels]
    changes = changes_of(instance, least.timetable)
    assert [str(one) for one in changes.moved] == [f"down {train} is 2 min later at B" for train in (1, 2, 3)]
    assert (changes.departures_kept, changes.departures, least.values.dev) == (6, 9, 360)


def test_least_change_does_not_cancel_a_planned_train_that_can_run():
    instance = with_plan(hourly("up", "AB", 3600, priority=2), hourly("down", "BA", 4140, type="optional"))
    [least] = [one for one in solve(instance).front if "least change" in one.labels]
    assert (least.values.ntr, least.values.dev) == (3, 360)


def test_no_train_comes_between_the_two_of_a_turnaround_on_its_track():
    trains = [(f"in{n}", "AB", [0, 7000]) for n in range(3)] + [
        (f"out{n}", "BA", [3000, 9000]) for n in range(3)
    ]
    data = line("AB", trains, tracks=1)
    data["links"] = [
        {"kind": "turnaround", "from": f"in{n}", "to": f"out{n}", "time": [300, 9000]} for n in range(3)
    ]
    result = solve(atmo.parse_instance(data), objectives=["ttt"])
    at_b = sorted((row.arrival, row.group) for row in result.front[0].timetable.rows if row.location == "B")
    assert result.conflict_free
    assert [name[2:] for _, name in at_b[::2]] == [name[3:] for _, name in at_b[1::2]]


def test_a_service_keeps_its_platform_where_that_costs_nothing():
    """Track 1 at B is closed for the second train, so the others must join it on track 3."""
    data = line("ABCD", [("down", "ABCD", 1000, {"count": 3, "period": 3600})], tracks=3)
    data["closures"] = [{"location": "B", "tracks": ["1"], "start": 4000, "end": 6000}]
    instance, context = context_of(data)
    schedule = context.problem.lone_schedule.copy()
    schedule.track = np.ravel([[0, 0, 0, 2], [1, 2, 0, 2], [1, 0, 0, 1]])
    unified = Platforms(instance, context.problem).unified(schedule, 600)
    assert unified.track.reshape(3, 4).tolist() == [[1, 2, 0, 2]] * 3
    assert judged(instance, unified) == judged(instance, schedule)


def test_a_published_timetable_without_conflicts_is_found_again(public_data):
    """Its periodic groups keep their times only if the others choose the right tracks."""
    instance = atmo.import_instance(
        "netzgrafik", public_data("netzgrafik/testNetzgrafikOdMatrix.json")
    ).instance
    assert min(one.values.dev for one in solve(instance, iterations=2).front) == 0
