"""The bound's actor. It decides which method gets the time, and goes on where its last call ended."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from atmo.kernels.records import Array, Records
from atmo.milp.limits import Limits
from atmo.runtime.budget import Clock
from atmo.timetabling.bounds.parts import bound_part, solve_exactly, split_into_parts
from atmo.timetabling.bounds.proof import Proof
from atmo.timetabling.bounds.subsets import grow_subset, load_kernels
from atmo.timetabling.compiled.problem import Problem
from atmo.timetabling.refine.parameters import MilpParameters

_ROUND_SECONDS, _ROUND_SUBSETS = (
    0.3,
    10,
)  # a round of subsets ends at these seconds, or so many for each train
_FIRST_WORK, _MOST_WORK = 300_000, 100_000_000  # of one search
_SMALL_GAIN = 0.01  # of the gap, in a round. Below it, larger sets are worth their time
_LP_SECONDS_A_VISIT = 6e-4
_WORTH_BRANCHING = 0.5  # the share of a part's loss that its linear program must explain
_FIRST_MILP_SECONDS = 8.0
_EXACT_VISITS = 400


class Request(NamedTuple):
    schedule: Records | None  # conflict-free; None if it is the one sent last
    seconds: float  # to work for, by the prover's own estimate. One piece of work may take longer
    allowance: float  # the seconds that the bound can expect in the rest of the run
    deadline: Clock


class Answer(NamedTuple):
    least_loss: float
    schedule: Records | None  # better than any before
    exhausted: bool
    seconds: float  # as measured in a timed run, and else as estimated


class Prover:
    def __init__(self, problem: Problem, lone_times: Array, parameters: MilpParameters, seed: int) -> None:
        self._proof, self._parameters = Proof(problem, lone_times, seed), parameters
        self._pieces, self._allowance = self._plan(), 0.0
        load_kernels()

    def work(self, request: Request) -> Answer:
        proof, clock, exhausted = self._proof, Clock(None), False
        proof.deadline, proof.improved, self._allowance, start = (
            request.deadline,
            False,
            request.allowance,
            proof.seconds,
        )
        if request.schedule is not None:
            proof.adopt(request.schedule)
        with suppress(TimeoutError):
            while (
                not (exhausted or proof.closed)
                and proof.seconds < start + request.seconds
                and proof.deadline.left
            ):
                exhausted = next(self._pieces, True) is True
        seconds = clock.elapsed if proof.deadline.timed else proof.seconds - start
        least_loss = max(proof.least_loss, proof.lost.sum() if proof.closed else 0)
        return Answer(
            float(least_loss), proof.schedule if proof.improved else None, exhausted or proof.closed, seconds
        )

    def _plan(self) -> Iterator[None]:
        """Rounds of subsets take turns with the programs of large parts. It ends if nothing more can come."""
        proof, work, programs = self._proof, _FIRST_WORK, self._programs()
        exact_seconds = 1.0
        while True:
            before, gap = proof.master_loss, proof.lost.sum() - proof.master_loss
            yield from self._round(work)
            if proof.master_loss - before < _SMALL_GAIN * gap:
                work = min(2 * work, _MOST_WORK)
            if proof.master_loss <= before and len(proof.problem.visits) <= _EXACT_VISITS:
                # The subsets leave some rules out, such as the resolution.
                limits = Limits(min(exact_seconds, proof.deadline.left))
                limits = limits if proof.deadline.timed else Limits(nodes=self._parameters.milp_nodes)
                if solve_exactly(proof, self._parameters.milp_solver, limits) or not proof.deadline.timed:
                    return
                proof.spent, exact_seconds = proof.spent + exact_seconds, 3 * exact_seconds
            elif len(proof.problem.visits) > _EXACT_VISITS:
                next(programs, None)
            yield

    def _round(self, work: int) -> Iterator[None]:
        proof, start = self._proof, self._proof.seconds
        for _ in range(_ROUND_SUBSETS * len(proof.lost)):
            yield from grow_subset(proof, work)
            if proof.seconds > start + _ROUND_SECONDS * math.sqrt(work / _FIRST_WORK):
                break
            if not proof.master.has_rules:
                proof.solve_master()
            yield
        proof.solve_master()
        yield

    def _programs(self) -> Iterator[None]:
        """Each part gets its linear program. Where that is strong, the integer program follows."""
        proof, promising = self._proof, []
        for part in split_into_parts(proof):
            # Where most trains lose nothing, they have room to avoid each other in fractions too.
            if (proof.lost[part] > 0).sum() < (proof.priorities[part] > 0).sum() / 2:
                continue
            while self._allowance < _LP_SECONDS_A_VISIT * proof.problem.trains["length"][part].sum():
                yield
            promising.append((part, bound_part(proof, part, None)))
            yield
        seconds = _FIRST_MILP_SECONDS
        while proof.deadline.timed:
            for part, least in promising:
                if least >= _WORTH_BRANCHING * proof.lost[part].sum() and self._allowance > seconds / 4:
                    # HiGHS cannot resume, so the last solve takes all the time that is left.
                    share = self._allowance / len(promising)
                    clock = Clock(min(seconds if share > 4 * seconds else share, proof.deadline.left))
                    bound_part(proof, part, clock)
                    proof.spent += clock.elapsed
                    seconds = 3 * clock.elapsed if part is promising[-1][0] else seconds
                    yield
            yield
