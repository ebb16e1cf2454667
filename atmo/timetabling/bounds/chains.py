"""A train's own rules as a chain of events, with least and greatest times between neighbours.

Each visit has three nodes: its arrival, its departure, and a moment in the run onward. That moment parts
what the option at one end adds to the run from what the option at the other end adds, so the two add up.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from atmo.kernels.records import Record, Records
from atmo.timetabling.bounds.network import EVENT
from atmo.timetabling.compiled.objects import as_objects
from atmo.timetabling.compiled.precedence import TIME_ZERO
from atmo.timetabling.compiled.problem import FIXED, NONE, Problem
from atmo.timetabling.compiled.rules import run_limits

NODES = 3  # of a visit
ARRIVES, DEPARTS, UNDER_WAY = 0, 1, 2


class Route(NamedTuple):
    """A group's calls as plain objects. Each has its `options`, which have `before`, `after` and `tracks`."""

    calls: list[Record]
    least: list[int]  # seconds from the first node to each
    most: list[int]


def route_of(problem: Problem, group: int) -> Route:
    first, length = (int(problem.groups[name][group]) for name in ("first_call", "length"))
    calls = as_objects(np.asarray(problem.calls)[first : first + length])
    options = as_objects(np.asarray(problem.options)[calls[0].first_option : calls[-1].end_option])
    closures = np.asarray(problem.closures)
    for option in options:
        option.tracks = frozenset(problem.option_tracks[option.first_track : option.end_track].tolist())
        option.before = option.after = option.longest_before = 0
    for call in calls:
        call.closures = as_objects(closures[call.first_closure : call.end_closure])
        call.options = options[
            call.first_option - calls[0].first_option : call.end_option - calls[0].first_option
        ]
        call.tracks = frozenset().union(*(option.tracks for option in call.options))
        call.modes = {option.stop for option in call.options}
    for call, following in pairwise(calls):
        _split_run(call, following)
    spans = [(0, 0)]
    for call in calls:
        options = call.options
        spans += [
            (min(one.before for one in options), max(one.longest_before for one in options)),
            (min(one.dwell_low for one in options), max(one.dwell_high for one in options)),
            (min(one.after for one in options), max(one.after for one in options)),
        ]
        quickest = min(options, key=lambda one: one.before + one.dwell_low + one.after)
        call.main_track = min(quickest.tracks) if len(quickest.tracks) == 1 else NONE
    least, most = np.cumsum(spans[2:], axis=0).T.tolist()
    return Route(calls, [0, *least], [0, *most])


def _split_run(call: Record, following: Record) -> None:
    """Any run lasts at least its first option's `after` plus its second option's `before`."""
    limits = getattr(run_limits, "py_func", run_limits)
    spans = [[limits(call, one, other) for other in following.options] for one in call.options]
    for option, row in zip(call.options, spans, strict=True):
        option.after = min(low for low, _ in row)
    for option, column in zip(following.options, zip(*spans, strict=True), strict=True):
        rests = [
            (low - one.after, high - one.after) for one, (low, high) in zip(call.options, column, strict=True)
        ]
        option.before, option.longest_before = min(low for low, _ in rests), max(high for _, high in rests)


class Stay(NamedTuple):
    """A visit, or the run from it."""

    node: int  # of the arrival
    call: Record
    next_call: Record


class Loss(NamedTuple):
    """The seconds by which `head` comes more than `low` after `tail`. They are never negative."""

    number: int  # twice the train's, plus 1 for a loss at the end alone
    tail: int
    head: int
    low: int


class Chain:
    """A train's nodes. They are numbered across the whole problem, from `first`."""

    def __init__(self, problem: Problem, train: int, route: Route, lone_time: int) -> None:
        [record] = as_objects(problem.trains[train : train + 1])
        self.train, self.calls, self.group, self.rank = train, route.calls, record.group, record.rank
        self.visits = range(record.first_visit, record.first_visit + record.length)
        self.first = NODES * record.first_visit
        nodes = range(self.first, NODES * self.visits.stop, NODES)
        self.stays = list(map(Stay, nodes, route.calls, [*route.calls[1:], None]))
        visits = np.asarray(problem.visits)[self.visits.start : self.visits.stop]
        events = self.events = np.zeros(NODES * record.length, EVENT)
        least, most = events["least"], events["most"] = np.array(route.least), np.array(route.most)
        # Each window is narrowed by all the others.
        for name, sign, onward, back in (("earliest", 1, least, most), ("latest", -1, most, least)):
            limits = np.full(len(events), -(1 << 40))
            limits[ARRIVES::NODES], limits[DEPARTS::NODES] = (
                sign * visits[f"{name}_{event}"] for event in ("arrival", "departure")
            )
            limits = np.maximum.accumulate(limits - sign * onward) + sign * onward
            limits = np.maximum.accumulate((limits - sign * back)[::-1])[::-1] + sign * back
            events[name] = sign * limits
        # A train whose windows force it to dawdle loses time at each end by itself.
        start, end = nodes[0] + DEPARTS, nodes[-1] + ARRIVES
        latest, earliest = int(events["latest"][DEPARTS]), int(events["earliest"][ARRIVES - NODES])
        self.losses = [Loss(2 * train, start, end, lone_time)]
        if earliest - latest >= lone_time:
            ends = [Loss(2 * train, start, TIME_ZERO, -latest), Loss(2 * train + 1, TIME_ZERO, end, earliest)]
            self.losses = [] if record.kind == FIXED else ends
        clearance = max(max(call.clearance, call.separation) for call in route.calls)
        self.begins, self.ends = int(events["earliest"][0]), int(events["latest"][-1]) + clearance
        self.vehicles: list[int] = visits["end_of_vehicle"].tolist()
        self.links = as_objects(np.asarray(problem.links)[visits["first_link"][0] : visits["end_link"][-1]])

    def times_in(self, schedule: Records) -> list[int]:
        times = []
        placed = schedule[self.visits.start : self.visits.stop].tolist()
        for call, (arrival, departure, track, stop) in zip(self.calls, placed, strict=True):
            after = next(one.after for one in call.options if one.stop == stop and track in one.tracks)
            times += [arrival, departure, departure + after]
        return times
