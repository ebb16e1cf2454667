"""Judge a solution by the rules, event by event. No solver code takes part."""

from collections.abc import Iterator
from itertools import chain, product
from typing import NamedTuple

from atmo.dispatching.alone import earliest_starts
from atmo.dispatching.model import NEVER, Event, Moment, ObjectiveName, Problem, Solution


class DispatchFault(NamedTuple):
    rule: str
    cause: str
    event: int | None = None  # its position in the list, from 0

    def __str__(self) -> str:
        return f"{self.rule}: " + ("" if self.event is None else f"at event {self.event}, ") + self.cause


class DispatchVerdict(NamedTuple):
    """The first rule that a solution breaks, and its values, which mean little if it breaks one."""

    fault: DispatchFault | None  # the first
    cost: int
    max_delay: int

    @property
    def passes(self) -> bool:
        return self.fault is None

    def value(self, objective: ObjectiveName) -> int:
        return self.cost if objective == "cost" else self.max_delay


class Delay(NamedTuple):
    """The cost and the delay that one term of the objective has in a solution."""

    train: int
    cost: int
    late: int  # after the threshold
    consecutive: int  # the part of it that the train would not have alone
    weighted: bool  # unlike a penalty for a route, which is no delay


class DispatchChecker:
    """Judges any number of solutions of one problem."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._alone = [earliest_starts(train, problem.closed) for train in problem.trains]

    def judge(self, solution: Solution) -> DispatchVerdict:
        delays = self.delays(solution)
        cost = sum(delay.cost for delay in delays)
        replay = _Replay(self._problem, solution.events)
        fault = next(chain(replay.event_faults(), replay.unfinished(), replay.precedence_faults()), None)
        if fault is None and solution.stated_cost not in (None, cost):
            fault = DispatchFault(
                "objective value", f"the file states {solution.stated_cost}, but it is {cost}"
            )
        return DispatchVerdict(fault, cost, max((delay.consecutive for delay in delays), default=0))

    def delays(self, solution: Solution) -> list[Delay]:
        starts = {(train, operation): time for time, train, operation in solution.events}
        delays = []
        for train, operation, threshold, coeff, increment in self._problem.objective:
            if (start := starts.get((train, operation))) is not None:
                late = max(0, start - threshold)
                consecutive = max(0, start - max(threshold, self._alone[train][operation]))
                cost = coeff * late + increment * (start >= threshold)
                delays.append(Delay(train, cost, late, consecutive, bool(coeff or threshold)))
        return delays


def check_solution(problem: Problem, solution: Solution) -> DispatchVerdict:
    """Name the first rule that a solution breaks, and compute both objectives."""
    return DispatchChecker(problem).judge(solution)


class _Replay:
    """Plays a solution's events in their order. Faults after the first may be mere consequences of it."""

    def __init__(self, problem: Problem, events: tuple[Event, ...]) -> None:
        self._problem, self._events = problem, events
        self._routes: list[list[int]] = [[] for _ in problem.trains]  # positions of each train's events
        self._holders: dict[str, Event] = {}
        self._released: dict[str, tuple[int, Event]] = {}  # when, and after which operation

    def event_faults(self) -> Iterator[DispatchFault]:
        for position, event in enumerate(self._events):
            if broken := self._out_of_place(position) or self._off_route(event) or self._move(event):
                yield DispatchFault(*broken, position)
            self._routes[event.train].append(position)

    def unfinished(self) -> Iterator[DispatchFault]:
        for train, route in enumerate(self._routes):
            last = self._events[route[-1]] if route else None
            if last is None:
                yield DispatchFault("route", f"train {self._problem.train_name(train)} has no events")
            elif last.operation != len(self._problem.trains[train]) - 1:
                yield DispatchFault(
                    "route", f"{self._name(last)} is the train's last, but not its exit operation"
                )

    def precedence_faults(self) -> Iterator[DispatchFault]:
        for before, after, gap, label in self._problem.precedences:
            for (first, cause), (second, effect) in product(self._taken(before), self._taken(after)):
                early, late = self._events[first].time, self._events[second].time
                if gap == NEVER:
                    yield DispatchFault(
                        label, f"{self._name(effect)} cannot be used with {self._name(cause)}", second
                    )
                elif late < early + gap or second < first:
                    happens, happened = ("ends" if one.at_end else "starts" for one in (after, before))
                    wait = f"{gap} after" if gap else "after the event in which"
                    must = f"must come {wait} {self._name(cause)} {happened} at {early}"
                    yield DispatchFault(
                        label, f"{self._name(effect)} {happens} at {late}, but {must}", second
                    )

    def _taken(self, moment: Moment) -> Iterator[tuple[int, Event]]:
        """The position of the moment's event, and the start of its operation."""
        route = self._routes[moment.train]
        for step, position in enumerate(route):
            if self._events[position].operation in moment.operations:
                yield route[step + moment.at_end], self._events[position]

    def _out_of_place(self, position: int) -> tuple[str, str] | None:
        time, train, index = event = self._events[position]
        if not 0 <= train < len(self._problem.trains):
            return "reference", f"the problem has no train {train}"
        if not 0 <= index < len(self._problem.trains[train]):
            return "reference", f"the problem has no {self._name(event)}"
        if position and time < (previous := self._events[position - 1].time):
            return "chronological order", f"time {time} follows time {previous}"
        operation = self._problem.trains[train][index]
        if time < operation.start_lb:
            return "earliest start", f"{self._name(event)} starts at {time}, before {operation.start_lb}"
        if time > operation.start_ub:
            return "latest start", f"{self._name(event)} starts at {time}, after {operation.start_ub}"
        return None

    def _off_route(self, event: Event) -> tuple[str, str] | None:
        if not (route := self._routes[event.train]):
            if event.operation:
                return "route", f"{self._name(event)} is the train's first, but not its entry operation"
            return None
        previous = self._events[route[-1]]
        left = self._problem.trains[event.train][previous.operation]
        if event.operation not in left.successors:
            return "route", f"{self._name(event)} is not a successor of operation {previous.operation}"
        if (lasted := event.time - previous.time) < left.min_duration:
            return "minimum duration", f"{self._name(previous)} lasts {lasted}, less than {left.min_duration}"
        return None

    def _move(self, event: Event) -> tuple[str, str] | None:
        if route := self._routes[event.train]:
            self._leave(self._events[route[-1]], event.time)
        for resource, _ in self._problem.trains[event.train][event.operation].resources:
            if resource in self._problem.closed:
                return "closed resource", f"{self._name(event)} takes {resource!r}, which is closed"
            holder = self._holders.setdefault(resource, event)
            free, last = self._released.get(resource, (0, event))
            if holder.train != event.train:
                held = f"while {self._name(holder)} still holds it"
                return "resource conflict", f"{self._name(event)} takes {resource!r} at {event.time}, {held}"
            if last.train != event.train and event.time < free:
                held = f"but {self._name(last)} releases it only at {free}"
                return "release time", f"{self._name(event)} takes {resource!r} at {event.time}, {held}"
        return None

    def _leave(self, start: Event, time: int) -> None:
        for resource, release in self._problem.trains[start.train][start.operation].resources:
            self._holders.pop(resource, None)
            if time + release >= self._released.get(resource, (0, start))[0]:
                self._released[resource] = time + release, start

    def _name(self, event: Event) -> str:
        return f"operation {event.operation} of train {self._problem.train_name(event.train)}"
