"""An instance's links as arrays: the linked pairs of visits, and the vehicles that hold a track."""

import numpy as np

from atmo.kernels.records import Array, Records, blank_records
from atmo.timetabling.compiled.precedence import ARRIVAL, DEPARTURE
from atmo.timetabling.compiled.problem import LINK
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.links import TrainCall, linked_pairs


def compile_links(instance: Instance, visits: Records) -> tuple[Records, Array]:
    """Return `Problem.links` and `Problem.vehicles`, and note each visit's slices of them in `visits`."""
    starts = np.cumsum([0, *(group.count * len(group.calls) for group in instance.groups)]).tolist()
    groups = {
        group.id: (start, len(group.calls)) for group, start in zip(instance.groups, starts, strict=False)
    }

    def visit_of(call: TrainCall) -> int:
        start, length = groups[call.group]
        return int(start + (call.train - 1) * length + call.position)

    fixed, rows, vehicles = visits.fixed.tolist(), [], dict[int, list[int]]()
    for link, source, first, second in linked_pairs(instance):
        one, other = visit_of(first), visit_of(second)
        events = 2 * one + (DEPARTURE if link.kind == "interval" else ARRIVAL), 2 * other + DEPARTURE
        flags = link.keeps_track, not (fixed[one] and fixed[other]), source
        rows += [
            (one, *events, *link.time, other, True, *flags),
            (other, *events, *link.time, one, False, *flags),
        ]
        if link.keeps_track:
            joined = sorted({*vehicles.get(one, [one]), *vehicles.get(other, [other])})
            vehicles |= dict.fromkeys(joined, joined)
    rows.sort()
    links = blank_records(len(rows), LINK)
    links[:] = [row[1:] for row in rows] or 0
    owners, every = [row[0] for row in rows], np.arange(len(visits))
    visits.first_link, visits.end_link = (np.searchsorted(owners, every, side) for side in ("left", "right"))
    members: list[int] = []
    for visit, joined in vehicles.items():
        if visit == joined[0]:
            visits.first_of_vehicle[joined], visits.end_of_vehicle[joined] = (
                len(members),
                len(members) + len(joined),
            )
            members += joined
    return links, np.array(members, np.int64)


def vehicle_spans(visits: Records, vehicles: Array, start: Array, end: Array) -> tuple[Array, Array]:
    """Widen each visit's span of time to that of its whole vehicle, which holds the track throughout."""
    start, end = start.copy(), end.copy()
    firsts, vehicle = np.unique(visits["first_of_vehicle"][vehicles], return_inverse=True)
    start[vehicles] = np.minimum.reduceat(start[vehicles], firsts)[vehicle]
    end[vehicles] = np.maximum.reduceat(end[vehicles], firsts)[vehicle]
    return start, end
