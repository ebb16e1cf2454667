"""The rules of a set of trains as disjunctions of difference constraints, which every timetable keeps."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations_with_replacement, permutations, product
from typing import NamedTuple

import numpy as np

from atmo.kernels.records import Array, Record, Records
from atmo.milp.waiting import in_time
from atmo.runtime.budget import Clock
from atmo.timetabling.bounds.branching import ROW, TERM
from atmo.timetabling.bounds.chains import ARRIVES, DEPARTS, NODES, UNDER_WAY, Chain, Route, Stay, route_of
from atmo.timetabling.bounds.network import EVENT
from atmo.timetabling.compiled.objects import as_objects
from atmo.timetabling.compiled.precedence import TIME_ZERO, on_section, on_track
from atmo.timetabling.compiled.problem import NONE, Problem

Arc = tuple[int, int, int]  # the tail, the head, and the least seconds from one to the other
Disjunction = list[list[Arc]]  # the arcs of at least one alternative hold
_NODE_OF = ARRIVES, DEPARTS, NODES + ARRIVES  # by the events of `Precedence`
_SCALES = 1, 2, 4, 10, 20, 100, 1000
_HEAVIEST = 10**6


class Table(NamedTuple):
    rows: Records
    sizes: Array  # the rows of each disjunction


class Subproblem(NamedTuple):
    """Some trains with the network to themselves. Its nodes are time zero, and then theirs in turn."""

    events: Records
    table: Table
    terms: Records
    losses: Array  # the numbers of the terms' losses

    def cost_at(self, times: Array) -> int:
        terms = self.terms
        return int(terms["weight"] @ (times[terms["head"]] - times[terms["tail"]] - terms["low"]))


class Relaxation:
    """It works out the tables of a train or a pair when first asked, and keeps them."""

    def __init__(self, problem: Problem, lone_times: Array) -> None:
        self.problem, self._lone_times, self._rules = problem, lone_times, as_objects(problem.rules)
        priorities = problem.trains["priority"]
        # The search counts in whole numbers. Its cuts hold for any weights, though rounding weakens them.
        self.scale = next((one for one in _SCALES if np.allclose(priorities * one % 1, 0, 0, 1e-12)), None)
        self._weights = np.clip(np.round(priorities * (self.scale or _SCALES[-1])), 1, _HEAVIEST).astype(int)
        self._routes: dict[int, Route] = {}
        self._chains: dict[int, Chain] = {}
        self._tables: dict[tuple[int, int], Table] = {}
        self._crowds: dict[frozenset[int], tuple[set[int], Table]] = {}  # by visits, with their trains
        self._earliest, self._latest = {TIME_ZERO: 0}, {TIME_ZERO: 0}
        self._local = np.zeros(NODES * len(problem.visits) + 1, np.int32)  # the last is for time zero
        self.work = 0  # the visits that it has gone through

    def chain(self, train: int) -> Chain:
        if train not in self._chains:
            if (group := int(self.problem.trains["group"][train])) not in self._routes:
                self._routes[group] = route_of(self.problem, group)
            chain = Chain(self.problem, train, self._routes[group], int(self._lone_times[train]))
            self._earliest.update(enumerate(chain.events["earliest"].tolist(), chain.first))
            self._latest.update(enumerate(chain.events["latest"].tolist(), chain.first))
            self._chains[train] = chain
        return self._chains[train]

    def subproblem(self, trains: Sequence[int], clock: Clock) -> Subproblem:
        """The trains are sorted. Raises `TimeoutError` if the clock ends."""
        chains, local, terms = [self.chain(train) for train in in_time(trains, clock)], self._local, []
        events, first = np.concatenate([np.zeros(1, EVENT), *(chain.events for chain in chains)]), 1
        for chain in chains:
            end = first + len(chain.events)
            events["first"][first:end], events["end"][first:end] = first, end
            local[chain.first : chain.first + end - first], first = np.arange(first, end), end
            weight = self._weights[chain.train]
            terms += [(local[loss.tail], local[loss.head], loss.low, weight, 0) for loss in chain.losses]
        pairs = combinations_with_replacement(chains, 2)
        tables = [self._table_of(*pair) for pair in in_time(pairs, clock)]
        tables += [table for members, table in self._crowds.values() if members.issubset(trains)]
        rows, sizes = map(np.concatenate, zip(*tables, strict=True))
        rows[:, :2] = local[rows[:, :2]]
        losses = np.array([loss.number for chain in chains for loss in chain.losses], np.int32)
        return Subproblem(events, Table(rows.view(ROW).ravel(), sizes), np.array(terms, TERM), losses)

    def forbid_crowd(self, visits: Sequence[int]) -> bool:
        """If these visits outnumber their tracks, note that one must leave before another comes."""
        chains = [self.chain(train) for train in self.problem.visits["train"][visits].tolist()]
        stays = [chain.stays[visit - chain.visits.start] for chain, visit in zip(chains, visits, strict=True)]
        trains, tracks = {chain.train for chain in chains}, set().union(*(stay.call.tracks for stay in stays))
        vehicles = [one for one in self.problem.visits["end_of_vehicle"][visits].tolist() if one]
        may_share = len(trains) < len(visits) or len(set(vehicles)) < len(vehicles)
        may_share |= sum(stay.call.fixed for stay in stays) > 1
        if may_share or len(tracks) >= len(visits) or frozenset(visits) in self._crowds:
            return False
        self._crowds[frozenset(visits)] = (
            trains,
            self._table([[[_leaves_for(*pair)] for pair in permutations(stays, 2)]]),
        )
        return True

    def _table_of(self, one: Chain, other: Chain) -> Table:
        if (pair := (one.train, other.train)) not in self._tables:
            self._tables[pair] = self._table(self._alone(one) if one is other else self._between(one, other))
        return self._tables[pair]

    def _table(self, disjunctions: Iterable[Disjunction]) -> Table:
        """What the windows decide is left out."""
        earliest, latest, sizes = self._earliest, self._latest, []
        rows: list[tuple[int, ...]] = []
        for disjunction in disjunctions:
            start = len(rows)
            for arcs in disjunction:
                if all(latest[head] - earliest[tail] >= low for tail, head, low in arcs):
                    if not (arcs := [arc for arc in arcs if earliest[arc[1]] - latest[arc[0]] < arc[2]]):
                        del rows[start:]
                        break
                    rows += [(*arc, len(arcs) - place) for place, arc in enumerate(arcs)]
            if len(rows) > start:
                sizes.append(len(rows) - start)
        return Table(np.array(rows, np.int32).reshape(-1, 4), np.array(sizes, np.int64))

    def _alone(self, chain: Chain) -> Iterator[Disjunction]:
        for stay in chain.stays:
            yield [_taking(stay, option) for option in stay.call.options]
            for closure in stay.call.closures:
                enters, leaves = (stay.node + node for node in _NODE_OF[closure.track == NONE :][:2])
                elsewhere = [] if closure.track == NONE else _avoiding(stay, closure.track)
                yield [[(leaves, TIME_ZERO, -closure.start)], [(TIME_ZERO, enters, closure.end)], *elsewhere]

    def _between(self, one: Chain, other: Chain) -> Iterator[Disjunction]:
        if one.calls[0].fixed and other.calls[0].fixed:
            return
        for link in one.links:
            if link.other in other.visits:
                tail, head = (NODES * (event // 2) + event % 2 for event in (link.tail, link.head))
                yield [[(tail, head, link.low), (head, tail, -link.high)]]
        stays, others = one.stays, other.stays
        if one.group == other.group:
            yield from self._periodic(one, other)
        if max(one.begins - other.ends, other.begins - one.ends) > 0:
            return
        self.work += len(stays)
        at_location, on_sections = defaultdict(list), defaultdict(list)
        for place, stay in enumerate(others):
            at_location[stay.call.location].append(place)
            on_sections[stay.call.section].append(place)
        shared = set()
        for place, stay in enumerate(stays):
            if stay.call.section != NONE:
                shared |= {(place, there) for there in on_sections[stay.call.section]}
            for there in at_location[stay.call.location]:
                track = stay.call.main_track
                one_vehicle = one.vehicles[place] and one.vehicles[place] == other.vehicles[there]
                if track != NONE and track == others[there].call.main_track and not one_vehicle:
                    pair = stay, others[there]
                    if self._may_overlap(*pair):
                        yield [
                            [_leaves_for(*pair)],
                            [_leaves_for(*pair[::-1])],
                            *_avoiding(stay, track),
                            *_avoiding(pair[1], track),
                        ]
        for place, there in sorted(shared):
            if (place, there) not in shared:
                continue
            step = 1 if stays[place].call.forward == others[there].call.forward else -1
            runs = []
            while (place, there) in shared and (stays[place].call.forward == others[there].call.forward) == (
                step > 0
            ):
                shared.remove((place, there))
                runs.append((stays[place], others[there]))
                place, there = place + 1, there + step
            yield from self._following(runs) if step > 0 else [self._crossing(runs)]

    def _may_overlap(self, one: Stay, other: Stay) -> bool:
        arcs = _leaves_for(one, other), _leaves_for(other, one)
        return all(self._earliest[head] - self._latest[tail] < low for tail, head, low in arcs)

    def _periodic(self, one: Chain, other: Chain) -> Iterator[Disjunction]:
        steps, period = other.rank - one.rank, int(self.problem.groups["period"][one.group])
        for stay, event in product(one.stays, (ARRIVES, DEPARTS)):
            early, late, tolerance = (
                stay.node + event,
                stay.node + event + other.first - one.first,
                stay.call.tolerance,
            )
            yield [
                [(early, late, steps * (period - tolerance)), (late, early, -steps * (period + tolerance))]
            ]

    def _crossing(self, runs: list[tuple[Stay, Stay]]) -> Disjunction:
        """Trains in opposite directions cross at one place of their common stretch, or beyond its ends."""
        ahead = [[], *(self._goes_first(one, other) for one, other in runs)]
        behind = [*(self._goes_first(other, one) for one, other in runs), []]
        has_room = [
            True,
            *(len(one.next_call.tracks | other.call.tracks) > 1 for one, other in runs[:-1]),
            True,
        ]
        return [before + after for before, after, room in zip(ahead, behind, has_room, strict=True) if room]

    def _following(self, runs: list[tuple[Stay, Stay]]) -> Iterator[Disjunction]:
        """Trains in one direction keep their order from one place with a second track to the next."""
        orders: Disjunction = [[], []]
        for place, (one, other) in enumerate(runs, 1):
            orders[0] += self._goes_first(one, other)
            orders[1] += self._goes_first(other, one)
            if place == len(runs) or len(one.next_call.tracks | other.next_call.tracks) > 1:
                yield orders
                orders = [[], []]

    def _goes_first(self, first: Stay, second: Stay) -> list[Arc]:
        """The rules of a section, at their mildest over the trains' stop patterns."""
        call, opposed = first.call, first.call.forward != second.call.forward
        patterns = (
            product(_patterns(first), _patterns(second)) if call.end_rule > call.first_rule else [(0, 0)]
        )
        entry, exit_ = min(
            on_section(self._rules, call, own, second.call, later, opposed) for own, later in patterns
        )
        rules = [entry] if opposed else [entry, exit_]
        arcs = [
            (first.node + _NODE_OF[one.before], second.node + _NODE_OF[one.after], one.seconds)
            for one in rules
        ]
        if entry.slope >= 1:  # then the headway counts from the exit, less the technical run time
            arcs.append(
                (arcs[1][0], arcs[0][1], entry.seconds - max(call.time[own] for own in _patterns(first)))
            )
        return arcs


def _leaves_for(first: Stay, second: Stay) -> Arc:
    """One train frees a track before the other arrives."""
    rule = on_track(first.call)
    return first.node + _NODE_OF[rule.before], second.node + _NODE_OF[rule.after], rule.seconds


def _patterns(run: Stay) -> list[int]:
    return [2 * start + end for start, end in product(run.call.modes, run.next_call.modes)]


def _avoiding(stay: Stay, track: int) -> Disjunction:
    return [_taking(stay, option) for option in stay.call.options if option.tracks != {track}]


def _taking(stay: Stay, option: Record) -> list[Arc]:
    """What an option asks beyond the chain's own limits."""
    options, (arrives, departs, under_way) = (
        stay.call.options,
        (stay.node + node for node in (ARRIVES, DEPARTS, UNDER_WAY)),
    )
    arcs = [
        (tail, head, getattr(option, name))
        for tail, head, name in (
            (arrives - 1, arrives, "before"),
            (arrives, departs, "dwell_low"),
            (departs, under_way, "after"),
        )
        if getattr(option, name) > min(getattr(one, name) for one in options)
    ]
    if option.dwell_high < max(one.dwell_high for one in options):
        arcs.append((departs, arrives, -option.dwell_high))
    return arcs
