"""Ants that have read a colony's pheromone build better timetables than those that have not."""

import numpy as np
import pytest

from atmo.runtime.executor import InProcessExecutor
from atmo.timetabling.aco.regions import deposits_by_colony
from atmo.timetabling.generator import generate
from atmo.timetabling.parameters import Parameters
from atmo.timetabling.pareto.archive import Archive
from atmo.timetabling.search.colony import Colony, IterationRequest
from atmo.timetabling.search.multi_colony import fresh_pheromone
from tests.timetabling.solving import OBJECTIVES, context_of, one_ant, shuttle, solve, taught_by

FAST, SMART = {"n_smart": 0}, {"n_fast": 0}
RUNS = [{"stock": "emu", "time": 600, "energy": 100, "energy_slope": 0.1}]


@pytest.fixture(scope="module")
def bottleneck():
    """Three hourly trains cannot move. A loose one clears them only at the very end of its window.

    So it is plainly best to place the loose train last, or else on that one path.
    """
    tight = ("tight", "AB", [600, 600], {"count": 3, "period": 3600, "run_slack": 0})
    return shuttle([("loose", "BA", [30, 1260], {"step": 30}), tight], runs=RUNS)


@pytest.mark.parametrize("mode", [FAST, SMART])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_each_layer_alone_learns_to_avoid_a_conflict(bottleneck, objective, mode):
    _, context = context_of(bottleneck, ("cfl",))

    def conflict_free_of_100(**changes):
        changes |= mode | {"beta_l1": 0}
        parameters, executor, archive = Parameters(**changes), InProcessExecutor(), Archive(["cfl"], 5)
        pheromone = fresh_pheromone(context, parameters)
        colony = Colony(executor, executor.share(context), "cfl", parameters, 1, pheromone)
        for iteration in range(2):
            deposits = deposits_by_colony(archive.members, ["cfl"], 1)["cfl"]
            archive.add(colony.iterate(IterationRequest(40 * iteration, deposits)).candidates)
        ants = (one_ant(context, seed, {objective: 1.0}, pheromone, **changes) for seed in range(100))
        return sum(ant.values.cfl == 0 for ant in ants)

    neither = conflict_free_of_100(alpha_l1=0, alpha_l2=0)
    if mode is SMART:  # FAST picks the arrival before it sees a conflict, so no order can help it here
        assert conflict_free_of_100(alpha_l2=0) >= neither + 20
    assert conflict_free_of_100(alpha_l1=0) >= neither + 20


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_layer_1_teaches_the_order_that_it_rewards_and_the_literal_formula_does_not(objective):
    _, context = context_of(shuttle([(str(at), "AB", [at * 5000, at * 5000 + 60], {}) for at in range(8)]))
    teacher = one_ant(context, 1000)

    def rank_correlation(**changes):
        pheromone = taught_by(context, teacher, **changes)
        orders = [one_ant(context, seed, {objective: 1.0}, pheromone).trail[0] for seed in range(40)]
        return np.mean([np.corrcoef(each.argsort(), teacher.trail[0].argsort())[0, 1] for each in orders])

    assert rank_correlation() > 0.4
    assert rank_correlation(order_pheromone="chosen") < 0


@pytest.mark.parametrize("mode", [FAST, SMART])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_layer_2_teaches_a_path_that_the_heuristic_dislikes(objective, mode):
    _, context = context_of(shuttle([("up", "AB", [0, 600], {"step": 30})], runs=RUNS))
    ants = (one_ant(context, seed, {"cfl": 1.0}) for seed in range(100))
    teacher = next(ant for ant in ants if ant.values.ttt == 660)  # neither the quickest nor the leanest

    def copies(pheromone):
        ants = [one_ant(context, seed, {objective: 1.0}, pheromone, **mode) for seed in range(40)]
        return sum(np.array_equal(ant.trail[1], teacher.trail[1]) for ant in ants)

    assert copies(taught_by(context, teacher)) >= 28
    assert copies(taught_by(context, teacher, alpha_l2=0)) <= 2


@pytest.mark.kernels
@pytest.mark.parametrize("mode", [FAST, SMART, SMART | {"smart_heuristic": "path_mean"}])
@pytest.mark.parametrize("literal", [{}, {"q0": 0, "order_pheromone": "chosen"}])
def test_the_ants_learn_which_optional_groups_to_run_and_where(mode, literal):
    groups = [(str(at), "AB", [at * 5000, at * 5000 + 600], {"type": "optional"}) for at in range(4)]
    _, context = context_of(shuttle(groups))
    ants = (one_ant(context, seed, {"cfl": 1.0}, **mode) for seed in range(1000, 1100))
    teacher = next(ant for ant in ants if ant.values.ntr == 2)
    pheromone = taught_by(context, teacher, **literal)
    ants = [one_ant(context, seed, {"cfl": 1.0}, pheromone, **mode, **literal) for seed in range(20)]
    assert sum(np.array_equal(ant.trail[1], teacher.trail[1]) for ant in ants) >= 14


@pytest.mark.kernels
def test_smart_leaves_a_trail_that_has_a_conflict(bottleneck):
    _, context = context_of(bottleneck)
    ants = (one_ant(context, seed) for seed in range(100))
    pheromone = taught_by(context, next(ant for ant in ants if ant.values.cfl))
    ants = [one_ant(context, seed, pheromone=pheromone, alpha_l1=0) for seed in range(20)]
    assert {ant.values.cfl for ant in ants if ant.trail[0][0] == 1} == {0}


def test_colonies_that_learn_leave_far_fewer_conflicts_than_grasp():
    instance = generate("bb", seed=1, window=15).instance
    options = {"objectives": ["cfl"], "iterations": 20, "n_ants": 8, "n_fast": 2}
    best, grasp = (solve(instance, config, **options).front[0].values.cfl for config in ("best", "grasp"))
    assert best < 0.75 * grasp


def test_entropy_starts_at_one_and_falls_as_one_timetable_wins(bottleneck):
    _, context = context_of(bottleneck)
    fresh, taught = fresh_pheromone(context, Parameters()), taught_by(context, one_ant(context, 1))
    assert (fresh.order.entropy(), fresh.paths.entropy()) == pytest.approx((1, 1))
    assert taught.order.entropy() == pytest.approx(0.307, abs=0.001)  # of 8 against 0.467
    assert taught.paths.entropy() < 0.6
