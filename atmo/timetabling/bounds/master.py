"""The linear program that adds up what sets of trains must lose, so that no second counts twice."""

import threading
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import highspy
import numpy as np

from atmo.kernels.records import Array
from atmo.milp.waiting import PULSE_SECONDS, in_time, pulse
from atmo.runtime.budget import Clock
from atmo.timetabling.bounds.disjunctions import Arc, Disjunction
from atmo.timetabling.bounds.relaxation import Subproblem

_OPTIONS = {"output_flag": False, "threads": 1, "mip_heuristic_effort": 0.0, "mip_rel_gap": 0.0} | {
    f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")
}

Row = tuple[dict[int, float], float, float]


class Cut(NamedTuple):
    """In every conflict-free timetable, the weighted sum of these losses is at least `least`."""

    losses: Array
    weights: Array
    least: float


class Master:
    """It has a variable for each loss, and minimises their sum at these prices.

    It keeps its basis, so solving again after a few cuts is quick.
    """

    def __init__(self, prices: Array) -> None:
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._count, self._integer = len(prices), False
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._highs.HandleUserInterrupt = True
        self._highs.addVars(self._count, np.zeros(self._count), np.full(self._count, np.inf))
        self._highs.changeColsCost(self._count, np.arange(self._count), prices)
        self.losses = np.zeros(self._count)  # a solution, which keeps every cut
        self.work = 0  # rows, once for each solve and for each hundred of its iterations

    def add_cut(self, cut: Cut) -> None:
        self._highs.addRow(cut.least, np.inf, len(cut.losses), cut.losses, cut.weights)
        self.losses[cut.losses] += max(0.0, self.lack(cut)) / cut.weights.sum()

    def lack(self, cut: Cut) -> float:
        return float(cut.least - cut.weights @ self.losses[cut.losses])

    def add_rules(self, subproblem: Subproblem, integer: bool, clock: Clock) -> None:
        """Add the times of some trains, and a share or a binary for each of their alternatives."""
        rules = _Rules(subproblem, self._count, clock)
        self._highs.addVars(len(rules.highest), np.zeros(len(rules.highest)), rules.highest)
        if not rules.rows:
            return
        terms, lows, highs = zip(*rules.rows, strict=True)
        starts = np.cumsum([0, *map(len, terms)])
        columns = [column for row in terms for column in row]
        values = [value for row in terms for value in row.values()]
        self._highs.addRows(len(terms), lows, highs, starts[-1], starts[:-1], columns, values)
        if integer and (shares := np.arange(rules.first_share, self._highs.getNumCol())).size:
            self._highs.changeColsIntegrality(len(shares), shares, np.ones(len(shares), np.uint8))
            self._integer = True

    def drop_slack_rules(self) -> None:
        """Nearly all rows have no part in the last solution. Without them, solving again is far quicker."""
        if (solution := self._highs.getSolution()).dual_valid:
            one_sided = np.isinf(self._highs.getLp().row_upper_)
            rows = np.flatnonzero(one_sided & (np.array(solution.row_dual) == 0))
            self._highs.deleteRows(len(rows), rows)

    def solve(self, clock: Clock, deadline: Clock) -> float:
        """The bound that is proved when the clock ends. HiGHS hears the deadline even while it presolves."""
        highs = self._highs
        highs.setOptionValue("time_limit", highs.getRunTime() + deadline.left)
        thread = threading.Thread(target=highs.run)  # so that this one still gets Ctrl-C
        thread.start()
        try:
            while thread.is_alive():
                thread.join(PULSE_SECONDS)
                pulse.get()()
                if not clock.left:
                    highs.cancelSolve()
        except BaseException:
            highs.cancelSolve()
            raise
        info = highs.getInfo()
        self.work += highs.getNumRow() * (1 + info.simplex_iteration_count // 100)
        if self._integer:
            return float(info.mip_dual_bound) if info.valid and info.mip_dual_bound < np.inf else 0.0
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return 0.0
        self.losses = np.array(highs.getSolution().col_value[: self._count])
        return float(info.objective_function_value)


class _Rules:
    """The columns and rows of a subproblem. A time counts from the start of its window."""

    def __init__(self, subproblem: Subproblem, first_column: int, clock: Clock) -> None:
        names = "earliest", "latest", "least", "most", "first"
        self._earliest, self._latest, self._least, self._most, self._chain = (
            subproblem.events[name].tolist() for name in names
        )
        disjunctions, terms = list(_disjunctions(subproblem)), subproblem.terms.tolist()
        arcs = [*terms, *(arc for disjunction in disjunctions for arcs in disjunction for arc in arcs)]
        nodes = sorted({node for arc in arcs for node in arc[:2]})
        self._column = {node: column for column, node in enumerate(nodes, first_column)}
        self.highest = [self._latest[node] - self._earliest[node] for node in nodes]
        self.first_share = share = first_column + len(nodes)
        self.rows: list[Row] = []
        for loss, (tail, head, low, *_) in zip(subproblem.losses.tolist(), terms, strict=True):
            self._add(tail, head, {loss: -1}, low, low)
        for tail, head in pairwise(nodes):
            if self._chain[tail] == self._chain[head]:
                self._add(tail, head, {}, self._along(tail, head), -self._along(head, tail))
        for disjunction in in_time(disjunctions, clock):
            self._add_disjunction(disjunction, range(share, share + len(disjunction)))
            share += len(disjunction)
        self.highest += [1] * (share - self.first_share)

    def _add_disjunction(self, disjunction: Disjunction, shares: range) -> None:
        """Each alternative implies something for the others' arcs too, which is far stronger than a big-M."""
        chain = self._chain
        self.rows.append((dict.fromkeys(shares, 1), 1, 1))
        for tail, head in dict.fromkeys(arc[:2] for arcs in disjunction for arc in arcs):
            least, gains = self._by_windows(tail, head), dict[int, float]()
            for share, arcs in zip(shares, disjunction, strict=True):
                for start, end, low in arcs:
                    if chain[start] == chain[tail] and chain[end] == chain[head]:
                        implied = self._along(tail, start) + low + self._along(end, head)
                        if least - implied < gains.get(share, 0):
                            gains[share] = least - implied
            self._add(tail, head, gains, least, np.inf)

    def _add(self, tail: int, head: int, others: dict[int, float], low: float, high: float) -> None:
        shift = self._earliest[head] - self._earliest[tail]
        self.rows.append(
            ({self._column[head]: 1, self._column[tail]: -1} | others, low - shift, high - shift)
        )

    def _by_windows(self, tail: int, head: int) -> int:
        return int(self._earliest[head] - self._latest[tail])

    def _along(self, tail: int, head: int) -> int:
        """The least seconds from one node to another of its chain, which is negative going back."""
        times = self._least if head >= tail else self._most
        return int(times[head] - times[tail])


def _disjunctions(subproblem: Subproblem) -> Iterator[Disjunction]:
    rows, at = subproblem.rows.tolist(), 0
    for end in np.cumsum(subproblem.sizes).tolist():
        alternatives: list[list[Arc]] = []
        while at < end:
            alternatives.append([row[:3] for row in rows[at : at + rows[at][3]]])
            at += rows[at][3]
        yield alternatives
