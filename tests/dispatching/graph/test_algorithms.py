"""The algorithms as a user runs them."""

import numpy as np
import pytest

from atmo.contract import Job, Objective
from atmo.dispatching.arrays import compile_problem
from atmo.dispatching.graph.algorithms import ALGORITHMS
from atmo.dispatching.graph.neighbours import restricted_neighbourhood
from atmo.dispatching.graph.rerouting import Rerouter
from atmo.dispatching.graph.routes import Routes
from atmo.dispatching.model import OBJECTIVES, Component, Problem
from atmo.dispatching.registry import catalogue
from atmo.dispatching.solver import search
from atmo.formats.config_file import load_config
from atmo.formats.displib import load_problem
from atmo.runtime.budget import Budget
from atmo.runtime.executor import InProcessExecutor
from tests.dispatching.brute_force import optimum
from tests.dispatching.problems import JUNCTION, random_problem, solved, step

REROUTING = ["tabu", "vnd", "vns-general", "vns-basic", "vns-reduced"]


def parallel_tracks(trains):
    """All are fastest on the same track, though each could have its own."""
    tracks = [step(10 + track, [trains + 1], f"t{track}") for track in range(trains)]
    train = (step(0, range(1, trains + 1)), *tracks, step(0, []))
    return Problem((train,) * trains, tuple(Component(one, trains + 1, 15, 1) for one in range(trains)))


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_solutions_pass_the_checker_and_repeat(algorithm, objective):
    for seed in range(4):
        problem = random_problem(seed, trains=5, stages=4, resources=7, precedences=seed % 2, hard=False)
        routes = ("inserted", "fastest")[seed // 2]
        one, other = (
            solved(problem, algorithm, objective, iterations=6, default_routes=routes) for _ in "12"
        )
        assert one.verdict.passes
        assert one.iterations <= 6
        assert one.solution == other.solution


@pytest.mark.parametrize("seed", range(12))
def test_no_search_claims_more_than_brute_force_finds(seed):
    problem = random_problem(seed, precedences=seed % 2)
    best = optimum(problem)
    for algorithm in ["branch-and-bound", *REROUTING]:
        result = solved(problem, algorithm, iterations=8, default_routes="fastest")
        assert result.value is None if best is None else result.bound <= best <= result.value


@pytest.mark.parametrize(
    ("algorithm", "changes"),
    [
        *((name, {}) for name in REROUTING),
        ("tabu", {"strategy": "complete", "tenure": 3}),
        *(("vnd", {"first": name, "second": "none"}) for name in ("ckr", "rcpo", "wocp", "dj", "fnwj")),
        *(("vnd", {"keep": keep}) for keep in ("shared", "others", "either")),
    ],
)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_rerouting_spreads_trains_over_parallel_tracks(algorithm, changes, objective):
    problem = parallel_tracks(3)
    assert solved(problem, "branch-and-bound", objective, default_routes="fastest").value >= 15
    assert (
        solved(problem, algorithm, objective, iterations=40, default_routes="fastest", **changes).value == 0
    )


def test_descent_stops_at_a_local_minimum_and_the_others_go_on():
    problem = random_problem(3, trains=5, stages=4, resources=5, hard=False)
    assert solved(problem, "vnd", iterations=60).iterations < 60
    assert solved(problem, "vns-reduced", iterations=60).iterations == 60


def test_tabu_search_does_not_return_to_a_route_within_its_tenure(monkeypatch):
    left, best_move = [], Rerouter.best_move

    def watched(rerouter, plan, moves):
        assert not {route for move in moves for route in move.values()} & set(left[-3:])
        best = best_move(rerouter, plan, moves)
        left.append(best and rerouter.routes.taken(plan.schedule.operations, *best[0]))
        return best

    monkeypatch.setattr(Rerouter, "best_move", watched)
    solved(random_problem(3, trains=5, stages=4, resources=5, hard=False), "tabu", iterations=25, tenure=3)
    assert sum(map(bool, left)) > 10


@pytest.mark.parametrize("algorithm", ["amcc", "branch-and-bound", "vnd"])
def test_default_routes_that_deadlock_fall_back_and_say_so(algorithm):
    result = solved(JUNCTION, algorithm, default_routes="fastest")
    assert (result.value, result.measures["fell_back"], result.infeasible) == (10, 1, None)
    assert "insertion" in result.notes[0]


def test_a_train_with_too_many_routes_gets_the_detours_nearest_to_its_wait():
    places = [step(1, [at + 2, at + 3][: 1 + (at < 19)]) for at in range(1, 21, 2) for _ in "12"]
    routes = Routes(compile_problem(Problem(((step(0, [1, 2]), *places, step(0, [])),))))
    route, waits = routes.taken(routes.fastest(), 0), np.zeros(22)
    assert len(routes.others(route, 1023)) == 1023
    assert len(routes.others(route, 1022)) == 10
    waits[route[5]] = 60
    changed = [set(route) - set(other) for other in routes.ranked(route, 2, waits)]
    assert set.union(*changed) == {route[4], route[5]}


def test_every_neighbour_is_new_and_reroutes_exactly_k_trains():
    random = np.random.default_rng(1)
    for trains in range(1, 6):
        scores = random.integers(0, 50, 6) * (random.random(6) < 0.8)
        moves = restricted_neighbourhood(scores, lambda train: [(train, at) for at in range(10)], trains, 10)
        assert len({frozenset(move.values()) for move in moves}) == 10 * (np.count_nonzero(scores) >= trains)
        assert all(len(move) == trains and scores[list(move)].all() for move in moves)


@pytest.mark.parametrize("algorithm", ["branch-and-bound", "vns-general"])
def test_a_time_limit_holds_on_a_real_problem(public_data, algorithm):
    problem = load_problem(public_data("displib/problems/wab_small_1.json"))
    config = load_config(algorithm, {}, catalogue=catalogue())
    result = search(Job(problem, config, (Objective("cost"),), Budget(1.0), 1), InProcessExecutor())
    assert result.seconds < 3
    assert result.value is None or result.verdict.passes
