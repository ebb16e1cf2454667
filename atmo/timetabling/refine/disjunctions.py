"""The rule between two trains as constraints: one goes first, and the other keeps a buffer (Eq. 59 to 73).

Links and closures are here too, as breaking one is a conflict like any other.
"""

from collections.abc import Callable
from typing import NamedTuple

from atmo.milp.program import ONE, TOLERANCE, ZERO, Kind, Linear, Program
from atmo.timetabling.compiled.objects import ProblemObjects
from atmo.timetabling.compiled.precedence import Precedence, on_section, on_track
from atmo.timetabling.compiled.problem import NONE
from atmo.timetabling.refine.candidate_pairs import Pair
from atmo.timetabling.refine.jobs import ABSENT, FREE, RETIMED
from atmo.timetabling.refine.paths import Paths, RunTerms, VisitTerms


class Lead(NamedTuple):
    """A buffer that one order needs, except where `unless` is 1 or more."""

    buffer: Linear
    unless: Linear = ZERO


class Order(NamedTuple):
    ahead: Linear  # 1 if the train of the pair's first visit goes first
    waiver: Linear  # 1 if the pair keeps the conflict it came with


class Disjunctions:
    """Add every section's pairs, in their sorted order, before any location's."""

    def __init__(
        self, program: Program, objects: ProblemObjects, paths: Paths, buffer: Linear, waive: bool
    ) -> None:
        self._program, self._objects, self._paths = program, objects, paths
        self._buffer, self._waive = buffer, waive
        self._orders: dict[Pair, Order] = {}  # on sections
        self.waivers: list[Linear] = []

    def add_on_section(self, one: int, other: int) -> None:
        first, second, roles = self._paths.run(one), self._paths.run(other), self._paths.roles
        ahead, behind = self._section_leads(first, second), self._section_leads(second, first)
        free = FREE in (roles[one], roles[one + 1], roles[other], roles[other + 1])
        # Two trains keep their order through a location where they must use the same track.
        opposed = first.call.forward != second.call.forward
        shared = self._on_one_track(one, other + opposed)
        before = self._orders_beside(one, other + opposed) if shared else []
        if order := self._keep_apart(ahead, behind, free, before, ZERO, self._buffer):
            self._orders[one, other] = order
            if opposed and (earlier := self._orders.get((one - 1, other + 1))):
                # Eq. 73: having gone first here, a train also went first on its section before.
                self._program.require(earlier.ahead - order.ahead, earlier.waiver + order.waiver)

    def add_at_location(self, one: int, other: int) -> None:
        first, second, roles = self._paths.visit(one), self._paths.visit(other), self._paths.roles
        if first.tracks.keys().isdisjoint(second.tracks) or self._one_vehicle(one, other):
            return
        ahead, behind = self._track_leads(one, other), self._track_leads(other, one)
        apart, beside = self._apart(first, second), self._orders_beside(one, other)
        if order := self._keep_apart(
            ahead, behind, FREE in (roles[one], roles[other]), beside, apart, self._buffer
        ):
            # On one track, the order is that on every section which both use to come or go.
            for outside in beside:
                unless = apart + order.waiver + outside.waiver
                self._program.require(order.ahead - outside.ahead, unless)
                self._program.require(outside.ahead - order.ahead, unless)

    def add_links_and_closures(self, index: int) -> None:
        paths, visit = self._paths, self._paths.visit(index)
        for link in self._objects.links_at.get(index, ()):
            roles = paths.roles[index], paths.roles[link.other]
            if (
                link.binds
                and roles[0] >= RETIMED
                and roles[1] != ABSENT
                and (link.at_tail or roles[1] < RETIMED)
            ):
                taken, other = paths.event(link.head) - paths.event(link.tail), paths.visit(link.other)
                leads = [Lead(taken - link.low), Lead(Linear(link.high) - taken)]
                if link.holds:
                    leads += [
                        Lead(other.tracks.get(track, ZERO) - used) for track, used in visit.tracks.items()
                    ]
                self._keep_apart(leads, leads, FREE in roles, [], ZERO, ZERO)
        for closure in visit.call.closures:
            if closure.track == NONE:
                enters, leaves, apart = visit.departure, [paths.run(index).exit], ZERO
            else:
                enters, leaves = visit.arrival, self._releases(index)
                apart = ONE - visit.tracks.get(closure.track, ZERO)
            before = [Lead(Linear(closure.start) - time) for time in leaves]
            self._keep_apart(
                before, [Lead(enters - closure.end)], paths.roles[index] == FREE, [], apart, ZERO
            )

    def _keep_apart(
        self,
        ahead: list[Lead],
        behind: list[Lead],
        free: bool,
        equal: list[Order],
        apart: Linear,
        buffer: Linear,
    ) -> Order | None:
        """State both orders' buffers. None if the pair has a conflict that this part cannot touch."""
        program = self._program
        now_ahead, now_behind = self._at_start(ahead), self._at_start(behind)
        in_conflict = max(now_ahead, now_behind) < -TOLERANCE and apart.at(program.start) < 0.5
        if in_conflict and not free:
            return None
        waiver = ZERO
        if in_conflict and self._waive:
            waiver = program.binary(True)
            self.waivers.append(waiver)
        equal = [order for order in equal if not (order.waiver.terms or waiver.terms)]
        if not free:
            first = Linear(now_ahead >= now_behind)
        elif ahead is behind:
            first = ONE
        elif equal:
            first = equal[0].ahead
        elif self._possible(ahead, buffer) and self._possible(behind, buffer):
            first = program.binary(now_ahead >= now_behind)
        else:
            first = Linear(self._possible(ahead, buffer))
        for leads, unless in ((ahead, ONE - first), (behind, first)):
            if unless.terms or not unless.constant:
                for lead in leads:
                    program.require(lead.buffer - buffer, lead.unless + unless + apart + waiver)
        return Order(first, waiver)

    def _track_leads(self, first: int, second: int) -> list[Lead]:
        rule = on_track(self._objects.call_at[first])
        follows = self._paths.event(2 * second + rule.after)
        return [Lead(follows - frees - rule.seconds) for frees in self._releases(first)]

    def _releases(self, index: int) -> list[Linear]:
        """A visit holds its track until it departs, and until the trains that take its vehicle arrive."""
        links, paths = self._objects.links_at.get(index, ()), self._paths
        takers = [
            link.other for link in links if link.holds and link.at_tail and paths.roles[link.other] != ABSENT
        ]
        return [paths.visit(index).departure, *(paths.visit(taker).arrival for taker in takers)]

    def _one_vehicle(self, one: int, other: int) -> bool:
        vehicle = self._objects.visits["end_of_vehicle"]
        return bool(vehicle[one] and vehicle[one] == vehicle[other])

    def _section_leads(self, first: RunTerms, second: RunTerms) -> list[Lead]:
        opposed = first.call.forward != second.call.forward

        def rules(event: int, later: int) -> tuple[Precedence, Precedence]:
            return on_section(self._objects.rules, first.call, event, second.call, later, opposed)

        at_entry, at_exit = rules(first.events[0], second.events[0])
        last = Lead(second.at(at_exit.after) - first.at(at_exit.before) - at_exit.seconds)
        if opposed:
            return [last]
        # Times are whole, so the slope's share needs no rounding up.
        gap = (second.at(at_entry.after) - first.at(at_entry.before)).plus(first.supplement, -at_entry.slope)
        headways = self._headways(first, second, lambda event, later: rules(event, later)[0].seconds)
        return [*(Lead(gap - headway, unless) for headway, unless in headways), last]

    def _headways(
        self, first: RunTerms, second: RunTerms, seconds: Callable[[int, int], int]
    ) -> list[tuple[Linear, Linear]]:
        """Entry headways before any supplement, each with an expression that is 0 where it applies."""
        if first.call.first_rule == first.call.end_rule:  # the stop patterns have no say
            return [(Linear(seconds(0, 0)), ZERO)]
        by_follower = {
            later: {event: seconds(event, later) for event in first.events} for later in second.events
        }
        headways = list(by_follower.values())
        if all(headway == headways[0] for headway in headways):
            return [(first.by_event(headways[0].__getitem__), ZERO)]
        return [
            (first.by_event(headway.__getitem__), second.other_than(later))
            for later, headway in by_follower.items()
        ]

    def _apart(self, first: VisitTerms, second: VisitTerms) -> Linear:
        """0 if the two use the same track."""
        program = self._program
        both = [used + second.tracks[track] for track, used in first.tracks.items() if track in second.tracks]
        if len(both) == 1:
            return Linear(2) - both[0]
        together = program.variable(Kind.REAL, 0, 1, max(users.at(program.start) for users in both) > 1.5)
        for users in both:
            program.require(together + 1 - users)
        return ONE - together

    def _on_one_track(self, one: int, other: int) -> bool:
        """Whether two visits must use the same track, one after the other."""
        first, second, roles = self._paths.visit(one), self._paths.visit(other), self._paths.roles
        if (
            len(first.tracks) != 1
            or first.tracks.keys() != second.tracks.keys()
            or self._one_vehicle(one, other)
        ):
            return False
        if not self._waive and FREE in (roles[one], roles[other]):
            return True
        return max(self._at_start(self._track_leads(*pair)) for pair in ((one, other), (other, one))) >= 0

    def _orders_beside(self, one: int, other: int) -> list[Order]:
        """The orders on the sections that lead both visits to their location, or away from it."""
        pairs = (one - 1, other - 1), (one - 1, other), (one, other), (one, other - 1)
        return [self._orders[pair] for pair in pairs if pair in self._orders]

    def _at_start(self, leads: list[Lead]) -> float:
        start = self._program.start
        return min(lead.buffer.at(start) for lead in leads if lead.unless.at(start) < 0.5)

    def _possible(self, leads: list[Lead], buffer: Linear) -> bool:
        span = self._program.span
        return all(lead.unless.terms or span(lead.buffer - buffer)[1] >= -TOLERANCE for lead in leads)
