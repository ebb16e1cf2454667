"""The bound's actor. It decides which method gets the time, and goes on where its last call ended."""

import itertools
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from atmo.kernels.records import Array, Records
from atmo.milp.limits import Limits
from atmo.runtime.budget import Clock
from atmo.timetabling.bounds.parts import bound_part, sizes_of_trains, solve_exactly, split_into_parts
from atmo.timetabling.bounds.proof import Proof
from atmo.timetabling.bounds.subsets import follow_conflicts, follow_neighbours, load_kernels
from atmo.timetabling.compiled.problem import Problem
from atmo.timetabling.refine.parameters import MilpParameters

_ROUND_SECONDS, _LEAST_SUBSETS, _SUBSETS_A_TRAIN = 0.3, 6, 4  # a round is long enough, or has enough subsets
_SECOND_CHANCE = 4  # one in so many rounds goes to the method that has gained less
_FIRST_WORK, _MOST_WORK = 300_000, 50_000_000  # of one search
_SMALL_GAIN = 0.005  # of the gap, in a round. Below it, longer searches are worth their time
_LP_SECONDS_A_SIZE = 2e-5
_STRONG = 0.5  # the share of a part's loss that its linear program must explain, to get an integer one
_FIRST_MILP_SECONDS, _MILP_GAIN = 4.0, 0.1  # a longer solve follows one that closes this share of the gap
_WHOLE_VISITS, _WHOLE_WORK = 1000, 8  # up to this size, all trains are a set too, with so many times the work
_EXACT_VISITS = 400


class Request(NamedTuple):
    schedule: Records | None  # conflict-free; None if it is the one sent last
    seconds: float  # to work for. The last piece of work may take longer
    allowance: float  # the most seconds that one piece should take
    deadline: Clock


class Answer(NamedTuple):
    least_loss: float
    schedule: Records | None  # better than any before
    exhausted: bool
    seconds: float  # as measured in a timed run, and else as estimated


@dataclass
class _Method:
    search: Callable[[Proof, int], Iterator[None]]
    work: int  # the most for one search
    rate: float = math.inf  # at which its last round narrowed the gap


class Prover:
    def __init__(self, problem: Problem, lone_times: Array, parameters: MilpParameters, seed: int) -> None:
        self._proof, self._parameters = Proof(problem, lone_times, seed), parameters
        self._pieces, self._allowance = self._plan(), 0.0
        load_kernels()

    def work(self, request: Request) -> Answer:
        proof, clock, ended = self._proof, Clock(None), False
        proof.deadline, self._allowance = request.deadline, request.allowance
        start, saved = proof.seconds, proof.saved

        def seconds() -> float:
            return clock.elapsed if proof.deadline.timed else proof.seconds - start

        if request.schedule is not None:
            proof.adopt(request.schedule)
        with suppress(TimeoutError):
            while not (ended or proof.closed) and proof.deadline.left:
                ended = next(self._pieces, True) is True
                if seconds() >= request.seconds:
                    break
        least_loss = max(proof.least_loss, float(proof.lost.sum()) if proof.closed else 0)
        return Answer(
            least_loss, proof.schedule if proof.saved > saved else None, ended or proof.closed, seconds()
        )

    def _plan(self) -> Iterator[None]:
        """Rounds of subsets take turns with larger programs. It ends if nothing more can come."""
        methods = [_Method(follow_conflicts, _FIRST_WORK), _Method(follow_neighbours, 4 * _FIRST_WORK)]
        proof, visits = self._proof, len(self._proof.problem.visits)
        is_small = visits <= _EXACT_VISITS
        programs = self._exact_programs() if is_small else self._part_programs()
        for count in itertools.count(1):
            if visits <= _WHOLE_VISITS:
                work = _WHOLE_WORK * min(method.work for method in methods)
                yield from follow_conflicts(proof, work, proof.must_run.nonzero()[0].tolist())
                proof.solve_master()
                yield
            methods.sort(key=lambda method: -method.rate)
            yield from self._round(methods[count % _SECOND_CHANCE == 0])
            # A small instance needs a program only if the rules that the subsets leave out are what matters.
            if not (is_small and any(method.rate for method in methods)):
                if next(programs, True) and is_small:
                    return
                yield

    def _round(self, method: _Method) -> Iterator[None]:
        proof = self._proof
        start, bound, saved = proof.seconds, proof.master_loss, proof.saved
        for count in range(1, _SUBSETS_A_TRAIN * len(proof.lost)):
            yield from method.search(proof, int(method.work * 2 ** -proof.rng.uniform(0, 2)))
            proof.solve_master(if_quick=True)
            if count >= _LEAST_SUBSETS and proof.seconds > start + _ROUND_SECONDS:
                break
            yield
        proof.solve_master()
        gain = round(max(0.0, proof.master_loss - bound) + proof.saved - saved, 6)
        method.rate = gain / (proof.seconds - start)
        if gain < _SMALL_GAIN * (proof.lost.sum() - bound):
            method.work = min(2 * method.work, _MOST_WORK)
        yield

    def _exact_programs(self) -> Iterator[None]:
        proof, solver, seconds = self._proof, self._parameters.milp_solver, 1.0
        if not proof.deadline.timed:
            solve_exactly(proof, solver, Limits(nodes=self._parameters.milp_nodes))
            return
        while not solve_exactly(proof, solver, Limits(min(seconds, proof.deadline.left))):
            seconds *= 3
            yield
            while self._allowance < seconds:
                yield

    def _part_programs(self) -> Iterator[None]:
        """Each part gets its linear program. Where that is strong, ever longer integer programs follow."""
        proof, sizes, strong = self._proof, sizes_of_trains(self._proof.problem), []
        for part in split_into_parts(proof):
            # Where most trains lose nothing, fractions of trains have even more room.
            if (proof.lost[part] > 0).sum() >= (proof.priorities[part] > 0).sum() / 2:
                while self._allowance < _LP_SECONDS_A_SIZE * sizes[part].sum():
                    yield
                if bound_part(proof, part, None) >= _STRONG * proof.lost[part].sum():
                    strong.append((part, _FIRST_MILP_SECONDS))
                yield
        while strong and proof.deadline.timed:  # HiGHS has no repeatable limit on the work at its root
            part, seconds = strong.pop(0)
            while self._allowance < seconds / 2:
                yield
            before = proof.least_loss
            bound_part(proof, part, Clock(min(seconds, self._allowance, proof.deadline.left)))
            proof.solve_master()
            if proof.least_loss - before > _MILP_GAIN * (
                proof.lost[part].sum() - proof.explained()[part].sum()
            ):
                strong.append((part, 3 * seconds))
            yield
