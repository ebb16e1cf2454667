"""The arcs along which delay spreads in a schedule, in an order in which one pass simulates a day.

An arc makes its head at least as late as its tail, plus a primary delay, less its slack. No event is early.
"""

import numpy as np

from atmo.kernels.jit import entry_kernel, inline_kernel, kernel
from atmo.kernels.records import Array, Records, blank_records, record_type
from atmo.timetabling.compiled.graph import ON_SECTION, ON_TRACK, PAIR, Arc, kept_arcs, slack
from atmo.timetabling.compiled.pairs import can_conflict, shares_track
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.compiled.rules import own_limits
from atmo.timetabling.delays.primary import PrimaryDelays
from atmo.timetabling.model.instance import Instance

OWN, TURNAROUND, START = 2, 3, 4  # kinds of arc, after ON_TRACK and ON_SECTION
# `row` is that of its primary delay. A start's tail is one past the last event, which is never late.
DELAY_ARC = record_type("tail head kind row", "slack slope")
# A train is held by so many trains ahead of it that are not fixed. Those further on act through these.
TRAINS_AHEAD = 6
_HORIZON, _HORIZON_MEANS = 6 * 3600, 20  # no delay is longer than these seconds plus so many mean delays
_NEVER = 1e8  # seconds of slack


class DelayGraphs:
    """Makes the graph of any schedule of one instance."""

    def __init__(self, instance: Instance, problem: Problem, primary: PrimaryDelays) -> None:
        calls = [call for group in instance.groups for call in group.calls]
        self._problem, self._row, self._recovery = problem, primary.row, instance.recovery
        self._horizon = _HORIZON + _HORIZON_MEANS * primary.longest_mean
        # A late train runs as quickly as it can, even if it is fixed.
        self._unfixed = problem._replace(calls=problem.calls.copy())
        self._unfixed.calls.fixed, self._unfixed.calls.min_run = 0, [call.min_run for call in calls]
        self._least_dwell = np.array([call.dwell[0] if call.dwell else 0 for call in calls])
        self.turnarounds = links_of_kind(instance, problem, "turnaround")

    def arcs(self, schedule: Records) -> Records:
        """Sorted so that all arcs into an event come before any that leaves it, its own train's first."""
        times, running = event_times(schedule), schedule.track != NONE
        own_slack = np.full(len(times), _NEVER)
        _find_own_slack(self._unfixed, schedule, self._least_dwell, 1 - self._recovery, own_slack)
        heads = np.flatnonzero(own_slack < _NEVER)
        starts = 2 * self._problem.trains.first_visit[running[self._problem.trains.first_visit]] + 1
        rows = np.where((heads & 1) <= schedule.stop[heads >> 1], self._row[heads], 0)  # a pass is no stop
        rows[np.isin(heads, starts)] = 0
        links = running_links(self.turnarounds, schedule)
        parts = [
            _arcs(OWN, heads - 1, heads, own_slack[heads], rows),
            _arcs(START, len(times), starts, 0, self._row[starts]),
            _arcs(TURNAROUND, links.tail, links.head, times[links.head] - times[links.tail] - links.low, 0),
            *(self._between_trains(schedule, kind, own_slack.cumsum()) for kind in (ON_TRACK, ON_SECTION)),
        ]
        return _in_order(np.concatenate(parts).view(np.recarray), times)

    def _between_trains(self, schedule: Records, kind: int, slack_so_far: Array) -> Records:
        calls, call = self._problem.calls, self._problem.visits.call
        if kind == ON_TRACK:
            resources, entries = calls.location[call] << 16 | schedule.track, schedule.arrival
        else:
            resources, entries = calls.section[call], schedule.departure
        users = np.flatnonzero((schedule.track != NONE) & (resources != NONE))
        users = users[np.lexsort((entries[users], resources[users]))]
        given = self._problem, schedule, kind, users, resources, slack_so_far, self._horizon
        arcs, pair = blank_records(3 * len(users), DELAY_ARC), blank_records(1, PAIR)
        while (count := _find_arcs(*given, pair, arcs)) > len(arcs):
            arcs = blank_records(count, DELAY_ARC)
        return arcs[:count]


def event_times(schedule: Records) -> Array:
    return np.column_stack([schedule.arrival, schedule.departure]).ravel().astype(np.int64)


def links_of_kind(instance: Instance, problem: Problem, kind: str) -> Records:
    """Each linked pair of one kind, once."""
    sources = [index for index, link in enumerate(instance.links) if link.kind == kind]
    return problem.links[np.isin(problem.links.source, sources) & (problem.links.at_tail > 0)]


def running_links(links: Records, schedule: Records) -> Records:
    return links[(schedule.track[links.tail >> 1] != NONE) & (schedule.track[links.head >> 1] != NONE)]


def _arcs(kind: int, tails: Array, heads: Array, slacks: Array, rows: Array) -> Records:
    arcs = blank_records(len(heads), DELAY_ARC)
    arcs.kind, arcs.tail, arcs.head, arcs.slack, arcs.row = kind, tails, heads, slacks, rows
    return arcs


