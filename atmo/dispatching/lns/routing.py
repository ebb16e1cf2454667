"""Find the cheapest path of one train through the others, by A* over the gaps between their uses.

The train may stay longer than a gap lasts. It then pushes the train behind it, and pays for that train's
delay. The delay which that train passes on to others is not known until the times have been propagated.
"""

import math
from typing import NamedTuple

import numpy as np

from atmo.dispatching.lns.solution import (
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
    PartialSolution,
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
    " pushed dominated",  # the train that was last pushed; whether a better label has been found
    "cost paid",  # `paid` is the part of the cost for pushing that train
)
ROUTING_SETTINGS = record_type(
    "reach"  # the longest push
    " cautious"  # push only events that lie after all that the train has followed, which rules out deadlock
    " labels",
    "bound"  # of the cost
    " regard"  # what a unit of another train's cost counts
    " friction"  # the cost of a unit of time pushed, even where it makes no train late
    " time_price",  # and that of a unit of time until the train's exit
)
_TIE = 1e-5


class Router(NamedTuple):
    labels: Records
    open_labels: Records  # a heap
    cursors: Array  # by use of the train, the use that would be behind it
    settings: Records  # one `ROUTING_SETTINGS`


@inline_kernel
def _push_price(solution: PartialSolution, router: Router, event: int, time: int) -> float:
    """The cost of putting an event off to `time`, for its train up to where its waits absorb the delay."""
    cells, settings = solution.cells, router.settings[0]
    friction, added = settings.friction * (time - time_of(cells, event)), 0
    while event != NONE and time > time_of(cells, event):
        row = solution.operations[event]
        if row.first_cost < row.end_cost:
            added += price(solution, event, time) - price(solution, event, time_of(cells, event))
        time += row.duration
        event = cells[event, NEXT]
    return float(friction + settings.regard * added)


@inline_kernel
def _may_precede(solution: PartialSolution, router: Router, index: int, event: int) -> bool:
    """Whether the path to this label may go ahead of an event without a deadlock.

    It may not if it has already followed the event's train in that event or a later one.
    """
    if event == NONE:
        return True
    key, train = solution.cells[event, KEY], solution.operations[event].train
    while index != NONE and router.labels[index].position >= key:
        leader = router.labels[index].leader
        if router.settings[0].cautious or (leader >= event and solution.operations[leader].train == train):
            return False
        index = router.labels[index].parent
    return True


@inline_kernel
def _follow(solution: PartialSolution, label: Records, event: int) -> None:
    key = solution.cells[event, KEY]
    if label.leader == NONE or key > solution.cells[label.leader, KEY]:
        label.leader = event
        label.position = max(label.position, key)


@inline_kernel
def _enter_gap(solution: PartialSolution, router: Router, label: Records) -> bool:
    """Describe the gap at the cursors in a label. Return False if a train holds a resource across it."""
    cells, uses, row = solution.cells, solution.uses, solution.operations[label.operation]
    label.cut, label.closes, label.deadline = LAST_KEY, NEVER, NEVER
    label.first = label.tightest = label.leader = NONE
    is_open = True
    for use in range(row.first_use, row.end_use):
        behind = router.cursors[use]
        ahead, end = cells[behind, AHEAD], NONE
        if ahead < len(uses):
            label.time = max(label.time, free_key(solution, ahead) >> ORDER_BITS)
            end = cells[uses[ahead].operation, NEXT]
            _follow(solution, label, uses[ahead].operation if end == NONE else end)
        if behind < len(uses):
            event, release = uses[behind].operation, uses[use].release
            start = time_of(cells, event)
            is_open &= event != end
            if cells[event, KEY] < label.cut:
                label.cut, label.first = cells[event, KEY], event
            if start - release < label.closes:
                label.closes, label.tightest = start - release, event
            latest = min(start + router.settings[0].reach, solution.operations[event].latest)
            label.deadline = min(label.deadline, latest - release)
    return is_open


@inline_kernel
def _await_links(solution: PartialSolution, label: Records, operation: int, at_end: int) -> None:
    for index in range(solution.operations[operation].first_link, solution.operations[operation].end_link):
        link = solution.links[index]
        if link.after == operation and link.after_at_end == at_end:
            before = event_at(solution.cells, link.before, link.before_at_end)
            if before != NONE:
                label.time = max(label.time, time_of(solution.cells, before) + link.gap)
                _follow(solution, label, before)


@kernel
def _links_price(solution: PartialSolution, router: Router, index: int, operation: int, at_end: int) -> float:
    """The cost of holding up the trains that a precedence makes wait for this label's event."""
    total = 0.0
    for position in range(solution.operations[operation].first_link, solution.operations[operation].end_link):
        link = solution.links[position]
        after = event_at(solution.cells, link.after, link.after_at_end)
        if link.before == operation and link.before_at_end == at_end and after != NONE:
            time = router.labels[index].time + link.gap
            if time > min(solution.operations[after].latest, LAST_TIME):
                return math.inf
            if not _may_precede(solution, router, index, after):
                return math.inf
            if time > time_of(solution.cells, after):
                total += _push_price(solution, router, after, time)
    return total


