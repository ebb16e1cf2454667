import pickle

import numpy as np
import pytest

import atmo
from atmo.timetabling.compiled.compilation import compile_instance
from atmo.timetabling.delays.simulation import Simulator
from atmo.timetabling.delays.stage import DelayContext
from tests.timetabling.delays.cases import HOUR, line, ten_runs
from tests.timetabling.delays.test_simulation import conflict_free_cases
from tests.timetabling.solving import solve


def test_the_search_spreads_the_supplements_of_ten_runs_within_2_percent_of_the_best():
    instance, even = ten_runs([60] * 10)
    result = solve(instance, objectives=["ttt", "dly"], iterations=20, start=even, walk_moves=1)
    best = min((one for one in result.front if one.values.ttt <= 3600), key=lambda one: one.values.dly)
    assert atmo.simulate(instance, best.timetable, days=200_000).dly < 1.02 * 62.9
    assert result.start.values.dly == pytest.approx(atmo.simulate(instance, even).dly, abs=0.011)


@pytest.mark.filterwarnings("ignore::atmo.InputWarning")
def test_random_instances_keep_every_rule_and_get_the_values_of_the_simulation():
    gains = 0
    for _, instance, start in conflict_free_cases(8):
        result = solve(instance, objectives=["ttt", "dly"], iterations=2, start=start, walk_moves=20)
        assert result.conflict_free
        assert not [note for note in result.notes if "refused" in note]
        for one in result.front:
            assert one.values.dly == pytest.approx(atmo.simulate(instance, one.timetable).dly, abs=0.011)
        assert all(values.dly is not None for _, front in result.trace for values in front)
        gains += min(one.values.dly for one in result.front) < result.start.values.dly
    assert gains >= 3  # in the others, the trains are fixed or their windows leave no room


def test_trains_move_apart_where_that_costs_no_travel_time_and_results_keep_the_value(tmp_path):
    instance, start = line("AB", [("a", "AB", HOUR, 600), ("b", "BA", HOUR + 610, 600)])
    result = solve(instance, objectives=["ttt", "st", "dly"], iterations=3, start=start, walk_moves=20)
    assert result.start.values.dly > 75
    assert (result.front[0].values.ttt, result.front[0].values.dly) == (1200, pytest.approx(60, abs=6))
    atmo.save_results(result, tmp_path)
    assert (tmp_path / "front.csv").read_text().splitlines()[0].endswith(",stage,dly")
    assert atmo.load_results(tmp_path).front == result.front
    assert "never change their order" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_worker_compares_timetables_on_the_same_days_as_the_driver():
    instance, _ = ten_runs([0] * 10)
    context = DelayContext(Simulator(instance, compile_instance(instance)), ("ttt", "cfl"), 1)
    assert np.array_equal(
        np.hstack(context.common_days), np.hstack(pickle.loads(pickle.dumps(context)).common_days)
    )


def test_an_interrupted_run_still_has_values():
    def interrupt(progress):
        if progress.stage == "colonies" and progress.iterations:
            raise KeyboardInterrupt

    result = solve(ten_runs([0] * 10)[0], objectives=["ttt", "dly"], on_progress=interrupt)
    assert result.interrupted
    assert result.front[0].values.dly == pytest.approx(330, rel=0.05)


@pytest.mark.parametrize("config", ["best", "eett"])
def test_other_configurations_refuse_it_by_name(config):
    with pytest.raises(atmo.InputError, match=f"{config} cannot pursue dly"):
        atmo.solve(ten_runs([0] * 10)[0], config=config, objectives="ttt,dly", workers=1)
