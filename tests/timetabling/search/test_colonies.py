import pytest

import atmo
from atmo.runtime.budget import Budget
from atmo.runtime.executor import InProcessExecutor
from atmo.timetabling.aco.batch import Ant
from atmo.timetabling.aco.settings import settings_for
from atmo.timetabling.parameters import Parameters
from atmo.timetabling.run import SolverRun
from atmo.timetabling.search.batch_sizes import GOOD_BATCH, MOST_ITERATIONS_AT_ONCE, BatchSizer
from atmo.timetabling.search.solver import search
from tests.instances import example_data

SMART, FAST = (Ant(settings_for({}, iteration, Parameters()), {}, 0) for iteration in (0, 1))


def searched(budget, workers=1):
    executor = InProcessExecutor()
    executor.workers = workers
    instance, parameters = atmo.parse_instance(example_data()), Parameters(milp=False, n_ants=6)
    run = SolverRun(instance, parameters, ("ttt", "st", "cfl"), budget, 1, executor)
    search(run)
    return run


def sizer_that_measured(smart, fast, workers=4):
    sizer = BatchSizer(workers, colonies=3)
    sizer.measure([SMART, FAST], [smart, fast])
    return sizer


def test_batches_take_equally_long_and_keep_the_ants_in_order():
    ants = [SMART] * 4 + [FAST] * 20
    batches = sizer_that_measured(0.05, 0.01).split(ants, own_pace=False)
    assert batches == [[SMART] * 2, [SMART] * 2, [FAST] * 10, [FAST] * 10]


def test_quick_ants_are_not_spread_and_slow_ones_go_alone():
    assert len(sizer_that_measured(1, 1e-4).split([FAST] * 35, own_pace=False)) == 1
    assert sizer_that_measured(1, 1e-4, workers=32).split([SMART] * 3, own_pace=False) == [[SMART]] * 3


def test_a_colony_at_its_own_pace_adds_iterations_until_its_batches_are_long_enough():
    sizer = sizer_that_measured(1, GOOD_BATCH / 50, workers=2)
    assert sizer.has_room([FAST] * 35, 1)
    assert not sizer.has_room([FAST] * 70, 2)
    assert not sizer.has_room([FAST], MOST_ITERATIONS_AT_ONCE)


def test_iterations_give_one_result_however_the_ants_are_batched(monkeypatch):
    monkeypatch.setattr("atmo.timetabling.search.batch_sizes.SHORTEST_BATCH", 1e-9)
    one, many = (searched(Budget(iterations=12), workers) for workers in (1, 5))
    assert [each.schedule.tolist() for each in one.archive.members] == [
        each.schedule.tolist() for each in many.archive.members
    ]
    assert one.curves == many.curves


def test_each_iteration_records_how_far_the_colonies_have_converged():
    curves = searched(Budget(iterations=30)).curves
    medians = {"median_ttt", "median_st", "median_cfl"}
    assert set(curves) == {"fewest_conflicts", "entropy_l1", "entropy_l2", *medians}
    assert {tuple(step for step, _ in curve) for curve in curves.values()} == {tuple(range(1, 31))}
    assert curves["entropy_l2"][0][1] == pytest.approx(1)
    assert curves["entropy_l2"][-1][1] < 0.8


def test_colonies_at_their_own_pace_count_the_iterations_that_all_have_done():
    run = searched(Budget(seconds=0.3), workers=2)
    assert [step for step, _ in run.curves["median_cfl"]] == list(range(1, run.iterations + 1))
    assert run.built > 3 * 6 * (run.iterations - 1)
