from operator import itemgetter

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.compiled.problem import NONE
from atmo.timetabling.lns.insertion import insert
from atmo.timetabling.lns.scalarisation import QUICKEST, Scalarisation
from atmo.timetabling.lns.search import NeighbourhoodSearch
from atmo.timetabling.lns.workspace import NOW, make_workspace
from atmo.timetabling.model.routes import resolve_routes
from atmo.timetabling.parameters import Parameters
from tests.instances import small_instances
from tests.timetabling.brute_force import TooManyError, train_paths
from tests.timetabling.solving import context_of, judged, shuttle, with_or_without_planning_fields, with_path

pytestmark = [pytest.mark.kernels, pytest.mark.filterwarnings("ignore::atmo.InputWarning")]


def search_on(context, seed=1, **changes):
    return NeighbourhoodSearch(context.problem, context.local(make_workspace), Parameters(**changes), seed)


@settings(max_examples=2 * settings().max_examples)
@given(
    data=with_or_without_planning_fields(max_groups=4, max_count=3, max_calls=5).map(itemgetter(0)),
    scalarisation=st.builds(
        Scalarisation,
        st.sampled_from([{}, {"ec": 5.0}, {"dev": 3.0}]),
        st.integers(0, 1),
        st.sampled_from([0.0, 1.0]),
    ),
    ramp_share=st.sampled_from([0.0, 0.9]),
)
def test_every_move_keeps_the_hard_rules_and_the_count_of_conflicts(data, scalarisation, ramp_share):
    instance, context = context_of(data | {"stability_cap": 5})
    search = search_on(context, group_share=0.3, swap_share=0.3)
    search.build(QUICKEST)
    search.begin(search.schedule.copy(), scalarisation)
    for _ in range(10):
        search.step(3, 0.5, ramp_share)
        values = judged(instance, search.schedule)
        assert search.clear == (values.st >= scalarisation.margin)
        assert scalarisation.margin or context.local(make_workspace).totals[NOW].conflicts == values.cfl
    judged(instance, search.polished_best())


@settings(max_examples=4 * settings().max_examples)
@given(small_instances(max_groups=4, max_count=1, min_groups=2, types=("movable",)))
def test_routing_finds_the_cheapest_path_that_brute_force_finds(data):
    # Routing is exact where a section holds one train at a time; elsewhere it errs on the safe side.
    for section in data["sections"]:
        section.pop("headway_rules", None)
        section |= {"headway": 12, "exit_headway": 0}
        for run in section["runs"]:
            run["headway_slope"] = 1
    instance, context = context_of(data)
    problem, workspace, others = (
        context.problem,
        context.local(make_workspace),
        context.problem.lone_schedule.copy(),
    )
    others.track[: problem.trains[0].length] = NONE
    try:
        paths = train_paths(resolve_routes(instance)[0], 0)
    except TooManyError:
        paths = assume(False)
    search = search_on(context)
    search.resume(others, QUICKEST, 1)
    assert insert(problem, workspace, 0, 1, np.inf, 1000.0)
    cheapest = min(
        (values.cfl, values.ttt)
        for path in paths
        for values in [evaluate(problem, with_path(problem, others, 0, path))]
    )
    found = judged(instance, search.schedule)
    assert (found.cfl, found.ttt) == cheapest


def chain_of_trains(windows):
    """Trains that follow each other from A to B, each with a window at both ends."""
    runs = [{"stock": "emu", "time": 600, "energy": 500, "energy_slope": 0.5}]
    data = shuttle(
        [(str(at), "AB", leaves, {"priority": at + 1}) for at, (leaves, _) in enumerate(windows)], runs=runs
    )
    for group, (_, arrives) in zip(data["groups"], windows, strict=True):
        group["calls"][1]["arrival"] = arrives
    return data


@pytest.mark.parametrize("energy_price", [0.0, 10.0])
@pytest.mark.parametrize("seed", range(8))
def test_retiming_reaches_the_linear_programs_optimum(seed, energy_price):
    random, count = np.random.default_rng(seed), 5
    planned = np.arange(count)[:, None] * 170 + [[300, 950]] + random.integers(0, 40, (count, 2))
    windows = np.stack(
        [planned - random.integers(0, 70, (count, 2)), planned + random.integers(0, 70, (count, 2))], axis=2
    )
    instance, context = context_of(chain_of_trains(windows.tolist()))
    schedule = context.problem.lone_schedule.copy()
    schedule.arrival = schedule.departure = planned.ravel()
    search = search_on(context)
    search.begin(schedule, Scalarisation({"ec": energy_price}, 10))
    values = judged(instance, search.polished_best())

    run, follow = np.kron(np.eye(count), [-1, 1]), (np.eye(2 * count, k=2) - np.eye(2 * count))[:-2]
    rows, limits = np.vstack([run, -run, -follow]), [720] * count + [-600] * count + [-130] * len(follow)
    sense = -1 if energy_price else 1
    optimum = linprog(sense * np.arange(1, count + 1) @ run, rows, limits, bounds=windows.reshape(-1, 2))
    assert values.st >= 10
    assert values.ttt == pytest.approx(sense * optimum.fun)


def test_retiming_alone_ends_a_small_conflict_by_moving_both_trains():
    instance, context = context_of(shuttle([("up", "AB", [0, 100], {}), ("down", "BA", [500, 610], {})]))
    schedule = context.problem.lone_schedule.copy()
    schedule.arrival = schedule.departure = [50, 650, 550, 1150]
    schedule.track = [0, 0, 1, 1]
    search = search_on(context)
    search.begin(schedule, QUICKEST)
    assert judged(instance, search.schedule)[::4] == (1200, 0)


def test_without_retiming_no_move_retimes_even_where_energy_has_a_price():
    _, context = context_of(chain_of_trains([([0, 900], [600, 2000])] * 3))
    network = context.local(make_workspace).network
    for retime in (False, True):
        search = search_on(context, retime=retime)
        search.build(Scalarisation({"ec": 10.0}))
        search.step(30, 0.5)
        search.polished_best()
        assert (network.sizes[0].nodes > 0) == retime


@pytest.mark.parametrize("priorities", [(1e6, 1), (1, 1e-4), (1e6, 1e-2)])
def test_retiming_serves_very_unequal_priorities(priorities):
    """The first train must run slowly to end its conflict with the third, and the second has time to save."""
    data = chain_of_trains([(320, [920, 1040]), (2000, [2600, 2720]), (200, 800)])
    data["sections"][0]["exit_headway"] = 170
    for group, priority in zip(data["groups"], priorities, strict=False):
        group["priority"] = priority
    instance, context = context_of(data)
    schedule = context.problem.lone_schedule.copy()
    schedule.arrival = schedule.departure = [320, 920, 2000, 2700, 200, 800]
    search = search_on(context)
    search.begin(schedule, QUICKEST)
    assert search.schedule.arrival.tolist() == [320, 970, 2000, 2600, 200, 800]
    assert judged(instance, search.schedule).cfl == 0
