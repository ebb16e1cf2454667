"""The limits that a planner can widen, and by how much a schedule needs them widened."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from atmo.kernels.records import Records
from atmo.timetabling.compiled.precedence import ARRIVAL, DEPARTURE, TIME_ZERO
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.model.instance import Instance


class Relaxation(NamedTuple):
    """One way to widen limits, in the words of a variant's change."""

    change: str  # "widen" for a group's windows and stops, or "widen_link"
    subject: str | int  # the group's id, or the link's number from 1
    side: str  # "earlier", "later", "shorter" or "longer"


class ElasticLimit(NamedTuple):
    """The event `head` comes at least `seconds` after `tail`, less the seconds of its relaxation."""

    tail: int
    head: int
    seconds: int
    relaxation: Relaxation

    @property
    def visits(self) -> list[int]:
        return [event // 2 for event in (self.tail, self.head) if event != TIME_ZERO]


def elastic_limits(instance: Instance, problem: Problem) -> Iterator[ElasticLimit]:
    """The windows as the instance gives them, the longest stops on the way, and the links."""
    for group, first_train in zip(instance.groups, problem.groups.first_train.tolist(), strict=True):
        earlier, later, longer = (
            Relaxation("widen", group.id, side) for side in ("earlier", "later", "longer")
        )
        visit = int(problem.trains.first_visit[first_train])
        for shift in () if group.type == "fixed" else (rank * group.period for rank in range(group.count)):
            for position, call in enumerate(group.calls):
                for event, window in ((ARRIVAL, call.arrival), (DEPARTURE, call.departure)):
                    if window:
                        yield ElasticLimit(TIME_ZERO, 2 * visit + event, window[0] + shift, earlier)
                        yield ElasticLimit(2 * visit + event, TIME_ZERO, -window[1] - shift, later)
                if call.dwell and 0 < position < len(group.calls) - 1:
                    yield ElasticLimit(2 * visit + DEPARTURE, 2 * visit + ARRIVAL, -call.dwell[1], longer)
                visit += 1
    links = problem.links[(problem.links.at_tail & problem.links.binds) > 0]
    for tail, head, low, high, source in links[["tail", "head", "low", "high", "source"]].tolist():
        yield ElasticLimit(tail, head, low, Relaxation("widen_link", source + 1, "shorter"))
        yield ElasticLimit(head, tail, -high, Relaxation("widen_link", source + 1, "longer"))


def shortfalls(limits: Iterable[ElasticLimit], schedule: Records) -> Iterator[tuple[ElasticLimit, int]]:
    """The limits that the running trains break, each with the seconds that it lacks."""
    running = (schedule["track"] != NONE).tolist()
    times = [time for row in schedule.tolist() for time in row[:2]] + [0]  # TIME_ZERO is the last
    for limit in limits:
        lacking = limit.seconds - (times[limit.head] - times[limit.tail])
        if lacking > 0 and all(running[visit] for visit in limit.visits):
            yield limit, lacking
