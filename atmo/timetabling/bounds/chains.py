"""A train's own rules as a chain of nodes, with least and greatest times between neighbours.

Each visit has three nodes: its arrival, its departure, and a moment in the run onward. That moment parts
what the option at one end adds to the run from what the option at the other end adds, so the two add up.
"""

from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from atmo.kernels.records import Array, Record, Records
from atmo.timetabling.bounds.network import EVENT
from atmo.timetabling.compiled.objects import as_objects
from atmo.timetabling.compiled.precedence import TIME_ZERO
from atmo.timetabling.compiled.problem import FIXED, NONE, Problem
from atmo.timetabling.compiled.rules import run_limits

NODES = 3  # of a visit
ARRIVES, DEPARTS, UNDER_WAY = 0, 1, 2
LOSSES = 6  # the most into which a train's loss is split
_LEAST_CALLS = 8  # for one of them


class Route(NamedTuple):
    """A group's calls as plain objects, each with its `options`, and their least `before` and `after`."""

    calls: list[Record]
    least: Array  # seconds from the first node to each
    most: Array


class Stay(NamedTuple):
    """A visit, and the run from it."""

    node: int  # of the arrival
    call: Record
    vehicle: int  # 0 if it shares its track with no other train
    begins: int  # outside these times, it can hold up nobody
    ends: int


class Loss(NamedTuple):
    """The seconds by which `head` comes more than `low` after `tail`. They are never negative."""

    tail: int
    head: int
    low: int


def route_of(problem: Problem, group: int) -> Route:
    first, length = (int(problem.groups[name][group]) for name in ("first_call", "length"))
    calls, closures = (
        as_objects(np.asarray(problem.calls)[first : first + length]),
        np.asarray(problem.closures),
    )
    options = as_objects(np.asarray(problem.options)[calls[0].first_option : calls[-1].end_option])
    for option in options:
        option.tracks = frozenset(problem.option_tracks[option.first_track : option.end_track].tolist())
        option.before = option.after = option.longest_before = 0
    for call in calls:
        call.options = options[
            call.first_option - calls[0].first_option : call.end_option - calls[0].first_option
        ]
        call.tracks = frozenset().union(*(option.tracks for option in call.options))
        call.closures = as_objects(closures[call.first_closure : call.end_closure])
    for call, following in pairwise(calls):
        _split_run(call, following)
    spans = []
    for call in calls:
        call.before, call.dwell_low, call.after = (
            min(getattr(one, name) for one in call.options) for name in ("before", "dwell_low", "after")
        )
        before, call.dwell_high, after = (
            max(getattr(one, name) for one in call.options)
            for name in ("longest_before", "dwell_high", "after")
        )
        spans += [(call.before, before), (call.dwell_low, call.dwell_high), (call.after, after)]
        quickest = min(call.options, key=lambda one: one.before + one.dwell_low + one.after)
        call.main_track = min(quickest.tracks) if len(quickest.tracks) == 1 else NONE
    return Route(calls, *np.cumsum(spans, axis=0).T)


def _split_run(call: Record, following: Record) -> None:
    """Any run lasts at least its first option's `after` plus its second option's `before`."""
    limits = getattr(run_limits, "py_func", run_limits)
    spans = [[limits(call, one, other) for other in following.options] for one in call.options]
    for option, row in zip(call.options, spans, strict=True):
        option.after = min(low for low, _ in row)
    for option, column in zip(following.options, zip(*spans, strict=True), strict=True):
        option.before = min(low - one.after for one, (low, _) in zip(call.options, column, strict=True))
        option.longest_before = max(
            high - one.after for one, (_, high) in zip(call.options, column, strict=True)
        )
    call.patterns = {2 * one.stop + other.stop for one, other in product(call.options, following.options)}


class Chain:
    """A train's nodes. They are numbered across the whole problem, from `first`."""

    def __init__(self, problem: Problem, train: int, route: Route, lone_time: int) -> None:
        [record] = as_objects(problem.trains[train : train + 1])
        self.train, self.group, self.fixed = train, record.group, record.kind == FIXED
        self.period = int(problem.groups["period"][record.group])
        self.visits = range(record.first_visit, record.first_visit + record.length)
        self.first = NODES * record.first_visit
        visits = np.asarray(problem.visits)[self.visits.start : self.visits.stop]
        self.events = _events(route, visits)
        self.links = as_objects(np.asarray(problem.links)[visits["first_link"][0] : visits["end_link"][-1]])
        earliest, latest = self.events["earliest"].tolist(), self.events["latest"].tolist()
        self.stays = []
        for at, (call, vehicle) in enumerate(
            zip(route.calls, visits["end_of_vehicle"].tolist(), strict=True)
        ):
            ends = latest[min(NODES * (at + 1), len(latest) - 1)] + max(call.clearance, call.separation)
            self.stays.append(Stay(self.first + NODES * at, call, vehicle, earliest[NODES * at], ends))
        self.begins, self.ends = earliest[0], max(stay.ends for stay in self.stays)
        self.lossless_start = earliest[-NODES] - lone_time  # the earliest departure that need lose no time
        self.losses = [] if self.fixed else self._losses(lone_time)

    def times_in(self, schedule: Records) -> Array:
        times = []
        placed = schedule[self.visits.start : self.visits.stop].tolist()
        for stay, (arrival, departure, track, stop) in zip(self.stays, placed, strict=True):
            after = next(one.after for one in stay.call.options if one.stop == stop and track in one.tracks)
            times += [arrival, departure, departure + after]
        return np.array(times)

    def _losses(self, lone_time: int) -> list[Loss]:
        """The parts of the train's time lost. What one cut leaves of them, another can use."""
        events, first, end = self.events, self.first, len(self.events) - NODES
        latest, earliest, least = (
            int(events["latest"][DEPARTS]),
            int(events["earliest"][end]),
            events["least"],
        )
        if earliest - latest >= lone_time:  # its windows leave it time to spare between its ends
            return [Loss(first + DEPARTS, TIME_ZERO, -latest), Loss(TIME_ZERO, first + end, earliest)]
        if least[end] - least[DEPARTS] < lone_time:
            return [Loss(first + DEPARTS, first + end, lone_time)]
        count = min(LOSSES, len(self.stays) // _LEAST_CALLS)
        between = (NODES * (len(self.stays) * part // count - 1) + UNDER_WAY for part in range(1, count))
        nodes = pairwise([DEPARTS, *between, end])
        return [Loss(first + tail, first + head, int(least[head] - least[tail])) for tail, head in nodes]


def _events(route: Route, visits: Records) -> Records:
    """Each window is narrowed by all the others, so that any time in it leaves the other nodes room."""
    events = np.zeros(len(route.least), EVENT)
    events["least"], events["most"] = route.least, route.most
    for name, sign, onward, back in (
        ("earliest", 1, route.least, route.most),
        ("latest", -1, route.most, route.least),
    ):
        limits = np.full(len(events), -(1 << 40))
        limits[ARRIVES::NODES], limits[DEPARTS::NODES] = (
            sign * visits[f"{name}_{event}"] for event in ("arrival", "departure")
        )
        limits = np.maximum.accumulate(limits - sign * onward) + sign * onward
        events[name] = sign * np.maximum.accumulate((limits - sign * back)[::-1])[::-1] + back
    return events
