from collections import Counter

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from atmo.timetabling.aco.overlap import overlap_chance
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.model.routes import resolve_routes
from atmo.timetabling.objectives import OBJECTIVES
from tests.instances import example_data, small_instances
from tests.timetabling.brute_force import TooManyError, train_paths
from tests.timetabling.solving import (
    context_of,
    judged,
    one_ant,
    shuttle,
    taught_by,
    with_or_without_planning_fields,
    with_path,
)

pytestmark = pytest.mark.kernels
FAST, SMART = {"n_smart": 0}, {"n_fast": 0}
LOCAL_SEARCH = {"n_smart": 0, "n_ls": 1, "pc_sol_ls": 100}


@pytest.mark.filterwarnings("ignore::atmo.errors.InputWarning")
@pytest.mark.parametrize("mode", [FAST, SMART, LOCAL_SEARCH])
@given(case=with_or_without_planning_fields(max_groups=4, max_count=3, max_calls=5), seed=st.integers(0, 99))
def test_an_ants_timetable_keeps_the_rules_and_has_the_checkers_values(mode, case, seed):
    instance, context = context_of(case[0])
    weights = dict.fromkeys(OBJECTIVES, 1 / len(OBJECTIVES))
    first = one_ant(context, seed, weights, **mode)
    for ant in (first, one_ant(context, seed + 1, weights, taught_by(context, first), **mode)):
        assert ant.values.by_name() == pytest.approx(judged(instance, ant.schedule).by_name(), abs=2e-3)


@pytest.mark.parametrize("mode", [SMART, LOCAL_SEARCH])
@pytest.mark.parametrize("shape", [{"max_count": 3, "reversing": False}, {"max_count": 1}])
@given(draw=st.data(), seed=st.integers(0, 99))
def test_the_last_group_routed_has_as_few_conflicts_as_brute_force_finds(mode, shape, draw, seed):
    data = draw.draw(small_instances(max_groups=4, min_groups=2, **shape))
    for group in data["groups"]:
        group["step"] = 1
    instance, context = context_of(data)
    # In every other case the ant is drawn towards a FAST ant's paths, which may have needless conflicts.
    pheromone = taught_by(context, one_ant(context, seed, **FAST)) if seed % 2 else None
    ant = one_ant(context, seed, pheromone=pheromone, **mode)
    scheduled = [node for node in ant.trail[0] if node < len(instance.groups)]
    assume(scheduled)
    try:
        paths = train_paths(resolve_routes(instance)[scheduled[-1]], 0)
    except TooManyError:
        paths = assume(False)
    schedules = (with_path(context.problem, ant.schedule, scheduled[-1], path) for path in paths)
    assert ant.values.cfl == min(evaluate(context.problem, schedule).cfl for schedule in schedules)


@pytest.mark.parametrize("mode", [FAST, SMART])
def test_times_off_the_grid_get_a_path(mode):
    data = example_data()
    data["groups"][0] |= {"step": 60, "run_slack": 0}
    data["groups"][0]["calls"][0]["departure"] = ["07:00:07", "07:00:11"]
    data["groups"][0]["calls"][1] |= {"mode": "stop", "dwell": [45, 45]}
    instance, context = context_of(data)
    assert judged(instance, one_ant(context, 1, **mode).schedule).ttt == 4 * (390 + 45 + 450)


@pytest.mark.parametrize("mode", [FAST, SMART])
def test_the_weights_steer_the_run_time(mode):
    runs = [{"stock": "emu", "time": 600, "energy": 100, "energy_slope": 0.1}]
    _, context = context_of(shuttle([("up", "AB", [0, 3600], {})], runs=runs))
    for objective, run in (("ttt", 600), ("ec", 720)):
        times = Counter(one_ant(context, seed, {objective: 1.0}, **mode).values.ttt for seed in range(40))
        assert times.most_common(1)[0][0] == run


@pytest.mark.parametrize(("mode", "call", "planned"), [(FAST, 1, 1500), (SMART, 1, 1500), (SMART, 0, 900)])
def test_the_weight_on_deviation_steers_towards_the_planned_time(mode, call, planned):
    data = shuttle([("up", "AB", [0, 3600], {"step": 60, "run_slack": 0})])
    data["groups"][0]["calls"][call]["planned"] = planned
    _, context = context_of(data)

    def mean_deviation(objective):
        return sum(one_ant(context, seed, {objective: 1.0}, **mode).values.dev for seed in range(20)) / 20

    assert mean_deviation("dev") < 0.4 * mean_deviation("ttt")


@pytest.mark.parametrize("mode", [FAST, SMART])
def test_a_step_that_does_not_divide_the_resolution_still_reaches_every_minute(mode):
    _, context = context_of(shuttle([("up", "AB", [0, 240], {"step": 7, "resolution": 60})]))
    departures = {one_ant(context, seed, {"cfl": 1.0}, **mode).schedule[0].departure for seed in range(40)}
    assert departures == {0, 60, 120, 180, 240}


def test_the_ntr_colony_schedules_optional_groups_and_overlap_discards_them():
    fixed = {"id": "fixed", "type": "fixed", "stock": "emu"}
    fixed["calls"] = [
        {"location": place, "arrival": time, "departure": time} for place, time in (("A", 0), ("B", 600))
    ]
    data = shuttle([("conflicting", "BA", [0, 60], {"type": "optional"})])
    data["groups"].append(fixed)
    _, context = context_of(data)
    runs = {
        name: sum(one_ant(context, seed, {name: 1.0}).values.ntr for seed in range(60))
        for name in ("ntr", "cfl")
    }
    assert runs["ntr"] >= 58
    assert runs["cfl"] <= 15


def test_the_overlap_index_brings_the_threatened_group_forward():
    _, context = context_of(
        shuttle([("a", "AB", [0, 60], {}), ("b", "BA", [0, 60], {}), ("far", "AB", [9000, 9060], {})])
    )

    def share_with_the_rival_second(beta):
        orders = [one_ant(context, seed, {"cfl": 1.0}, beta_l1=beta).trail[0] for seed in range(150)]
        seconds = [order[1] for order in orders if order[0] != 2]
        return sum(second != 2 for second in seconds) / len(seconds)

    assert share_with_the_rival_second(3) > 0.95
    assert 0.3 < share_with_the_rival_second(0) < 0.7


@pytest.mark.parametrize("start", [-50, 0, 35, 90, 120, 150, 400])
def test_the_chance_of_overlap_equals_a_count_over_starts_and_lengths(start):
    blocks = [(begin + 0.5, begin + 0.5 + length + 0.25) for begin in range(100) for length in range(20, 60)]
    counted = sum(begin < start + 30 and end > start for begin, end in blocks) / len(blocks)
    chance = getattr(overlap_chance, "py_func", overlap_chance)
    assert chance(0, 100, 20, 60, start, start + 30) == pytest.approx(counted, abs=0.01)
