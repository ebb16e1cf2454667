"""The pairs of visits whose windows let them come close on a track or in a section."""

import numpy as np

from atmo.kernels.records import Array
from atmo.timetabling.compiled.links import vehicle_spans
from atmo.timetabling.compiled.objects import ProblemObjects
from atmo.timetabling.compiled.problem import NONE
from atmo.timetabling.refine.jobs import ABSENT, RETIMED, Part, windows_near

Pair = tuple[int, int]  # the visit with the lower index comes first


def may_change(objects: ProblemObjects, part: Part) -> Array:
    """The visits that move, or whose time on their track depends on one that does."""
    moving = part.roles >= RETIMED
    return vehicle_spans(objects.visits, objects.vehicles, moving, moving)[1] & (part.roles != ABSENT)


def candidate_pairs(objects: ProblemObjects, part: Part) -> tuple[list[Pair], list[Pair]]:
    """Pairs at one location, and pairs whose runs share a section. One of each pair may move."""
    moving, calls = part.roles >= RETIMED, objects.columns
    windows = windows_near(part.windows, part.schedule, 0)
    windows[moving] = part.windows[moving]
    earliest_arrival, latest_arrival, earliest_departure, latest_departure = windows.T

    present = np.flatnonzero(part.roles != ABSENT)
    cleared = latest_departure + calls["separation"] + part.buffer[1]
    held = vehicle_spans(objects.visits, objects.vehicles, earliest_arrival, cleared)
    at_location = _overlaps(present, calls["location"], *held)

    cleared = np.roll(latest_arrival, -1) + calls["clearance"] + part.buffer[1]
    running = present[calls["section"][present] != NONE]
    on_section = _overlaps(running, calls["section"], earliest_departure, cleared)

    def that_count(pairs: Array, moving: Array) -> list[Pair]:
        one, other = pairs.T
        keep = (moving[one] | moving[other]) & (objects.train[one] != objects.train[other])
        keep &= calls["fixed"][one] + calls["fixed"][other] < 2
        return sorted(map(tuple, np.sort(pairs[keep]).tolist()))

    return that_count(at_location, may_change(objects, part)), that_count(on_section, moving)


def _overlaps(visits: Array, resource: Array, start: Array, end: Array) -> Array:
    """Pairs of visits on one resource in which one starts before the other ends."""
    start, end = ((resource[visits] << 40) + times[visits] for times in (start, end))
    order = np.argsort(start, kind="stable")
    positions = np.arange(len(order))
    counts = np.maximum(0, np.searchsorted(start[order], end[order]) - positions - 1)
    first = np.repeat(positions, counts)
    second = first + 1 + np.arange(len(first)) - np.repeat(np.cumsum(counts) - counts, counts)
    return visits[order][np.column_stack([first, second])]
