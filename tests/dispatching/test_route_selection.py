import itertools
import json

import numpy as np
import pytest

from atmo.dispatching.checker import check_solution
from atmo.dispatching.model import Component, Event, Problem, Solution
from atmo.dispatching.route_selection.algorithms import ColonyParameters
from atmo.dispatching.route_selection.cliques import NO_EDGE, price
from atmo.dispatching.route_selection.colony import CliqueColony
from atmo.dispatching.route_selection.construction import build_graph
from atmo.dispatching.route_selection.links import Link, find_handover, with_links
from atmo.dispatching.route_selection.routes import list_routes
from atmo.dispatching.route_selection.tasks import costs_of
from atmo.errors import InputError
from atmo.formats.links_file import load_links
from atmo.runtime.budget import Clock
from atmo.runtime.executor import InProcessExecutor
from tests.dispatching.brute_force import optimum
from tests.dispatching.problems import random_problem, solved, step


def along(start, *stays):
    operations = [step(time, [at + 2], name, start_lb=start) for at, (name, time) in enumerate(stays)]
    return (step(0, [1]), *operations, step(0, []))


def linked(problem, link):
    return with_links(problem, [find_handover(problem, link)])


def graph_of(problem, model):
    return build_graph(problem, list_routes(problem, 50, np.random.default_rng(1)).routes, model)


# The paper's Figure 2. Its text gives the times 15, 17, 19 and 23; the others are chosen to give its costs.
FIGURE_2 = linked(
    Problem(
        (
            along(8, ("res1", 7)),
            along(15, ("res2", 4), ("res1", 3), ("res3", 3)),
            along(17, ("res1", 6), ("res2", 4)),
            along(26, ("res3", 4)),
        )
    ),
    Link((0,), (2,), process_time=5),
)
PAIRS = np.triu_indices(4, 1)  # 12, 13, 14, 23, 24, 34

# Train 0 ends on platform a or b, where train 1 begins, best on b. Train 2 wants to pass b.
STATION = Problem(
    (
        (step(0, [1, 2]), step(2, [3], "a"), step(4, [3], "b"), step(0, [])),
        (step(0, [1, 2]), step(9, [3], "a"), step(1, [3], "b"), step(0, [])),
        along(5, ("b", 1)),
    ),
    (Component(1, 3, coeff=2), Component(2, 2, 6, coeff=1)),
)
TURNAROUND = Link((0,), (1,), process_time=3)


@pytest.mark.kernels
def test_the_fixed_costs_of_equations_1_and_2():
    base, reutilization = (graph_of(FIGURE_2, model).edge_costs for model in ("base", "reutilization"))
    assert (base[0, 1], base[0, 2]) == (1, 0)  # an overlap of -4 is no delay, but a common resource
    assert list(reutilization[PAIRS]) == [4, 3, 0, 12, 1, 0]
    unlinked = Problem(FIGURE_2.unlinked_trains)
    assert graph_of(unlinked, "propagation").edge_costs[0, 1] == -4


@pytest.mark.kernels
def test_the_propagation_of_equations_3_to_6():
    graph = graph_of(FIGURE_2, "propagation")
    assert list(graph.edge_costs[PAIRS]) == [4, 3, 0, 12, -1, 0]
    edges, cost = np.empty((4, 4), np.int64), np.empty(1, np.int64)
    price(graph, np.array([[0, 1, 2, 3]]), edges, np.empty((4, 4), np.int8), cost)
    assert (list(edges[PAIRS]), cost[0]) == ([12, 3, 0, 12, 12, 0], 39)


@pytest.mark.parametrize("model", ["base", "propagation"])
@pytest.mark.parametrize("search", ["cliques", "vertices", "serial"])
def test_the_colony_finds_the_best_clique(model, search):
    for problem in [
        linked(STATION, TURNAROUND),
        *(random_problem(seed, 4, 4, 8, hard=False) for seed in range(6)),
    ]:
        graph = graph_of(problem, model)
        choices = itertools.starmap(range, itertools.pairwise(graph.first_vertex))
        cliques = [
            clique
            for clique in itertools.product(*choices)
            if all(graph.relations[pair] != NO_EDGE for pair in itertools.combinations(clique, 2))
        ]
        colony = CliqueColony(graph, ColonyParameters(local_search=search), 1, InProcessExecutor())
        colony.search(Clock(None), 5)
        assert colony.best(1)[0].cost == costs_of(graph, np.array(cliques)).min()
        assert {one.clique for one in colony.best(10)} <= set(cliques)


def test_too_many_paths_are_sampled_and_that_is_said():
    layers = [step(1 + side, [2 * at + 3, 2 * at + 4], f"r{at}{side}") for at in range(40) for side in (0, 1)]
    train = (step(0, [1, 2]), *layers, step(0, [83]), step(0, [83]), step(0, []))
    listing = list_routes(Problem((train,)), 20, np.random.default_rng(1))
    assert len(set(listing.routes[0])) == 20
    assert {index for route in listing.routes[0] for index in route} == set(range(84))
    assert "about 10^12" in listing.notes()[0]


@pytest.mark.parametrize("algorithm", ["route-selection", "all-routes", "sbb-milp", "default"])
def test_a_turnaround_keeps_its_platform_and_its_time(algorithm):
    problem = linked(STATION, TURNAROUND)
    # Train 0 holds b until 4, the turn takes 3, train 1 leaves at 8, and only then train 2 passes.
    assert optimum(problem) == 2 * 8 + 3
    # The ants go by run times and waits, not by weights, and so choose platform a.
    assert solved(problem, algorithm, iterations=3).value == (
        2 * 14 if algorithm == "route-selection" else 19
    )


def test_the_checker_names_a_turnaround_on_two_platforms():
    events = [
        (0, 0, 0),
        (0, 0, 1),
        (0, 1, 0),
        (0, 1, 2),
        (0, 2, 0),
        (2, 0, 3),
        (6, 1, 3),
        (6, 2, 1),
        (7, 2, 2),
    ]
    solution = Solution(tuple(itertools.starmap(Event, events)))
    assert check_solution(STATION, solution).passes
    assert check_solution(linked(STATION, TURNAROUND), solution).fault.rule == "turnaround"


def test_the_baselines_bracket_the_selection():
    problem = random_problem(3, hard=False)
    selected = solved(problem, "route-selection", iterations=2, routes=1)
    assert "Re-utilization cost equals Base" in " ".join(selected.notes)
    assert min(selected.value, solved(problem, "random-routes", routes=2).value) >= optimum(problem)
    assert solved(problem, "all-routes").value == optimum(problem)


@pytest.mark.parametrize(
    ("links", "message"),
    [
        ([{"arriving": 0, "departing": 7}], "departing"),
        ([{"arriving": 0, "departing": [1, 1]}], "names a train twice"),
        ([{"arriving": 0, "departing": 1}, {"arriving": 0, "departing": 2}], "a split is one link"),
    ],
)
def test_a_faulty_links_file_is_explained(tmp_path, links, message):
    (tmp_path / "links.json").write_text(json.dumps({"format": "atmo-links/1", "links": links}))
    with pytest.raises(InputError, match=rf"links\.json.*{message}"):
        load_links(tmp_path / "links.json", STATION)
