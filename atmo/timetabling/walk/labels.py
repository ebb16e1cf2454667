"""Labels for routing a train to the second, without a time grid.

A label stands for one sequence of tracks, modes and sides of other trains. It reaches its event at any
time from `start` to `end`. Up to `knee` the whole path just shifts, at one `cost`; each later second is
spent waiting, and adds 1.
"""

from atmo.jit import inline_kernel, kernel
from atmo.timetabling.problem import Record, Records, record_type

# `low`, `high` and `entry_*` keep how long the last edge may take and when it may begin, for the way back.
LABEL = record_type("start end knee parent option track low high entry_start entry_end", "cost", size="i4")
TIE = 1e-6


@inline_kernel
def cost_at(label: Record, time: int) -> float:
    return float(label.cost + max(0, time - label.knee))


@inline_kernel
def clip(label: Record, start: int, end: int) -> None:
    label.start, label.end = max(label.start, start), min(label.end, end)
    label.cost = cost_at(label, label.start)
    label.knee = min(max(label.knee, label.start), label.end)


@inline_kernel
def _trim(label: Record, rival: Record, tie: float) -> None:
    """Cut from the ends of a label the times at which a rival is cheaper by more than `-tie`."""
    start, end = max(label.start, rival.start), min(label.end, rival.end)
    if start > end:
        return
    # The difference of two labels' costs never turns, so the rival wins at one end, both or neither.
    lead_at_start = cost_at(label, start) - cost_at(rival, start) + tie
    lead_at_end = cost_at(label, end) - cost_at(rival, end) + tie
    if lead_at_start < 0 and lead_at_end < 0:
        return
    if lead_at_end < 0:
        end = max(start, rival.knee) + int(lead_at_start)
    elif lead_at_start < 0:
        start = min(end, rival.knee) - int(lead_at_end)
    if start <= label.start:
        clip(label, end + 1, label.end)
    elif end >= label.end:
        clip(label, label.start, start - 1)


@kernel
def admit(labels: Records, first: int, end: int, most: int) -> int:
    """Let `labels[end]` compete with those from `first` to `end`, and return the list's new end."""
    new = labels[end]
    for at in range(first, end):
        _trim(new, labels[at], TIE)
        if new.start > new.end:
            return end
    kept = first
    for at in range(first, end):
        _trim(labels[at], new, TIE)
        if labels[at].start <= labels[at].end:
            if kept < at:
                labels[kept] = labels[at]
            kept += 1
    if kept < end:
        labels[kept] = labels[end]
    if kept - first < most:
        return kept + 1
    dearest = kept
    for at in range(first, kept):
        if labels[at].cost > labels[dearest].cost:
            dearest = at
    labels[dearest] = labels[kept]
    return kept
