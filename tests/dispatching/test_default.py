from unittest.mock import Mock

import pytest

from atmo.dispatching.arrays import compile_problem
from atmo.dispatching.exact import stage
from atmo.dispatching.infeasibility import why_infeasible
from atmo.dispatching.lns import tasks
from atmo.dispatching.model import Component, Problem
from tests.dispatching.brute_force import optimum
from tests.dispatching.problems import JUNCTION, random_problem, solved, step

# Three trains take one track for 5 s each. Alone they would cost 15, and in turn they cost 30.
QUEUE = Problem(
    ((step(0, [1]), step(5, [2], "a"), step(0, [])),) * 3, tuple(Component(at, 2, coeff=1) for at in range(3))
)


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


def test_the_exact_stage_ends_a_run_and_can_be_switched_off():
    proved, searched = (solved(QUEUE, "default", iterations=4, walkers=1, proving=at) for at in (0.5, 0))
    assert (proved.status, proved.iterations, searched.status) == ("optimal", 2, "feasible")
    assert (searched.bound, proved.bound) == (15, 30)


def test_regions_take_over_from_the_annealing_where_the_proof_does_not_end(monkeypatch):
    def almost(exact, proof):
        exact._run.bound = proof.bound - 1

    monkeypatch.setattr(stage.ExactStage, "_raise_bound", almost)
    monkeypatch.setattr(stage, "_LEAST_WORK", 200_000)
    monkeypatch.setattr(stage, "_LEAST_REGION", 1)
    monkeypatch.setattr(stage, "improve_region", searched := Mock(wraps=stage.improve_region))
    result = solved(QUEUE, "default", iterations=8, walkers=1)
    assert (result.value, result.iterations, searched.called) == (30, 8, True)


def test_trains_of_one_operation_and_without_resources_are_proved_too():
    trains = (step(0, [], "a"),), (step(3, [1], "a"), step(0, []))
    for problem in (Problem(trains, (Component(0, 0, coeff=1),)), Problem(((step(0, []),),))):
        result = solved(problem, "default", iterations=4, walkers=1)
        assert (result.status, result.value) == ("optimal", optimum(problem))
