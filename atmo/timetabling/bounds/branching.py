"""Branch and bound over disjunctions of difference constraints. It knows nothing of trains.

A node's times are those of `network`. The search branches only on a disjunction that these times break. It
picks one by strong branching, and jumps back over the choices that had no part in a subtree's proof.
"""

from typing import NamedTuple

import numpy as np

from atmo.kernels.jit import as_int64, entry_kernel, inline_kernel, kernel
from atmo.kernels.records import Array, Record, Records, blank_records, record_type
from atmo.timetabling.bounds.network import (
    INFINITE,
    NONE,
    Network,
    append_arc,
    go_back,
    holds,
    join,
    make_network,
    require,
    set_mark,
    time_between,
)

# `head` comes at least `low` after `tail`. `rest` counts its alternative's rows from this one on.
ROW = record_type("tail head low rest", size="i4")
# Each second by which `head` comes more than `low` after `tail` costs `weight`.
# The tail sets out no earlier than `start`, so that its whole chain can begin without any cost.
TERM = record_type("tail head low weight start arc")

_DISJUNCTION = record_type("first end", "score")  # its rows, and its running mean of `_probe`
_LEVEL = record_type("arcs changes cost next end serial")  # a mark of the network, and the children left
_CHILD = record_type("row cost")
_CLOSED = record_type("depth serial")  # the node below which an alternative reaches the cutoff
_DEEPEST = 1000
_TRAIL = 500_000
_STEEPNESS = 3  # a subtree is taken to grow with this power of what its cost lacks to the cutoff
_PATIENCE = 3  # disjunctions that are probed in vain, before the best so far is taken
_MEMORY = 0.5  # the weight of the last probe in a disjunction's score
_RESTART = 0.7  # the search begins again when the cutoff falls to this share


class Tree(NamedTuple):
    rows: Records
    disjunctions: Records
    terms: Records
    levels: Records
    children: Records
    trial: Records  # the children of the disjunction being probed
    closed: Records  # by row
    blame: Array  # by depth: the levels whose choices the proofs below have used
    used: Array  # by depth and term: the most of its weight that those proofs need
    broken: Array
    times: Array
    best: Array  # the times of the best leaf
    state: Records


def make_tree(
    events: Records, rows: Records, sizes: Array, terms: Records, cutoff: int
) -> tuple[Tree, Network]:
    """`sizes` are the disjunctions' numbers of rows."""
    disjunctions, widest = blank_records(len(sizes), _DISJUNCTION), int(sizes.max(initial=1))
    disjunctions.end = np.cumsum(sizes)
    disjunctions.first = disjunctions.end - sizes
    depth = min(len(sizes), _DEEPEST) + 2
    state = blank_records(1, record_type("depth cutoff first_cutoff serial"))
    state.cutoff = state.first_cutoff = cutoff
    tree = Tree(
        rows.view(np.recarray),
        disjunctions,
        terms.view(np.recarray),
        blank_records(depth, _LEVEL),
        np.recarray(depth * widest, _CHILD),
        np.recarray(widest, _CHILD),
        blank_records(len(rows), _CLOSED),
        np.empty((depth, depth), np.bool_),
        np.empty((depth, len(terms)), np.int64),
        np.empty(len(sizes), np.int64),
        np.zeros(len(events), np.int64),
        events["preferred"].copy(),
        state,
    )
    arcs = len(terms) + depth * int(rows["rest"].max(initial=1))
    return tree, make_network(events, arcs, _TRAIL + 8 * len(events))


@entry_kernel
def explore(tree: Tree, network: Network, floor: int, work: int) -> bool:
    """Go on until the network has done this much work in all, and say whether the search is over.

    It is over too when a leaf costs no more than `floor`.
    """
    state = tree.state[0]
    if not network.state[0].arcs:
        for term in tree.terms:
            join(network, term.tail, max(network.events[term.tail].preferred, term.start))
            join(network, term.head, network.nodes[term.tail].time + term.low)
            term.arc = network.state[0].arcs
            append_arc(network, term.tail, term.head, term.low, INFINITE, term.weight, NONE)
    while state.depth != NONE and network.state[0].work < work:
        failed = not _branch(tree, network)
        if failed:
            state.cutoff = network.state[0].cost
            for node in range(len(tree.times)):
                tree.best[node] = tree.times[node]
        if state.cutoff <= floor:
            state.depth = NONE
        elif failed and state.depth and state.cutoff < _RESTART * state.first_cutoff:
            # The choices near the root were made for a cutoff that was far too high.
            go_back(network, tree.levels[0])
            state.depth, state.first_cutoff = 0, state.cutoff
        else:
            _next_node(tree, network, failed)
    return bool(state.depth == NONE)


