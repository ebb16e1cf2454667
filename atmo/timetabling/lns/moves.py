"""A chain's moves. Each changes the solution and says if it got through.

`limit` is the most that the solution may cost afterwards, which lets routing give up early.
"""

from atmo.kernels.jit import as_int64, entry_kernel, inline_kernel, kernel
from atmo.kernels.random import below, uniform
from atmo.kernels.records import Array
from atmo.timetabling.compiled.problem import OPTIONAL, Problem
from atmo.timetabling.lns.insertion import dislodge, insert
from atmo.timetabling.lns.retiming import retime
from atmo.timetabling.lns.router import Scalarisation
from atmo.timetabling.lns.solution import NOW, WorkingSolution, is_placed, lift, place, scan, solution_cost
from atmo.timetabling.lns.workspace import Workspace

DISLODGE_SHARE = 0.3
NEAR = 200  # seconds of buffer within which trains count as neighbours
RETIME_REACH = 600  # seconds by which one retiming may move a time


@inline_kernel
def _choose(chosen: Array, count: int, train: int) -> int:
    for at in range(count):
        if chosen[at] == train:
            return count
    chosen[count] = train
    return count + 1


@kernel
def add_neighbours(
    problem: Problem, solution: WorkingSolution, chosen: Array, count: int, size: int, margin: int
) -> int:
    """Grow the chosen trains towards `size` by those that come within `margin` of one, often at one place."""
    for _ in range(2 * size):
        if count >= size:
            break
        found = scan(problem, solution, chosen[below(count) if uniform() < 0.5 else 0], margin)
        first = below(found)
        for step in range(min(found, 1 + below(3), size - count)):
            count = _choose(chosen, count, solution.near[(first + step) % found].train)
    return count


@inline_kernel
def ruin_and_recreate(
    problem: Problem,
    workspace: Workspace,
    scalarisation: Scalarisation,
    size: int,
    limit: float,
    price: float,
) -> bool:
    """Take out `workspace.chosen[0]` and trains near it, and put them back in random order."""
    solution, chosen, count = workspace.solution, workspace.chosen, as_int64(1)
    conflicting = solution.conflicts[NOW, chosen[0]] > 0
    if conflicting:
        count = add_neighbours(problem, solution, chosen, count, min(2, size), scalarisation.margin)
    count = add_neighbours(
        problem, solution, chosen, count, size, scalarisation.margin + 1 + int(NEAR * uniform() ** 2)
    )
    for train in chosen[:count]:
        lift(problem, solution, workspace.router, scalarisation, train)
    for at in range(count):
        other = at + below(count - at)
        chosen[at], chosen[other] = chosen[other], chosen[at]
        if at == 0 and (count > 1 or not conflicting) and uniform() < DISLODGE_SHARE:
            dislodge(problem, solution, workspace.router.request[0], chosen[0])
        if not _put_back(problem, workspace, scalarisation, chosen[at], as_int64(1), limit, price):
            return False
    if scalarisation.energy_price > 0 or scalarisation.passenger_price > 0:
        retime_trains(problem, workspace, scalarisation, count)
    return True


@inline_kernel
def _put_back(
    problem: Problem,
    workspace: Workspace,
    scalarisation: Scalarisation,
    train: int,
    members: int,
    limit: float,
    price: float,
) -> bool:
    bound = limit - solution_cost(workspace.solution, NOW, price)
    if scalarisation.energy_price > 0:
        # Routing sees one pace for a whole path, and retiming then finds the savings it missed:
        # only conflicts may rule a path out.
        workspace.router.request[0].pace = uniform() ** 4
        bound += price / 2
    return insert(problem, workspace.solution, workspace.router, scalarisation, train, members, bound, price)


@inline_kernel
def shift_group(
    problem: Problem, workspace: Workspace, scalarisation: Scalarisation, limit: float, price: float
) -> bool:
    """Reroute the group of `workspace.chosen[0]`, or a stretch of it."""
    train = problem.trains[workspace.chosen[0]]
    group = problem.groups[train.group]
    first, end = 0, group.trains
    if uniform() < 0.6:
        first, end = below(train.rank + 1), train.rank + 1 + below(group.trains - train.rank)
    for rank in range(first, end):
        lift(problem, workspace.solution, workspace.router, scalarisation, group.first_train + rank)
    return _put_back(problem, workspace, scalarisation, group.first_train + first, end - first, limit, price)


@inline_kernel
def swap_optional(
    problem: Problem, workspace: Workspace, scalarisation: Scalarisation, limit: float, price: float
) -> bool:
    """Drop the group of `workspace.chosen[0]`, and add others at random until enough optional trains run."""
    solution, dropped = workspace.solution, problem.trains[workspace.chosen[0]].group
    for rank in range(problem.groups[dropped].trains):
        lift(problem, solution, workspace.router, scalarisation, problem.groups[dropped].first_train + rank)
    while solution.totals[NOW].optional < scalarisation.optional_trains - 1e-9:
        added, seen = dropped, 0
        for index in range(len(problem.groups)):
            group = problem.groups[index]
            if (
                group.kind == OPTIONAL
                and index != dropped
                and not is_placed(problem, solution, group.first_train)
            ):
                seen += 1
                added = index if below(seen) == 0 else added
        group = problem.groups[added]
        if seen == 0 or not _put_back(
            problem, workspace, scalarisation, group.first_train, group.trains, limit, price
        ):
            return False
    return True


@entry_kernel
def retime_trains(problem: Problem, workspace: Workspace, scalarisation: Scalarisation, count: int) -> None:
    """Give the first `count` chosen trains their best times."""
    solution, trains = workspace.solution, workspace.chosen[:count]
    retime(
        problem, solution.schedule, workspace.retimer, trains, scalarisation, RETIME_REACH, workspace.draft
    )
    for train in trains:
        lift(problem, solution, workspace.router, scalarisation, train)
    for train in trains:
        place(
            problem,
            solution,
            workspace.router,
            scalarisation,
            train,
            workspace.draft[problem.trains[train].first_visit :],
            as_int64(0),
        )
