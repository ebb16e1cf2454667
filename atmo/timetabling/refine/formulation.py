"""The whole model of a part, and the schedule that a solution stands for."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from atmo.kernels.records import Record, Records
from atmo.milp.program import Kind, Linear, Program, total
from atmo.milp.waiting import in_time
from atmo.runtime.budget import Clock
from atmo.timetabling.compiled.objects import ProblemObjects
from atmo.timetabling.objectives import SUMS
from atmo.timetabling.refine.candidate_pairs import Pair, candidate_pairs, may_change
from atmo.timetabling.refine.disjunctions import Disjunctions
from atmo.timetabling.refine.elastic import Relaxation
from atmo.timetabling.refine.jobs import FREE, RETIMED, Part
from atmo.timetabling.refine.paths import Paths

_PRICE_OF_ONE_LIMIT = 0.001  # for a second, beside its relaxation's 1: as few limits as possible should widen


class Formulation:
    """Raises `InfeasibleError` if the bounds alone leave no solution, `TimeoutError` if the clock ends."""

    def __init__(self, objects: ProblemObjects, part: Part, clock: Clock) -> None:
        self._objects, self._part = objects, part
        self.program = Program()
        self._rates = np.tensordot([part.prices.get(name, 0.0) for name in SUMS], objects.rates, 1)
        at_location, on_section = candidate_pairs(objects, part)
        self._trackless = self._with_a_track_to_spare(at_location)
        self._paths = Paths(self.program, objects, part, self._trackless)
        self._buffer = self.program.variable(Kind.SECONDS, *part.buffer, part.buffer[0])
        costs = [self._buffer * -part.prices.get("st", 0)]
        for index in in_time(np.unique(objects.train[part.roles >= RETIMED]).tolist(), clock):
            self._paths.add_train(objects.trains[index])
            costs.append(self._train_cost(objects.trains[index]))
        disjunctions = Disjunctions(
            self.program, objects, self._paths, self._buffer, part.conflict_price is not None
        )
        for pair in in_time(on_section, clock):
            disjunctions.add_on_section(*pair)
        for pair in in_time(at_location, clock):
            disjunctions.add_at_location(*pair)
        for index in in_time(np.flatnonzero(may_change(objects, part)).tolist(), clock):
            disjunctions.add_links_and_closures(index)
        waivers = total(disjunctions.waivers) * (part.conflict_price or 0)
        self.program.cost = total([*costs, waivers, self._widening_cost()])

    def rounded(self, values: Sequence[float]) -> list[float]:
        """The nearest whole seconds, but the buffer rounded down. They may break a row."""
        whole = self.program.rounded(values)
        for variable in self._buffer.terms:
            whole[variable] = math.floor(values[variable] + 0.001)
        self._paths.recount_costs(whole)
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
        for index, others in self._trackless.items():
            arrival, departure, current, stop = rows[index]
            taken = {rows[other][2] for other in others}
            spare = next(one for one in (current, *self._objects.call_at[index].extras) if one not in taken)
            rows[index] = arrival, departure, spare, stop
        return np.array(rows, self._part.schedule.dtype).view(np.recarray)

    def _with_a_track_to_spare(self, at_location: list[Pair]) -> dict[int, list[int]]:
        """Free visits that have more equal tracks than trains near them, with those trains' visits.

        They need no variables for tracks.
        """
        others = defaultdict(list)
        for one, other in at_location:
            others[one].append(other)
            others[other].append(one)
        roomy = {}
        for index in np.flatnonzero(self._part.roles == FREE).tolist():
            call = self._objects.call_at[index]
            extras, bound = call.extras, call.closures or index in self._objects.links_at
            if not bound and len(extras) > len(others[index]) and len(set(extras.values())) == 1:
                roomy[index] = others[index]
        return roomy

    def _train_cost(self, train: Record) -> Linear:
        """Eq. 44."""
        prices, first, last = self._part.prices, train.first_visit, train.first_visit + train.length - 1
        cost = (self._paths.visit(last).arrival - self._paths.visit(first).departure) * prices.get("ttt", 0)
        if prices.get("ec"):
            cost += total(self._paths.run(index).energy() for index in range(first, last)) * prices["ec"]
        cost *= float(train.priority)
        return cost + self._paths.priced_sums(train, self._rates) if self._rates.any() else cost

    def _widening_cost(self) -> Linear:
        program, costs = self.program, []
        widest: dict[Relaxation, Linear] = {}
        for tail, head, seconds, relaxation in self._part.elastic:
            margin = self._paths.event(head) - self._paths.event(tail) - seconds
            if relaxation not in widest:
                widest[relaxation] = program.variable(Kind.SECONDS, 0, 10**7, 0)
            if (most := -program.span(margin)[0]) > 0:
                now = min(most, max(0, -margin.at(program.start)))
                widening = program.variable(Kind.SECONDS, 0, most, now)
                [variable] = widest[relaxation].terms
                program.start[variable] = max(program.start[variable], now)
                program.require(margin + widening)
                program.require(widest[relaxation] - widening)
                costs.append(widening * _PRICE_OF_ONE_LIMIT)
        return total([*costs, *widest.values()])