@inline_kernel
def _next_node(tree: Tree, network: Network, failed: bool) -> None:
    """Go to the next child below the cutoff. A failure passes its blame up, past levels that have none."""
    state = tree.state[0]
    if failed:
        _blame(tree, network)
    while True:
        if failed:
            state.depth -= 1
            if state.depth == NONE:
                return
            level, own, below = tree.levels[state.depth], tree.blame[state.depth], tree.blame[state.depth + 1]
            matters = below[state.depth]
            for index in range(state.depth):
                own[index] = below[index] or (matters and own[index])
            for index in range(len(tree.terms)):
                used = tree.used[state.depth, index] if matters else 0
                tree.used[state.depth, index] = max(used, tree.used[state.depth + 1, index])
            if not matters or level.next == level.end:
                continue
        level = tree.levels[state.depth]
        go_back(network, level)
        _choose(tree, network, tree.children[level.next].row)
        level.next += 1
        state.depth += 1
        if network.state[0].cost < state.cutoff:
            return
        _blame(tree, network)
        failed = True


@kernel
def _blame(tree: Tree, network: Network) -> None:
    """The flow proves the node's cost, so a choice whose arcs carry none could as well be another."""
    blame = tree.blame[tree.state[0].depth]
    for index in range(tree.state[0].depth):
        blame[index] = False
    least = INFINITE if network.state[0].cost == INFINITE else 1
    for arc in network.arcs[: network.state[0].arcs]:
        if arc.level != NONE and arc.flow >= least:
            blame[arc.level] = True
    for index in range(len(tree.terms)):
        term = tree.terms[index]
        used = term.weight - network.arcs[term.arc].flow if least == 1 else 0
        tree.used[tree.state[0].depth, index] = max(0, used)


@kernel
def _choose(tree: Tree, network: Network, first: int) -> None:
    state = tree.state[0]
    for row in tree.rows[first : first + tree.rows[first].rest]:
        if network.state[0].cost < state.cutoff:
            require(
                network, as_int64(row.tail), as_int64(row.head), as_int64(row.low), state.depth, state.cutoff
            )
    network.state[0].work += 4


@inline_kernel
def _branch(tree: Tree, network: Network) -> bool:
    """Give the node its children. Without any it is a leaf, which is also safe where the room runs out."""
    state, count = tree.state[0], _find_broken(tree, network)
    if not count or state.depth + 2 >= len(tree.levels) or 2 * network.state[0].changes > len(network.trail):
        return False
    level, first = tree.levels[state.depth], state.depth * len(tree.trial)
    state.serial += 1
    set_mark(network, level)
    level.serial, level.next = state.serial, first
    for index in range(state.depth):
        tree.blame[state.depth, index] = False
    for index in range(len(tree.terms)):
        tree.used[state.depth, index] = 0
    best, patience = np.inf, 0
    while count and patience < _PATIENCE:
        pick = 0
        for index in range(count):
            if tree.disjunctions[tree.broken[index]].score < tree.disjunctions[tree.broken[pick]].score:
                pick = index
        disjunction = tree.disjunctions[tree.broken[pick]]
        count -= 1
        tree.broken[pick] = tree.broken[count]
        score, children, alive = _probe(tree, network, disjunction, best)
        disjunction.score += (score - disjunction.score) * (_MEMORY if disjunction.score else 1.0) + 1e-9
        patience += 1
        if score < best:
            best, patience, level.end = score, 0, first + children
            for index in range(children):
                tree.children[first + index] = tree.trial[index]
            if alive <= 1:
                break
    return True


@inline_kernel
def _probe(tree: Tree, network: Network, disjunction: Record, enough: float) -> tuple[float, int, int]:
    """Try the alternatives, and sort them by cost. The score is a guess at the size of their subtrees."""
    state, score, count, alive = tree.state[0], 0.0, 0, 0
    level, row = tree.levels[state.depth], disjunction.first
    while row < disjunction.end and score < enough:
        closed, cost = tree.closed[row], INFINITE
        if closed.depth > state.depth or tree.levels[closed.depth].serial != closed.serial:
            _choose(tree, network, row)
            cost = network.state[0].cost
            go_back(network, level)
            if cost >= state.cutoff:
                closed.depth, closed.serial = state.depth, level.serial
            else:
                score += 0.001 + ((state.cutoff - cost) / (state.cutoff - level.cost)) ** _STEEPNESS
                alive += 1
        place = count
        while place and tree.trial[place - 1].cost > cost:
            tree.trial[place] = tree.trial[place - 1]
            place -= 1
        tree.trial[place].row, tree.trial[place].cost = row, cost
        count, row = count + 1, row + tree.rows[row].rest
    return score, count, alive


@inline_kernel
def _find_broken(tree: Tree, network: Network) -> int:
    """Give every node a time, and list the disjunctions in which no alternative holds."""
    times, before, after, count = tree.times, 0, 0, 0
    for node in range(1, len(times)):
        event = network.events[node]
        if holds(network, node):
            times[node], before = network.nodes[node].time, node
            continue
        after = max(after, node)
        while after < event.end and not holds(network, after):
            after += 1
        times[node] = time_between(network, node, before, after, event.preferred)
    for index in range(len(tree.disjunctions)):
        at, end = tree.disjunctions[index].first, tree.disjunctions[index].end
        while at < end:
            row = tree.rows[at]
            if times[row.head] - times[row.tail] < row.low:
                at += row.rest
            elif row.rest == 1:
                break
            else:
                at += 1
        if at == end:
            tree.broken[count] = index
            count += 1
    network.state[0].work += (len(times) + len(tree.disjunctions)) // 8
    return count
