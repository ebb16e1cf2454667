"""Labels for safe-interval path planning, which routes a train to the second without a time grid.

A label stands for one sequence of tracks, modes and sides of other trains. It reaches its event at any
time from `start` to `end`. Up to `knee` the whole path just shifts, at one `cost`; each later second is
spent waiting, and adds 1.
"""

from typing import NamedTuple

from atmo.kernels.jit import inline_kernel, kernel
from atmo.kernels.records import Record, Records, record_type
from atmo.timetabling.compiled.obstacles import NEVER
from atmo.timetabling.compiled.rules import last_multiple, next_multiple

# `low`, `high` and `entry_*` keep how long the last edge may take and when it may begin, for the way back.
LABEL = record_type("start end knee parent option track low high entry_start entry_end", "cost", size="i4")
# An obstacle, for one kind of use: entering from `behind` on clears it, and so does leaving by `ahead`.
GATE = record_type("behind exit_behind ahead", "price")
MOST_LABELS = 24  # for one option at one event; beyond this number, the dearest are dropped
TIE = 1e-6


class Edge(NamedTuple):
    """A run or a stay of `low` to `high` seconds that ends from `opens` to `closes`."""

    low: int
    high: int
    opens: int
    closes: int
    cost: float  # if it takes from `low` to `free` seconds
    free: int
    bound: float  # on the cost of the whole path
    option: int
    track: int
    step: int  # it begins on a multiple of this


@kernel
def extend(labels: Records, parents: range, edge: Edge, gates: Records, first: int, end: int) -> int:
    """Carry labels over an edge into the list from `first` to `end`, and return that list's new end."""
    for parent in parents:
        entry_start = next_multiple(max(labels[parent].start, edge.opens - edge.high), edge.step)
        last_entry = min(labels[parent].end, edge.closes - edge.low)
        while entry_start <= last_entry:
            # From `entry_start` to `entry_end` the train is behind the same gates.
            entry_end, exit_start = last_entry, max(entry_start + edge.low, edge.opens)
            for gate in gates:
                if gate.behind > entry_start:
                    entry_end = min(entry_end, gate.behind - 1)
                else:
                    exit_start = max(exit_start, gate.exit_behind)
            entry_end = last_multiple(entry_end, edge.step)
            end = _add_exits(labels, parent, edge, gates, entry_start, entry_end, exit_start, first, end)
            entry_start = entry_end + edge.step
    return end


@inline_kernel
def _add_exits(
    labels: Records,
    parent: int,
    edge: Edge,
    gates: Records,
    entry_start: int,
    entry_end: int,
    exit_start: int,
    first: int,
    end: int,
) -> int:
    """One label for each stretch of exit times that conflicts with the same gates, while affordable."""
    waited = max(0, entry_start - labels[parent].knee)
    knee = min(labels[parent].knee + waited, entry_end) + edge.free
    last_exit = min(entry_end + edge.high, edge.closes)
    while exit_start <= last_exit:
        exit_end, cost = last_exit, labels[parent].cost + edge.cost + (waited + max(0, exit_start - knee))
        for gate in gates:
            if gate.behind > entry_start and gate.ahead < exit_start:
                cost += gate.price
            elif gate.behind > entry_start:
                exit_end = min(exit_end, gate.ahead)
        if cost > edge.bound:
            break
        label, own_knee = labels[end], min(max(knee, exit_start), exit_end)
        label.start, label.knee, label.cost = exit_start, own_knee, cost
        label.end = min(exit_end, own_knee + int(min(edge.bound - cost, NEVER)))
        label.parent, label.option, label.track = parent, edge.option, edge.track
        label.low, label.high, label.entry_start, label.entry_end = (
            edge.low,
            edge.high,
            entry_start,
            entry_end,
        )
        end = _admit(labels, first, end) if end > first else end + 1
        exit_start = exit_end + 1
    return end


@inline_kernel
def _cost_at(label: Record, time: int) -> float:
    return float(label.cost + max(0, time - label.knee))


@inline_kernel
def _clip(label: Record, start: int, end: int) -> None:
    label.start, label.end = max(label.start, start), min(label.end, end)
    label.cost = _cost_at(label, label.start)
    label.knee = min(max(label.knee, label.start), label.end)


@inline_kernel
def _trim(label: Record, rival: Record) -> None:
    """Cut from the ends of a label the times at which a rival is as cheap."""
    start, end = max(label.start, rival.start), min(label.end, rival.end)
    if start > end:
        return
    # The difference of two labels' costs never turns, so the rival wins at one end, both or neither.
    lead_at_start = _cost_at(label, start) - _cost_at(rival, start) + TIE
    lead_at_end = _cost_at(label, end) - _cost_at(rival, end) + TIE
    if lead_at_start < 0 and lead_at_end < 0:
        return
    if lead_at_end < 0:
        end = max(start, rival.knee) + int(lead_at_start)
    elif lead_at_start < 0:
        start = min(end, rival.knee) - int(lead_at_end)
    if start <= label.start:
        _clip(label, end + 1, label.end)
    elif end >= label.end:
        _clip(label, label.start, start - 1)


@kernel
def _admit(labels: Records, first: int, end: int) -> int:
    """Let `labels[end]` compete with those from `first` to `end`, and return the list's new end."""
    new = labels[end]
    for at in range(first, end):
        _trim(new, labels[at])
        if new.start > new.end:
            return end
    kept = first
    for at in range(first, end):
        _trim(labels[at], new)
        if labels[at].start <= labels[at].end:
            if kept < at:
                labels[kept] = labels[at]
            kept += 1
    if kept < end:
        labels[kept] = labels[end]
    if kept - first < MOST_LABELS:
        return kept + 1
    dearest = kept
    for at in range(first, kept):
        if labels[at].cost > labels[dearest].cost:
            dearest = at
    labels[dearest] = labels[kept]
    return kept


@kernel
def keep_to_resolution(labels: Records, step: int, at_origin: bool) -> None:
    """Cut departures' labels to multiples of `step`. Waiting for the next one costs like any other wait."""
    for label in labels:
        # The knee shows how long that wait is, or the start does where something else has set the knee.
        mark = label.knee if label.knee < label.end else label.start
        if label.start < label.knee and not at_origin:
            label.cost += next_multiple(mark, step) - mark
            label.knee = next_multiple(label.knee, step)
        _clip(label, next_multiple(label.start, step), last_multiple(label.end, step))


@kernel
def charge_deviation(labels: Records, planned: int, earliest: int, rate: float, step: int) -> None:
    """Add the least that each label's times deviate from the planned one, and hold it back to `earliest`.

    Labels cannot hold that cost exactly, so this only steers the path. Retiming finds its best times.
    """
    for label in labels:
        if label.start <= earliest <= label.end:
            _clip(label, last_multiple(earliest, step), label.end)
        label.cost += rate * max(0, label.start - planned, planned - label.end)
        label.knee = max(label.start, min(label.knee, last_multiple(planned, step)))
