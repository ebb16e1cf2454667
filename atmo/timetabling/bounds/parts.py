"""Bounds for many trains at once, from programs that HiGHS solves in part."""

from collections import deque

import numpy as np

from atmo.milp.limits import Limits, Status
from atmo.runtime.budget import Clock
from atmo.timetabling.bounds.master import Cut, Master
from atmo.timetabling.bounds.proof import Proof
from atmo.timetabling.refine.jobs import ABSENT, FREE, Goal, Job, Part, whole_windows

_PART_VISITS = 3500


def split_into_parts(proof: Proof) -> list[list[int]]:
    """The trains that must run, in parts of neighbours. Each grows from the one left that loses the most."""
    lengths, parts = proof.problem.trains["length"].tolist(), []
    left = dict.fromkeys(
        one for one in np.argsort(-proof.lost, kind="stable").tolist() if proof.must_run[one]
    )
    while left:
        part, visits, queue = [], 0, deque[int]()
        while left and visits < _PART_VISITS:
            if (train := queue.popleft() if queue else next(iter(left))) in left:
                del left[train]
                part.append(train)
                visits += lengths[train]
                queue += sorted(proof.neighbours[train])
        parts.append(sorted(part))
    return parts


def bound_part(proof: Proof, trains: list[int], clock: Clock | None) -> float:
    """Prove what these trains must lose: by the linear program or, given a clock, by the integer one."""
    prices = np.repeat(proof.priorities * np.isin(np.arange(len(proof.lost)), trains), 2)
    master = Master(prices, proof.cuts)
    master.add_rules(proof.relaxation.subproblem(trains, proof.deadline), integer=clock is not None)
    if len(trains) < proof.must_run.sum():
        least, losses = proof.solve(master, clock or proof.deadline), np.flatnonzero(prices)
        if least > 0:
            proof.add_cut(Cut(losses, prices[losses], least))
        return least
    if clock:
        proof.raise_to(proof.solve(master, clock))
    else:  # later cuts then add to what this program proves
        proof.use_master(master)
    return proof.least_loss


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