def _in_order(arcs: Records, times: Array) -> Records:
    """An arc that closes a cycle is left out. Only conflicts, and events at one instant, can make one."""
    by_tail, rank = np.argsort(arcs.tail, kind="stable"), np.full(len(times) + 1, NONE)
    first_arc = np.searchsorted(arcs.tail[by_tail], np.arange(len(rank) + 1))
    waiting = np.bincount(arcs.head, minlength=len(rank))
    by_time = np.argsort(np.append(times, -1), kind="stable")
    _rank_events(first_arc, arcs.head[by_tail], waiting, by_time, np.zeros_like(rank), rank)
    kept = np.flatnonzero(rank[arcs.tail] < rank[arcs.head])
    return arcs.take(kept[np.argsort(rank[arcs.head[kept]], kind="stable")])


@entry_kernel
def _rank_events(
    first_arc: Array, heads: Array, waiting: Array, by_time: Array, stack: Array, rank: Array
) -> None:
    """Kahn's topological sort, which keeps close to the order of time. A second pass breaks the cycles."""
    count = 0
    for forced in range(2):
        for source in by_time:
            if rank[source] != NONE or (waiting[source] and not forced):
                continue
            stack[0], size, rank[source], count = source, 1, count, count + 1
            while size:
                size -= 1
                for head in heads[first_arc[stack[size]] : first_arc[stack[size] + 1]]:
                    waiting[head] -= 1
                    if waiting[head] == 0 and rank[head] == NONE:
                        stack[size], size, rank[head], count = head, size + 1, count, count + 1


@entry_kernel
def _find_own_slack(
    problem: Problem, schedule: Records, least_dwell: Array, pace: float, found: Array
) -> None:
    """The seconds that a late train makes up on the way to each event, from the one before."""
    for visit in range(len(schedule)):
        placed, call = schedule[visit], problem.visits[visit].call
        if placed.track != NONE:
            found[2 * visit + 1] = max(0, placed.departure - placed.arrival - least_dwell[call])
            if problem.calls[call].section != NONE:
                run = schedule[visit + 1].arrival - placed.departure
                found[2 * visit + 2] = run - pace * min(run, own_limits(problem, schedule, visit)[2])


@entry_kernel
def _find_arcs(
    problem: Problem,
    schedule: Records,
    kind: int,
    users: Array,
    resources: Array,
    slack_so_far: Array,
    horizon: int,
    pair: Records,
    found: Records,
) -> int:
    """List the arcs between `users`, which are sorted by resource and time. Returns how many there are."""
    count, pair[0].kind = 0, kind
    for at in range(len(users)):
        visit, nearest, passed = users[at], NONE, 0
        for ahead in users[:at][::-1]:
            too_far = schedule[visit].arrival - schedule[ahead].departure > horizon
            if resources[ahead] != resources[visit] or passed == TRAINS_AHEAD or (too_far and passed):
                break
            if not _take_turns(problem, schedule, kind, ahead, visit):
                continue
            arcs = _arcs_of(problem, schedule, pair, ahead, visit)
            before = after = arcs
            detour = nearest != NONE and _take_turns(problem, schedule, kind, ahead, nearest)
            if detour:
                before = _arcs_of(problem, schedule, pair, ahead, nearest)
                after = _arcs_of(problem, schedule, pair, nearest, visit)
            for index in range(1 if arcs[0].tail == arcs[1].tail else 2):
                arc = arcs[index]
                if detour and _is_implied(schedule, slack_so_far, arc, before, after):
                    continue
                if count < len(found):
                    new = found[count]
                    new.tail, new.head, new.kind = arc.tail, arc.head, kind
                    new.slack, new.slope = slack(schedule, arc), arc.slope
                count += 1
            if not problem.visits[ahead].fixed:
                nearest, passed = ahead if nearest == NONE else nearest, passed + 1
            elif too_far:
                break
    return count


@inline_kernel
def _take_turns(problem: Problem, schedule: Records, kind: int, one: int, other: int) -> bool:
    if kind == ON_TRACK:
        return shares_track(problem, schedule, one, other)
    return can_conflict(problem.visits[one], problem.visits[other])


@kernel
def _arcs_of(problem: Problem, schedule: Records, pair: Records, one: int, other: int) -> tuple[Arc, Arc]:
    """A held track needs no second arc: the train that takes it over has one of its own."""
    pair[0].one, pair[0].other = one, other
    first, second = kept_arcs(problem, schedule, pair[0])
    return first, second if pair[0].kind == ON_SECTION else first


@kernel
def _is_implied(
    schedule: Records, slack_so_far: Array, arc: Arc, before: tuple[Arc, Arc], after: tuple[Arc, Arc]
) -> bool:
    """Whether the way through a train in between passes on at least as much delay as the arc."""
    for one in before:
        for other in after:
            if arc.tail <= one.tail and one.head <= other.tail and other.head <= arc.head:
                own = slack_so_far[one.tail] - slack_so_far[arc.tail]
                own += slack_so_far[other.tail] - slack_so_far[one.head]
                own += slack_so_far[arc.head] - slack_so_far[other.head]
                if own + slack(schedule, one) + slack(schedule, other) <= slack(schedule, arc):
                    return True
    return False
