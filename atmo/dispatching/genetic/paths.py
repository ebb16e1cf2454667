"""A train's random path, and its times before any resource is asked for (the paper's Algorithm 1)."""

from atmo.dispatching.arrays import Arrays
from atmo.dispatching.genetic.state import NONE, AllocationState
from atmo.dispatching.model import NEVER
from atmo.kernels.jit import kernel

RANDOM_MODULUS = 2**31 - 1


@kernel
def random_below(state: AllocationState, count: int) -> int:
    """Lehmer's generator, whose products fit 64 bits with or without compilation."""
    counters = state.counters[0]
    counters.random = counters.random * 48271 % RANDOM_MODULUS
    return int(counters.random * count // RANDOM_MODULUS)


@kernel
def is_placed(arrays: Arrays, state: AllocationState, index: int) -> bool:
    return bool(state.slots[index].start != NONE and state.turns[arrays.operations[index].train].rank != NONE)


@kernel
def _mark_open(arrays: Arrays, state: AllocationState, train: int) -> None:
    """Open operations lead to the exit, and no placed train's route forbids them."""
    last = arrays.trains[train].exit
    for index in range(last, arrays.trains[train].entry - 1, -1):
        operation, slot = arrays.operations[index], state.slots[index]
        slot.start, slot.open = NONE, index == last
        for arc in range(operation.first_successor, operation.end_successor):
            slot.open |= state.slots[arrays.successors[arc]].open
        for side in range(operation.first_link, operation.end_link):
            link = arrays.links[arrays.operation_links[side]]
            if link.gap == NEVER and is_placed(arrays, state, link.before + link.after - index):
                slot.open = 0


@kernel
def draw_path(arrays: Arrays, state: AllocationState, train: int) -> None:
    """Draw a path. Open branches are equally likely, whatever their penalty; others are a last resort."""
    _mark_open(arrays, state, train)
    index, previous, time = arrays.trains[train].entry, NONE, 0
    while index != NONE:
        operation, slot = arrays.operations[index], state.slots[index]
        slot.start, slot.previous, slot.next = max(time, operation.earliest), previous, NONE
        time, best_grade, ties = slot.start + operation.duration, -1, 0
        for arc in range(operation.first_successor, operation.end_successor):
            successor = arrays.successors[arc]
            grade = 2 * (time <= arrays.operations[successor].latest) + state.slots[successor].open
            if grade > best_grade:
                best_grade, ties = grade, 0
            if grade == best_grade:
                ties += 1
                if random_below(state, ties) == 0:
                    slot.next = successor
        index, previous = slot.next, index
    state.turns[train].has_path = 1


@kernel
def time_path(arrays: Arrays, state: AllocationState, train: int) -> None:
    """Time a train's path as early as possible. A train that may enter at any time enters just in time."""
    entry = index = arrays.trains[train].entry
    time, first_fixed = 0, NONE
    while index != NONE:
        operation, slot = arrays.operations[index], state.slots[index]
        if first_fixed == NONE and operation.earliest > time:
            first_fixed = index
        slot.start = max(time, operation.earliest)
        time, index = slot.start + operation.duration, slot.next
    if first_fixed != NONE and arrays.operations[entry].latest == NEVER:
        while first_fixed != entry:
            slot = state.slots[first_fixed]
            first_fixed = slot.previous
            state.slots[first_fixed].start = slot.start - arrays.operations[first_fixed].duration


@kernel
def delay(arrays: Arrays, state: AllocationState, index: int, time: int) -> bool:
    """Start an operation no sooner than `time`, and pass that on. False if a latest start is missed."""
    while index != NONE and state.slots[index].start < time:
        if time >= NEVER or time > arrays.operations[index].latest:
            return False
        state.slots[index].start = time
        time, index = time + arrays.operations[index].duration, state.slots[index].next
    return True


@kernel
def look_ahead(arrays: Arrays, state: AllocationState, index: int, time: int) -> int:
    """What `delay` would add to the cost, as far as the next operation that has one."""
    while index != NONE and state.slots[index].start < time:
        operation, start = arrays.operations[index], state.slots[index].start
        if time >= NEVER or time > operation.latest:
            return NEVER
        added, weighted = 0, False
        for term in range(operation.first_cost, operation.end_cost):
            cost = arrays.costs[term]
            added += cost.coeff * (max(time, cost.threshold) - max(start, cost.threshold))
            added += cost.increment * (start < cost.threshold <= time)
            weighted |= cost.coeff > 0 or cost.threshold > 0
        if weighted:
            return added
        time, index = time + operation.duration, state.slots[index].next
    return 0
