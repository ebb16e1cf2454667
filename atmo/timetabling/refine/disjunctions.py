"""The rules between two trains: their order, and the buffer in that order (Eq. 59 to 73)."""

from typing import NamedTuple

from atmo.milp.program import ONE, TOLERANCE, ZERO, Kind, Linear, Program
from atmo.timetabling.compiled.objects import Tables
from atmo.timetabling.refine.candidate_pairs import Pair
from atmo.timetabling.refine.jobs import FREE
from atmo.timetabling.refine.paths import Paths, Run, Visit


class Lead(NamedTuple):
    """A buffer that one order needs, except where `unless` is 1 or more."""

    buffer: Linear
    unless: Linear = ZERO


class Order(NamedTuple):
    ahead: Linear  # 1 if the train of the pair's first visit goes first
    waiver: Linear  # 1 if the pair keeps the conflict it came with


def _track_leads(first: Visit, second: Visit) -> list[Lead]:
    return [Lead(second.arrival - first.departure - first.call.separation)]


class Disjunctions:
    """Add every section's pairs, in their sorted order, before any location's."""

    def __init__(self, program: Program, tables: Tables, paths: Paths, buffer: Linear, waive: bool) -> None:
        self._program, self._tables, self._paths = program, tables, paths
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
        if order := self._keep_apart(ahead, behind, free, before, ZERO):
            self._orders[one, other] = order
            if opposed and (earlier := self._orders.get((one - 1, other + 1))):
                # Eq. 73: having gone first here, a train also went first on its section before.
                self._program.require(earlier.ahead - order.ahead, earlier.waiver + order.waiver)

    def add_at_location(self, one: int, other: int) -> None:
        first, second, roles = self._paths.visit(one), self._paths.visit(other), self._paths.roles
        if first.tracks.keys().isdisjoint(second.tracks):
            return
        ahead, behind = _track_leads(first, second), _track_leads(second, first)
        apart, beside = self._apart(first, second), self._orders_beside(one, other)
        if order := self._keep_apart(ahead, behind, FREE in (roles[one], roles[other]), beside, apart):
            # On one track, the order is that on every section which both use to come or go.
            for outside in beside:
                unless = apart + order.waiver + outside.waiver
                self._program.require(order.ahead - outside.ahead, unless)
                self._program.require(outside.ahead - order.ahead, unless)

    def _keep_apart(
        self, ahead: list[Lead], behind: list[Lead], free: bool, equal: list[Order], apart: Linear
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
        elif equal:
            first = equal[0].ahead
        elif self._possible(ahead) and self._possible(behind):
            first = program.binary(now_ahead >= now_behind)
        else:
            first = Linear(self._possible(ahead))
        for leads, unless in ((ahead, ONE - first), (behind, first)):
            if unless.terms or not unless.constant:
                for lead in leads:
                    program.require(lead.buffer - self._buffer, lead.unless + unless + apart + waiver)
        return Order(first, waiver)

    def _section_leads(self, first: Run, second: Run) -> list[Lead]:
        call = first.call
        if call.forward != second.call.forward:
            return [Lead(second.entry - first.exit - call.crossing)]
        # Times are whole, so the slope's share needs no rounding up.
        at_entry = (second.entry - first.entry).plus(first.supplement, -call.headway_slope)
        leads = [Lead(at_entry - headway, unless) for headway, unless in self._headways(first, second)]
        return [*leads, Lead(second.exit - first.exit - call.exit_headway)]

    def _headways(self, first: Run, second: Run) -> list[tuple[Linear, Linear]]:
        """Entry headways before any supplement, each with an expression that is 0 where it applies."""
        if first.call.first_rule == first.call.end_rule:
            return [(Linear(first.call.headway), ZERO)]
        by_follower = {
            later: {
                event: self._tables.headway(first.call, event, second.call, later) for event in first.events
            }
            for later in second.events
        }
        headways = list(by_follower.values())
        if all(headway == headways[0] for headway in headways):
            return [(first.by_event(headways[0].__getitem__), ZERO)]
        return [
            (first.by_event(headway.__getitem__), second.other_than(later))
            for later, headway in by_follower.items()
        ]

    def _apart(self, first: Visit, second: Visit) -> Linear:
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
        if len(first.tracks) != 1 or first.tracks.keys() != second.tracks.keys():
            return False
        if not self._waive and FREE in (roles[one], roles[other]):
            return True
        return max(self._at_start(_track_leads(*pair)) for pair in ((first, second), (second, first))) >= 0

    def _orders_beside(self, one: int, other: int) -> list[Order]:
        """The orders on the sections that lead both visits to their location, or away from it."""
        pairs = (one - 1, other - 1), (one - 1, other), (one, other), (one, other - 1)
        return [self._orders[pair] for pair in pairs if pair in self._orders]

    def _at_start(self, leads: list[Lead]) -> float:
        start = self._program.start
        return min(lead.buffer.at(start) for lead in leads if lead.unless.at(start) < 0.5)

    def _possible(self, leads: list[Lead]) -> bool:
        span = self._program.span
        return all(lead.unless.terms or span(lead.buffer - self._buffer)[1] >= -TOLERANCE for lead in leads)
