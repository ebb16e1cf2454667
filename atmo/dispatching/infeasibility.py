"""Quick proofs that a problem has no solution."""

from itertools import combinations

from atmo.dispatching.arrays import Arrays
from atmo.dispatching.model import NEVER, Operation, Problem

_MOST_STATES = 50_000  # of two trains; beyond them, nothing is proved

Train = tuple[Operation, ...]


def why_infeasible(problem: Problem, arrays: Arrays) -> str | None:
    """A reason why the problem has no solution, or None if these quick tests find none."""
    entries = arrays.operations[arrays.trains.entry]
    for train, usable in enumerate(entries.usable):
        if not usable:
            avoids = " and avoids the closed resources" if problem.closed else ""
            return f"train {problem.train_name(train)} has no route that keeps its latest starts{avoids}"
    # Each of these is surely on its first resources from one time until the other.
    stays = {
        train: (int(entry.latest), int(entry.earliest + entry.duration))
        for train, entry in enumerate(entries)
        if entry.latest < NEVER and entry.first_use < entry.end_use
    }
    needs = {train: set().union(*map(_resources, problem.trains[train])) for train in stays}
    for one, other in combinations(stays, 2):
        if stays[one][0] >= stays[other][1] or stays[other][0] >= stays[one][1]:
            continue
        first, second = problem.trains[one], problem.trains[other]
        trains = f"trains {problem.train_name(one)} and {problem.train_name(other)}"
        if common := _resources(first[0]) & _resources(second[0]):
            return f"{trains} must both hold {min(common)!r} at time {max(stays[one][0], stays[other][0])}"
        are_opposed = _resources(first[0]) & needs[other] and _resources(second[0]) & needs[one]
        if are_opposed and _deadlocked(first, second):
            return f"{trains} start in each other's way, and no routes let them pass"
    return None


def _resources(operation: Operation) -> set[str]:
    return {use.resource for use in operation.resources}


def _deadlocked(first: Train, second: Train) -> bool:
    """Whether two trains block each other, whatever their routes, times and order of moves."""
    ours, theirs = list(map(_resources, first)), list(map(_resources, second))
    waiting, seen = [(0, 0)], {(0, 0)}
    while waiting and len(seen) < _MOST_STATES:
        here, there = waiting.pop()
        moves = [(step, there) for step in first[here].successors]
        moves += [(here, step) for step in second[there].successors]
        if not moves:
            return False
        free = [move for move in moves if move not in seen and ours[move[0]].isdisjoint(theirs[move[1]])]
        seen.update(free)
        waiting += free
    return not waiting
