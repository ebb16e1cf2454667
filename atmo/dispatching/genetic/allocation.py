"""Give trains their resources one after another (the paper's Algorithm 2, with its look-ahead)."""

from atmo.dispatching.arrays import Arrays
from atmo.dispatching.genetic.paths import delay, draw_path, is_placed, look_ahead, random_below, time_path
from atmo.dispatching.genetic.state import NONE, AllocationState
from atmo.dispatching.model import NEVER
from atmo.kernels.jit import entry_kernel, kernel
from atmo.kernels.records import Array

_PATHS_TRIED = 4  # before a train that cannot be placed has another taken out
_TURNS_A_TRAIN = 30


@entry_kernel
def allocate(arrays: Arrays, state: AllocationState, starts: Array, order: Array, most_placings: int) -> bool:
    """Place all trains, beginning in the given order. False if that fails.

    A train with `starts` keeps its path, and those times unless it must wait. Others get a random path.
    """
    counters, count = state.counters[0], len(order)
    counters.next_rank = counters.queue_head = counters.queue_size = 0
    for train in order:
        _inherit(arrays, state, starts, train)
        _withdraw(arrays, state, train)
    for _ in range(count * (_TURNS_A_TRAIN + most_placings)):
        if counters.queue_size == 0:
            break
        train = state.queue[counters.queue_head]
        counters.queue_head, counters.queue_size = (counters.queue_head + 1) % count, counters.queue_size - 1
        state.turns[train].waiting = 0
        _take_turn(arrays, state, train, most_placings)
    return bool(counters.queue_size == 0)


@kernel
def _inherit(arrays: Arrays, state: AllocationState, starts: Array, train: int) -> None:
    previous = NONE
    for index in range(arrays.trains[train].entry, arrays.trains[train].exit + 1):
        slot = state.slots[index]
        slot.start, slot.previous, slot.next = starts[index], previous, NONE
        if slot.start != NONE:
            if previous != NONE:
                state.slots[previous].next = index
            previous = index
    turn = state.turns[train]
    turn.has_path, turn.times_placed, turn.waiting = previous != NONE, 0, 0


@kernel
def _withdraw(arrays: Arrays, state: AllocationState, train: int) -> None:
    """Free all that a train holds but its claims, and put it at the back of the queue."""
    for index in range(arrays.trains[train].entry, arrays.trains[train].exit + 1):
        slot, claim = state.slots[index], state.claims[index]
        slot.holds, slot.held_from, slot.held_until = claim.exists, claim.start, claim.end
    turn, counters = state.turns[train], state.counters[0]
    turn.rank = NONE
    if not turn.waiting:
        state.queue[(counters.queue_head + counters.queue_size) % len(state.queue)] = train
        counters.queue_size, turn.waiting = counters.queue_size + 1, 1


@kernel
def _evict(arrays: Arrays, state: AllocationState, train: int) -> None:
    _withdraw(arrays, state, train)
    time_path(arrays, state, train)


@kernel
def _take_turn(arrays: Arrays, state: AllocationState, train: int, most_placings: int) -> None:
    """Place a train. If delays cannot make room, try other paths, then take out a train in its way."""
    turn, counters = state.turns[train], state.counters[0]
    for attempt in range(_PATHS_TRIED + 2 * len(state.turns)):
        if not turn.has_path:
            draw_path(arrays, state, train)
            time_path(arrays, state, train)
        if _fit(arrays, state, train, most_placings):
            _place(arrays, state, train)
            return
        turn.has_path = 0
        if attempt >= _PATHS_TRIED - 1:
            if counters.obstacle == NONE or state.turns[counters.obstacle].rank == NONE:
                break
            _withdraw(arrays, state, counters.obstacle)
            state.turns[counters.obstacle].has_path = 0
    _withdraw(arrays, state, train)


