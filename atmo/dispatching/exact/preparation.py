"""Build the root of the search tree, with the tables that its kernels read."""

import numpy as np

from atmo.dispatching.arrays import Arrays
from atmo.dispatching.exact.node import (
    ALIVE,
    ARC,
    COLUMNS,
    DECISION,
    FLOOR,
    LAST_ORDER,
    OPERATION,
    STATUS,
    TRAIN,
    Node,
)
from atmo.dispatching.lns.solution import LAST_TIME, NONE, ORDER_BITS
from atmo.dispatching.model import NEVER
from atmo.kernels.records import Array, Records, blank_records

MOST_DEPTH = 10_000
_JOURNAL_ROWS, _LEAST_JOURNAL = 60, 2_000_000


def root_node(arrays: Arrays, kept: Array, capacities: Array, max_delay: int | None) -> Node:
    """A node without decisions, of the operations in the mask `kept`, which are numbered anew.

    With `max_delay`, nothing has a cost, and no consecutive delay may be greater.
    """
    given, numbers = arrays.operations[kept], np.cumsum(kept) - 1
    operations, trains = blank_records(len(given), OPERATION), blank_records(len(arrays.trains), TRAIN)
    operations.train, operations.duration = given.train, given.duration
    operations.latest = np.minimum(given.latest, LAST_TIME - 1)
    if max_delay is None:
        operations.first_cost, operations.end_cost = given.first_cost, given.end_cost
    else:
        operations.latest = np.minimum(operations.latest, given.due + max_delay)
    uses = arrays.uses[kept[arrays.uses.operation] & (capacities[arrays.uses.resource] == 1)]
    holders, firsts = np.unique(numbers[uses.operation], return_index=True)
    operations.track = NONE
    operations.track[holders], operations.release[holders] = uses.resource[firsts], uses.release[firsts]
    trains.entry, trains.exit = numbers[arrays.trains.entry], numbers[arrays.trains.exit]
    trains.stale_from = trains.goal = NONE
    arcs, every = _arcs(arrays, kept, numbers), np.arange(len(given))
    operations.first_arc = np.searchsorted(arcs.tail, every)
    operations.end_arc = np.searchsorted(arcs.tail, every, "right")
    operations.first_bypass = np.searchsorted(np.maximum.accumulate(arcs.head), every, "right")
    is_optional = operations.first_bypass < operations.first_arc
    trains.has_routes[operations.train[is_optional]] = True
    goals = np.flatnonzero(~is_optional & (operations.first_cost < operations.end_cost))
    np.maximum.at(trains.goal, operations.train[goals], goals)
    _look_ahead(trains, operations, arcs)
    cells = np.zeros((max(len(given), len(arcs)), COLUMNS), np.int64)
    cells[every, FLOOR] = np.minimum(given.earliest, LAST_TIME) << ORDER_BITS
    cells[:, ALIVE], cells[:, LAST_ORDER] = True, NONE
    return Node(
        trains=trains,
        operations=operations,
        arcs=arcs,
        costs=arrays.costs,
        cells=cells,
        journal=np.empty(_LEAST_JOURNAL + _JOURNAL_ROWS * len(cells), np.int64),
        path=blank_records(MOST_DEPTH, DECISION),
        queue=np.zeros(len(trains), np.int64),
        status=blank_records(1, STATUS),
    )


def _arcs(arrays: Arrays, kept: Array, numbers: Array) -> Records:
    ways = arrays.operations.end_successor - arrays.operations.first_successor
    tails, heads = np.repeat(np.arange(len(kept)), ways), arrays.successors
    both = kept[tails] & kept[heads]
    arcs = blank_records(int(both.sum()), ARC)
    arcs.tail, arcs.head = numbers[tails[both]], numbers[heads[both]]
    return arcs


def _look_ahead(trains: Records, operations: Records, arcs: Records) -> None:
    """Fill in `tail`, and bring each latest start forward until a successor can still keep its own."""
    tails = np.where(np.arange(len(operations)) < trains.goal[operations.train], NEVER, 0).tolist()
    durations, given = operations.duration.tolist(), operations.latest.tolist()
    latest = np.where(operations.first_arc < operations.end_arc, NONE, given).tolist()
    for tail, head in reversed(arcs.tolist()):
        tails[tail] = min(tails[tail], durations[tail] + tails[head])
        latest[tail] = max(latest[tail], min(given[tail], latest[head] - durations[tail]))
    operations.tail, operations.latest = tails, latest
