"""The whole model of a part, and the schedule that a solution stands for."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from atmo.kernels.records import Record, Records
from atmo.milp.program import Kind, Linear, Program, total
from atmo.milp.waiting import in_time
from atmo.runtime.budget import Clock
from atmo.timetabling.compiled.objects import Tables
from atmo.timetabling.refine.candidate_pairs import Pair, candidate_pairs
from atmo.timetabling.refine.disjunctions import Disjunctions
from atmo.timetabling.refine.jobs import FREE, RETIMED, Part
from atmo.timetabling.refine.paths import Paths

_PRICE_OF_ONE_WINDOW = 0.001  # a second, beside its group's 1: as few windows as possible should widen


class Formulation:
    """Raises `InfeasibleError` if the bounds alone leave no solution, `TimeoutError` if the clock ends."""

    def __init__(self, tables: Tables, part: Part, clock: Clock) -> None:
        self._tables, self._part = tables, part
        self.program = Program()
        at_location, on_section = candidate_pairs(tables, part)
        self._trackless = self._with_a_track_to_spare(at_location)
        self._paths = Paths(self.program, tables, part, self._trackless)
        self._buffer = self.program.variable(Kind.SECONDS, *part.buffer, part.buffer[0])
        costs = [self._buffer * -part.prices.st]
        for index in in_time(np.unique(tables.train[part.roles >= RETIMED]).tolist(), clock):
            self._paths.add_train(tables.trains[index])
            costs.append(self._train_cost(tables.trains[index]))
        disjunctions = Disjunctions(
            self.program, tables, self._paths, self._buffer, part.conflict_price is not None
        )
        for pair in in_time(on_section, clock):
            disjunctions.add_on_section(*pair)
        for pair in in_time(at_location, clock):
            disjunctions.add_at_location(*pair)
        waivers = total(disjunctions.waivers) * (part.conflict_price or 0)
        self.program.cost = total([*costs, waivers, self._widening_cost()])

    def rounded(self, values: Sequence[float]) -> list[float]:
        """The nearest whole seconds, but the buffer rounded down. They may break a row."""
        whole = self.program.rounded(values)
        for variable in self._buffer.terms:
            whole[variable] = math.floor(values[variable] + 0.001)
        for run in self._paths.runs.values():
            run.recount_energy(whole)
        return whole

    def schedule(self, values: Sequence[float]) -> Records:
        rows = self._part.schedule.tolist()
        for index, visit in self._paths.visits.items():
            track = next((track for track, used in visit.tracks.items() if used.at(values) > 0.5), None)
            arrival, departure, stop = (
                round(x.at(values)) for x in (visit.arrival, visit.departure, visit.stop)
            )
            if visit.call.stop_covers_pass and not visit.call.fixed and self._paths.roles[index] >= RETIMED:
                stop = int(departure > arrival)
            rows[index] = arrival, departure, rows[index][2] if track is None else track, stop
        for index, rivals in self._trackless.items():
            arrival, departure, current, stop = rows[index]
            taken = {rows[rival][2] for rival in rivals}
            spare = next(one for one in (current, *self._tables.call_at[index].extras) if one not in taken)
            rows[index] = arrival, departure, spare, stop
        return np.array(rows, self._part.schedule.dtype).view(np.recarray)

    def _with_a_track_to_spare(self, at_location: list[Pair]) -> dict[int, list[int]]:
        """Free visits with more equal tracks than rivals, and those rivals. They need no track variables."""
        rivals = defaultdict(list)
        for one, other in at_location:
            rivals[one].append(other)
            rivals[other].append(one)
        roomy = {}
        for index in np.flatnonzero(self._part.roles == FREE).tolist():
            extras = self._tables.call_at[index].extras
            if len(extras) > len(rivals[index]) and len(set(extras.values())) == 1:
                roomy[index] = rivals[index]
        return roomy

    def _train_cost(self, train: Record) -> Linear:
        """Eq. 44."""
        prices, first, last = self._part.prices, train.first_visit, train.first_visit + train.length - 1
        cost = (self._paths.visit(last).arrival - self._paths.visit(first).departure) * prices.ttt
        if prices.ec:
            cost += total(self._paths.run(index).energy() for index in range(first, last)) * prices.ec
        cost *= float(train.priority)
        if prices.ptt:
            cost += total(self._paths.passenger_time(index) for index in range(first, last)) * prices.ptt
        return cost

    def _widening_cost(self) -> Linear:
        program, costs = self.program, []
        widest: dict[tuple[int, str], Linear] = {}
        for window in self._part.elastic:
            time = getattr(self._paths.visit(window.visit), window.event)
            group = self._tables.trains[self._tables.train[window.visit]].group
            for side, margin in (("earlier", time - window.low), ("later", Linear(window.high) - time)):
                if (group, side) not in widest:
                    widest[group, side] = program.variable(Kind.SECONDS, 0, 10**7, 0)
                widening = program.variable(Kind.SECONDS, 0, max(0, -program.span(margin)[0]), 0)
                program.require(margin + widening)
                program.require(widest[group, side] - widening)
                costs.append(widening * _PRICE_OF_ONE_WINDOW)
        return total([*costs, *widest.values()])
