"""Each train's own variables and rules: times, tracks, stops, runs and periodicity (Eq. 45 to 58)."""

import math
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from functools import cached_property

from atmo.kernels.records import Array, Record
from atmo.milp.program import ONE, TOLERANCE, ZERO, Kind, Linear, Program, total
from atmo.timetabling.compiled.objects import ProblemObjects
from atmo.timetabling.compiled.precedence import DEPARTURE, TIME_ZERO
from atmo.timetabling.compiled.problem import NONE
from atmo.timetabling.model.curves import Tangent
from atmo.timetabling.refine.jobs import ABSENT, FREE, RETIMED, Part


@dataclass(frozen=True)
class VisitTerms:
    """A visit's expressions, which are constants where the part leaves no choice."""

    call: Record
    arrival: Linear
    departure: Linear
    stop: Linear
    tracks: dict[int, Linear]  # 1 on the track used; empty if the track is chosen after solving

    @cached_property
    def modes(self) -> tuple[int, ...]:
        return (0, 1) if self.stop.terms else (int(self.stop.constant),)

    def extra(self, side: int) -> tuple[Linear, int, int]:
        """The track's extra time on the run before (0) or after (1), with its least and its most."""
        extras = {track: self.call.extras[track][side] for track in self.tracks or self.call.extras}
        least = min(extras.values())
        more = total(used * (extras[track] - least) for track, used in self.tracks.items())
        return more + least, least, max(extras.values())


