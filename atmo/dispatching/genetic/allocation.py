"""Give trains their resources one after another (the paper's Algorithm 2, with its look-ahead)."""

from atmo.dispatching.arrays import Arrays
from atmo.dispatching.genetic.board import NONE, Board
from atmo.dispatching.genetic.paths import delay, draw_path, is_placed, look_ahead, random_below, time_path
from atmo.dispatching.model import NEVER
from atmo.kernels.jit import entry_kernel, kernel
from atmo.kernels.records import Array

_PATHS_TRIED = 4  # before a train that cannot be placed has another taken out
_TURNS_A_TRAIN = 30


@entry_kernel
def allocate(arrays: Arrays, board: Board, starts: Array, order: Array, most_placings: int) -> bool:
    """Place all trains, beginning in the given order. False if that fails.

    A train with `starts` keeps its path, and those times unless it must wait. Others get a random path.
    """
    tally, count = board.tally[0], len(order)
    tally.next_rank = tally.queue_head = tally.queue_size = 0
    for train in order:
        _inherit(arrays, board, starts, train)
        _withdraw(arrays, board, train)
    for _ in range(count * (_TURNS_A_TRAIN + most_placings)):
        if tally.queue_size == 0:
            break
        train = board.queue[tally.queue_head]
        tally.queue_head, tally.queue_size = (tally.queue_head + 1) % count, tally.queue_size - 1
        board.turns[train].waiting = 0
        _take_turn(arrays, board, train, most_placings)
    return bool(tally.queue_size == 0)


@kernel
def _inherit(arrays: Arrays, board: Board, starts: Array, train: int) -> None:
    previous = NONE
    for index in range(arrays.trains[train].entry, arrays.trains[train].exit + 1):
        slot = board.slots[index]
        slot.start, slot.previous, slot.next = starts[index], previous, NONE
        if slot.start != NONE:
            if previous != NONE:
                board.slots[previous].next = index
            previous = index
    turn = board.turns[train]
    turn.has_path, turn.times_placed, turn.waiting = previous != NONE, 0, 0


@kernel
def _withdraw(arrays: Arrays, board: Board, train: int) -> None:
    """Free all that a train holds but its claims, and put it at the back of the queue."""
    for index in range(arrays.trains[train].entry, arrays.trains[train].exit + 1):
        slot, claim = board.slots[index], board.claims[index]
        slot.holds, slot.held_from, slot.held_until = claim.exists, claim.start, claim.end
    turn, tally = board.turns[train], board.tally[0]
    turn.rank = NONE
    if not turn.waiting:
        board.queue[(tally.queue_head + tally.queue_size) % len(board.queue)] = train
        tally.queue_size, turn.waiting = tally.queue_size + 1, 1


@kernel
def _evict(arrays: Arrays, board: Board, train: int) -> None:
    _withdraw(arrays, board, train)
    time_path(arrays, board, train)


@kernel
def _take_turn(arrays: Arrays, board: Board, train: int, most_placings: int) -> None:
    """Place a train. If delays cannot make room, try other paths, then take out a train in its way."""
    turn, tally = board.turns[train], board.tally[0]
    for attempt in range(_PATHS_TRIED + 2 * len(board.turns)):
        if not turn.has_path:
            draw_path(arrays, board, train)
            time_path(arrays, board, train)
        if _fit(arrays, board, train, most_placings):
            _place(arrays, board, train)
            return
        turn.has_path = 0
        if attempt >= _PATHS_TRIED - 1:
            if tally.obstacle == NONE or board.turns[tally.obstacle].rank == NONE:
                break
            _withdraw(arrays, board, tally.obstacle)
            board.turns[tally.obstacle].has_path = 0
    _withdraw(arrays, board, train)


@kernel
def _place(arrays: Arrays, board: Board, train: int) -> None:
    for index in range(arrays.trains[train].entry, arrays.trains[train].exit + 1):
        slot = board.slots[index]
        slot.holds = slot.start != NONE
        if slot.holds:
            slot.held_from, slot.held_until = slot.start, _end(board, index)
    turn, tally = board.turns[train], board.tally[0]
    turn.rank, turn.times_placed = tally.next_rank, turn.times_placed + 1
    tally.next_rank += 1


@kernel
def _end(board: Board, index: int) -> int:
    following = board.slots[index].next
    return NEVER if following == NONE else int(board.slots[following].start)


@kernel
def _fit(arrays: Arrays, board: Board, train: int, most_placings: int) -> bool:
    """Delay the train until its path is free. Each delay lengthens the operation before, so step back."""
    board.tally[0].obstacle = NONE
    index = arrays.trains[train].entry
    while index != NONE:
        slot = board.slots[index]
        if slot.start > arrays.operations[index].latest:
            return False
        before = slot.start
        if not _keep_links(arrays, board, index):
            return False
        free, cost_to_others = _free_from(arrays, board, index, most_placings)
        if free > slot.start and cost_to_others < look_ahead(arrays, board, index, free):
            for other in range(len(board.turns)):
                if board.turns[other].in_the_way == index + 1:
                    board.turns[other].in_the_way = 0
                    _evict(arrays, board, other)
        elif not delay(arrays, board, index, free):
            return False
        elif slot.start == before:
            index = slot.next
        elif slot.previous != NONE:
            index = slot.previous
    return True


@kernel
def _free_from(arrays: Arrays, board: Board, index: int, most_placings: int) -> tuple[int, int]:
    """When the trains that clash with an operation are gone, and what it would cost them to wait instead.

    That cost is NEVER if one of them may not be moved. Else they are marked as `in_the_way`.
    """
    operation, start, end = arrays.operations[index], board.slots[index].start, _end(board, index)
    free, cost = start, 0 if most_placings > 1 else NEVER
    if most_placings > 1:
        for train in range(len(board.turns)):
            board.turns[train].in_the_way = 0
    for position in range(operation.first_use, operation.end_use):
        use = arrays.uses[position]
        # At one instant, trains placed earlier move first. So this train must be gone before then.
        gone = end + max(use.release, 1)
        for user in range(board.first_user[use.resource], board.first_user[use.resource + 1]):
            other = board.users[user]
            slot = board.slots[other.operation]
            if not slot.holds or slot.held_from >= gone or slot.held_until + other.release <= start:
                continue
            train = arrays.operations[other.operation].train
            if train == operation.train:
                continue
            free, turn = max(free, slot.held_until + other.release), board.turns[train]
            board.tally[0].obstacle = train
            if turn.rank == NONE or turn.times_placed >= most_placings:
                cost = NEVER
            elif not turn.in_the_way:
                turn.in_the_way = index + 1
                cost = min(NEVER, cost + look_ahead(arrays, board, other.operation, gone))
    return free, cost


@kernel
def _keep_links(arrays: Arrays, board: Board, index: int) -> bool:
    """Wait for the placed trains that come first. False if one that must follow is too early for that."""
    operation = arrays.operations[index]
    for side in range(operation.first_link, operation.end_link):
        link = arrays.links[arrays.operation_links[side]]
        other = link.before + link.after - index
        if not is_placed(arrays, board, other):
            continue
        first = board.slots[link.before].next if link.before_at_end else link.before
        second = board.slots[link.after].next if link.after_at_end else link.after
        if index == link.after:
            kept = delay(arrays, board, second, board.slots[first].start + link.gap)
        else:
            kept = board.slots[first].start + max(link.gap, 1) <= board.slots[second].start
        if not kept:
            tally = board.tally[0]
            if tally.obstacle == NONE or random_below(board, len(board.turns)) % 2 == 0:
                tally.obstacle = arrays.operations[other].train
            return False
    return True
