"""The cheapest path of one train through the others, by A* over the gaps between their uses.

The train may stay longer than a gap lasts. It then pushes the train behind it, and pays for that train's
delay. What that train passes on to others is not known until the board has settled.
"""

import math
from typing import NamedTuple

import numpy as np

from atmo.dispatching.insertion.board import (
    AHEAD,
    AT_END,
    AT_START,
    BEHIND,
    KEY,
    LAST_KEY,
    LAST_TIME,
    NEXT,
    NONE,
    ORDER_BITS,
    Board,
    event_at,
    first_use_from,
    free_key,
    price,
    start_key,
    time_of,
)
from atmo.dispatching.model import NEVER
from atmo.kernels.heap import clear, pop, push, size
from atmo.kernels.jit import as_int64, inline_kernel, kernel
from atmo.kernels.records import Array, Records, record_type

# A way to start an operation in a gap.
LABEL = record_type(
    "operation parent sibling time"
    " cut first"  # the key and the event of the first use behind the gap
    " closes tightest"  # leaving later pushes this event
    " deadline"  # leaving later pushes too far
    " leader position"  # the last event ahead of the gap, and the greatest key of any on the path
    " pushed beaten",  # the train that was last pushed; whether a better label has been found
    "cost paid",  # `paid` is the part of the cost for pushing that train
)
STYLE = record_type(
    "reach"  # the longest push
    " wary"  # push only events that lie after all that the train has followed, which rules out deadlock
    " labels",
    "bound"  # of the cost
    " regard"  # what a unit of another train's cost counts
    " friction"  # the cost of a unit of time pushed, even where it makes no train late
    " haste",  # and that of a unit of time until the train's exit
)
_TIE = 1e-5


class Router(NamedTuple):
    labels: Records
    open_labels: Records  # a heap
    cursors: Array  # by use of the train, the use that would be behind it
    style: Records  # one `STYLE`


@inline_kernel
def _push_price(board: Board, router: Router, event: int, time: int) -> float:
    """What it costs a train, up to where its waits absorb the delay, if this event is put off to `time`."""
    cells, style = board.cells, router.style[0]
    friction, added = style.friction * (time - time_of(cells, event)), 0
    while event != NONE and time > time_of(cells, event):
        row = board.operations[event]
        if row.first_cost < row.end_cost:
            added += price(board, event, time) - price(board, event, time_of(cells, event))
        time += row.duration
        event = cells[event, NEXT]
    return float(friction + style.regard * added)


@inline_kernel
def _may_precede(board: Board, router: Router, index: int, event: int) -> bool:
    """Not if the path to this label has followed the event's train in this event or a later one."""
    if event == NONE:
        return True
    key, train = board.cells[event, KEY], board.operations[event].train
    while index != NONE and router.labels[index].position >= key:
        leader = router.labels[index].leader
        if router.style[0].wary or (leader >= event and board.operations[leader].train == train):
            return False
        index = router.labels[index].parent
    return True


@inline_kernel
def _follow(board: Board, label: Records, event: int) -> None:
    key = board.cells[event, KEY]
    if label.leader == NONE or key > board.cells[label.leader, KEY]:
        label.leader = event
        label.position = max(label.position, key)


@inline_kernel
def _enter_gap(board: Board, router: Router, label: Records) -> bool:
    """Describe the gap at the cursors. False if another train holds a resource right across it."""
    cells, uses, row = board.cells, board.uses, board.operations[label.operation]
    label.cut, label.closes, label.deadline = LAST_KEY, NEVER, NEVER
    label.first = label.tightest = label.leader = NONE
    is_open = True
    for use in range(row.first_use, row.end_use):
        behind = router.cursors[use]
        ahead, end = cells[behind, AHEAD], NONE
        if ahead < len(uses):
            label.time = max(label.time, free_key(board, ahead) >> ORDER_BITS)
            end = cells[uses[ahead].operation, NEXT]
            _follow(board, label, uses[ahead].operation if end == NONE else end)
        if behind < len(uses):
            event, release = uses[behind].operation, uses[use].release
            start = time_of(cells, event)
            is_open &= event != end
            if cells[event, KEY] < label.cut:
                label.cut, label.first = cells[event, KEY], event
            if start - release < label.closes:
                label.closes, label.tightest = start - release, event
            latest = min(start + router.style[0].reach, board.operations[event].latest)
            label.deadline = min(label.deadline, latest - release)
    return is_open


@inline_kernel
def _await_links(board: Board, label: Records, operation: int, at_end: int) -> None:
    for index in range(board.operations[operation].first_link, board.operations[operation].end_link):
        link = board.links[index]
        if link.after == operation and link.after_at_end == at_end:
            before = event_at(board.cells, link.before, link.before_at_end)
            if before != NONE:
                label.time = max(label.time, time_of(board.cells, before) + link.gap)
                _follow(board, label, before)


@kernel
def _links_price(board: Board, router: Router, index: int, operation: int, at_end: int) -> float:
    """For holding up the trains that must wait for this label's event."""
    total = 0.0
    for position in range(board.operations[operation].first_link, board.operations[operation].end_link):
        link = board.links[position]
        after = event_at(board.cells, link.after, link.after_at_end)
        if link.before == operation and link.before_at_end == at_end and after != NONE:
            time = router.labels[index].time + link.gap
            if time > min(board.operations[after].latest, LAST_TIME):
                return math.inf
            if not _may_precede(board, router, index, after):
                return math.inf
            if time > time_of(board.cells, after):
                total += _push_price(board, router, after, time)
    return total


