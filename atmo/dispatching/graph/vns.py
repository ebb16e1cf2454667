"""Variable neighbourhood descent and search. They differ in how a step finds its candidate."""

from collections.abc import Callable
from itertools import cycle
from typing import cast

from atmo.dispatching.graph.algorithms import DescentParameters, ShakingParameters, Structure
from atmo.dispatching.graph.rerouting import Rerouter
from atmo.dispatching.graph.scheduler import GraphSolution
from atmo.dispatching.run import DispatchRun

# From the incumbent, the number of trains to reroute and the structure, to a candidate.
Step = Callable[[Rerouter, GraphSolution, int, Structure], GraphSolution | None]


def descent(run: DispatchRun) -> None:
    """Variable neighbourhood descent, which ends at a local minimum."""
    _search(run, _best_neighbour, ends_at_minimum=True)


def general(run: DispatchRun) -> None:
    _search(run, _shake_and_descend)


def basic(run: DispatchRun) -> None:
    _search(run, _shake_and_improve)


def reduced(run: DispatchRun) -> None:
    _search(run, _shake)


def _search(run: DispatchRun, step: Step, ends_at_minimum: bool = False) -> None:
    rerouter = Rerouter(run)
    if incumbent := rerouter.first_incumbent():
        _vary(rerouter, incumbent, step, ends_at_minimum)


def _vary(rerouter: Rerouter, incumbent: GraphSolution, step: Step, ends_at_minimum: bool) -> GraphSolution:
    """Reroute one train more after each failure. After `k_max` failures, change the structure."""
    run, parameters = rerouter.run, cast(ShakingParameters, rerouter.run.parameters)
    structures: list[Structure] = [parameters.first]
    if parameters.second != "none" and parameters.second != parameters.first:
        structures.append(parameters.second)
    fruitless = 0  # structures in a row that have nothing better than the incumbent
    for structure in cycle(structures):
        trains = 1
        while trains <= parameters.k_max and not run.finished:
            candidate = step(rerouter, incumbent, trains, structure)
            run.iterations += not run.finished  # a step that has a descent inside may have used up the last
            if candidate and candidate.value < incumbent.value:
                incumbent, trains, fruitless = candidate, 1, 0
            else:
                trains += 1
        fruitless += 1
        if run.finished or (ends_at_minimum and fruitless == len(structures)):
            break
    return incumbent


def _best_neighbour(
    rerouter: Rerouter, plan: GraphSolution, trains: int, structure: Structure
) -> GraphSolution | None:
    count = cast(DescentParameters, rerouter.run.parameters).neighbours
    best = rerouter.best_move(plan, rerouter.ranked_moves(plan, structure, trains, count))
    return best and rerouter.rescheduled(best[1])


def _shake(
    rerouter: Rerouter, plan: GraphSolution, trains: int, structure: Structure
) -> GraphSolution | None:
    shaken = rerouter.moved(plan, rerouter.random_move(plan, trains, structure))
    return rerouter.rescheduled(shaken) if shaken and shaken.value < plan.value else None


def _shake_and_improve(
    rerouter: Rerouter, plan: GraphSolution, trains: int, structure: Structure
) -> GraphSolution | None:
    shaken = rerouter.moved(plan, rerouter.random_move(plan, trains))
    if shaken is None:
        return None
    neighbour = _best_neighbour(rerouter, shaken, trains, structure)
    return neighbour if neighbour and neighbour.value <= shaken.value else shaken


def _shake_and_descend(
    rerouter: Rerouter, plan: GraphSolution, trains: int, _: Structure
) -> GraphSolution | None:
    shaken = rerouter.moved(plan, rerouter.random_move(plan, trains))
    return shaken and _vary(rerouter, shaken, _best_neighbour, ends_at_minimum=True)