@kernel
def _place(arrays: Arrays, state: AllocationState, train: int) -> None:
    for index in range(arrays.trains[train].entry, arrays.trains[train].exit + 1):
        slot = state.slots[index]
        slot.holds = slot.start != NONE
        if slot.holds:
            slot.held_from, slot.held_until = slot.start, _end(state, index)
    turn, counters = state.turns[train], state.counters[0]
    turn.rank, turn.times_placed = counters.next_rank, turn.times_placed + 1
    counters.next_rank += 1


@kernel
def _end(state: AllocationState, index: int) -> int:
    following = state.slots[index].next
    return NEVER if following == NONE else int(state.slots[following].start)


@kernel
def _fit(arrays: Arrays, state: AllocationState, train: int, most_placings: int) -> bool:
    """Delay the train until its path is free. Each delay lengthens the operation before, so step back."""
    state.counters[0].obstacle = NONE
    index = arrays.trains[train].entry
    while index != NONE:
        slot = state.slots[index]
        if slot.start > arrays.operations[index].latest:
            return False
        before = slot.start
        if not _keep_links(arrays, state, index):
            return False
        free, cost_to_others = _free_from(arrays, state, index, most_placings)
        if free > slot.start and cost_to_others < look_ahead(arrays, state, index, free):
            for other in range(len(state.turns)):
                if state.turns[other].in_the_way == index + 1:
                    state.turns[other].in_the_way = 0
                    _evict(arrays, state, other)
        elif not delay(arrays, state, index, free):
            return False
        elif slot.start == before:
            index = slot.next
        elif slot.previous != NONE:
            index = slot.previous
    return True


@kernel
def _free_from(arrays: Arrays, state: AllocationState, index: int, most_placings: int) -> tuple[int, int]:
    """When the trains in conflict with an operation are gone, and what it would cost them to wait instead.

    That cost is NEVER if one of them may not be moved. Otherwise they are marked as `in_the_way`.
    """
    operation, start, end = arrays.operations[index], state.slots[index].start, _end(state, index)
    free, cost = start, 0 if most_placings > 1 else NEVER
    if most_placings > 1:
        for train in range(len(state.turns)):
            state.turns[train].in_the_way = 0
    for position in range(operation.first_use, operation.end_use):
        use = arrays.uses[position]
        # At one instant, trains placed earlier move first. So this train must be gone before then.
        gone = end + max(use.release, 1)
        for user in range(state.first_user[use.resource], state.first_user[use.resource + 1]):
            other = state.users[user]
            slot = state.slots[other.operation]
            if not slot.holds or slot.held_from >= gone or slot.held_until + other.release <= start:
                continue
            train = arrays.operations[other.operation].train
            if train == operation.train:
                continue
            free, turn = max(free, slot.held_until + other.release), state.turns[train]
            state.counters[0].obstacle = train
            if turn.rank == NONE or turn.times_placed >= most_placings:
                cost = NEVER
            elif not turn.in_the_way:
                turn.in_the_way = index + 1
                cost = min(NEVER, cost + look_ahead(arrays, state, other.operation, gone))
    return free, cost


@kernel
def _keep_links(arrays: Arrays, state: AllocationState, index: int) -> bool:
    """Wait for the placed trains that come first. False if one that must follow is too early for that."""
    operation = arrays.operations[index]
    for side in range(operation.first_link, operation.end_link):
        link = arrays.links[arrays.operation_links[side]]
        other = link.before + link.after - index
        if not is_placed(arrays, state, other):
            continue
        first = state.slots[link.before].next if link.before_at_end else link.before
        second = state.slots[link.after].next if link.after_at_end else link.after
        if index == link.after:
            kept = delay(arrays, state, second, state.slots[first].start + link.gap)
        else:
            kept = state.slots[first].start + max(link.gap, 1) <= state.slots[second].start
        if not kept:
            counters = state.counters[0]
            if counters.obstacle == NONE or random_below(state, len(state.turns)) % 2 == 0:
                counters.obstacle = arrays.operations[other].train
            return False
    return True
