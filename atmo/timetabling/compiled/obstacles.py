"""What stands in the way of trains about to be routed: placed trains, links to them, and closures.

An obstacle is the rule between two trains with one of them in place, which leaves plain limits on the other's
entry and exit. Several trains of one group are routed at once by folding: the later ones' obstacles are moved
back by whole periods, onto the first train.
"""

import numpy as np

from atmo.kernels.jit import as_int64, inline_kernel, kernel
from atmo.kernels.records import Record, Records, blank_records, record_type
from atmo.timetabling.compiled.graph import release_event, section_rule, time_of, track_rule
from atmo.timetabling.compiled.pairs import can_conflict, shares_track
from atmo.timetabling.compiled.precedence import ARRIVAL, DEPARTURE
from atmo.timetabling.compiled.problem import NONE, OPTIONAL, Problem
from atmo.timetabling.compiled.rules import added_headway, run_event, slope_seconds

NEVER = 1 << 30

# A use is behind the obstacle if it keeps both `after` times, and ahead if it keeps both `before` times.
# Only a train `needs_margin`, as links and closures have no part in stability. `resource` is as in a `PAIR`.
OBSTACLE = record_type(
    "after_entry after_exit before_entry before_exit track train own_train resource needs_margin", "price"
)


def obstacle_room(problem: Problem) -> Records:
    """An array that can hold the obstacles of any group on any one resource."""
    visits, calls = problem.visits, problem.calls[["location_tracks", "first_closure", "end_closure"]]
    near = np.maximum(
        visits.end_at_location - visits.first_at_location, visits.end_on_section - visits.first_on_section
    )
    links, calls = visits.end_link - visits.first_link, calls[visits.call]
    near = (
        near
        + 2 * links * calls.location_tracks
        + np.roll(links, -1)
        + calls.end_closure
        - calls.first_closure
    )
    return blank_records(int(np.bincount(visits.call, near).max()) + 1, OBSTACLE)


@inline_kernel
def buffer_to(obstacle: Record, entry: int, leave: int, added: int) -> int:
    """The buffer of a use from `entry` to `leave` that adds `added` to the headway behind it."""
    behind = min(entry - obstacle.after_entry, leave - obstacle.after_exit)
    ahead = min(obstacle.before_entry - entry - added, obstacle.before_exit - leave)
    return int(max(behind, ahead))


@inline_kernel
def _block(obstacle: Record, after: int, before: int, track: int) -> None:
    """A use must enter from `after` on, or leave by `before`."""
    obstacle.after_entry, obstacle.after_exit = after, -NEVER
    obstacle.before_entry, obstacle.before_exit, obstacle.track = NEVER, before, track


@inline_kernel
def _name(obstacle: Record, own_train: int, train: int, resource: int, needs_margin: bool) -> None:
    obstacle.own_train, obstacle.train = own_train, train
    obstacle.resource, obstacle.needs_margin = resource, needs_margin


@kernel
def gather_on_tracks(
    problem: Problem, schedule: Records, first_visit: int, members: int, start: int, end: int, found: Records
) -> int:
    """Fill `found` with what a stay within `start`..`end` can hit at its location, and return how many."""
    train = problem.trains[problem.visits[first_visit].train]
    call, period = problem.calls[problem.visits[first_visit].call], problem.groups[train.group].period
    separation, holds, count = track_rule(call).seconds, len(problem.vehicles) > 0, 0
    for member in range(members):
        index, shift, first = first_visit + member * train.length, member * period, count
        visit = problem.visits[index]
        in_vehicle = visit.end_of_vehicle > 0  # its track is held beyond its own stay
        for position in range(visit.first_at_location, visit.end_at_location):
            other = as_int64(problem.at_location[position])
            frees = release_event(problem, schedule, other) if holds else 2 * other + DEPARTURE
            after = time_of(schedule, frees) + separation - shift
            before = schedule[other].arrival - separation - shift
            near = in_vehicle or (after > start and before < end)
            if near and schedule[other].track != NONE and shares_track(problem, schedule, index, other):
                _block(found[count], after, before, schedule[other].track)
                _name(found[count], visit.train, problem.visits[other].train, -1 - call.location, True)
                count += 1
        if call.end_closure > call.first_closure:
            count = _add_closures(problem, index, shift, False, found, count)
        if visit.end_link > visit.first_link:
            _allow_for_held_track(problem, schedule, index, shift, found[first:count])
            count = _add_links(problem, schedule, 2 * index + ARRIVAL, shift, found, count)
    return count


