"""The state on which trains are given their paths, times and resources."""

from typing import NamedTuple

import numpy as np

from atmo.dispatching.arrays import Arrays
from atmo.dispatching.model import NEVER
from atmo.kernels.records import Array, Records, blank_records, record_type

NONE = -1

# An operation keeps others off its resources from `held_from` to `held_until`, if it `holds`.
# `start` is NONE off the train's path; `previous` and `next` follow that path.
SLOT = record_type("start previous next holds held_from held_until open")
# Where a train stands at first, it has a claim until it is placed itself.
CLAIM = record_type("exists start end")
# `rank` is NONE until the train is placed. Events at one time are in the order of their trains' ranks.
TURN = record_type("rank has_path times_placed waiting in_the_way")
COUNTERS = record_type("random next_rank queue_head queue_size obstacle")


class AllocationState(NamedTuple):
    slots: Records
    claims: Records
    turns: Records
    queue: Array  # a ring of trains
    first_user: Array  # for each resource, where its uses begin in `users`
    users: Records  # `Arrays.uses`, by resource
    counters: Records  # one record


def new_state(arrays: Arrays) -> AllocationState:
    users = arrays.uses[np.argsort(arrays.uses.resource, kind="stable")]
    return AllocationState(
        slots=blank_records(len(arrays.operations), SLOT),
        claims=_claims(arrays),
        turns=blank_records(len(arrays.trains), TURN),
        queue=np.zeros(len(arrays.trains), np.int64),
        first_user=np.searchsorted(users.resource, np.arange(arrays.resource_count + 1)),
        users=users,
        counters=blank_records(1, COUNTERS),
    )


def _claims(arrays: Arrays) -> Records:
    """What a train is sure to hold, among the operations before its first choice of route."""
    claims = blank_records(len(arrays.operations), CLAIM)
    for index in arrays.trains.entry:
        while (operation := arrays.operations[index]).latest < NEVER:
            successors = arrays.successors[operation.first_successor : operation.end_successor]
            leaves = arrays.operations.earliest[successors].min(initial=NEVER)
            end = max(leaves, operation.earliest + operation.duration)
            claims[index] = end >= operation.latest, operation.latest, end
            if len(successors) != 1:
                break
            index = successors[0]
    return claims
