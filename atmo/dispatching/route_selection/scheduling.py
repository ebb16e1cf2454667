"""Schedule the trains on a choice of routes: a warm start, the MILP on its routes, then on all chosen."""

from typing import NamedTuple

import numpy as np

from atmo.dispatching.arrays import Arrays, compile_problem, schedule_of, solution_of
from atmo.dispatching.genetic.breeding import Breeder, Recipe, schedule_of_individual
from atmo.dispatching.genetic.state import NONE
from atmo.dispatching.milp.jobs import MilpJob, MilpOutcome
from atmo.dispatching.milp.pool import MilpPool
from atmo.dispatching.route_selection.algorithms import StageParameters
from atmo.dispatching.route_selection.routes import Route, Routes, restricted, starts_alone
from atmo.dispatching.run import DispatchRun
from atmo.kernels.records import Array
from atmo.milp.limits import Status

_START_SHARE = 0.1  # of the time left, once there is a solution


class Choice(NamedTuple):
    first: list[Route]  # each train's route in the warm start, if the trains fit on them
    routes: Routes | None = None  # or else every path
    recombine: bool = False
    complete: bool = False  # no path is left out, so what the MILP proves holds for the problem


class RouteScheduler:
    def __init__(self, run: DispatchRun, pool: MilpPool, parameters: StageParameters) -> None:
        self._run, self._pool, self._parameters = run, pool, parameters
        self._breeder = Breeder(run.arrays, run.objective, most_placings=1)
        if parameters.start_orders:
            self._breeder.make(Recipe((run.seed,)))  # compiles before the clock starts

    def schedule(self, choice: Choice) -> None:
        run = self._run
        self._warm_start(choice)
        if run.best and self._parameters.fixed_share:
            self._solve([[route] for route in self._best_routes()], self._parameters.fixed_share)
        routes = choice.routes
        if routes is not None:
            if run.best:  # a train that did not fit on its routes keeps the one it was given instead
                routes = [
                    list(dict.fromkeys([*own, taken]))
                    for own, taken in zip(routes, self._best_routes(), strict=True)
                ]
            run.measures["routes_kept"] = sum(map(len, routes))
        outcome, complete = self._solve(routes, 1.0, choice.recombine), choice.complete
        if outcome.status is Status.INFEASIBLE and not complete and run.best is None:
            run.notes.append("The chosen routes allow no solution, so the MILP was given all routes.")
            outcome, complete = self._solve(None, 1.0), True
        run.measures["milp_solved"] = float(outcome.status is Status.SOLVED)
        if outcome.error:
            run.notes.append(f"The MILP failed: {outcome.error}")
        if complete:
            run.bound = max(run.bound, outcome.bound)
            if outcome.status is Status.INFEASIBLE and run.best is None:
                run.infeasible = "the MILP over all routes has no solution"

    def _warm_start(self, choice: Choice) -> None:
        """Place whole trains in random orders. One that cannot be placed draws another path."""
        run = self._run
        if choice.routes is not None and not choice.complete:
            arrays = compile_problem(restricted(run.problem, choice.routes))
            self._place_trains(arrays, Breeder(arrays, run.objective, most_placings=1), choice.first, 0.5)
        if run.best is None:
            self._place_trains(run.arrays, self._breeder, choice.first, 0.5)
        if run.value is not None:
            run.measures["start_value"] = run.value * run.problem.unit(run.objective)

    def _place_trains(self, arrays: Arrays, breeder: Breeder, routes: list[Route], share: float) -> None:
        run, random = self._run, np.random.default_rng(self._run.seed)
        longest, usual = run.start_clock().portion(share), run.start_clock().portion(_START_SHARE)
        starts = self._starts_alone(routes)
        for attempt in range(self._parameters.start_orders):
            if run.optimal or (attempt and (usual if run.best else longest).left == 0):
                break
            placed = breeder.repair(starts, random.permutation(len(routes)), random)
            if placed and (run.value is None or placed.value < run.value):
                run.offer(solution_of(arrays, schedule_of_individual(arrays, placed)))

    def _starts_alone(self, routes: list[Route]) -> Array:
        arrays = self._run.arrays
        starts = np.full(len(arrays.operations), NONE)
        for entry, train, route in zip(arrays.trains.entry, self._run.problem.trains, routes, strict=True):
            starts[entry + np.array(route)] = starts_alone(train, route)
        return starts

    def _best_routes(self) -> list[Route]:
        routes: list[Route] = [() for _ in self._run.problem.trains]
        for _, train, operation in self._run.best[0].events if self._run.best else ():
            routes[train] += (operation,)
        return routes

    def _solve(self, routes: Routes | None, share: float, recombine: bool = False) -> MilpOutcome:
        run, clock = self._run, self._run.start_clock()
        if run.optimal:
            return MilpOutcome(Status.SOLVED)
        entries = run.arrays.trains.entry.tolist()
        listed = {
            train: [[entries[train] + index for index in route] for route in own]
            for train, own in enumerate(() if recombine else routes or ())
        }
        job = MilpJob(
            run.objective,
            self._pool.limits(clock, clock.left * share),
            start=schedule_of(run.arrays, run.best[0]) if run.best else None,
            cutoff=run.value,
            routes=listed,
            arrays=None if routes is None else compile_problem(restricted(run.problem, routes)),
        )
        outcome = self._pool.solve(job, clock)
        if outcome.schedule:
            run.offer(solution_of(run.arrays, outcome.schedule))
        return outcome
