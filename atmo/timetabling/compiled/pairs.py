"""The one loop over the pairs that a rule applies to: trains on a track or a section, links and closures."""

import numpy as np

from atmo.kernels.jit import as_int64, entry_kernel, inline_kernel, kernel
from atmo.kernels.records import Record, Records, blank_records
from atmo.timetabling.compiled.graph import (
    CLOSED,
    LINKED,
    ON_SECTION,
    ON_TRACK,
    PAIR,
    buffer_of,
    closure_arcs,
    link_arcs,
    section_arcs,
    track_arcs,
)
from atmo.timetabling.compiled.problem import NONE, OPTIONAL, Problem


def close_pairs(problem: Problem, schedule: Records, below: int) -> Records:
    """The pairs with a buffer below a limit, of those whose windows come within the stability cap."""
    pairs = blank_records(4 * len(schedule), PAIR)
    while (count := find_pairs(problem, schedule, 0, len(schedule), 0, below, True, pairs)[0]) > len(pairs):
        pairs = blank_records(count, PAIR)
    return np.asarray(pairs[:count])


@entry_kernel
def find_pairs(
    problem: Problem,
    schedule: Records,
    first: int,
    end: int,
    margin: int,
    reach: int,
    once: bool,
    found: Records,
) -> tuple[int, int]:
    """List the pairs of the visits from `first` to `end` that have less than `reach` seconds to spare.

    Pairs on a track or a section must spare them beyond `margin`. With `once`, a pair is listed for only one
    of its visits. Returns their number, even if `found` cannot hold them all, and with `once` the stability.
    """
    count, smallest = 0, problem.stability_cap if once else 0
    for one in range(first, end):
        visit, track = problem.visits[one], schedule[one].track
        if track == NONE:
            continue
        call = problem.calls[visit.call]
        for at in range(
            visit.own_at_location + 1 if once else visit.first_at_location, visit.end_at_location
        ):
            other = as_int64(problem.at_location[at])
            if schedule[other].track == track and shares_track(problem, schedule, one, other):
                buffer = _track_buffer(problem, schedule, one, other)
                smallest = min(smallest, buffer)
                if buffer < margin + reach:
                    count = _note(found, count, one, other, ON_TRACK, 0, -1 - call.location, buffer)
        for at in range(visit.own_on_section + 1 if once else visit.first_on_section, visit.end_on_section):
            other = as_int64(problem.on_section[at])
            # Most pairs are so far apart that the rule need not be worked out.
            apart = max(
                schedule[other].departure - schedule[one + 1].arrival,
                schedule[one].departure - schedule[other + 1].arrival,
            )
            near = apart - call.clearance < max(smallest, margin + reach)
            if near and schedule[other].track != NONE and can_conflict(visit, problem.visits[other]):
                buffer = _section_buffer(problem, schedule, one, other)
                smallest = min(smallest, buffer)
                if buffer < margin + reach:
                    count = _note(found, count, one, other, ON_SECTION, 0, call.section, buffer)
        if visit.end_link > visit.first_link or call.end_closure > call.first_closure:
            count, worst = _links_and_closures(problem, schedule, one, reach, once, found, count)
            smallest = min(smallest, worst) if worst < 0 else smallest
    return count, smallest


@inline_kernel
def can_conflict(one: Record, other: Record) -> bool:
    """Whether two visits are of different trains, not both fixed."""
    return bool(one.train != other.train and not (one.fixed and other.fixed))


@inline_kernel
def shares_track(problem: Problem, schedule: Records, one: int, other: int) -> bool:
    """Whether two visits on the same track have to take turns. Those of one vehicle do not."""
    visit = problem.visits[one]
    joined = visit.end_of_vehicle > 0 and visit.end_of_vehicle == problem.visits[other].end_of_vehicle
    return can_conflict(visit, problem.visits[other]) and not (
        joined and _joined(problem, schedule, one, other)
    )


@kernel
def _joined(problem: Problem, schedule: Records, one: int, other: int) -> bool:
    """An optional train that does not run may cut a vehicle in two. Only a direct turnaround is sure then."""
    visit = problem.visits[one]
    for link in problem.links[visit.first_link : visit.end_link]:
        if link.holds and link.other == other:
            return True
    for mate in problem.vehicles[visit.first_of_vehicle : visit.end_of_vehicle]:
        if schedule[mate].track == NONE and problem.trains[problem.visits[mate].train].kind == OPTIONAL:
            return False
    return True


@inline_kernel
def _track_buffer(problem: Problem, schedule: Records, one: int, other: int) -> int:
    if schedule[one].arrival > schedule[other].arrival:
        one, other = other, one
    ahead = buffer_of(schedule, track_arcs(problem, schedule, one, other))
    return ahead if ahead > 0 else max(ahead, buffer_of(schedule, track_arcs(problem, schedule, other, one)))


@inline_kernel
def _section_buffer(problem: Problem, schedule: Records, one: int, other: int) -> int:
    """The order of entry nearly always has the larger buffer, so the other is seldom worked out."""
    if schedule[one].departure > schedule[other].departure:
        one, other = other, one
    ahead = buffer_of(schedule, section_arcs(problem, schedule, one, other))
    return (
        ahead if ahead > 0 else max(ahead, buffer_of(schedule, section_arcs(problem, schedule, other, one)))
    )


@kernel
def _links_and_closures(
    problem: Problem, schedule: Records, one: int, reach: int, once: bool, found: Records, count: int
) -> tuple[int, int]:
    """Returns the new count, and the smallest of their buffers and 0."""
    visit, track, worst = problem.visits[one], schedule[one].track, 0
    call = problem.calls[visit.call]
    for index in range(visit.first_link, visit.end_link):
        link = problem.links[index]
        if link.binds and (link.at_tail or not once) and schedule[link.other].track != NONE:
            buffer = buffer_of(schedule, link_arcs(link))
            if link.holds:  # neither train can change its track alone, so the pair has nothing to spare
                buffer = min(buffer, 0 if schedule[link.other].track == track else -1)
            worst = min(worst, buffer)
            if buffer < reach:
                count = _note(found, count, one, link.other, LINKED, index, -1 - call.location, buffer)
    for index in range(call.first_closure, call.end_closure):
        closure = problem.closures[index]
        if closure.track == NONE or closure.track == track:
            before = buffer_of(schedule, closure_arcs(problem, schedule, closure, one, True))
            buffer = max(before, buffer_of(schedule, closure_arcs(problem, schedule, closure, one, False)))
            worst = min(worst, buffer)
            if buffer < reach:
                resource = call.section if closure.track == NONE else -1 - call.location
                count = _note(found, count, one, one, CLOSED, index, resource, buffer)
    return count, worst


@inline_kernel
def _note(
    found: Records, count: int, one: int, other: int, kind: int, index: int, resource: int, buffer: int
) -> int:
    if count < len(found):
        pair = found[count]
        pair.one, pair.other, pair.kind = one, other, kind
        pair.index, pair.resource, pair.buffer = index, resource, buffer
    return count + 1
