"""The mixed-integer model of the MIP initialiser (Eq. 5 to 31). It is built once, and solved many times."""

import copy
from itertools import pairwise

import numpy as np

from atmo.kernels.records import Array, Record
from atmo.milp.program import ONE, Kind, Linear, Program, total
from atmo.timetabling.compiled.objects import as_objects, shapes_of
from atmo.timetabling.energy.retiming import Prices
from atmo.timetabling.energy.timing import Timing


class TimingProgram:
    """Raises `InfeasibleError` if the bounds alone leave a conflict."""

    def __init__(self, timing: Timing, dof: int) -> None:
        self.program = Program()
        self._start = np.array(timing.events.start)
        self._times = self._add_times(timing, dof)
        # An event moves with one variable, or not at all: then it has the position after the last one.
        self._variable = np.array([next(iter(time.terms), -1) for time in self._times])
        self._time_variables = len(self.program.kinds)
        runs = set(timing.runs.departure.tolist())
        for event, other, low, high in timing.ties.tolist():
            if event < other and not (other == event + 1 and event in runs):
                self.program.keep_within(self._times[other] - self._times[event], low, high)
        calls = as_objects(timing.calls)
        self._energy = total(
            self._add_run(run, calls[run.call]) * run.priority for run in as_objects(timing.runs)
        )
        costs = zip(pairwise(self._times), timing.events.time_cost.tolist(), strict=False)
        self._travel = total((after - before) * cost for (before, after), cost in costs if cost)
        self._orders: list[int] = []
        for pair in timing.arcs.tolist():
            self._add_pair(pair)

    def variant(self, prices: Prices, locked: Array, reorders: bool) -> Program:
        """The program with this objective, and with these events at the start's times."""
        variant = copy.copy(self.program)
        variant.cost = (self._energy * prices.energy).plus(self._travel, prices.time)
        variant.lows, variant.highs = variant.lows.copy(), variant.highs.copy()
        variant.kinds = variant.kinds.copy()
        for variable in set(self._variable[locked].tolist()) - {-1}:
            if variant.lows[variable] <= 0 <= variant.highs[variable]:  # unless it must leave a conflict
                variant.lows[variable] = variant.highs[variable] = 0
        for variable in () if reorders else self._orders:
            variant.kinds[variable], variant.lows[variable] = Kind.REAL, variant.highs[variable]
        return variant

    def times(self, values: list[float]) -> Array:
        """The events' times in a solution, which need not be whole seconds."""
        return self._start + np.array([*values[: self._time_variables], 0])[self._variable]

    def _add_times(self, timing: Timing, dof: int) -> list[Linear]:
        """A variable is a shift from the start. Events that a tie holds at one distance share theirs."""
        ties = timing.ties
        times: list[Linear] = []
        rigid = ties[(ties.low == ties.high) & (ties.other < ties.event)]
        leaders = dict(zip(rigid.event.tolist(), rigid.other.tolist(), strict=True))
        for index, event in enumerate(as_objects(timing.events)):
            low, high = max(-dof, event.low - event.start), min(dof, event.high - event.start)
            if index in leaders:
                shift = Linear(0, times[leaders[index]].terms)
            else:
                shift = self.program.variable(Kind.SECONDS, low, high, 0)
            times.append(shift + event.start)
        return times

    def _add_run(self, run: Record, call: Record) -> Linear:
        """Limit a run's time, and return its energy but for a constant.

        The highest of a curve's tangents is stated as one variable for each, the seconds spent on it.
        """
        program, departure = self.program, int(run.departure)
        time = self._times[departure + 1] - self._times[departure]
        shortest, longest = program.span(time)
        low, high = max(run.low, shortest), min(run.high, longest)
        shape = shapes_of(call).get(run.event)
        if shape is None or low >= high:
            program.keep_within(time, run.low, run.high)
            return time * -float(call.energy_slope)
        lines, now = shape.tangents(low, high), time.at(program.start)
        corners = [
            (one.constant - other.constant) / (one.saving - other.saving) for one, other in pairwise(lines)
        ]
        joints = np.maximum.accumulate(np.clip(np.round([low, *corners, high]), low, high)).tolist()
        pieces = [
            program.variable(Kind.REAL, 0, end - start, min(max(0, now - start), end - start))
            for start, end in pairwise(joints)
        ]
        program.keep_within(time - total(pieces), low, low)
        return total(piece * -line.saving for piece, line in zip(pieces, lines, strict=True))

    def _add_pair(self, pair: list[list[tuple[int, int, int, int, float]]]) -> None:
        program = self.program
        kept, swapped = ([self._margin(*gap) for gap in dict.fromkeys(order)] for order in pair)
        if all(program.span(margin)[0] >= 0 for margin in kept):
            return
        keeps = ONE
        if all(program.span(margin)[1] >= 0 for margin in swapped):
            keeps = program.binary(True)
            self._orders += keeps.terms
        for margins, unless in ((kept, ONE - keeps), (swapped, keeps)):
            for margin in margins:
                program.require(margin, unless)

    def _margin(self, first: int, second: int, seconds: int, shortest: int, slope: float) -> Linear:
        margin = self._times[second] - self._times[first] - seconds
        if not slope:
            return margin
        supplement = self._times[first + 1] - self._times[first] - shortest
        if supplement.at(self.program.start) < 0:  # only a fixed train runs faster than that
            return margin
        return margin.plus(supplement, -slope)