@inline_kernel
def _charge(solution: PartialSolution, router: Router, index: int) -> None:
    """Add the cost of the label's event. A train that is pushed again and again is paid for once."""
    label = router.labels[index]
    parent = router.labels[label.parent]
    label.cost = parent.cost + price(solution, label.operation, label.time)
    label.pushed, label.paid = parent.pushed, parent.paid
    if label.time > parent.closes:
        event = parent.tightest
        owed = _push_price(
            solution, router, event, time_of(solution.cells, event) + label.time - parent.closes
        )
        if solution.operations[event].train != label.pushed:
            label.pushed, label.paid = solution.operations[event].train, 0.0
        label.cost += max(0.0, owed - label.paid)
        label.paid = max(owed, label.paid)
    if len(solution.links):
        label.cost += _links_price(solution, router, index, label.operation, AT_START)
        if parent.operation != NONE:
            label.cost += _links_price(solution, router, index, parent.operation, AT_END)


@inline_kernel
def _price_to_come(solution: PartialSolution, operation: int, time: int) -> int:
    row = solution.operations[operation]
    goal = solution.trains[row.train].goal
    if operation >= goal:
        return 0
    arrival = time + row.tail - solution.operations[goal].tail
    return price(solution, goal, max(arrival, solution.operations[goal].earliest))


@inline_kernel
def _is_dominated(labels: Records, label: Records) -> bool:
    """Whether another label of this gap is as early and as cheap. Mark those that this one dominates."""
    index = label.sibling
    while index != NONE:
        other = labels[index]
        if other.cut == label.cut:
            if other.time <= label.time and other.cost <= label.cost:
                return True
            if label.time <= other.time and label.cost <= other.cost:
                other.dominated = True
        index = other.sibling
    return False


@inline_kernel
def _keep(solution: PartialSolution, router: Router, index: int, to_come: int) -> None:
    label, settings = router.labels[index], router.settings[0]
    row = solution.operations[label.operation]
    label.sibling, label.dominated = row.label, False
    if label.cost + to_come > settings.bound or _is_dominated(router.labels, label):
        return
    row.label = index
    settings.labels += 1
    last = solution.trains[row.train].exit
    lost = max(0, label.time + row.tail - solution.operations[last].earliest)
    # Among equals the search goes deep, along tracks picked by chance.
    tie = _TIE * (row.steps + np.random.random())
    push(router.open_labels, label.cost + to_come + settings.time_price * lost + tie, index)


@inline_kernel
def _extend(solution: PartialSolution, router: Router, origin: int, operation: int) -> None:
    """Label each gap of the operation that can be reached from a label."""
    parent, row, settings = router.labels[origin], solution.operations[operation], router.settings[0]
    ready = row.earliest
    if parent.operation != NONE:
        ready = max(ready, parent.time + solution.operations[parent.operation].duration)
    stay = NEVER if operation == solution.trains[row.train].exit else row.duration
    for use in range(row.first_use, row.end_use):
        soonest = min(max(0, ready + stay + solution.uses[use].release - settings.reach), LAST_TIME)
        router.cursors[use] = first_use_from(solution, solution.uses[use].resource, soonest << ORDER_BITS)
    while settings.labels < len(router.labels):
        solution.status[0].work += 1
        index = settings.labels
        label = router.labels[index]
        label.operation, label.parent, label.time, label.position = operation, origin, ready, parent.position
        is_open = _enter_gap(solution, router, label)
        if len(solution.links):
            _await_links(solution, label, operation, AT_START)
            if parent.operation != NONE:
                _await_links(solution, label, parent.operation, AT_END)
        if label.time > min(parent.deadline, row.latest, LAST_TIME - 1):
            return
        to_come = _price_to_come(solution, operation, label.time)
        if parent.cost + to_come > settings.bound or not _may_precede(solution, router, index, parent.first):
            return
        fits = label.cut == LAST_KEY or label.time + stay <= label.deadline
        if is_open and fits and _may_precede(solution, router, index, label.first):
            _charge(solution, router, index)
            _keep(solution, router, index, to_come)
        if label.cut == LAST_KEY:
            return
        for use in range(row.first_use, row.end_use):
            if start_key(solution, router.cursors[use]) == label.cut:
                router.cursors[use] = solution.cells[router.cursors[use], BEHIND]


@kernel
def find_path(solution: PartialSolution, router: Router, train: int) -> int:
    """Route a train that is not placed, and return the label at its exit, or NONE if there is no path.

    Label 0 is the root, which comes before the train's entry.
    """
    entry, last = solution.trains[train].entry, solution.trains[train].exit
    for operation in range(entry, last + 1):
        solution.operations[operation].label = NONE
    root = router.labels[0]
    root.operation = root.parent = root.first = root.leader = root.position = root.pushed = NONE
    root.closes = root.deadline = NEVER
    router.settings[0].labels = 1
    clear(router.open_labels)
    push(router.open_labels, 0.0, as_int64(0))
    while size(router.open_labels):
        index = pop(router.open_labels)
        operation = router.labels[index].operation
        if operation == last:
            return index
        if router.labels[index].dominated:
            continue
        row = solution.operations[max(operation, entry)]
        for arc in range(row.first_successor, row.end_successor) if index else range(1):
            _extend(solution, router, index, solution.successors[arc] if index else entry)
    return NONE
