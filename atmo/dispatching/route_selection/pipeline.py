"""Four ways to choose the routes that the MILP gets. Choosing and solving share one budget."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import cast

import numpy as np

from atmo.dispatching.milp.pool import MilpPool
from atmo.dispatching.route_selection.algorithms import (
    ListParameters,
    RandomParameters,
    SelectionParameters,
    StageParameters,
)
from atmo.dispatching.route_selection.colony import CliqueColony, compile_colony
from atmo.dispatching.route_selection.construction import build_graph
from atmo.dispatching.route_selection.links import LinkedProblem
from atmo.dispatching.route_selection.routes import Listing, Route, TrainGraph, list_routes
from atmo.dispatching.route_selection.scheduling import Choice, RouteScheduler
from atmo.dispatching.run import DispatchRun
from atmo.kernels.ahead import compile_ahead

MOST_VERTICES = 3000  # the construction graph is dense


def on_selected_routes(run: DispatchRun) -> None:
    """Solve on the routes of the colony's best cliques. One iteration is one of the colony."""
    parameters = cast(SelectionParameters, run.parameters)
    with compile_ahead():
        compile_colony()
    run.executor.warm_up(compile_colony)
    with _scheduler(run) as scheduler:
        clock = run.start_clock().portion(parameters.colony_share)
        listing = _listing(run, _graph_routes(run, parameters))
        if parameters.cost_model != "base" and not isinstance(run.problem, LinkedProblem):
            run.notes.append("There are no rolling-stock links, so the Re-utilization cost equals Base.")
        graph = build_graph(run.problem, listing.routes, parameters.cost_model)
        colony = CliqueColony(graph, parameters, run.seed, run.executor)
        colony.search(clock, run.budget.iterations)
        run.iterations, run.measures["selection_seconds"] = colony.iterations, run.seconds
        if best := colony.best(parameters.routes):
            run.measures["clique_cost"] = best[0].cost
            vertices = [route for own in listing.routes for route in own]
            by_train = zip(*(one.clique for one in best), strict=True)
            routes = [[vertices[vertex] for vertex in dict.fromkeys(own)] for own in by_train]
        else:
            run.notes.append("The ants found no coherent routes, so the MILP was given all listed ones.")
            routes = listing.routes
        scheduler.schedule(_choice(listing, routes, parameters.recombine))


def on_random_routes(run: DispatchRun) -> None:
    """Solve on each train's default route, and others drawn from those that the colony could choose."""
    parameters, random = cast(RandomParameters, run.parameters), np.random.default_rng((run.seed, 1))
    with _scheduler(run) as scheduler:
        listing = _listing(run, _graph_routes(run, parameters))
        routes = [
            [default, *(others[at] for at in random.permutation(len(others))[: parameters.routes - 1])]
            for default, *others in listing.routes
        ]
        scheduler.schedule(_choice(listing, routes, parameters.recombine))


def on_all_routes(run: DispatchRun) -> None:
    """Solve on every path of each train. They need no listing, as the MILP chooses at each branch."""
    with _scheduler(run) as scheduler:
        defaults = [TrainGraph(train, run.problem.closed).default_route() for train in run.problem.trains]
        scheduler.schedule(Choice(defaults, complete=True))


def on_listed_paths(run: DispatchRun) -> None:
    """The MILP published for SBB's problems, with a binary for each path of each train."""
    with _scheduler(run) as scheduler:
        listing = _listing(run, cast(ListParameters, run.parameters).max_routes)
        scheduler.schedule(_choice(listing, listing.routes, recombine=False))


@contextmanager
def _scheduler(run: DispatchRun) -> Iterator[RouteScheduler]:
    parameters = cast(StageParameters, run.parameters)
    with closing(MilpPool(run.executor, run.arrays, parameters)) as pool:
        scheduler = RouteScheduler(run, pool, parameters)
        pool.wait_ready()
        run.start_clock()
        yield scheduler


def _graph_routes(run: DispatchRun, parameters: ListParameters) -> int:
    """The most routes a train, up to `max_routes`, that keep the graph within `MOST_VERTICES`."""
    paths = [TrainGraph(train, run.problem.closed).path_count for train in run.problem.trains]
    counts = np.array([min(count, parameters.max_routes) for count in paths])
    fitting = (
        most for most in range(parameters.max_routes, 1, -1) if counts.clip(0, most).sum() <= MOST_VERTICES
    )
    return next(fitting, 1)


def _listing(run: DispatchRun, most: int) -> Listing:
    listing = list_routes(run.problem, most, np.random.default_rng(run.seed))
    run.notes += listing.notes()
    run.measures["routes_listed"] = sum(map(len, listing.routes))
    return listing


def _choice(listing: Listing, routes: list[list[Route]], recombine: bool) -> Choice:
    complete = not listing.sampled and list(map(len, routes)) == list(map(len, listing.routes))
    return Choice([own[0] for own in routes], routes, recombine, complete)