class RunTerms:
    """The expressions of a run from one visit to the next. `events` are its possible stop patterns."""

    def __init__(self, program: Program, leaving: VisitTerms, reaching: VisitTerms) -> None:
        self._program, self._leaving, self._reaching = program, leaving, reaching
        self.call, self.entry, self.exit = leaving.call, leaving.departure, reaching.arrival
        self.time = self.exit - self.entry
        self.events = [2 * first + second for first in leaving.modes for second in reaching.modes]
        self._energy = ZERO
        self._tangents: list[tuple[Linear, Linear]] = []  # each with what is above 0 where it does not hold

    def at(self, event: int) -> Linear:
        """The time of one of the two events that a rule of the section can name."""
        return self.entry if event == DEPARTURE else self.exit

    def by_event(self, value: Callable[[int], float]) -> Linear:
        """The value of whichever event is chosen."""
        values = [value(event) for event in self.events]
        first, second = self._leaving.stop, self._reaching.stop
        if len(values) < 4:
            return Linear(values[0]).plus(first if first.terms else second, values[-1] - values[0])
        pp, ps, sp, ss = values
        apart, joint = Linear(pp).plus(first, sp - pp).plus(second, ps - pp), ss - sp - ps + pp
        return apart.plus(self._both_stops, joint) if abs(joint) > TOLERANCE else apart

    def other_than(self, event: int) -> Linear:
        """0 if this event is chosen, and at least 1 if not."""
        stops = (self._leaving.stop, event // 2), (self._reaching.stop, event % 2)
        return total(ONE - stop if wanted else stop for stop, wanted in stops)

    @cached_property
    def supplement(self) -> Linear:
        if self.call.fixed:  # it may run faster than the technical time
            return self.by_event(lambda event: max(0, self.time.constant - self.call.time[event]))
        return self.time - self.by_event(self.call.time.__getitem__)

    def energy(self) -> Linear:
        """Exact without a curve. With one it is a variable above the curve's tangents."""
        if self.call.shapes.keys().isdisjoint(self.events):
            return self.by_event(self.call.energy.__getitem__).plus(self.supplement, -self.call.energy_slope)
        program = self._program
        self._tangents = [
            (Linear(line.constant).plus(self.time, -line.saving), self.other_than(event))
            for event in self.events
            for line in self._lines(event)
        ]
        least, most = zip(*(program.span(tangent) for tangent, _ in self._tangents), strict=True)
        self._energy = program.variable(Kind.REAL, min(least), max(most), self._energy_at(program.start))
        for tangent, unless in self._tangents:
            program.require(self._energy - tangent, unless)
        return self._energy

    def recount_energy(self, values: list[float]) -> None:
        """Put the energy's variable back on its tangents, after the times were rounded."""
        for variable in self._energy.terms:
            values[variable] = self._energy_at(values)

    def _energy_at(self, values: Sequence[float]) -> float:
        return max(tangent.at(values) for tangent, unless in self._tangents if unless.at(values) < 0.5)

    def _lines(self, event: int) -> list[Tangent]:
        call, (low, high) = self.call, self._program.span(self.time)
        if event not in call.shapes:
            saving = call.energy_slope if high > call.time[event] else 0.0
            return [Tangent(call.energy[event] + saving * call.time[event], saving)]
        now, shortest = self.time.at(self._program.start), min(high, max(low, call.time[event]))
        return list(call.shapes[event].tangents(shortest, high, also=[now]))

    def limit_time(self) -> None:
        program, call = self._program, self.call
        after, least_after, most_after = self._leaving.extra(1)
        before, least_before, most_before = self._reaching.extra(0)
        times = [call.time[event] for event in self.events]
        technical = self.by_event(call.time.__getitem__) + after + before
        slack, longest = (call.run_slack, math.inf) if call.max_run == NONE else (math.inf, call.max_run)
        if call.min_run >= max(times) + most_after + most_before:
            program.keep_within(self.time, call.min_run, min(longest, call.min_run + slack))
        elif call.min_run <= min(times) + least_after + least_before:
            program.keep_within(self.time - technical, 0, slack)
            program.keep_within(self.time, -math.inf, longest)
        else:
            program.require(self.time - technical)
            program.keep_within(self.time, call.min_run, longest)
            if call.max_run == NONE:  # the slack counts from the larger of the two lower limits
                from_technical = program.binary(technical.at(program.start) > call.min_run)
                program.require(technical + slack - self.time, unless=ONE - from_technical)
                program.require(Linear(call.min_run + slack) - self.time, unless=from_technical)

    @cached_property
    def _both_stops(self) -> Linear:
        program, first, second = self._program, self._leaving.stop, self._reaching.stop
        both = program.variable(Kind.REAL, 0, 1, first.at(program.start) * second.at(program.start))
        for margin in (first - both, second - both, both + 1 - first - second):
            program.require(margin)
        return both


class Paths:
    """The visits and runs of a part, made when first asked for, so that far obstacles cost nothing."""

    def __init__(
        self, program: Program, objects: ProblemObjects, part: Part, trackless: Container[int]
    ) -> None:
        self._program, self._objects, self._windows, self._trackless = (
            program,
            objects,
            part.windows,
            trackless,
        )
        self._placed = part.schedule.tolist()
        self.roles: list[int] = part.roles.tolist()
        self.visits: dict[int, VisitTerms] = {}
        self.runs: dict[int, RunTerms] = {}
        self._deviations: list[tuple[int, Linear]] = []  # each variable, with what it is the size of

    def visit(self, index: int) -> VisitTerms:
        if index not in self.visits:
            self.visits[index] = self._new_visit(index)
        return self.visits[index]

    def run(self, leaving: int) -> RunTerms:
        if leaving not in self.runs:
            self.runs[leaving] = RunTerms(self._program, self.visit(leaving), self.visit(leaving + 1))
        return self.runs[leaving]

    def event(self, event: int) -> Linear:
        if event == TIME_ZERO:
            return ZERO
        visit = self.visit(event // 2)
        return visit.departure if event % 2 else visit.arrival

    def priced_sums(self, train: Record, rates: Array) -> Linear:
        """A train's cost in the objectives that are sums over calls, at these `Rates` for each call."""
        program, costs = self._program, []
        shift = train.rank * self._objects.groups[train.group].period
        for index, own in enumerate(rates[train.first_call :][: train.length].tolist(), train.first_visit):
            visit, (stay, run, deviation) = self.visit(index), own
            onward = visit.call.section != NONE
            costs += [
                (visit.departure - visit.arrival) * stay,
                self.run(index).time * run if onward else ZERO,
            ]
            if deviation:
                late = self.event(2 * index + onward) - (visit.call.planned + shift)
                size = program.variable(
                    Kind.REAL, 0, max(map(abs, program.span(late))), abs(late.at(program.start))
                )
                program.require(size - late)
                program.require(size + late)
                self._deviations += [(variable, late) for variable in size.terms]
                costs.append(size * deviation)
        return total(costs)

    def recount_costs(self, values: list[float]) -> None:
        """Set the variables that only follow the times, after those were rounded."""
        for run in self.runs.values():
            run.recount_energy(values)
        for variable, late in self._deviations:
            values[variable] = abs(late.at(values))

    def add_train(self, train: Record) -> None:
        """State the hard rules of a train that may move."""
        visits = range(train.first_visit, train.first_visit + train.length)
        if self.visit(visits[0]).call.fixed:
            return
        for index in visits[:-1]:
            self.run(index).limit_time()
        group = self._objects.groups[train.group]
        # Two trains that both move are bound once, from the earlier.
        if train.rank > 0 and ABSENT < self.roles[visits[0] - train.length] < RETIMED:
            self._keep_period(range(visits[0] - train.length, visits[0]), group.period)
        if train.rank < group.trains - 1 and self.roles[visits[0] + train.length] != ABSENT:
            self._keep_period(visits, group.period)

    def _keep_period(self, visits: range, period: int) -> None:
        """Keep the group's next train one period behind these visits, within the tolerance."""
        for index in visits:
            one, following = self.visit(index), self.visit(index + len(visits))
            low, high = period - one.call.tolerance, period + one.call.tolerance
            arrivals, departures = following.arrival - one.arrival, following.departure - one.departure
            self._program.keep_within(arrivals, low, high)
            if (departures.terms, departures.constant) != (arrivals.terms, arrivals.constant):
                self._program.keep_within(departures, low, high)

    def _new_visit(self, index: int) -> VisitTerms:
        call, role = self._objects.call_at[index], self.roles[index]
        arrival, departure, track, stops = self._placed[index]
        if role >= RETIMED and call.stop_covers_pass and not call.fixed:
            stop = ONE
        else:
            stop = self._program.binary(stops) if role == FREE and len(call.dwells) > 1 else Linear(stops)
        tracks = self._choose_track(index, track) if role == FREE else {track: ONE}
        if role < RETIMED or call.fixed:
            return VisitTerms(call, Linear(arrival), Linear(departure), stop, tracks)
        times = self._times(index, stop)
        if (step := call.resolution) > 1:
            low, high = self._program.span(times[1] - departure)
            steps = self._program.variable(Kind.INTEGER, math.ceil(low / step), math.floor(high / step), 0)
            self._program.keep_within(times[1].plus(steps, -step), departure, departure)
        return VisitTerms(call, *times, stop, tracks)

    def _choose_track(self, index: int, current: int) -> dict[int, Linear]:
        if index in self._trackless:
            return {}
        *others, last = self._objects.call_at[index].extras
        tracks = {track: self._program.binary(track == current) for track in others}
        if len(others) < 2:
            return tracks | {last: ONE - total(tracks.values())}
        tracks[last] = self._program.binary(last == current)
        self._program.keep_within(total(tracks.values()), 1, 1)
        return tracks

    def _times(self, index: int, stop: Linear) -> tuple[Linear, Linear]:
        program, window = self._program, self._windows[index].tolist()
        shortest, longest = self._objects.call_at[index].dwells[1 if stop.terms else stop.constant]
        arrival = self._time(self._placed[index][0], *window[:2])
        if shortest == longest:
            departure = arrival.plus(stop, longest)
            program.keep_within(departure, *window[2:])
            return arrival, departure
        departure = self._time(self._placed[index][1], *window[2:])
        dwell = departure - arrival
        if stop.terms:
            program.require(dwell.plus(stop, -shortest))
            program.require(stop * min(longest, window[3] - window[0]) - dwell)
        else:
            program.keep_within(dwell, shortest, longest)
        return arrival, departure

    def _time(self, current: int, low: int, high: int) -> Linear:
        """The variable is the shift from the current time, which keeps the solver's numbers small."""
        return self._program.variable(Kind.SECONDS, low - current, high - current, 0) + current
