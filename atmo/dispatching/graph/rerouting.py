"""What the tabu search and the variable neighbourhood searches share: making and judging moves."""

from collections.abc import Container, Iterable, Iterator
from typing import cast

import numpy as np

from atmo.dispatching.graph.algorithms import ReroutingParameters, Rule, Structure
from atmo.dispatching.graph.fixed_routes import DefaultRoutes
from atmo.dispatching.graph.neighbours import Move, restricted_neighbourhood
from atmo.dispatching.graph.rankings import Rankings
from atmo.dispatching.graph.routes import Route
from atmo.dispatching.graph.scheduler import UNLIMITED, GraphSolution
from atmo.dispatching.run import DispatchRun
from atmo.kernels.records import Array
from atmo.runtime.budget import Clock

_EVALUATION_RULES: tuple[Rule, ...] = ("amcc", "amsp")


class Rerouter:
    def __init__(self, run: DispatchRun) -> None:
        self.run, self._parameters = run, cast(ReroutingParameters, run.parameters)
        self._start = DefaultRoutes(run)
        self._scheduler, self.routes = self._start.scheduler, self._start.routes
        self._random = np.random.default_rng(run.seed)
        self._ranked: tuple[GraphSolution, Rankings] | None = None
        run.measures |= {"neighbours": 0.0, "infeasible_neighbours": 0.0}

    def first_incumbent(self) -> GraphSolution | None:
        """Branch and bound on the default routes. Return None if nothing can be rerouted."""
        start = self._start
        if not len(self.routes.reroutable):
            start.branch_to_the_end()
            start.fall_back()
            return None
        plan = start.best_by_rules() or self._branch(start.events, UNLIMITED)
        start.offer(plan)
        start.fall_back()
        plan = plan or start.inserted
        return plan and self.rescheduled(plan)

    def rescheduled(self, plan: GraphSolution) -> GraphSolution:
        """The best that the truncated branch and bound finds on a solution's routes."""
        self._start.offer(plan)
        better = None if self.run.optimal else self._branch(plan.schedule.operations, plan.value - 1)
        self._start.offer(better)
        return better or plan

    def ranked_moves(
        self, plan: GraphSolution, structure: Structure, trains: int, count: int, tabu: Container[Route] = ()
    ) -> list[Move]:
        """Up to `count` moves that reroute so many trains each."""
        if structure == "ckr":
            drawn = (self.random_move(plan, trains, tabu=tabu) for _ in range(count))
            return list({frozenset(move.values()): move for move in drawn if move}.values())
        friction = self._rankings(plan).friction()

        def ranked_routes(train: int) -> list[Route]:
            route = self.routes.taken(plan.schedule.operations, train)
            ranked = self.routes.ranked(route, self._parameters.max_routes, friction)
            return [other for other in ranked if other not in tabu]

        return restricted_neighbourhood(self._scores(plan, structure), ranked_routes, trains, count)

    def random_move(
        self, plan: GraphSolution, trains: int, structure: Structure = "ckr", tabu: Container[Route] = ()
    ) -> Move:
        """A random move of so many trains, or of all that the structure scores if they are fewer."""
        candidates = self.routes.reroutable
        if structure != "ckr":
            candidates = np.flatnonzero(self._scores(plan, structure))
        move = {}
        for train in self._random.permutation(candidates)[:trains].tolist():
            route = self.routes.taken(plan.schedule.operations, train)
            others = self.routes.others(route, self._parameters.max_routes)
            if allowed := [other for other in others if other not in tabu]:
                move[train] = allowed[self._random.integers(len(allowed))]
        return move

    def best_move(self, plan: GraphSolution, moves: Iterable[Move]) -> tuple[Move, GraphSolution] | None:
        """The move whose solution by the greedy rules is best, or None if they find no solution for any."""
        tried = ((move, self.moved(plan, move)) for move in moves if self._start.clock.left)
        return min(
            ((move, found) for move, found in tried if found), key=lambda one: one[1].value, default=None
        )

    def moved(self, plan: GraphSolution, move: Move) -> GraphSolution | None:
        if not move:
            return None
        best = min(self._completions(plan, move), key=lambda found: found.value, default=None)
        self.run.measures["neighbours"] += 1
        self.run.measures["infeasible_neighbours"] += best is None
        self._start.offer(best)
        return best

    def _completions(self, plan: GraphSolution, move: Move) -> Iterator[GraphSolution]:
        for events, kept in self._partial_selections(plan, move):
            for rule in _EVALUATION_RULES:
                found = self._scheduler.greedy(
                    events, kept, rule, self._parameters.dead_ends, self._start.clock
                )
                if found:
                    yield found
                if self._scheduler.exhausted or self._scheduler.status.steps <= 1:  # no rule would differ
                    break

    def _partial_selections(self, plan: GraphSolution, move: Move) -> Iterator[tuple[Array, int]]:
        """The operations of the new routes, led by those that keep their orders, and the number of these."""
        events, trains = plan.schedule.operations, self.run.arrays.operations.train
        routed = np.concatenate([np.array(route, np.int64) for route in move.values()])
        of_others = ~np.isin(trains[events], list(move))
        if self._parameters.keep != "others":
            kept = events[of_others | np.isin(events, routed)]
            yield np.concatenate([kept, np.setdiff1d(routed, events[~of_others])]), len(kept)
        if self._parameters.keep != "shared":
            yield np.concatenate([events[of_others], routed]), int(of_others.sum())

    def _branch(self, events: Array, cutoff: int) -> GraphSolution | None:
        clock, parameters = self._start.clock, self._parameters
        limit = Clock(clock.seconds and min(clock.left, parameters.bb_share * clock.seconds))
        self._scheduler.begin(events, 0, parameters.branching, cutoff)
        return self._scheduler.best_within(parameters.bb_nodes, limit)

    def _rankings(self, plan: GraphSolution) -> Rankings:
        if self._ranked is None or self._ranked[0] is not plan:
            self._ranked = plan, Rankings(self._scheduler, plan, self._parameters.ramify)
        return self._ranked[1]

    def _scores(self, plan: GraphSolution, structure: Structure) -> Array:
        scores = self._rankings(plan).scores(structure)
        return np.where(np.isin(np.arange(len(scores)), self.routes.reroutable), scores, 0)
