"""The model's time variables. Alternative tracks between two switches share the same two."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from atmo.dispatching.arrays import Arrays
from atmo.dispatching.milp.windows import Windows


def components(count: int, arcs: Sequence[tuple[int, int]], connection: str) -> list[int]:
    """A label for each node: that of its "weak" or "strong" component."""
    tails, heads = np.array(arcs, np.int64).reshape(-1, 2).T
    graph = coo_array((np.ones(len(arcs)), (tails, heads)), shape=(count, count))
    labels: list[int] = connected_components(graph, connection=connection)[1].tolist()
    return labels


def shared_events(arrays: Arrays, windows: Windows) -> tuple[list[int], list[int]]:
    """The event at which each operation starts, and that at which it ends.

    An end is the same event as the starts that may follow it. Where a route could then pass one event
    twice, as beside a short cut, the operations there keep events of their own.
    """
    count = len(arrays.operations)
    joins = [(count + tail, head) for tail, heads in windows.successors.items() for head in heads]
    events = components(2 * count, joins, "weak")
    steps = [(events[operation], events[count + operation]) for operation in windows.successors]
    loops = components(2 * count, steps, "strong")
    looping = {loops[start] for start, end in steps if loops[start] == loops[end]}
    own: dict[int, int] = defaultdict(lambda: 2 * count + len(own))
    events = [own[side] if loops[event] in looping else event for side, event in enumerate(events)]
    return events[:count], events[count:]
