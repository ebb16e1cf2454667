"""When a train's operations can start if it has the railway to itself."""

from collections.abc import Sequence

from atmo.dispatching.model import NEVER, Operation


def earliest_starts(train: Sequence[Operation], closed: frozenset[str]) -> list[int]:
    """The earliest start of each operation, over all routes to it.

    It is `NEVER` where no route keeps the bounds on the starts and avoids the closed resources.
    """
    starts = [0] + [NEVER] * (len(train) - 1)
    for index, operation in enumerate(train):
        start = max(starts[index], operation.start_lb)
        is_closed = closed and any(use.resource in closed for use in operation.resources)
        starts[index] = start = NEVER if is_closed or start > operation.start_ub else start
        for successor in operation.successors:
            starts[successor] = min(starts[successor], start + operation.min_duration)
    return starts


def latest_starts(train: Sequence[Operation], earliest: Sequence[int]) -> list[int]:
    """The latest start of each operation from which the exit can still be reached, or -1 if there is none."""
    starts = [-1] * len(train)
    for index in reversed(range(len(train))):
        operation = train[index]
        onward = max((starts[successor] for successor in operation.successors), default=NEVER)
        latest = min(operation.start_ub, onward if onward == NEVER else onward - operation.min_duration)
        if earliest[index] <= min(latest, NEVER - 1):
            starts[index] = latest
    return starts
