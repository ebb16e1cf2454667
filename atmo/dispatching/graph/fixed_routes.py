"""The algorithms that order the trains on their default routes."""

from typing import cast

from atmo.dispatching.arrays import schedule_of, solution_of
from atmo.dispatching.graph.algorithms import BranchingParameters, GreedyParameters, Rule
from atmo.dispatching.graph.routes import Routes
from atmo.dispatching.graph.scheduler import UNLIMITED, GraphSolution, Scheduler
from atmo.dispatching.graph.start import first_solution
from atmo.dispatching.run import DispatchRun
from atmo.kernels.records import Array

_NODES_AN_ITERATION = 1000
_RULE_SHARE = 0.25  # of the time left, for each rule that gives the branch and bound its first cutoff


class DefaultRoutes:
    """A run's default routes and its scheduler. Making one compiles the kernels and starts the clock."""

    def __init__(self, run: DispatchRun) -> None:
        self._run, self._parameters = run, cast(GreedyParameters, run.parameters)
        self.scheduler, self.routes = Scheduler(run.arrays, run.objective), Routes(run.arrays)
        first = first_solution(run)
        self.clock = run.start_clock()
        self.inserted = first and self.scheduler.replay(schedule_of(run.arrays, first))
        self.own_plan = self.inserted if self._parameters.default_routes == "inserted" else None
        self.events: Array = self.own_plan.schedule.operations if self.own_plan else self.routes.fastest()

    def offer(self, plan: GraphSolution | None) -> None:
        if plan and (self._run.value is None or plan.value < self._run.value):
            self._run.offer(solution_of(self._run.arrays, plan.schedule))

    def by_rule(self, rule: Rule, share: float) -> GraphSolution | None:
        plan = self.scheduler.greedy(
            self.events, 0, rule, self._parameters.dead_ends, self.clock.portion(share)
        )
        self.offer(plan)
        return plan

    def best_by_rules(self) -> GraphSolution | None:
        self.offer(self.own_plan)
        rules: tuple[Rule, ...] = () if self._run.optimal else ("amcc", "amsp", "fcfs")
        plans = [self.own_plan, *(self.by_rule(rule, _RULE_SHARE) for rule in rules)]
        return min(filter(None, plans), key=lambda plan: plan.value, default=None)

    def branch_to_the_end(self) -> None:
        """Branch until the budget is spent, or the best orders for these routes are proved."""
        run, scheduler, best = self._run, self.scheduler, self.best_by_rules()
        rule = cast(BranchingParameters, run.parameters).branching
        scheduler.begin(self.events, 0, rule, best.value - 1 if best else UNLIMITED)
        while not (run.finished or scheduler.exhausted):
            steps = scheduler.status.steps
            self.offer(scheduler.best_within(_NODES_AN_ITERATION, self.clock))
            run.iterations += 1
            if scheduler.status.steps == steps:  # out of memory
                break
        run.measures |= {"nodes": float(scheduler.status.steps), "tree_exhausted": float(scheduler.exhausted)}
        if scheduler.exhausted and not len(self.routes.reroutable):
            if run.value is None:
                run.infeasible = "the trains have one route each, and no order on them works"
            else:
                run.bound = run.value

    def fall_back(self) -> None:
        """If the algorithm found nothing, offer the start solution, with a note that says so."""
        self._run.measures["fell_back"] = float(self._run.best is None and self.inserted is not None)
        if self._run.measures["fell_back"]:
            self._run.notes.append("No order was found on the default routes, so the insertion's was taken.")
            self.offer(self.inserted)


def fcfs(run: DispatchRun) -> None:
    """First come, first served."""
    _greedy(run, "fcfs")


def amcc(run: DispatchRun) -> None:
    """Avoid the most critical completion time."""
    _greedy(run, "amcc")


def amsp(run: DispatchRun) -> None:
    """Avoid the most similar pair."""
    _greedy(run, "amsp")


def branch_and_bound(run: DispatchRun) -> None:
    start = DefaultRoutes(run)
    start.branch_to_the_end()
    start.fall_back()


def _greedy(run: DispatchRun, rule: Rule) -> None:
    start = DefaultRoutes(run)
    start.by_rule(rule, 1.0)
    run.iterations, run.measures["dead_ends"] = 1, float(start.scheduler.status.dead_ends)
    start.fall_back()
