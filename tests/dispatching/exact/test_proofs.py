"""The exact stage on its own, against brute force."""

import pickle
import random
from dataclasses import replace

import numpy as np
import pytest

from atmo.dispatching.arrays import compile_problem, schedule_of, solution_of
from atmo.dispatching.checker import check_solution
from atmo.dispatching.exact import clusters, preparation, tree
from atmo.dispatching.exact.clusters import Proof, Setting, running_order
from atmo.dispatching.exact.conflicts import IMPOSSIBLE
from atmo.dispatching.exact.regions import improve_region
from atmo.dispatching.exact.stations import interchangeable
from atmo.dispatching.exact.tree import Tree
from atmo.dispatching.lns.preparation import empty_solution
from atmo.dispatching.model import Component, Problem
from tests.dispatching.brute_force import optimum, solutions
from tests.dispatching.problems import random_problem, step


def line(seed, trains=3):
    """Trains in both directions over two single tracks, with a station of two tracks between them."""
    rng, built = random.Random(seed), []
    for _ in range(trains):
        first, last = rng.sample(["west", "east"], 2)
        release, stop = rng.choice([0, 0, 2]), rng.choice([0, 0, 3, 9])
        way_in = step(rng.randint(0, 4), [2, 3], first, release, start_lb=rng.randint(0, 5))
        station = [step(stop, [4], track, release) for track in ("one", "two")]
        built.append(
            (step(0, [1]), way_in, *station, step(rng.randint(0, 4), [5], last, release), step(0, []))
        )
    costs = [
        Component(at, 5, rng.randint(0, 9), rng.randint(0, 2), rng.choice([0, 3])) for at in range(trains)
    ]
    return Problem(tuple(built), tuple(costs))


def corridor(seed):
    """Three trains in either direction over three blocks of single track, with no place to pass."""
    rng, built = random.Random(seed), []
    for _ in range(3):
        blocks = [
            step(rng.choice([0, 1, 6]), [at + 2], block, rng.choice([0, 0, 3]), start_lb=rng.randint(0, 6))
            for at, block in enumerate(rng.choice(["abc", "cba", "bcd"]))
        ]
        built.append((step(0, [1]), *blocks, step(0, [])))
    costs = [Component(at, rng.choice([2, 4, 4]), rng.randint(0, 9), rng.randint(1, 3)) for at in range(3)]
    return Problem(tuple(built), tuple(costs))


def with_shortcuts(problem, seed):
    """The same problem, but some operations may be skipped."""
    rng = random.Random(seed)

    def widened(train, operation):
        further = [far for near in operation.successors for far in train[near].successors]
        extra = [rng.choice(further)] if further and rng.random() < 0.3 else []
        return operation._replace(successors=(*operation.successors, *extra))

    return replace(problem, trains=tuple(tuple(widened(one, at) for at in one) for one in problem.trains))


def problems(seeds):
    for seed in seeds:
        yield from (random_problem(seed), line(seed), corridor(seed))
        yield with_shortcuts(random_problem(seed, resources=3), seed)


def proved(problem, max_delay=None, work=10**6):
    """The final bound, and the verdict on the solution if there is one."""
    arrays = compile_problem(problem)
    if not arrays.operations.usable[arrays.trains.entry].all():
        return IMPOSSIBLE, None
    lone = empty_solution(arrays, "cost" if max_delay is None else "max_delay").trains.lone_price
    searcher = Tree(arrays, max_delay)
    proof = Proof(searcher, Setting(running_order(arrays), lone, 2))
    while not proof.is_over:
        proof.advance(searcher, work, IMPOSSIBLE)
        if work == 1:
            proof, searcher = pickle.loads(pickle.dumps(proof)), Tree(arrays, max_delay)
    if proof.clusters.left:
        return min(proof.bound, IMPOSSIBLE), None
    verdict = check_solution(problem, solution_of(arrays, searcher.schedule(proof.clusters.events)))
    assert verdict.passes or problem.precedences, verdict.fault
    return proof.bound, verdict


def check_cost(problem, **options):
    (bound, verdict), best = proved(problem, **options), optimum(problem)
    assert (bound, verdict and verdict.cost) == (IMPOSSIBLE if best is None else best, best), problem


def check_max_delay(problem):
    if (best := optimum(problem, "max_delay")) is not None:
        assert proved(problem, best)[1].max_delay == best, problem
        assert best == 0 or proved(problem, best - 1) == (IMPOSSIBLE, None), problem


@pytest.mark.kernels
def test_it_proves_the_least_cost_or_that_there_is_no_solution():
    for problem in problems(range(6)):
        check_cost(problem)


def test_it_tells_whether_a_maximum_delay_can_be_kept():
    for problem in problems(range(12, 15)):
        check_max_delay(problem)


def test_a_search_goes_on_elsewhere_and_surveys_give_valid_bounds(monkeypatch):
    monkeypatch.setattr(clusters, "_FIRST_PATIENCE", 1)
    for problem in problems(range(17, 18)):
        check_cost(problem, work=1)


def test_the_bound_holds_with_precedences():
    for seed in range(5):
        problem = random_problem(seed, precedences=2, hard=False)
        best = optimum(problem)
        assert best is None or proved(problem)[0] <= best


def test_a_tree_that_is_too_deep_ends_with_a_valid_bound(monkeypatch):
    for module in (preparation, tree):
        monkeypatch.setattr(module, "MOST_DEPTH", 1)
    ends = [(*proved(line(seed)), optimum(line(seed))) for seed in range(3)]
    assert all(bound <= best for bound, _, best in ends)
    assert any(verdict is None for _, verdict, _ in ends)


def test_tracks_are_one_station_only_if_no_train_can_tell_them_apart():
    problem = line(0, trains=2)
    assert interchangeable(compile_problem(problem)) == [[[2, 3], [8, 9]]]
    penalised = replace(problem, objective=(Component(0, 2, increment=1),))
    shunter = replace(problem, trains=(*problem.trains, (step(1, [1], "one"), step(0, []))))
    assert [interchangeable(compile_problem(one)) for one in (penalised, shunter)] == [[], []]


@pytest.mark.parametrize("size", [1, 3])
def test_a_region_is_solved_around_the_other_trains(size):
    gains = 0
    for problem in problems(range(2)):
        if not (every := list(solutions(problem))):
            continue
        arrays, start = (
            compile_problem(problem),
            max(every, key=lambda one: check_solution(problem, one).cost),
        )
        setting = Setting(running_order(arrays), empty_solution(arrays, "cost").trains.lone_price, 2)
        searcher, sizes = Tree(arrays, None), np.full(3, float(size))
        given = searcher.events_of(schedule_of(arrays, start))
        events, _ = improve_region(searcher, setting, given, sizes, np.random.default_rng(1))
        verdict = check_solution(problem, solution_of(arrays, searcher.schedule(events)))
        assert verdict.passes, verdict.fault
        assert verdict.cost == searcher.costs(events).sum() <= check_solution(problem, start).cost
        assert (searcher.costs(events) != searcher.costs(given)).sum() <= size
        gains += events is not given
    assert gains
