"""The working solution and its running totals. A move changes some trains, and is then kept or taken back."""

import numpy as np

from atmo.kernels import sparse_set
from atmo.kernels.jit import entry_kernel, inline_kernel, kernel
from atmo.kernels.records import Record, Records
from atmo.timetabling.compiled.graph import CLOSED, ON_TRACK
from atmo.timetabling.compiled.pairs import find_pairs
from atmo.timetabling.compiled.problem import NONE, OPTIONAL, Problem
from atmo.timetabling.lns.costs import excess, least_cost, set_floors, slot_of_pair
from atmo.timetabling.lns.workspace import BEST, KEPT, NOW, Workspace


@inline_kernel
def is_placed(problem: Problem, work: Workspace, train: int) -> bool:
    return bool(work.schedule[problem.trains[train].first_visit].track != NONE)


@inline_kernel
def list_pairs(problem: Problem, work: Workspace, first_visit: int, visits: int, reach: int) -> int:
    """List in `work.pairs` those of some visits with less than `reach` seconds to spare, and count them.

    With a reach of 0, these are the visits' conflicts.
    """
    end, margin = first_visit + visits, work.goal[0].margin
    count, _ = find_pairs(problem, work.schedule, first_visit, end, margin, reach, False, work.pairs)
    return min(count, len(work.pairs))


@kernel
def lift(problem: Problem, work: Workspace, train: int) -> None:
    """Take a train out. Its times and modes stay in the schedule."""
    if is_placed(problem, work, train):
        _count(problem, work, train, -1)
        _count_vehicles(problem, work, train, -1)
        own = problem.trains[train]
        for placed in work.schedule[own.first_visit : own.first_visit + own.length]:
            placed.track = NONE
        _count_vehicles(problem, work, train, 1)


@kernel
def place(problem: Problem, work: Workspace, train: int, path: Records, shift: int) -> None:
    """Put a lifted train on a path, moved by `shift` seconds."""
    _count_vehicles(problem, work, train, -1)
    own = problem.trains[train]
    for position in range(own.length):
        placed, step = work.schedule[own.first_visit + position], path[position]
        placed.arrival, placed.departure = step.arrival + shift, step.departure + shift
        placed.track, placed.stop = step.track, step.stop
    _count(problem, work, train, 1)
    _count_vehicles(problem, work, train, 1)


@kernel
def _count(problem: Problem, work: Workspace, train: int, sign: int) -> None:
    """Add a placed train to the totals (1), or take it off (−1)."""
    totals, own = work.totals[NOW], problem.trains[train]
    sparse_set.add(work.changed, train)
    sparse_set.add(work.recounted, train)
    if sign > 0:
        work.excess[NOW, train] = excess(problem, work, train)
    totals.excess += sign * work.excess[NOW, train]
    if own.kind == OPTIONAL:
        totals.optional += sign * own.priority
        totals.optional_floor += sign * least_cost(work, own)
    if sign > 0 or work.conflicts[NOW, train] > 0:
        for pair in work.pairs[: list_pairs(problem, work, own.first_visit, own.length, 0)]:
            _count_conflict(problem, work, pair, sign)


@inline_kernel
def _count_conflict(problem: Problem, work: Workspace, pair: Record, sign: int) -> None:
    work.totals[NOW].conflicts += sign
    work.totals[NOW].weighted += sign * work.conflict_weights[slot_of_pair(problem, pair)]
    for visit in (pair.one, pair.other):
        work.conflicts[NOW, problem.visits[visit].train] += sign
        sparse_set.add(work.recounted, problem.visits[visit].train)


@kernel
def _count_vehicles(problem: Problem, work: Workspace, train: int, sign: int) -> None:
    """Count the other trains' conflicts that depend on this one: those on a track that its vehicle holds."""
    own, counted = problem.trains[train], 0
    for end in range(2 if len(problem.vehicles) else 0):
        visit = problem.visits[own.first_visit + end * (own.length - 1)]
        if visit.end_of_vehicle == counted:
            continue
        for mate in problem.vehicles[visit.first_of_vehicle : visit.end_of_vehicle]:
            if problem.visits[mate].train == train:
                continue
            for pair in work.pairs[: list_pairs(problem, work, mate, 1, 0)]:
                other = problem.visits[pair.other]
                on_track = pair.kind == ON_TRACK or (pair.kind == CLOSED and pair.resource < 0)
                # A pair of two visits that are both gone through here counts only once.
                seen = other.end_of_vehicle > 0 and (
                    other.end_of_vehicle == counted
                    or (other.end_of_vehicle == visit.end_of_vehicle and pair.other < mate)
                )
                if on_track and other.train != train and not seen:
                    _count_conflict(problem, work, pair, sign)
        counted = visit.end_of_vehicle


