import numpy as np
import pytest

from atmo.dispatching.genetic.breeding import Individual
from atmo.dispatching.genetic.evolution import tournament
from tests.dispatching.brute_force import optimum
from tests.dispatching.problems import JUNCTION, random_problem, solved

SMALL = {"iterations": 3, "population": 12, "children": 6}


@pytest.mark.parametrize("look_ahead", [1, 3])
def test_it_offers_only_valid_schedules_and_often_the_best(look_ahead):
    problems = [random_problem(seed, precedences=seed % 2) for seed in range(20)]
    pairs = [(solved(one, "genetic", look_ahead=look_ahead, **SMALL).value, optimum(one)) for one in problems]
    assert all(found is None or found >= best for found, best in pairs)
    assert sum(found == best for found, best in pairs) >= 10


@pytest.mark.kernels
@pytest.mark.parametrize("look_ahead", [1, 3])
def test_it_takes_displib_s_example(look_ahead):
    assert solved(JUNCTION, "genetic", look_ahead=look_ahead, **SMALL).value >= 10


def test_the_best_always_reaches_the_final_and_the_worst_never():
    population = [Individual(value, None, None) for value in range(8)]
    for seed in range(10):
        finalists = [one.value for one in tournament(population, 2, np.random.default_rng(seed))]
        assert (len(finalists), min(finalists), max(finalists) <= 4) == (2, 0, True)
