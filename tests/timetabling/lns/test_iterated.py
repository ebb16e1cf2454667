from operator import itemgetter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from atmo.kernels.sparse_set import members
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.generator.instances import generate
from atmo.timetabling.lns.iterated import IteratedSearch
from atmo.timetabling.lns.pheromone import LEEWAY, POPULATION, Deposit, draw_departure, laid, trails_of
from atmo.timetabling.lns.scalarisation import QUICKEST, Scalarisation
from atmo.timetabling.lns.search import NeighbourhoodSearch
from atmo.timetabling.lns.workspace import make_workspace
from atmo.timetabling.parameters import Parameters
from tests.timetabling.solving import context_of, judged, with_or_without_planning_fields

pytestmark = pytest.mark.filterwarnings("ignore::atmo.InputWarning")
instances = with_or_without_planning_fields(max_groups=4, max_count=3, max_calls=5).map(itemgetter(0))


def repaired(context, seed, scalarisation=QUICKEST, moves=60, trails=None):
    parameters = Parameters(pheromone_share=0.5, kick_moves=2)
    search = NeighbourhoodSearch(context.problem, context.local(make_workspace), parameters, seed, trails)
    search.build(scalarisation)
    while search.moves < moves and not search.clear:
        search.step(20, 0)
    return search


@pytest.fixture(scope="module")
def line():
    return context_of(generate("bb", window=60, removed=8).data)


@pytest.mark.kernels
@given(instances, st.integers(0, 1))
def test_no_kick_breaks_a_rule_or_loses_time(data, margin):
    instance, context = context_of(data | {"stability_cap": 5})
    trails = trails_of(context.problem, repaired(context, 2).schedule, 0)
    search = repaired(context, 1, Scalarisation({}, margin), trails=trails)
    iterated, before = IteratedSearch(search), judged(instance, search.schedule)
    for _ in range(5 if search.clear and search.running.any() else 0):
        iterated.kick()
        after = judged(instance, search.schedule)
        assert (after.cfl, after.st >= margin, after.ttt <= before.ttt + 1e-6) == (0, True, True)
        before = after


@pytest.mark.kernels
@given(instances)
def test_no_crossover_breaks_a_rule_or_makes_a_timetable_worse(data):
    instance, context = context_of(data)
    donor = repaired(context, 2, moves=0).schedule.copy()
    search = repaired(context, 1, moves=0)
    before = judged(instance, search.schedule)
    IteratedSearch(search).cross_over(donor)
    after = judged(instance, search.schedule)
    assert (after.cfl, after.ttt) <= (before.cfl, before.ttt + 1e-6)
    assert len(members(search.work.active)) == len(context.problem.trains)


def test_crossover_adds_up_what_two_chains_gained_in_different_places(line):
    instance, context = line
    search = repaired(context, 1, moves=20_000)
    start, ends = search.schedule.copy(), []
    for _ in range(2):
        search.resume(start, QUICKEST)
        while evaluate(context.problem, search.schedule).ttt == evaluate(context.problem, start).ttt:
            search.step(1, 1.0)
        ends.append(search.schedule.copy())
    first, second, origin = (evaluate(context.problem, one).ttt for one in (*ends, start))
    IteratedSearch(search).cross_over(ends[0])
    child = judged(instance, search.schedule)
    assert max(first, second) < origin
    assert (child.cfl, child.ttt) == (0, first + second - origin)


def test_kicks_improve_a_repaired_timetable(line):
    instance, context = line
    search = repaired(context, 1, moves=20_000)
    before, iterated = judged(instance, search.polished_best()), IteratedSearch(search)
    for _ in range(30):
        iterated.kick()
    assert judged(instance, search.schedule).ttt < before.ttt


def test_a_timetables_own_trail_leads_a_single_train_to_where_it_is(line):
    problem, schedule = line[1].problem, repaired(line[1], 1).schedule
    trails, random = trails_of(problem, schedule, 0), np.random.default_rng(1)
    single = trails[problem.groups.trains[trails.group] == 1]
    assert len(single)
    for at in range(len(single)):
        train = problem.groups.first_train[single.group[at]]
        position, start, end = draw_departure(problem, schedule, single[at : at + 1], train, random)
        departure = schedule.departure[problem.trains.first_visit[train] + position]
        assert (start, end) == (departure - LEEWAY, departure + LEEWAY)


def test_pheromone_forgets_the_worst_of_comparable_timetables_and_otherwise_the_oldest():
    population = [Deposit(None, QUICKEST, score) for score in (3, 9, *range(POPULATION - 2))]
    assert 9 not in [one.score for one in laid(population, Deposit(None, QUICKEST, 5))]
    assert laid(population, Deposit(None, Scalarisation({}, 10), 99))[:-1] == population[1:]
