"""The moves. Each changes the working solution and says whether it got through.

The caller then keeps the move or takes it back.
"""

import math
from typing import NamedTuple

from atmo.kernels.jit import entry_kernel, inline_kernel
from atmo.kernels.random import below, uniform
from atmo.kernels.records import Array
from atmo.timetabling.compiled.problem import NONE, OPTIONAL, Problem
from atmo.timetabling.lns.costs import total_cost
from atmo.timetabling.lns.insertion import insert, pin_away
from atmo.timetabling.lns.retiming import retime
from atmo.timetabling.lns.solution import end_move, is_placed, lift, list_pairs, place
from atmo.timetabling.lns.workspace import NOW, Workspace

PIN_SHARE = 0.3  # of the moves, in which the first train is forced off its old path
NEAR = 200  # seconds of buffer within which trains count as neighbours


class Limit(NamedTuple):
    """The most that the solution may cost after a move, which lets routing give up early."""

    cost: float
    conflict_price: float


@inline_kernel
def _choose(chosen: Array, count: int, train: int) -> int:
    for at in range(count):
        if chosen[at] == train:
            return count
    chosen[count] = train
    return count + 1


@entry_kernel
def add_neighbours(problem: Problem, work: Workspace, count: int, size: int, reach: int) -> int:
    """Grow the chosen trains towards `size` by those that come within `reach` of one, often at one place."""
    listed, found = NONE, 0
    for _ in range(2 * size):
        if count >= size:
            break
        index = work.chosen[below(count) if uniform() < 0.5 else 0]
        if index != listed:
            train = problem.trains[index]
            listed, found = index, list_pairs(problem, work, train.first_visit, train.length, reach)
        pairs = work.pairs[:found]
        first = below(len(pairs))
        for step in range(min(len(pairs), 1 + below(3), size - count)):
            count = _choose(
                work.chosen, count, problem.visits[pairs[(first + step) % len(pairs)].other].train
            )
    return count


@inline_kernel
def ruin_and_recreate(problem: Problem, work: Workspace, size: int, limit: Limit, retimes: bool) -> bool:
    """Take out `work.chosen[0]` and trains that conflict or run close, and put them back in random order."""
    chosen, count = work.chosen, 1
    conflicting = work.conflicts[NOW, chosen[0]] > 0
    if conflicting:
        count = add_neighbours(problem, work, count, min(2, size), 0)
    count = add_neighbours(problem, work, count, size, 1 + int(NEAR * uniform() ** 2))
    for train in chosen[:count]:
        lift(problem, work, train)
    for at in range(count):
        other = at + below(count - at)
        chosen[at], chosen[other] = chosen[other], chosen[at]
        if at == 0 and (count > 1 or not conflicting) and uniform() < PIN_SHARE:
            pin_away(problem, work, chosen[0])
        if not _put_back(problem, work, chosen[at], 1, limit):
            return False
    # Routing is exact for travel time alone.
    if retimes and (work.goal[0].energy_price > 0 or work.goal[0].has_sums):
        retime_trains(problem, work, count)
    return True


@inline_kernel
def _put_back(problem: Problem, work: Workspace, train: int, members: int, limit: Limit) -> bool:
    bound = limit.cost - total_cost(work, limit.conflict_price)
    if work.goal[0].energy_price > 0:
        # Routing sees one pace for a whole path, and retiming then finds the savings that it missed.
        # So only conflicts may rule a path out.
        work.request[0].pace = uniform() ** 4
        bound += limit.conflict_price / 2
    return insert(problem, work, train, members, bound, limit.conflict_price)


@inline_kernel
def shift_group(problem: Problem, work: Workspace, limit: Limit) -> bool:
    """Reroute the group of `work.chosen[0]`, or a stretch of it, whose tolerance holds one train back."""
    train = problem.trains[work.chosen[0]]
    group = problem.groups[train.group]
    first, end = 0, group.trains
    if uniform() < 0.6:
        first, end = below(train.rank + 1), train.rank + 1 + below(group.trains - train.rank)
    for rank in range(first, end):
        lift(problem, work, group.first_train + rank)
    return _put_back(problem, work, group.first_train + first, end - first, limit)


@inline_kernel
def swap_optional(problem: Problem, work: Workspace, limit: Limit) -> bool:
    """Drop the group of `work.chosen[0]`, and add others at random until enough optional trains run."""
    dropped = problem.trains[work.chosen[0]].group
    for rank in range(problem.groups[dropped].trains):
        lift(problem, work, problem.groups[dropped].first_train + rank)
    while work.totals[NOW].optional < work.goal[0].optional_trains - 1e-9:
        added, seen = dropped, 0
        for index in range(len(problem.groups)):
            group = problem.groups[index]
            if (
                group.kind == OPTIONAL
                and index != dropped
                and not is_placed(problem, work, group.first_train)
            ):
                seen += 1
                added = index if below(seen) == 0 else added
        group = problem.groups[added]
        if seen == 0 or not _put_back(problem, work, group.first_train, group.trains, limit):
            return False
    return True


@entry_kernel
def reroute(problem: Problem, work: Workspace, train: int, conflict_price: float) -> None:
    """Put a train on its cheapest path, even if that costs more than its present one."""
    lift(problem, work, train)
    end_move(problem, work, insert(problem, work, train, 1, math.inf, conflict_price))


@entry_kernel
def retime_trains(problem: Problem, work: Workspace, count: int) -> None:
    """Give the first `count` chosen trains their best times."""
    trains = work.chosen[:count]
    retime(problem, work, trains)
    for train in trains:
        lift(problem, work, train)
    for train in trains:
        place(problem, work, train, work.retimed[problem.trains[train].first_visit :], 0)
