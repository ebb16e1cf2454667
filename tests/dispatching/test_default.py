import pytest

from atmo.dispatching.arrays import compile_problem
from atmo.dispatching.infeasibility import why_infeasible
from atmo.dispatching.lns import tasks
from atmo.dispatching.model import Problem
from tests.dispatching.brute_force import optimum
from tests.dispatching.problems import JUNCTION, random_problem, solved, step


@pytest.mark.kernels
@pytest.mark.parametrize("objective", ["cost", "max_delay"])
def test_a_short_search_offers_only_valid_schedules(objective, monkeypatch):
    # Few enough moves for plain Python.
    monkeypatch.setattr(tasks, "_WORK_BETWEEN_LOOKS", 1)
    monkeypatch.setattr(tasks, "_WORK_AN_OPERATION", 20)
    problems = [random_problem(seed, precedences=seed % 3) for seed in range(6)]
    solvable = [(one, best) for one in problems if (best := optimum(one, objective)) is not None]
    assert solvable
    for problem, best in solvable:
        assert solved(problem, "default", objective, iterations=2, walkers=1).value >= best


@pytest.mark.parametrize("objective", ["cost", "max_delay"])
def test_small_problems_end_at_their_optimum_or_a_proof(objective):
    for seed in range(60):
        problem = random_problem(seed, precedences=seed % 3)
        result, best = (
            solved(problem, "default", objective, iterations=4, walkers=3),
            optimum(problem, objective),
        )
        assert (result.value, result.status == "infeasible") == (best, best is None), seed
        assert best is None or result.bound == best or (problem.precedences and result.bound < best), seed


def test_it_stops_at_its_bound():
    result = solved(JUNCTION, "default")
    assert (result.value, result.status, result.iterations) == (10, "optimal", 1)


@pytest.mark.parametrize(("way", "reason"), [("b", "no routes let them pass"), ("loop", None)])
def test_opposing_trains_need_a_place_to_pass(way, reason):
    east = (step(5, [1, 2], "a", start_ub=0), step(5, [3], "b"), step(5, [3], way), step(0, []))
    west = (step(5, [1], "b", start_ub=0), step(5, [2], "a"), step(0, []))
    found = why_infeasible(problem := Problem((east, west)), compile_problem(problem))
    assert (found and found.rpartition(", and ")[2]) == reason