@inline_kernel
def _charge(board: Board, router: Router, index: int) -> None:
    """Add the cost of the label's event. A train that is pushed again and again is paid for once."""
    label = router.labels[index]
    parent = router.labels[label.parent]
    label.cost = parent.cost + price(board, label.operation, label.time)
    label.pushed, label.paid = parent.pushed, parent.paid
    if label.time > parent.closes:
        event = parent.tightest
        owed = _push_price(board, router, event, time_of(board.cells, event) + label.time - parent.closes)
        if board.operations[event].train != label.pushed:
            label.pushed, label.paid = board.operations[event].train, 0.0
        label.cost += max(0.0, owed - label.paid)
        label.paid = max(owed, label.paid)
    if len(board.links):
        label.cost += _links_price(board, router, index, label.operation, AT_START)
        if parent.operation != NONE:
            label.cost += _links_price(board, router, index, parent.operation, AT_END)


@inline_kernel
def _price_to_come(board: Board, operation: int, time: int) -> int:
    row = board.operations[operation]
    goal = board.trains[row.train].goal
    if operation >= goal:
        return 0
    arrival = time + row.tail - board.operations[goal].tail
    return price(board, goal, max(arrival, board.operations[goal].earliest))


@inline_kernel
def _is_beaten(labels: Records, label: Records) -> bool:
    """Compare it with the other labels of its gap, and mark those that it beats."""
    index = label.sibling
    while index != NONE:
        other = labels[index]
        if other.cut == label.cut:
            if other.time <= label.time and other.cost <= label.cost:
                return True
            if label.time <= other.time and label.cost <= other.cost:
                other.beaten = True
        index = other.sibling
    return False


@inline_kernel
def _keep(board: Board, router: Router, index: int, to_come: int) -> None:
    label, style = router.labels[index], router.style[0]
    row = board.operations[label.operation]
    label.sibling, label.beaten = row.label, False
    if label.cost + to_come > style.bound or _is_beaten(router.labels, label):
        return
    row.label = index
    style.labels += 1
    last = board.trains[row.train].exit
    lost = max(0, label.time + row.tail - board.operations[last].earliest)
    # Among equals the search goes deep, along tracks picked by chance.
    tie = _TIE * (row.steps + np.random.random())
    push(router.open_labels, label.cost + to_come + style.haste * lost + tie, index)


@inline_kernel
def _extend(board: Board, router: Router, origin: int, operation: int) -> None:
    """Label each gap of the operation that can be reached from a label."""
    parent, row, style = router.labels[origin], board.operations[operation], router.style[0]
    ready = row.earliest
    if parent.operation != NONE:
        ready = max(ready, parent.time + board.operations[parent.operation].duration)
    stay = NEVER if operation == board.trains[row.train].exit else row.duration
    for use in range(row.first_use, row.end_use):
        soonest = min(max(0, ready + stay + board.uses[use].release - style.reach), LAST_TIME)
        router.cursors[use] = first_use_from(board, board.uses[use].resource, soonest << ORDER_BITS)
    while style.labels < len(router.labels):
        board.status[0].work += 1
        index = style.labels
        label = router.labels[index]
        label.operation, label.parent, label.time, label.position = operation, origin, ready, parent.position
        is_open = _enter_gap(board, router, label)
        if len(board.links):
            _await_links(board, label, operation, AT_START)
            if parent.operation != NONE:
                _await_links(board, label, parent.operation, AT_END)
        if label.time > min(parent.deadline, row.latest, LAST_TIME - 1):
            return
        to_come = _price_to_come(board, operation, label.time)
        if parent.cost + to_come > style.bound or not _may_precede(board, router, index, parent.first):
            return
        fits = label.cut == LAST_KEY or label.time + stay <= label.deadline
        if is_open and fits and _may_precede(board, router, index, label.first):
            _charge(board, router, index)
            _keep(board, router, index, to_come)
        if label.cut == LAST_KEY:
            return
        for use in range(row.first_use, row.end_use):
            if start_key(board, router.cursors[use]) == label.cut:
                router.cursors[use] = board.cells[router.cursors[use], BEHIND]


@kernel
def find_path(board: Board, router: Router, train: int) -> int:
    """The label at the exit of a train that is off the board, or NONE. Label 0 comes before the entry."""
    entry, last = board.trains[train].entry, board.trains[train].exit
    for operation in range(entry, last + 1):
        board.operations[operation].label = NONE
    root = router.labels[0]
    root.operation = root.parent = root.first = root.leader = root.position = root.pushed = NONE
    root.closes = root.deadline = NEVER
    router.style[0].labels = 1
    clear(router.open_labels)
    push(router.open_labels, 0.0, as_int64(0))
    while size(router.open_labels):
        index = pop(router.open_labels)
        operation = router.labels[index].operation
        if operation == last:
            return index
        if router.labels[index].beaten:
            continue
        row = board.operations[max(operation, entry)]
        for arc in range(row.first_successor, row.end_successor) if index else range(1):
            _extend(board, router, index, board.successors[arc] if index else entry)
    return NONE
