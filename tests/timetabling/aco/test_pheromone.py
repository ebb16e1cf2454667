import numpy as np
import pytest

from atmo.timetabling.aco.pheromone import NO_EDGE, Deposit, PathPheromone
from atmo.timetabling.aco.regions import deposits_by_colony, split_into_regions
from atmo.timetabling.aco.settings import draw_weights, settings_for
from atmo.timetabling.model.timetable import Values
from atmo.timetabling.parameters import Parameters
from atmo.timetabling.pareto.archive import Candidate
from atmo.timetabling.search.multi_colony import fresh_pheromone
from tests.timetabling.solving import context_of, shuttle

NO_PATH = np.array([NO_EDGE])


def pheromone_of_groups(fields, **changes):
    _, context = context_of(shuttle([(str(at), "AB", [0, 600], each) for at, each in enumerate(fields)]))
    return fresh_pheromone(context, Parameters(**changes))


def test_sparse_pheromone_equals_a_dense_max_min_update():
    parameters, random = Parameters(), np.random.default_rng(1)
    pheromone = PathPheromone(np.array([0]), 50, parameters)
    dense = np.full(50, float(parameters.tau_max_l2))
    for iteration in range(120):
        edges, amount = random.choice(50 if iteration < 30 else 4, 3, replace=False), random.random()
        pheromone.update([Deposit(None, np.append(edges, NO_EDGE), amount)], 1)
        dense *= 1 - parameters.rho_l2
        dense[edges] += amount
        dense = dense.clip(parameters.tau_min_l2, parameters.tau_max_l2)
        sparse = np.full(50, pheromone.base)
        sparse[pheromone.edges] = pheromone.levels
        assert sparse == pytest.approx(dense)
    assert len(pheromone.edges) <= 4


def test_one_update_can_stand_for_several():
    deposits = [
        Deposit(np.array([2, 0, 1]), np.array([3, 5]), 1.0),
        Deposit(np.array([1, 0, 2]), NO_PATH, 0.2),
    ]
    stepwise, at_once = (pheromone_of_groups([{}] * 3) for _ in range(2))
    for _ in range(7):
        stepwise.update(deposits)
    at_once.update(deposits, 7)
    for one, other in zip(stepwise.trails(), at_once.trails(), strict=True):
        assert one == pytest.approx(other, rel=1e-4, abs=1e-4)


def test_layer_1_lays_pheromone_on_the_whole_clique():
    pheromone, begin = pheromone_of_groups([{}] * 4, rho_l1=0.5), 4
    pheromone.update([Deposit(np.array([2, 0, 3]), NO_PATH, 1.0)])
    marked = set(zip(*np.nonzero(pheromone.order.levels == 5), strict=True))
    assert marked == {(begin, 2), (begin, 0), (begin, 3), (2, 0), (2, 3), (0, 3)}
    assert set(pheromone.order.levels.flat) == {4, 5}


def test_a_candidate_counts_its_edges_from_the_chosen_and_to_the_open_by_their_trains():
    pheromone = pheromone_of_groups([{"count": 3, "period": 3600}, {}, {"type": "optional"}, {}])
    levels = pheromone.order.levels
    levels[:] = np.random.default_rng(1).uniform(1, 8, levels.shape)
    rows, discards_group_2 = pheromone.trails().order, 6
    to_group_2 = max(levels[1, 2], levels[1, discards_group_2])
    after_group_0 = levels[-1, 1] + 3 * levels[0, 1] + to_group_2 + levels[1, 3]
    assert rows[-1, 1] + rows[0, 1] == pytest.approx(after_group_0)
    after_discard = after_group_0 - to_group_2 + levels[discards_group_2, 1]
    assert rows[-1, 1] + rows[0, 1] + rows[discards_group_2, 1] == pytest.approx(after_discard)


def test_regions_take_turns_at_their_best_rows():
    assert split_into_regions(np.array([(1, 5), (2, 4), (3, 3), (4, 2), (5, 1)])) == [[0, 1, 2], [4, 3, 2]]


def test_deposits_rank_by_conflicts_then_by_the_colonys_objective():
    values = {"a": (100, 2), "b": (103, 1), "c": (90, 4), "d": (200, 0), "e": (80, 9)}
    members = [
        Candidate(None, Values(ttt, 0, 0, 0, cfl), {}, "colony", (name, None))
        for name, (ttt, cfl) in values.items()
    ]
    deposits = deposits_by_colony(members, ("ttt", "cfl"), 2)
    assert deposits["ttt"] == [("a", None, 1), ("c", None, pytest.approx(1 / 3))]
    assert deposits["cfl"] == [("d", None, 1), ("b", None, pytest.approx(1 / 4))]


def main_weights(iterations, **changes):
    random, parameters = np.random.default_rng(0), Parameters(**changes)
    weights = [draw_weights("st", ("ttt", "st", "cfl"), each, parameters, random) for each in iterations]
    assert [sum(each.values()) for each in weights] == pytest.approx([1] * len(weights))
    return [each["st"] for each in weights]


def test_the_main_weight_cycles_through_each_mode():
    cycle, smart = [1, 0.875, 0.75, 0.625, 0.5, 1], range(0, 60, 10)
    assert main_weights(smart) == main_weights(range(1, 7)) == cycle
    assert main_weights(range(6), n_smart=0, n_fast=0) == cycle
    assert main_weights(range(6), weight_cycle="iteration") == cycle
    assert main_weights(smart, weight_cycle="iteration") == [1] * 6


def test_smart_and_local_search_take_their_turns():
    parameters = Parameters(n_smart=2, n_fast=1, n_ls=1, n_no_ls=3)
    turns = [settings_for({"ttt": 1.0}, iteration, parameters) for iteration in range(6)]
    assert [turn.smart for turn in turns] == [True, True, False] * 2
    assert [turn.reroute_share for turn in turns] == [0.25, 0, 0, 0, 0.25, 0]
    assert settings_for({"ttt": 1.0}, 3, Parameters(n_smart=0, n_fast=0)).smart
