"""Partition crossover (Whitley et al., 2009): take from another timetable each part that is better there.

A part is a train, and all the trains that must come with it because their present paths are in its way.
"""

from atmo.kernels import sparse_set
from atmo.kernels.jit import entry_kernel, inline_kernel
from atmo.kernels.records import Array, Records
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.lns.solution import beats, end_move, is_placed, lift, list_pairs, place
from atmo.timetabling.lns.workspace import KEPT, NOW, Workspace


@entry_kernel
def cross_over(problem: Problem, work: Workspace, donor: Records, trains: Array, most: int) -> None:
    """Try the part of each of these trains, with `most` trains at most.

    A train that was tried in an earlier part is struck from `trains`, as its own part would be much the same.
    """
    for train in trains:
        if train != NONE and _differs(problem, work, donor, train):
            _take_part(problem, work, donor, train, most)
            end_move(problem, work, beats(work.totals[NOW], work.totals[KEPT]))
            for at in range(len(trains) if sparse_set.size(work.active) >= most else 0):
                if trains[at] != NONE and sparse_set.has(work.active, trains[at]):
                    trains[at] = NONE


@inline_kernel
def _take_part(problem: Problem, work: Workspace, donor: Records, first: int, most: int) -> None:
    """Give a train the donor's path, and then those in its way, up to `most`. They become the active trains.

    Periodicity is a hard rule, so the trains that it drags along come whatever their number.
    """
    sparse_set.clear(work.active)
    sparse_set.add(work.active, first)
    done = 0
    while done < sparse_set.size(work.active):
        index = sparse_set.member(work.active, done)
        train, done = problem.trains[index], done + 1
        lift(problem, work, index)
        place(problem, work, index, donor[train.first_visit :], 0)
        for side in range(-1, 2, 2):
            if _breaks_period(problem, work, index, side):
                sparse_set.add(work.active, index + side)
        for pair in work.pairs[: list_pairs(problem, work, train.first_visit, train.length, 0)]:
            other = problem.visits[pair.other].train
            if sparse_set.size(work.active) < most and _differs(problem, work, donor, other):
                sparse_set.add(work.active, other)


@inline_kernel
def _differs(problem: Problem, work: Workspace, donor: Records, index: int) -> bool:
    """Whether a train runs in both timetables, but not on the same path."""
    train = problem.trains[index]
    if donor[train.first_visit].track == NONE or not is_placed(problem, work, index):
        return False
    for visit in range(train.first_visit, train.first_visit + train.length):
        own, given = work.schedule[visit], donor[visit]
        if own.arrival != given.arrival or own.departure != given.departure or own.track != given.track:
            return True
    return False


@inline_kernel
def _breaks_period(problem: Problem, work: Workspace, index: int, side: int) -> bool:
    """Whether a train is out of tolerance towards the one before (−1) or after it (1) in its group."""
    train = problem.trains[index]
    group = problem.groups[train.group]
    for position in range(train.length if 0 <= train.rank + side < group.trains else 0):
        own = work.schedule[train.first_visit + position]
        other = work.schedule[train.first_visit + position + side * train.length]
        arrival, departure = other.arrival - own.arrival, other.departure - own.departure
        gap = max(abs(arrival - side * group.period), abs(departure - side * group.period))
        if gap > problem.calls[train.first_call + position].tolerance:
            return True
    return False