@kernel
def gather_on_section(
    problem: Problem,
    schedule: Records,
    first_visit: int,
    members: int,
    event: int,
    start: int,
    end: int,
    found: Records,
) -> int:
    """As `gather_on_tracks`, for the run that leaves the visit with the stop pattern `event`."""
    train = problem.trains[problem.visits[first_visit].train]
    call, period = problem.calls[problem.visits[first_visit].call], problem.groups[train.group].period
    most_added = added_headway(call, event, end - start) if call.headway_slope > 1 else 0
    earliest, latest, count = start - call.clearance, end + most_added + call.clearance, 0
    for member in range(members):
        index, shift = first_visit + member * train.length, member * period
        visit = problem.visits[index]
        for position in range(visit.first_on_section, visit.end_on_section):
            other = as_int64(problem.on_section[position])
            near = (
                schedule[other + 1].arrival > earliest + shift and schedule[other].departure < latest + shift
            )
            if near and schedule[other].track != NONE and can_conflict(visit, problem.visits[other]):
                obstacle = found[count]
                _limit_run(problem, schedule, index, event, other, shift, obstacle)
                _name(obstacle, visit.train, problem.visits[other].train, call.section, True)
                last = max(obstacle.after_entry, obstacle.after_exit)
                first = min(obstacle.before_entry, obstacle.before_exit)
                count += last > start and first < end + most_added
        if call.end_closure > call.first_closure:
            count = _add_closures(problem, index, shift, True, found, count)
        if problem.visits[index + 1].end_link > visit.first_link:
            count = _add_links(problem, schedule, 2 * index + DEPARTURE, shift, found, count)
    return count


@inline_kernel
def _limit_run(
    problem: Problem, schedule: Records, index: int, event: int, other: int, shift: int, obstacle: Record
) -> None:
    """Put the placed run's times into the rules of both orders. What is left are limits on the new run."""
    call, placed_call = problem.calls[problem.visits[index].call], problem.calls[problem.visits[other].call]
    placed_event, opposed = (
        run_event(schedule, other),
        problem.visits[index].forward != problem.visits[other].forward,
    )
    entry, leave = schedule[other].departure - shift, schedule[other + 1].arrival - shift
    _block(obstacle, -NEVER, NEVER, NONE)
    for rule in section_rule(problem.rules, placed_call, placed_event, call, event, opposed):
        time = (entry if rule.before == DEPARTURE else leave) + rule.seconds
        time += slope_seconds(rule.slope, leave - entry, placed_call.time[placed_event]) if rule.slope else 0
        if rule.after == DEPARTURE:
            obstacle.after_entry = time
        else:
            obstacle.after_exit = time
    for rule in section_rule(problem.rules, call, event, placed_call, placed_event, opposed):
        time = (entry if rule.after == DEPARTURE else leave) - rule.seconds
        if rule.before == DEPARTURE:
            obstacle.before_entry = time
        else:
            obstacle.before_exit = time


@kernel
def _add_closures(
    problem: Problem, index: int, shift: int, on_section: bool, found: Records, count: int
) -> int:
    visit = problem.visits[index]
    call = problem.calls[visit.call]
    for closure in problem.closures[call.first_closure : call.end_closure]:
        if (closure.track == NONE) == on_section:
            _block(found[count], closure.end - shift, closure.start - shift, closure.track)
            _name(
                found[count],
                visit.train,
                visit.train,
                call.section if on_section else -1 - call.location,
                False,
            )
            count += 1
    return count


@kernel
def _add_links(
    problem: Problem, schedule: Records, entry: int, shift: int, found: Records, count: int
) -> int:
    """A link to a placed train is a window on one event. It limits the stay or run from the event `entry`.

    The window's start bars entering too early, and its end bars leaving too late.
    """
    is_stay = entry % 2 == ARRIVAL
    for index in range(entry >> 1, ((entry + 1) >> 1) + 1):
        visit = problem.visits[index]
        call = problem.calls[visit.call]
        for link in problem.links[visit.first_link : visit.end_link]:
            own, placed_track = link.tail if link.at_tail else link.head, schedule[link.other].track
            if not (link.binds and placed_track != NONE and entry <= own <= entry + 1):
                continue
            placed = time_of(schedule, link.head if link.at_tail else link.tail) - shift
            opens, closes = (
                (placed - link.high, placed - link.low)
                if link.at_tail
                else (placed + link.low, placed + link.high)
            )
            for track in range(call.location_tracks if is_stay else 1):
                if is_stay and link.holds and track != placed_track:
                    _block(found[count], NEVER, -NEVER, track)
                elif own == entry:
                    _block(found[count], opens, -NEVER, track if is_stay else NONE)
                else:
                    _block(found[count], NEVER, closes, track if is_stay else NONE)
                _name(found[count], visit.train, problem.visits[link.other].train, -1 - call.location, False)
                count += 1
    return count


@kernel
def _allow_for_held_track(
    problem: Problem, schedule: Records, index: int, shift: int, found: Records
) -> None:
    """Nothing may come between the two trains of a turnaround that holds its track.

    If the other train is still to be placed, room is kept for the shortest turnaround.
    """
    visit = problem.visits[index]
    longest_stay = problem.options[problem.calls[visit.call].end_option - 1].dwell_high
    room_after = room_before = 0
    for link in problem.links[visit.first_link : visit.end_link]:
        other = schedule[link.other]
        if link.holds and other.track != NONE:
            for obstacle in found:
                if link.at_tail and other.arrival - shift > obstacle.before_exit:
                    obstacle.before_exit = -NEVER
                elif (
                    not link.at_tail
                    and obstacle.track == other.track
                    and other.arrival - shift < obstacle.after_entry
                ):
                    obstacle.after_entry = NEVER
        elif link.holds and problem.trains[problem.visits[link.other].train].kind != OPTIONAL:
            room_after = max(room_after, link.at_tail * (link.low - longest_stay))
            room_before = max(room_before, (1 - link.at_tail) * (link.low - longest_stay))
    for obstacle in found:
        obstacle.before_exit -= room_after
        obstacle.after_entry += room_before
