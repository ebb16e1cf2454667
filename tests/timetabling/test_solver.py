import pytest
from hypothesis import assume, given, settings

from atmo.errors import InputError
from atmo.formats.instance_file import load_instance, parse_instance
from atmo.formats.timetable_csv import load_timetable
from atmo.timetabling.checker.verdict import check_timetable
from atmo.timetabling.compiled.compilation import compile_instance
from atmo.timetabling.compiled.schedules import to_timetable
from atmo.timetabling.generator import generate
from atmo.timetabling.model.timetable import Timetable
from atmo.timetabling.objectives import choose_objectives
from benchmarks.instances import REAL, instance_path
from tests.commands import EXAMPLE
from tests.instances import example_data, small_instances
from tests.timetabling.brute_force import TooManyError, conflict_free_values
from tests.timetabling.solving import shuttle, solve


@pytest.fixture(scope="module")
def example():
    return load_instance(EXAMPLE)


@pytest.mark.parametrize("config", ["default", "best-ls"])
@settings(max_examples=25)
@given(data=small_instances(max_groups=4, max_count=3))
def test_any_instance_gives_a_front_that_keeps_the_rules(config, data):
    instance = parse_instance(data)
    result = solve(instance, config, iterations=4, walk_moves=30, n_ants=2)
    assert len({solution.values.cfl for solution in result.front}) == 1
    assert (result.diagnosis is None) == result.conflict_free
    for solution in result.front:
        verdict = check_timetable(instance, solution.timetable)
        assert (verdict.faults, verdict.values) == ((), solution.values)
        assert solution.time_lost >= 0


@given(small_instances(types=("movable", "fixed")))
def test_default_with_its_milp_finds_the_least_travel_time_of_brute_force(data):
    instance = parse_instance(data)
    try:
        travel_times, _, _ = conflict_free_values(instance)
    except TooManyError:
        travel_times = assume(False)
    result = solve(instance, objectives=["ttt"], iterations=8, walk_moves=50, milp=True)
    assert result.conflict_free == (len(travel_times) > 0)
    if result.conflict_free:
        assert result.ttt_alone <= result.ttt_bound <= travel_times.min() == result.front[0].values.ttt


@pytest.mark.parametrize("line", ["bb", "trb"])
def test_default_beats_the_planted_timetable_of_a_tight_line(line):
    generated = generate(line, seed=7, window=30)
    planted = check_timetable(generated.instance, generated.timetable).values
    [found] = solve(generated.instance, objectives=["ttt"], iterations=24).front
    assert found.values.cfl == 0
    assert found.values.ttt < 0.97 * planted.ttt


@pytest.mark.parametrize(("name", "ttt"), [("gjovik", 85712), ("jaeren", 314_500), ("trb1-w30", 1_480_000)])
def test_default_reaches_known_travel_times(real_line, name, ttt):
    instance = parse_instance(real_line(name)) if name in REAL else load_instance(instance_path(name))
    [found] = solve(instance, objectives=["ttt"], iterations=40).front
    assert found.values.cfl == 0
    assert found.values.ttt <= ttt


def test_the_front_spans_every_objective_and_names_its_extremes(example):
    front = solve(example, iterations=12, front_size=10).front
    named = {label: solution.values for solution in front for label in solution.labels}
    assert len(front) == 10
    assert set(named) == {"best ttt", "best ec", "best st", "best ntr", "balanced"}
    assert named["best ttt"].ttt == min(solution.values.ttt for solution in front)
    assert (named["best ttt"].ntr, named["best ntr"].ntr) == (0, 6)
    assert named["best st"].st >= 60
    assert named["best ec"].ec < 0.98 * named["best ttt"].ec


def test_stability_climbs_to_the_most_that_the_windows_allow():
    instance = parse_instance(shuttle([("up", "AB", [0, 100], {}), ("down", "BA", [500, 777], {})]))
    assert max(solution.values.st for solution in solve(instance, objectives=["ttt", "st"]).front) == 177


@pytest.mark.parametrize("config", ["default", "best"])
def test_a_warm_start_is_never_made_worse(example, config):
    start = load_timetable(EXAMPLE.with_suffix(".csv"), example)
    before = check_timetable(example, start).values
    front = solve(example, config, iterations=2, start=start, front_size=5, walk_moves=25).front
    assert any(
        ttt <= before.ttt and ec <= before.ec and st >= before.st and ntr >= before.ntr and cfl == 0
        for ttt, ec, st, ntr, cfl in (solution.values for solution in front)
    )


def test_a_warm_start_with_conflicts_is_repaired(example):
    start = to_timetable(example, compile_instance(example).lone_schedule)
    assert check_timetable(example, start).values.cfl > 10
    assert solve(example, objectives=["ttt", "ntr"], start=start).conflict_free


def test_groups_that_a_warm_start_lacks_are_planned_anew(example):
    rows = load_timetable(EXAMPLE.with_suffix(".csv"), example).rows
    result = solve(example, start=Timetable(rows[3:]), iterations=4)
    assert result.conflict_free
    assert result.notes[0].endswith(f"planned anew: {rows[0].group}.")


def test_an_interrupt_keeps_the_front_so_far(example):
    def interrupt(progress):
        if progress.iterations == 3:
            raise KeyboardInterrupt

    result = solve(example, iterations=100, on_progress=interrupt)
    assert (result.interrupted, result.iterations, result.conflict_free) == (True, 3, True)


def test_a_run_stops_once_no_train_loses_time():
    result = solve(parse_instance(example_data()), objectives=["ttt"], iterations=100)
    assert (result.iterations, result.front[0].time_lost, result.ttt_alone) == (1, 0, 4 * 810)


def test_objectives_default_to_those_the_instance_has_data_for(example):
    assert choose_objectives(example, None) == ("ttt", "ec", "st", "ntr", "cfl")
    assert choose_objectives(parse_instance(example_data()), None) == ("ttt", "st", "cfl")
    assert choose_objectives(example, [" ST", "ttt", "st"]) == ("ttt", "st", "cfl")
    with pytest.raises(InputError, match="did you mean 'ttt'"):
        choose_objectives(example, ["tt"])
