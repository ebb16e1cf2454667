"""Tabu search over the routes of single trains."""

from collections import deque
from typing import cast

from atmo.dispatching.graph.algorithms import Structure, TabuParameters
from atmo.dispatching.graph.rerouting import Rerouter
from atmo.dispatching.graph.routes import Route
from atmo.dispatching.run import DispatchRun


def tabu_search(run: DispatchRun) -> None:
    """Make the best move even if it is worse. Going back to a route just left is tabu, without aspiration."""
    parameters, rerouter = cast(TabuParameters, run.parameters), Rerouter(run)
    structure: Structure = "rcpo" if parameters.strategy == "restart" else "ckr"
    tabu: deque[Route] = deque(maxlen=parameters.tenure)  # one entry an iteration
    incumbent = rerouter.first_incumbent()
    run.measures["restarts"] = 0.0
    while incumbent and not run.finished:
        moves = rerouter.ranked_moves(incumbent, structure, 1, parameters.neighbours, tabu)
        if best := rerouter.best_move(incumbent, moves):
            [train], neighbour = best
            tabu.append(rerouter.routes.taken(incumbent.schedule.operations, train))
            incumbent = rerouter.rescheduled(neighbour)
        else:
            tabu.append(())
            run.measures["restarts"] += 1
            if shaken := rerouter.moved(
                incumbent, rerouter.random_move(incumbent, parameters.restart_trains)
            ):
                incumbent = rerouter.rescheduled(shaken)
        run.iterations += 1
