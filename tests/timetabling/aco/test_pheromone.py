import numpy as np
import pytest

from atmo.timetabling.aco.pheromone import NO_EDGE, Pheromone
from atmo.timetabling.aco.regions import deposits_by_colony, split_into_regions
from atmo.timetabling.aco.settings import draw_weights, settings_for
from atmo.timetabling.generator import generate
from atmo.timetabling.model.timetable import Values
from atmo.timetabling.parameters import Parameters
from atmo.timetabling.pareto.archive import Candidate
from atmo.timetabling.search.colony import fresh_pheromone
from tests.timetabling.solving import context_of, one_ant, shuttle, solve


def test_sparse_pheromone_equals_a_dense_max_min_update():
    parameters, random = Parameters(), np.random.default_rng(1)
    pheromone = Pheromone(1, np.array([0]), parameters)
    dense = np.full(50, float(parameters.tau_max_l2))
    for iteration in range(120):
        edges, amount = random.choice(50 if iteration < 30 else 4, 3, replace=False), random.random()
        pheromone.update([((np.array([0]), np.append(edges, NO_EDGE)), amount)])
        dense *= 1 - parameters.rho_l2
        dense[edges] += amount
        dense = dense.clip(parameters.tau_min_l2, parameters.tau_max_l2)
        sparse = np.full(50, pheromone.base)
        sparse[pheromone.edges] = pheromone.levels
        assert sparse == pytest.approx(dense)
    assert len(pheromone.edges) <= 4


def test_layer_1_lays_pheromone_on_the_whole_clique():
    pheromone = Pheromone(4, np.array([0]), Parameters(rho_l1=0.5))
    pheromone.update([((np.array([2, 0, 3]), np.array([NO_EDGE])), 1.0)])
    begin = 4
    assert set(zip(*np.nonzero(pheromone.order == 5), strict=True)) == {
        (begin, 2),
        (begin, 0),
        (begin, 3),
        (2, 0),
        (2, 3),
        (0, 3),
    }
    assert set(pheromone.order.flat) == {4, 5}


@pytest.mark.kernels
@pytest.mark.parametrize("mode", [{"n_smart": 0}, {"n_fast": 0}])
def test_a_learned_trail_steers_the_ants_in_both_layers(mode):
    groups = [(str(at), "AB", [at * 5000, at * 5000 + 600], {"type": "optional"}) for at in range(4)]
    _, context = context_of(shuttle(groups))
    ants = (one_ant(context, seed, {"cfl": 1.0}, **mode) for seed in range(1000, 1100))
    teacher = next(ant for ant in ants if ant.values.ntr == 2)
    learned = fresh_pheromone(context, Parameters())
    for _ in range(60):
        learned.update([(teacher.trail, 1.0)])

    def copies(pheromone):
        """Of 40 ants, those that run the teacher's groups, and those that take its very paths."""
        ants = [one_ant(context, seed, {"cfl": 1.0}, pheromone, **mode) for seed in range(40)]
        same_groups = sum(set(ant.trail[0]) == set(teacher.trail[0]) for ant in ants)
        return same_groups, sum(np.array_equal(ant.trail[1], teacher.trail[1]) for ant in ants)

    assert min(copies(learned)) >= 30
    assert copies(None)[0] <= 8
    assert copies(None)[1] == 0


def test_colonies_that_learn_leave_fewer_conflicts_than_grasp():
    instance = generate("bb", seed=1, window=30).instance
    options = {"objectives": ["cfl"], "iterations": 80, "n_ants": 15, "n_smart": 0}
    best, grasp = (solve(instance, config, **options).front[0].values.cfl for config in ("best", "grasp"))
    assert best < 0.9 * grasp


def test_regions_take_turns_at_their_best_rows():
    assert split_into_regions(np.array([(1, 5), (2, 4), (3, 3), (4, 2), (5, 1)])) == [[0, 1, 2], [4, 3, 2]]


def test_deposits_rank_by_conflicts_then_by_the_colonys_objective():
    values = {"a": (100, 2), "b": (103, 1), "c": (90, 4), "d": (200, 0), "e": (80, 9)}
    members = [
        Candidate(None, Values(ttt, 0, 0, 0, cfl), {}, "colony", (name,))
        for name, (ttt, cfl) in values.items()
    ]
    for_ttt, for_cfl = deposits_by_colony(members, ("ttt", "cfl"), 2)
    assert for_ttt == [(("a",), 1), (("c",), pytest.approx(1 / 3))]
    assert for_cfl == [(("d",), 1), (("b",), pytest.approx(1 / 4))]


def test_the_main_weight_cycles_and_all_weights_sum_to_one():
    random = np.random.default_rng(0)
    weights = [
        draw_weights("st", ("ttt", "st", "cfl"), iteration, Parameters(), random) for iteration in range(6)
    ]
    assert [each["st"] for each in weights] == [1, 0.875, 0.75, 0.625, 0.5, 1]
    assert [sum(each.values()) for each in weights] == pytest.approx([1] * 6)


def test_smart_and_local_search_take_their_turns():
    parameters = Parameters(n_smart=2, n_fast=1, n_ls=1, n_no_ls=3)
    turns = [settings_for({"ttt": 1.0}, iteration, parameters) for iteration in range(6)]
    assert [turn.smart for turn in turns] == [True, True, False] * 2
    assert [turn.reroute_share for turn in turns] == [0.25, 0, 0, 0, 0.25, 0]
    assert settings_for({"ttt": 1.0}, 3, Parameters(n_smart=0, n_fast=0)).smart
