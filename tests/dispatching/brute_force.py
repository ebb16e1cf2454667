"""The optimum of a small problem, by trying every order of events."""

from atmo.dispatching.checker import DispatchChecker
from atmo.dispatching.model import Event, Solution


def optimum(problem, objective="cost"):
    """The least value, or None if the problem is infeasible."""
    checker = DispatchChecker(problem)
    verdicts = [checker.judge(solution) for solution in solutions(problem)]
    assert all(verdict.passes for verdict in verdicts), "the checker and brute force disagree"
    return min((verdict.value(objective) for verdict in verdicts), default=None)


def solutions(problem):
    """Every solution in which no event could come sooner; of those with the same times, one."""
    seen = set()

    def extend(events, last):
        if (key := frozenset(events)) in seen:
            return
        seen.add(key)
        moves = [
            (train, index)
            for train, operations in enumerate(problem.trains)
            for index in (operations[last[train].operation].successors if train in last else [0])
        ]
        if not moves:
            yield Solution(events)
        for train, index in moves:
            time = _earliest(problem, events, last, train, index)
            if time is not None and (not events or time >= events[-1].time):
                event = Event(time, train, index)
                yield from extend((*events, event), last | {train: event})

    return extend((), {})


def _earliest(problem, events, last, train, index):
    """When the operation can start as the next event, if it can."""
    operation, own = problem.trains[train][index], last.get(train)
    names = {use.resource for use in operation.resources}
    times = [operation.start_lb, own.time + problem.trains[train][own.operation].min_duration if own else 0]
    ends, moments = {}, {}
    for event in reversed(events):
        moments[event.train, event.operation, False] = event.time
        if (end := ends.get(event.train)) is not None:
            moments[event.train, event.operation, True] = end
        for name, release in problem.trains[event.train][event.operation].resources:
            if name in names and event.train != train:
                if end is None:
                    return None
                times.append(end + release)
        ends[event.train] = event.time
    now = {(train, index, False)} | ({(train, own.operation, True)} if own else set())
    for before, after, gap, _ in problem.precedences:
        firsts, seconds = ({(one.train, at, one.at_end) for at in one.operations} for one in (before, after))
        if firsts & now and seconds & moments.keys():
            return None
        if seconds & now:
            times += [moments[first] + gap for first in firsts & moments.keys()]
    return (
        max(times) if max(times) < min(operation.start_ub + 1, 2**50) and not names & problem.closed else None
    )
