"""Bounds for many trains at once, from programs that a MILP solver need not solve to the end."""

from collections import deque

import numpy as np

from atmo.kernels.records import Array
from atmo.milp.limits import Limits, Status
from atmo.runtime.budget import Clock
from atmo.timetabling.bounds.chains import LOSSES
from atmo.timetabling.bounds.master import Cut, Master
from atmo.timetabling.bounds.proof import Proof
from atmo.timetabling.compiled.problem import Problem
from atmo.timetabling.refine.jobs import ABSENT, FREE, Goal, Job, Part, whole_windows

_PART_SIZE, _VISIT_SIZE = 90_000, 20


def sizes_of_trains(problem: Problem) -> Array:
    """What each train adds to a program: its visits, and about its pairs with other trains on a section."""
    visits = problem.visits
    return np.bincount(visits["train"], _VISIT_SIZE + visits["end_on_section"] - visits["own_on_section"])


def split_into_parts(proof: Proof) -> list[list[int]]:
    """The trains that must run, in parts of neighbours. Each grows from the one left that loses the most."""
    sizes, parts = sizes_of_trains(proof.problem).tolist(), []
    by_loss = np.argsort(-proof.lost, kind="stable")
    left = dict.fromkeys(by_loss[proof.must_run[by_loss]].tolist())
    while left:
        part, size, queue = [], 0, deque[int]()
        while left and size < _PART_SIZE:
            if (train := queue.popleft() if queue else next(iter(left))) in left:
                del left[train]
                part.append(train)
                size += sizes[train]
                queue += sorted(proof.neighbours[train])
        parts.append(sorted(part))
    return parts


def bound_part(proof: Proof, trains: list[int], clock: Clock | None) -> float:
    """Prove what these trains must lose: by the linear program or, given a clock, by the integer one."""
    prices = np.repeat(proof.priorities * np.isin(np.arange(len(proof.lost)), trains), LOSSES)
    master, is_whole = Master(prices), len(trains) == proof.must_run.sum()
    master.add_rules(proof.relaxation.subproblem(trains, False, proof.deadline), bool(clock), proof.deadline)
    if not clock:  # with the cuts, the first solve would take several times as long
        proof.solve(master, proof.deadline)
        master.drop_slack_rules()
    for cut in proof.cuts:
        if not clock or proof.master.lack(cut) > -1:
            master.add_cut(cut)
    if is_whole and not clock:  # later cuts then add to what this program proves
        proof.use_master(master)
        return proof.least_loss
    least, losses = proof.solve(master, clock or proof.deadline), np.flatnonzero(prices)
    if is_whole:  # as a cut, it would hide from the master where the other cuts fall short
        proof.raise_to(least)
    elif least > 0:
        proof.add_cut(Cut(losses, prices[losses], least))
    return least


def solve_exactly(proof: Proof, solver: str, limits: Limits) -> bool:
    """Solve the MILP stage's model, which knows every rule, and say whether that finished."""
    from atmo.timetabling.refine.worker import RefinementWorker  # which imports Pyomo

    problem = proof.problem
    roles = np.where(proof.must_run[problem.visits["train"]], FREE, ABSENT)
    part = Part(proof.schedule, roles, whole_windows(problem), {"ttt": 1})
    outcome = RefinementWorker(problem, solver).solve(Job(part, limits, Goal.OPTIMUM))
    proof.raise_to(outcome.bound - proof.ttt_alone)
    if outcome.schedule is not None:
        proof.offer(outcome.schedule)
    return outcome.status is not Status.STOPPED