@entry_kernel
def end_move(problem: Problem, work: Workspace, keep: bool) -> None:
    """Keep the changes since the last move, or take them back."""
    source, target = (NOW, KEPT) if keep else (KEPT, NOW)
    work.totals[target] = work.totals[source]
    for at in range(sparse_set.size(work.recounted)):
        train = sparse_set.member(work.recounted, at)
        work.conflicts[target, train] = work.conflicts[source, train]
        work.excess[target, train] = work.excess[source, train]
        if work.conflicts[NOW, train]:
            sparse_set.add(work.conflicting, train)
        else:
            sparse_set.discard(work.conflicting, train)
    for at in range(sparse_set.size(work.changed)):
        train = sparse_set.member(work.changed, at)
        if keep:
            _copy_train(problem.trains[train], work.schedule, work.kept)
            sparse_set.add(work.unlike_best, train)
        else:
            _copy_train(problem.trains[train], work.kept, work.schedule)
    sparse_set.clear(work.recounted)
    sparse_set.clear(work.changed)
    if keep and beats(work.totals[NOW], work.totals[BEST]):
        work.totals[BEST] = work.totals[NOW]
        for at in range(sparse_set.size(work.unlike_best)):
            train = sparse_set.member(work.unlike_best, at)
            _copy_train(problem.trains[train], work.schedule, work.best)
        sparse_set.clear(work.unlike_best)


@inline_kernel
def _copy_train(train: Record, source: Records, target: Records) -> None:
    for visit in range(train.first_visit, train.first_visit + train.length):
        target[visit] = source[visit]


@inline_kernel
def beats(one: Record, other: Record) -> bool:
    cheaper = one.excess + one.optional_floor < other.excess + other.optional_floor - 1e-6
    return bool(one.conflicts < other.conflicts or (one.conflicts == other.conflicts and cheaper))


@entry_kernel
def return_to_best(problem: Problem, work: Workspace) -> None:
    """Take back every move since the best solution. The work depends only on the trains that differ."""
    for at in range(sparse_set.size(work.unlike_best)):
        lift(problem, work, sparse_set.member(work.unlike_best, at))
    for at in range(sparse_set.size(work.unlike_best)):
        train = sparse_set.member(work.unlike_best, at)
        path = work.best[problem.trains[train].first_visit :]
        if path[0].track != NONE:
            place(problem, work, train, path, 0)
    end_move(problem, work, True)
    sparse_set.clear(work.unlike_best)


def forget_best(work: Workspace) -> None:
    """Make the next move that is kept the best so far."""
    work.totals.conflicts[BEST] = np.iinfo(np.int64).max


@entry_kernel
def load(problem: Problem, work: Workspace, schedule: Records) -> None:
    """Start from a schedule, which must not be `work.schedule`, as a move that is still to be kept."""
    set_floors(problem, work)
    totals = work.totals[NOW]
    totals.conflicts, totals.excess, totals.weighted = 0, 0.0, 0.0
    totals.optional, totals.optional_floor = 0.0, 0.0
    for placed in work.schedule:
        # Nothing of the last chain may stay, or a result would depend on the process that it ran in.
        placed.arrival, placed.departure, placed.track, placed.stop = 0, 0, NONE, 0
    sparse_set.clear(work.conflicting)
    for train in range(len(problem.trains)):
        work.conflicts[NOW, train], work.excess[NOW, train] = 0, 0.0
        sparse_set.add(work.changed, train)
        sparse_set.add(work.recounted, train)
    for train in range(len(problem.trains)):
        path = schedule[problem.trains[train].first_visit :]
        if path[0].track != NONE:
            place(problem, work, train, path, 0)
