"""The placed trains in the way of trains about to be routed.

Several trains of one group are routed at once by folding: the others' obstacles are moved back by whole
periods, onto the first train.
"""

import numpy as np

from atmo.kernels.jit import inline_kernel, kernel
from atmo.kernels.records import Record, Records, blank_records, record_type
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.compiled.rules import added_headway, base_headway, run_event

NEVER = 1 << 30

# A use is behind the obstacle if it keeps both `after` times, and ahead if it keeps both `before` times.
OBSTACLE = record_type("after_entry after_exit before_entry before_exit track train own_train", "price")


def obstacle_room(problem: Problem) -> Records:
    """An array that can hold the obstacles of any group on any one resource."""
    visits = problem.visits
    near = np.maximum(
        visits.end_at_location - visits.first_at_location, visits.end_on_section - visits.first_on_section
    )
    return blank_records(int(np.bincount(visits.call, near).max()) + 1, OBSTACLE)


@inline_kernel
def buffer_to(obstacle: Record, entry: int, leave: int, added: int) -> int:
    """The buffer of a use from `entry` to `leave` that adds `added` to the headway behind it."""
    behind = min(entry - obstacle.after_entry, leave - obstacle.after_exit)
    ahead = min(obstacle.before_entry - entry - added, obstacle.before_exit - leave)
    return int(max(behind, ahead))


@inline_kernel
def _in_the_way(schedule: Records, visit: Record, other: int, other_visit: Record) -> bool:
    return bool(schedule[other].track != NONE and not (visit.fixed and other_visit.fixed))


@kernel
def gather_on_tracks(
    problem: Problem, schedule: Records, first_visit: int, members: int, start: int, end: int, found: Records
) -> int:
    """Fill `found` with the uses of a location that a stay within `start`..`end` can hit; return how many."""
    train = problem.trains[problem.visits[first_visit].train]
    period = problem.groups[train.group].period
    separation = problem.calls[problem.visits[first_visit].call].separation
    count = 0
    for member in range(members):
        visit, shift = problem.visits[first_visit + member * train.length], member * period
        for position in range(visit.first_at_location, visit.end_at_location):
            other = problem.at_location[position]
            after = schedule[other].departure + separation - shift
            before = schedule[other].arrival - separation - shift
            if after > start and before < end and _in_the_way(schedule, visit, other, problem.visits[other]):
                obstacle = found[count]
                obstacle.after_entry, obstacle.after_exit = after, -NEVER
                obstacle.before_entry, obstacle.before_exit = NEVER, before
                obstacle.track = schedule[other].track
                obstacle.train, obstacle.own_train = problem.visits[other].train, visit.train
                count += 1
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
    """As `gather_on_tracks`, for the run that leaves the visit. `event` matters only under headway rules."""
    train = problem.trains[problem.visits[first_visit].train]
    period = problem.groups[train.group].period
    call = problem.calls[problem.visits[first_visit].call]
    most_added = added_headway(call, event, end - start) if call.headway_slope > 1 else 0
    count = 0
    for member in range(members):
        visit, shift = problem.visits[first_visit + member * train.length], member * period
        for position in range(visit.first_on_section, visit.end_on_section):
            other = problem.on_section[position]
            other_visit = problem.visits[other]
            if not _in_the_way(schedule, visit, other, other_visit):
                continue
            obstacle = found[count]
            entry, leave = schedule[other].departure - shift, schedule[other + 1].arrival - shift
            if other_visit.forward == visit.forward:
                other_call, other_event = problem.calls[other_visit.call], run_event(schedule, other)
                headway = base_headway(problem.rules, other_call, other_event, call, event)
                obstacle.after_entry = entry + headway + added_headway(other_call, other_event, leave - entry)
                obstacle.before_entry = entry - base_headway(
                    problem.rules, call, event, other_call, other_event
                )
                obstacle.after_exit = leave + call.exit_headway
                obstacle.before_exit = leave - call.exit_headway
            else:
                obstacle.after_entry, obstacle.after_exit = leave + call.crossing, -NEVER
                obstacle.before_entry, obstacle.before_exit = NEVER, entry - call.crossing
            obstacle.track, obstacle.train, obstacle.own_train = NONE, other_visit.train, visit.train
            last = max(obstacle.after_entry, obstacle.after_exit)
            first = min(obstacle.before_entry, obstacle.before_exit)
            count += last > start and first < end + most_added
    return count
