"""From the cheapest label at a train's last call back to the times of its whole path."""

import numpy as np

from atmo.kernels.jit import inline_kernel, kernel
from atmo.kernels.random import uniform
from atmo.kernels.records import Record, Records
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.compiled.rules import last_multiple, next_multiple
from atmo.timetabling.lns.labels import TIE
from atmo.timetabling.lns.workspace import Workspace


@kernel
def trace_back(problem: Problem, work: Workspace, train: Record) -> float:
    """Fill `work.path`, and return its cost, or infinity if there is none."""
    request, last = work.request[0], problem.calls[train.first_call + train.length - 1]
    best, least = NONE, np.inf
    for at in range(
        work.lists[last.first_option].first_departure, work.lists[last.end_option - 1].end_departure
    ):
        cost = work.labels[at].cost + TIE * uniform()
        if cost < least:
            best, least = at, cost
    if best == NONE:
        return np.inf
    label, events, fits = work.labels[best], work.path_events[: 2 * train.length], True
    events[-1].time, events[-1].earliest, events[-1].step = (
        min(max(request.target, label.start), label.knee),
        0,
        1,
    )
    for index in range(len(events) - 1, 0, -1):
        event, before, position = events[index], events[index - 1], index // 2
        if index % 2:
            work.path[position].track, work.path[position].stop = (
                label.track,
                problem.options[label.option].stop,
            )
            waits_early = position == 0 or (request.waits_before_stay > 0 and position < train.length - 1)
            before.step = 1
        else:
            waits_early = request.waits_before_run > 0
            before.step = problem.calls[train.first_call + position - 1].resolution
        event.earliest, event.low, event.high = max(event.earliest, label.start), label.low, label.high
        before.earliest = label.entry_start
        before.time = _entry_time(work.labels, label, event.time, waits_early, before.step)
        fits = fits and event.time - before.time <= label.high and before.time >= label.entry_start
        label = work.labels[label.parent]
    if not fits and not _lower_until_it_fits(events):
        return np.inf
    for position in range(train.length):
        placed = work.path[position]
        placed.arrival, placed.departure = events[2 * position].time, events[2 * position + 1].time
        if problem.calls[train.first_call + position].stop_covers_pass and placed.arrival == placed.departure:
            placed.stop = 0
    return least


@inline_kernel
def _entry_time(labels: Records, label: Record, time: int, waits_early: bool, step: int) -> int:
    """When the edge into a label begins. From the parent's knee on, any time costs the same."""
    latest = last_multiple(min(label.entry_end, time - label.low), step)
    if waits_early:
        return latest
    return min(
        latest, next_multiple(max(label.entry_start, time - label.high, labels[label.parent].knee), step)
    )


@kernel
def _lower_until_it_fits(events: Records) -> bool:
    """A departure that went back to its resolution can leave a run too long. Later events then follow it."""
    moved = True
    while moved:
        moved = False
        for index in range(1, len(events)):
            event = events[index]
            if event.time > events[index - 1].time + event.high:
                event.time, moved = last_multiple(events[index - 1].time + event.high, event.step), True
        for index in range(len(events) - 1, 0, -1):
            event, before = events[index], events[index - 1]
            before.time = last_multiple(min(before.time, event.time - event.low), before.step)
            if event.time < event.earliest or before.time < before.earliest:
                return False
    return True
