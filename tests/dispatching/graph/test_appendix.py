"""The example in the appendix of Samà et al., rebuilt from its text, since the figures are missing.

Assumed:
- The trains enter at 3 (A), 9 (B), 6 (C) and 13 (D), counted back from the arrivals given.
- B is due at 21, its scheduled 12 plus its initial delay of 9. That gives its consecutive delay of 3.
- A platform is a resource of its own, and no departure has an earliest time.
- A running time is the same on parallel tracks.
"""

import dataclasses

import numpy as np
import pytest

from atmo.dispatching.arrays import Schedule, compile_problem, solution_of
from atmo.dispatching.checker import DispatchChecker
from atmo.dispatching.graph.neighbours import appearances, restricted_neighbourhood
from atmo.dispatching.graph.rankings import Rankings
from atmo.dispatching.graph.routes import Routes
from atmo.dispatching.graph.scheduler import Scheduler
from atmo.dispatching.model import Component, Problem
from tests.dispatching.problems import solved, step

A, B, C, D = range(4)
ENTRIES = (3, 9, 6, 13)
# Each place has its tracks, the default first, a running time, and a dwell time if the train stops.
PLACES = (
    [("1", 1, 0), ("82", 2, 1), ("3", 3, 0), ("46", 2, 1), ("5", 2, 0)],
    [("1", 1, 0), ("278", 2, 0), ("3", 3, 0), ("46", 2, 0), ("5", 2, 0)],
    [("5", 2, 0), ("64", 3, 0), ("3", 5, 0), ("728", 3, 0), ("1", 2, 0)],
    [("5", 2, 0), ("64", 3, 1), ("3", 5, 0), ("82", 3, 1), ("1", 2, 0)],
)
STATIONS = {"2": "R", "8": "R", "4": "Q", "6": "Q"}
DUE = ({"R": 6, "Q": 12, "out": 19}, {"out": 21}, {"out": 21}, {"Q": 18, "R": 27, "out": 30})


def example():
    """The problem, and the operations of its default routes by names such as A-4Q."""
    trains, objective, defaults = [], [], {}
    for train, places in enumerate(PLACES):
        operations = []
        for tracks, running, dwell in places:
            width = 2 if dwell else 1
            first = len(operations)
            after = first + width * len(tracks)
            following = places[places.index((tracks, running, dwell)) + 1 :][:1] or [("-", 0, 0)]
            onward = [after + (2 if following[0][2] else 1) * at for at in range(len(following[0][0]))]
            defaults[f"{'ABCD'[train]}-{tracks[0]}"] = train, first
            for track in tracks:
                here = len(operations)
                operations.append(step(running, [here + 1] if dwell else onward, track, 1))
                if dwell:
                    operations.append(step(dwell, onward, track + STATIONS[track], 1))
                    objective.append(Component(train, here + 1, DUE[train][STATIONS[track]], 1))
            if dwell:
                defaults[f"{'ABCD'[train]}-{tracks[0]}{STATIONS[tracks[0]]}"] = train, first + 1
        defaults[f"{'ABCD'[train]}-out"] = train, len(operations)
        objective.append(Component(train, len(operations), DUE[train]["out"], 1))
        trains.append((operations[0]._replace(start_lb=ENTRIES[train]), *operations[1:], step(0, [])))
    return Problem(tuple(trains), tuple(objective)), defaults


PROBLEM, DEFAULTS = example()
# Only the order of the events is given: C, B, A and D take resource 3 in turn.
ORDER = (
    "A-1 A-8 A-8R B-1 B-2 C-5 C-6 C-3 C-7 C-1 C-out D-5 D-6 D-6Q B-3 B-4 B-5 B-out"
    " A-3 A-4 A-4Q A-5 A-out D-3 D-8 D-8R D-1 D-out"
)


def incumbent(problem=PROBLEM):
    arrays = compile_problem(problem)
    events = np.array([arrays.trains.entry[DEFAULTS[name][0]] + DEFAULTS[name][1] for name in ORDER.split()])
    scheduler = Scheduler(arrays, "max_delay")
    return arrays, scheduler, scheduler.replay(Schedule(events, np.zeros_like(events)))


def scores(structure, problem=PROBLEM, **options):
    _, scheduler, plan = incumbent(problem)
    return Rankings(scheduler, plan, **options).scores(structure).tolist()


def test_the_orders_give_the_papers_times_and_a_maximum_delay_of_14():
    arrays, _, plan = incumbent()
    solution = solution_of(arrays, plan.schedule)
    verdict = DispatchChecker(PROBLEM).judge(solution)
    assert (plan.value, verdict.max_delay, verdict.fault) == (14, 14, None)
    times = {(train, operation): time for time, train, operation in solution.events}
    given = {"A-8R": 6, "A-4Q": 26, "A-out": 29, "B-4": 20, "B-out": 24}
    given |= {"C-3": 11, "C-7": 16, "C-out": 21, "D-6Q": 18, "D-8R": 33, "D-out": 36}
    assert {name: times[DEFAULTS[name]] for name in given} == given


def test_delayed_jobs_and_free_net_rankings_are_the_papers():
    assert scores("dj") == [14, 3, 0, 6]
    assert scores("fnwj") == [0, 3, 3, 0]


def test_critical_path_rankings_are_the_papers_on_its_critical_path():
    """The paper's path begins within B, as if B were late at resource 3 on its own."""
    _, place = DEFAULTS["B-3"]
    held = tuple(
        one._replace(start_lb=17) if at == place else one for at, one in enumerate(PROBLEM.trains[B])
    )
    problem = dataclasses.replace(PROBLEM, trains=(PROBLEM.trains[A], held, *PROBLEM.trains[C:]))
    assert incumbent(problem)[2].value == 14
    assert scores("rcpo", problem) == [14, 14, 0, 0]
    assert scores("wocp", problem) == [14, 0, 0, 0]


def test_by_the_papers_definitions_the_critical_path_goes_on_to_c():
    """B waits 5 for C, as the paper's own times say."""
    assert scores("rcpo") == [14, 14, 14, 0]
    assert scores("wocp") == [14, 5, 0, 0]
    assert scores("rcpo", ramify=True) == [14, 14, 14, 6]


def test_the_neighbours_of_figure_2():
    arrays, scheduler, plan = incumbent()
    routes, rankings = Routes(arrays), Rankings(scheduler, plan)
    taken = [routes.taken(plan.schedule.operations, train) for train in range(4)]
    ranked = [routes.ranked(route, 12, rankings.friction()) for route in taken]
    assert [len(others) for others in ranked] == [3, 5, 5, 3]
    assert [len(set(other) - set(taken[A])) for other in ranked[A]] == [4, 2, 2]
    assert appearances(rankings.scores("dj"), 2, 4) == {A: 4, D: 3, B: 1}
    assert restricted_neighbourhood(rankings.scores("dj"), ranked.__getitem__, 2, 4) == [
        *({A: ranked[A][0], D: route} for route in ranked[D]),
        {A: ranked[A][0], B: ranked[B][0]},
    ]


@pytest.mark.parametrize("algorithm", ["branch-and-bound", "vns-basic", "milp"])
def test_better_orders_bring_the_delay_down_to_the_free_net_bound(algorithm):
    assert solved(PROBLEM, algorithm, "max_delay").value == 3
