"""Build an empty partial solution for a problem, with the tables that its kernels read."""

from collections import Counter

import numpy as np

from atmo.dispatching import arrays as common
from atmo.dispatching.arrays import Arrays
from atmo.dispatching.lns.solution import (
    AHEAD,
    BEHIND,
    COLUMNS,
    KEY,
    NONE,
    ORDER_BITS,
    TOTAL,
    PartialSolution,
)
from atmo.dispatching.model import NEVER, ObjectiveName
from atmo.kernels.heap import ENTRY
from atmo.kernels.records import Array, Records, blank_records, record_type

TRAIN = record_type(
    "entry exit"
    " stands"  # it is on the line at a given time, so its place is kept for it while it is taken out
    " goal"  # the last operation with a cost that all its routes pass
    " lone_price"  # no path costs less
)
OPERATION = record_type(
    " ".join(common.OPERATION.names or ())
    + " tail steps"  # the least time and the most operations from here to the exit
    + " queued moved moves label"  # notes of `timing` and `routing`
)
USE = record_type("operation resource release train")
STATUS = record_type(
    "changes sweep"  # the length of the journal, and the number of the queue
    " work"  # events and labels visited: a measure of time that is the same on any machine
    " target"  # of the maximum delay, or NONE if the cost is minimised
    " bound",  # no solution is better
    "pace rate scale",  # typical: the time for which a resource is held, a unit's cost, and a train's
)
_JOURNAL_ROWS = 64


def empty_solution(arrays: Arrays, objective: ObjectiveName) -> PartialSolution:
    operations = _widened(arrays.operations, OPERATION)
    trains, uses = _widened(arrays.trains, TRAIN), _widened(arrays.uses, USE)
    uses.train = operations.train[uses.operation]
    costs = arrays.costs
    if objective == "cost":
        late = operations.earliest[costs.operation] - costs.threshold
        prices = np.where((late >= 0) & (operations.usable[costs.operation] > 0), late, -1)
        prices = (prices >= 0) * (prices * costs.coeff + costs.increment)
    else:
        prices = np.zeros(len(costs), np.int64)
    _look_ahead(arrays, trains, operations, prices)
    _mark_standing(trains, operations, uses)
    status = blank_records(1, STATUS)
    status.sweep, status.target = 1, NONE if objective == "cost" else 0
    status.bound = trains.lone_price.sum()
    held = operations.duration[uses.operation] + uses.release
    status.pace = held[held > 0].mean() if held.any() else 1
    status.rate = np.median(costs.coeff[costs.coeff > 0]) if objective == "cost" and costs.coeff.any() else 1
    status.scale = status.pace * status.rate
    cells = _empty_cells(trains, operations, uses, arrays.resource_count)
    return PartialSolution(
        trains=trains,
        operations=operations,
        successors=arrays.successors,
        uses=uses,
        costs=costs,
        links=arrays.links[arrays.operation_links],
        cells=cells,
        journal=np.zeros(2 * _JOURNAL_ROWS * (len(cells) + 100), np.int64),
        queue=blank_records(len(operations) + 2, ENTRY),
        fingers=len(uses) + np.arange(arrays.resource_count),
        status=status,
    )


def _widened(records: Records, record: np.dtype) -> Records:
    wide = blank_records(len(records), record)
    for name in records.dtype.names or ():
        wide[name] = records[name]
    return wide


def _look_ahead(arrays: Arrays, trains: Records, operations: Records, prices: Array) -> None:
    """Fill in `tail`, `steps`, `goal` and `lone_price`."""
    count = len(operations)
    cheapest = np.zeros(count, np.int64)
    np.add.at(cheapest, arrays.costs.operation, prices)
    to_come, tails, steps, furthest = cheapest.tolist(), [0] * count, [0] * count, [0] * count
    successors, durations = arrays.successors.tolist(), operations.duration.tolist()
    firsts, ends = operations.first_successor.tolist(), operations.end_successor.tolist()
    for index in reversed(range(count)):
        if onward := successors[firsts[index] : ends[index]]:
            to_come[index] += min(to_come[one] for one in onward)
            tails[index] = durations[index] + min(tails[one] for one in onward)
            steps[index] = 1 + max(steps[one] for one in onward)
            furthest[index] = max(onward)
    operations.tail, operations.steps = tails, steps
    trains.lone_price = np.array(to_come)[trains.entry]
    is_bypassed = np.maximum.accumulate([0, *furthest[:-1]]) > np.arange(count)
    goals = np.flatnonzero(~is_bypassed & (operations.due < NEVER) & (operations.usable > 0))
    trains.goal = NONE
    np.maximum.at(trains.goal, operations.train[goals], goals)


def _mark_standing(trains: Records, operations: Records, uses: Records) -> None:
    entries = operations[trains.entry]
    is_fixed = (entries.earliest == entries.latest) & (trains.entry < trains.exit)
    places = {
        train: uses.resource[entries.first_use[train] : entries.end_use[train]].tolist()
        for train in np.flatnonzero(is_fixed)
    }
    claims = Counter(resource for place in places.values() for resource in place)
    for train, place in places.items():
        trains.stands[train] = bool(place) and all(claims[resource] == 1 for resource in place)


def _empty_cells(trains: Records, operations: Records, uses: Records, resources: int) -> Array:
    cells = np.full((max(len(operations), len(uses) + resources), COLUMNS), NONE, np.int64)
    cells[0, TOTAL] = 0
    rings = len(uses) + np.arange(resources)
    cells[rings, AHEAD] = cells[rings, BEHIND] = rings
    entries = trains.entry[trains.stands > 0]
    cells[entries, KEY] = operations.earliest[entries] << ORDER_BITS
    for use in np.flatnonzero(np.isin(uses.operation, entries)):
        ring = rings[uses.resource[use]]
        cells[use, [AHEAD, BEHIND]], cells[ring, [AHEAD, BEHIND]] = ring, use
    return cells
