"""The exact stage within a run: its tasks for a worker, and the rounds in which it gets one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from atmo.dispatching.arrays import Arrays, Schedule, schedule_of, solution_of
from atmo.dispatching.checker import check_solution
from atmo.dispatching.exact.clusters import Proof, Setting, running_order
from atmo.dispatching.exact.conflicts import IMPOSSIBLE
from atmo.dispatching.exact.regions import FIRST_SIZE, improve_region
from atmo.dispatching.exact.tree import Tree
from atmo.dispatching.model import NEVER
from atmo.dispatching.run import DispatchRun
from atmo.kernels.records import Array
from atmo.runtime.budget import Clock
from atmo.runtime.executor import Handle

_WORK_BETWEEN_LOOKS = 1_000_000  # at the clock: about a hundredth of a second
_WORK_AN_OPERATION, _LEAST_WORK = 2_000, 1_000_000  # of a task that no clock ends
_TRIAL = 0.1  # of the budget
_PROMISING = 0.5  # of the gap between the value and the trains' costs alone, which the bound has closed
_LEAST_REGION = 20  # trains; the annealing does better than smaller regions
_TAKE_OVER, _LATER_SHARE = 0.3, 0.2  # of the budget; and of its former work, what the proof keeps after that


class ProofTask(NamedTuple):
    proof: Proof | None  # None to start afresh
    record: int  # the best value of the run, or IMPOSSIBLE
    max_delay: int | None  # ask only for a solution that keeps this, instead of the least cost


class RegionTask(NamedTuple):
    schedule: Schedule
    sizes: Array  # as in `improve_region`
    seed: tuple[int, ...]


class ExactResult(NamedTuple):
    task: ProofTask | RegionTask  # as far as it has come
    schedule: Schedule | None


class Prover:
    """What a worker keeps between tasks."""

    def __init__(self, arrays: Arrays, lone_costs: Array, first_step: int) -> None:
        self._arrays, self._setting = arrays, Setting(running_order(arrays), lone_costs, first_step)
        self._work = max(_LEAST_WORK, _WORK_AN_OPERATION * len(arrays.operations))
        self._tree: Tree | None = None

    def prove(self, task: ProofTask, clock: Clock) -> ExactResult:
        tree, work = self._tree_for(task.max_delay), 0
        proof = task.proof or Proof(tree, self._setting)
        while not proof.is_over and proof.bound < task.record and self._goes_on(clock, work):
            work += proof.advance(tree, _WORK_BETWEEN_LOOKS, task.record)
        schedule = None if proof.clusters.left else tree.schedule(proof.clusters.events)
        return ExactResult(task._replace(proof=proof), schedule)

    def improve(self, task: RegionTask, clock: Clock) -> ExactResult:
        tree, random, work = self._tree_for(None), np.random.default_rng(task.seed), 0
        events = given = tree.events_of(task.schedule)
        while self._goes_on(clock, work):
            events, done = improve_region(tree, self._setting, events, task.sizes, random)
            work += done
        return ExactResult(task, None if events is given else tree.schedule(events))

    def _goes_on(self, clock: Clock, work: int) -> bool:
        return not work or (clock.left > 0 if clock.timed else work < self._work)

    def _tree_for(self, max_delay: int | None) -> Tree:
        if self._tree is None or self._tree.max_delay != max_delay:
            self._tree = Tree(self._arrays, max_delay)
        return self._tree


def run_exact(shared: Handle[Prover], task: ProofTask | RegionTask, seconds: float | None) -> ExactResult:
    prover, clock = shared.get(), Clock(seconds)
    return prover.prove(task, clock) if isinstance(task, ProofTask) else prover.improve(task, clock)


class ExactStage:
    """Takes a share of the run's work for a trial, and more only if its bound has come close to the value.

    It minimises the cost directly. For the maximum delay, it asks whether the best value can be beaten.
    """

    def __init__(self, run: DispatchRun, share: float) -> None:
        self.takes_over_at = 1.0  # of the budget: from then on, regions get the annealing's lanes
        self._run, self._share, self._first_bound = run, share, run.bound
        self._proof: Proof | None = None
        self._sizes = np.full(len(run.arrays.trains), FIRST_SIZE)
        self._proving = 0.0  # the rounds that the proof had, as a share of the budget

    def next_tasks(self, progress: float, lanes: int) -> list[ProofTask | RegionTask]:
        """Its tasks for the round that starts at this share of the budget. Each takes a lane."""
        run, first, task = self._run, self._first_bound, self.proof_task()
        is_promising = run.value is not None and run.bound - first >= _PROMISING * (run.value - first)
        if is_promising and self._regions_would_help() and self.takes_over_at == 1:
            self.takes_over_at = min(1.0, max(_TAKE_OVER, progress + _TRIAL))
        is_hopeless = not is_promising and task.proof is not None and task.proof.has_met_a_hard_cluster
        earned = min(progress, _TRIAL if is_hopeless else self.takes_over_at)
        earned += _LATER_SHARE * max(0.0, progress - self.takes_over_at)
        proves = self._proving < self._share * lanes * earned and not (task.proof and task.proof.is_over)
        tasks: list[ProofTask | RegionTask] = [task] if proves else []
        if run.best and progress >= self.takes_over_at:
            schedule, seeds = schedule_of(run.arrays, run.best[0]), range(len(tasks), lanes)
            tasks += [
                RegionTask(schedule, self._sizes.copy(), (run.seed, run.iterations, at)) for at in seeds
            ]
        return tasks

    def proof_task(self) -> ProofTask:
        run, proof = self._run, self._proof
        if run.objective == "cost":
            return ProofTask(proof, IMPOSSIBLE if run.value is None else run.value, None)
        max_delay = NEVER if run.value is None else run.value - 1
        return ProofTask(proof if proof and proof.max_delay == max_delay else None, IMPOSSIBLE, max_delay)

    def take(self, results: Sequence[ExactResult], length: float) -> None:
        """Hand the results of a round to the run. It was `length` of the budget."""
        run, sizes = self._run, self._sizes
        for task, schedule in results:
            if schedule:
                solution = solution_of(run.arrays, schedule)
                if not run.problem.precedences or check_solution(run.problem, solution).passes:
                    run.offer(solution)
            if isinstance(task, RegionTask):
                self._sizes = np.where(task.sizes == sizes, self._sizes, task.sizes)
            elif task.proof:
                self._proof, self._proving = task.proof, self._proving + length
                self._raise_bound(task.proof)

    def _regions_would_help(self) -> bool:
        run, largest = self._run, self._proof.clusters.largest if self._proof else 0
        return largest >= _LEAST_REGION and run.objective == "cost" and not run.problem.precedences

    def _raise_bound(self, proof: Proof) -> None:
        run = self._run
        if proof.bound < IMPOSSIBLE:
            run.bound = max(run.bound, proof.bound)
        elif proof.max_delay is not None and proof.max_delay < NEVER:
            run.bound = max(run.bound, proof.max_delay + 1)
        elif run.best is None:
            run.infeasible = "no routes and orders resolve the conflicts between its trains"
