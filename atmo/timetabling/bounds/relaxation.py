"""Any set of trains as arrays for the search: their chains, their disjunctions, and the losses that count."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from atmo.kernels.records import Array, Records
from atmo.milp.waiting import in_time
from atmo.runtime.budget import Clock
from atmo.timetabling.bounds import disjunctions
from atmo.timetabling.bounds.branching import ROW, TERM
from atmo.timetabling.bounds.chains import LOSSES, NODES, Chain, Route, Stay, route_of
from atmo.timetabling.bounds.disjunctions import Disjunction
from atmo.timetabling.bounds.network import EVENT
from atmo.timetabling.compiled.objects import as_objects
from atmo.timetabling.compiled.precedence import TIME_ZERO
from atmo.timetabling.compiled.problem import Problem

_SCALES = 1, 2, 4, 10, 20, 100, 1000
_HEAVIEST = 10**6
_MOST_TABLES = 200_000


class Table(NamedTuple):
    rows: Array
    sizes: Array  # the rows of each disjunction


class Subproblem(NamedTuple):
    """Some trains with the network to themselves. Its nodes are time zero, and then theirs in turn."""

    events: Records
    rows: Records
    sizes: Array
    terms: Records
    losses: Array  # the terms' numbers in the whole problem, where each train has `LOSSES`

    def cost_at(self, times: Array) -> int:
        terms = self.terms
        return int(terms["weight"] @ (times[terms["head"]] - times[terms["tail"]] - terms["low"]))


class Relaxation:
    """It works out the disjunctions of a train or a pair when first asked, and keeps them."""

    def __init__(self, problem: Problem, lone_times: Array) -> None:
        self.problem, self._lone_times, self._rules = problem, lone_times, as_objects(problem.rules)
        priorities = problem.trains["priority"]
        # The search counts in whole numbers. Its cuts hold for any weights, though rounding weakens them.
        self.scale = next((one for one in _SCALES if np.allclose(priorities * one % 1, 0, 0, 1e-12)), None)
        self._weights = np.clip(np.round(priorities * (self.scale or _SCALES[-1])), 1, _HEAVIEST).astype(int)
        self._routes: dict[int, Route] = {}
        self._chains: dict[int, Chain] = {}
        self._tables: dict[tuple[int, int, bool], Table] = {}
        self._crowds: dict[frozenset[int], tuple[set[int], Table]] = {}  # by visits, with their trains
        self._earliest, self._latest = {TIME_ZERO: 0}, {TIME_ZERO: 0}
        self._local = np.zeros(NODES * len(problem.visits) + 1, np.int32)  # the last is for time zero
        self.work = 0  # the nodes and alternatives that it has gone through

    def chain(self, train: int) -> Chain:
        if train not in self._chains:
            if (group := int(self.problem.trains["group"][train])) not in self._routes:
                self._routes[group] = route_of(self.problem, group)
            chain = Chain(self.problem, train, self._routes[group], int(self._lone_times[train]))
            self._earliest.update(enumerate(chain.events["earliest"].tolist(), chain.first))
            self._latest.update(enumerate(chain.events["latest"].tolist(), chain.first))
            self._chains[train] = chain
            self.work += len(chain.events)
        return self._chains[train]

    def stay(self, visit: int) -> Stay:
        chain = self.chain(int(self.problem.visits["train"][visit]))
        return chain.stays[visit - chain.visits.start]

    def subproblem(self, trains: Sequence[int], with_tracks: bool, clock: Clock) -> Subproblem:
        """The trains are sorted. Raises `TimeoutError` if the clock ends.

        Without tracks, nobody chooses between options, which is far quicker and a little weaker.
        """
        if len(self._tables) > _MOST_TABLES:
            self._tables.clear()
        chains, local, terms = [self.chain(train) for train in in_time(trains, clock)], self._local, []
        events, first = np.concatenate([np.zeros(1, EVENT), *(chain.events for chain in chains)]), 1
        for chain in chains:
            end = first + len(chain.events)
            events["first"][first:end], events["end"][first:end] = first, end
            local[chain.first : chain.first + end - first], first = np.arange(first, end), end
            common = self._weights[chain.train], chain.lossless_start, 0
            terms += [(local[loss.tail], local[loss.head], loss.low, *common) for loss in chain.losses]
        tables = [
            self._table_of(one, other, of_tracks)
            for one, other in in_time(combinations_with_replacement(chains, 2), clock)
            for of_tracks in (False, True)[: 1 + with_tracks]
        ]
        tables += [table for members, table in self._crowds.values() if members.issubset(trains)]
        rows, sizes = map(np.concatenate, zip(*tables, strict=True))
        rows[:, :2] = local[rows[:, :2]]
        losses = [LOSSES * chain.train + at for chain in chains for at in range(len(chain.losses))]
        return Subproblem(
            events, rows.view(ROW).ravel(), sizes, np.array(terms, TERM), np.array(losses, np.int32)
        )

    def forbid_crowd(self, visits: Sequence[int]) -> bool:
        """If these visits outnumber their tracks, note that one must leave before another comes."""
        stays, trains = list(map(self.stay, visits)), set(self.problem.visits["train"][visits].tolist())
        tracks = set().union(*(stay.call.tracks for stay in stays))
        vehicles = [stay.vehicle for stay in stays if stay.vehicle]
        may_share = len(trains) < len(visits) or len(set(vehicles)) < len(vehicles)
        may_share |= sum(stay.call.fixed for stay in stays) > 1
        if may_share or len(tracks) >= len(visits) or frozenset(visits) in self._crowds:
            return False
        self._crowds[frozenset(visits)] = trains, self._table([disjunctions.in_turn(stays)])
        return True

    def _table_of(self, one: Chain, other: Chain, of_tracks: bool) -> Table:
        if (key := (one.train, other.train, of_tracks)) not in self._tables:
            self._tables[key] = self._table(self._disjunctions(one, other, of_tracks))
        return self._tables[key]

    def _disjunctions(self, one: Chain, other: Chain, of_tracks: bool) -> Iterator[Disjunction]:
        near = one.begins < other.ends and other.begins < one.ends
        if one is other:
            yield from disjunctions.options(one) if of_tracks else disjunctions.closures(one)
        elif one.fixed and other.fixed:
            return
        elif of_tracks:
            yield from disjunctions.main_tracks(one, other) if near else ()
        else:
            yield from disjunctions.ties(one, other)
            yield from disjunctions.sections(one, other, self._rules) if near else ()

    def _table(self, rules: Iterable[Disjunction]) -> Table:
        """What the windows decide is left out."""
        earliest, latest, sizes = self._earliest, self._latest, []
        rows: list[tuple[int, ...]] = []
        for disjunction in rules:
            start = len(rows)
            for arcs in disjunction:
                if all(latest[head] - earliest[tail] >= low for tail, head, low in arcs):
                    if not (arcs := [arc for arc in arcs if earliest[arc[1]] - latest[arc[0]] < arc[2]]):
                        del rows[start:]
                        break
                    rows += [(*arc, len(arcs) - place) for place, arc in enumerate(arcs)]
            if len(rows) > start:
                sizes.append(len(rows) - start)
            self.work += len(disjunction)
        self.work += 1
        return Table(np.array(rows, np.int32).reshape(-1, 4), np.array(sizes, np.int64))
