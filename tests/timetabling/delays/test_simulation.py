import math
import random

import numpy as np
import pytest

import atmo
from atmo.timetabling.compiled.compilation import compile_instance
from atmo.timetabling.compiled.schedules import to_schedule
from atmo.timetabling.delays.simulation import Simulator
from tests.instances import random_case
from tests.planning_fields import PLANNING_FIELDS
from tests.timetabling.delays.cases import HOUR, line, ten_runs

LATE_START = [{"at": "start", "probability": 1, "mean": 100}]


def conflict_free_cases(count):
    for seed in range(100 * count):
        rng = random.Random(seed)
        data, timetable = random_case(rng, 5, 2, 4, min_groups=2, fields=PLANNING_FIELDS * (seed % 2))
        data["groups"][0]["category"] = "freight"
        data["recovery"] = rng.choice([0, 0.3])
        data["delays"] = [
            {"at": "start", "probability": 0.5, "mean": 30},
            {"at": "stop", "probability": 0.3, "mean": 5},
            {"at": "run", "probability": 1, "mean": 4, "category": "freight"},
        ]
        instance = atmo.parse_instance(data)
        if (
            (verdict := atmo.check_timetable(instance, timetable)).passes
            and not verdict.warnings
            and timetable.rows
        ):
            yield data, instance, timetable
            if not (count := count - 1):
                return
    raise AssertionError("too few cases")


@pytest.mark.filterwarnings("ignore::atmo.InputWarning")
def test_the_mean_delay_agrees_with_the_referee_on_random_instances(referee):
    scores = []
    for data, instance, timetable in conflict_free_cases(30):
        ours = atmo.simulate(instance, timetable, days=20_000)
        if ours.trains:
            theirs = referee.simulate(data, [row._asdict() for row in timetable.rows], days=20_000, seed=2)
            scores.append((ours.dly - theirs["dly"]) / math.hypot(ours.error + 0.005, theirs["error"]))
            assert ours.within_3_min == pytest.approx(theirs["punctual"], abs=0.01)
    assert len(scores) > 20
    assert max(map(abs, scores)) < 4
    assert (
        abs(np.mean(scores)) < 1.5
    )  # our side draws the same numbers each time, so the scores share an error


@pytest.mark.parametrize(
    ("supplements", "dly"), [([60] * 10, 75.2), ([43, 76, 81, 83, 83, 80, 74, 61, 19, 0], 62.9)]
)
def test_the_exact_case_of_ten_runs(supplements, dly):
    simulation = atmo.simulate(*ten_runs(supplements), days=200_000)
    assert simulation.dly == pytest.approx(dly, abs=4 * simulation.error)
    assert simulation.error < 0.25


def test_shares_knock_on_delay_and_missed_connections_follow_the_exponential_law():
    """Only `a` starts late. `b` waits for it with 60 s to spare, and `c` does not wait."""
    trains = [("a", "AB", HOUR, 600), ("b", "BA", HOUR + 660, 600), ("c", "BC", HOUR + 800, 600)]
    link = {"kind": "connection", "from": "a", "to": "c", "location": "B", "time": [120, 600]}
    instance, timetable = line("ABC", trains, links=[link])
    data = instance.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    data["groups"][0] |= {"category": "late", "names": ["101"], "line": "R1"}
    data["delays"] = [LATE_START[0] | {"category": "late"}]
    rows = tuple(row._replace(track="2") if row.group == "a" else row for row in timetable.rows)
    simulation = atmo.simulate(atmo.parse_instance(data), atmo.Timetable(rows), days=100_000)
    first, second, _ = simulation.trains
    assert (first.name, second.name, simulation.lines[0].name, simulation.stations[0].name) == (
        "101",
        "b",
        "R1",
        "B",
    )
    assert first[1:] == pytest.approx((100, 1 - math.exp(-1.8), 1 - math.exp(-3)), rel=0.02)
    passed_on = pytest.approx(100 * math.exp(-0.6), rel=0.03)
    assert simulation.knock_ons[0] == ("101", "b", "section", "B – A", passed_on)
    assert second.dly == passed_on
    [connection] = simulation.connections
    assert connection[:3] == ("101", "c", "B")
    assert connection.missed == pytest.approx(math.exp(-0.8), abs=0.005)
    assert "100% of starts of late trains by 100 s" in simulation.assumptions
    assert "never change their order" in simulation.assumptions


def test_delay_crosses_a_gap_that_is_wider_than_the_stability_cap():
    delays = [{"at": "start", "probability": 1, "mean": 1000}]
    case = line("AB", [("a", "AB", HOUR, 600), ("b", "BA", HOUR + 1600, 600)], delays=delays, stability_cap=0)
    assert atmo.simulate(*case, days=50_000).trains[0].dly == pytest.approx(1000 + 500 / math.e, rel=0.03)


def test_the_savings_are_the_slope_of_the_mean_delay():
    instance, timetable = ten_runs([60] * 10)
    simulator = Simulator(instance, problem := compile_instance(instance))
    schedule = to_schedule(instance, problem, timetable)
    arcs, days = simulator.graphs.arcs(schedule), list(simulator.primary.draw(5000, np.random.default_rng(1)))
    for index, saving in enumerate(simulator.savings(schedule, days, arcs)):
        wider = arcs.copy()
        wider.slack[index] += 0.25
        gain = simulator.mean_delay(schedule, days, arcs) - simulator.mean_delay(schedule, days, wider)
        assert gain / 0.25 == pytest.approx(saving, abs=0.005)


def test_without_delays_all_are_on_time_and_a_seed_repeats():
    trains = [("a", "AB", HOUR, 600)]
    assert atmo.simulate(*line("AB", trains, delays=[])).dly == 0
    one, same, other = (atmo.simulate(*line("AB", trains), seed=seed) for seed in (1, 1, 2))
    assert one == same != other


@pytest.mark.parametrize(
    ("second", "options", "words"),
    [
        (HOUR, {}, "has 1 conflict"),
        (2 * HOUR, {"days": 1}, "days must be"),
        (2 * HOUR, {"seed": -1}, "seed must"),
    ],
)
def test_what_cannot_be_simulated_is_refused(second, options, words):
    with pytest.raises(atmo.InputError, match=words):
        atmo.simulate(*line("AB", [("a", "AB", HOUR, 600), ("b", "BA", second, 600)]), **options)


def test_a_timetable_in_which_no_train_runs_has_no_delay():
    data = line("AB", [("a", "AB", HOUR, 600)])[0].model_dump(
        mode="json", by_alias=True, exclude_defaults=True
    )
    data["groups"][0]["type"] = "optional"
    simulation = atmo.simulate(atmo.parse_instance(data), atmo.Timetable(()))
    assert (simulation.dly, simulation.trains, simulation.occupation) == (0, (), ())
