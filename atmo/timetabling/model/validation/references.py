"""The ids in a group that lead to no location, track, section or run. Paths start at the group."""

from collections.abc import Iterator
from functools import cache

from atmo.timetabling.model.instance import Call, Group, Instance, Location
from atmo.timetabling.model.passengers import Stops, why_no_ride
from atmo.timetabling.model.routes import Network, Way
from atmo.timetabling.model.validation.flaw import Flaw, KeyPath, unknown


def known_stocks(instance: Instance) -> dict[str, None]:
    """The stocks that have a run on some section, in the file's order."""
    return dict.fromkeys(run.stock for section in instance.sections for run in section.runs)


def track_flaws(path: KeyPath, location: Location, named: tuple[str, ...] | None) -> Iterator[Flaw]:
    tracks = [track.id for track in location.tracks] if named else []
    if strange := [track for track in named or () if track not in tracks]:
        text = f"{location.id} has no track {strange[0]!r}, only {', '.join(map(repr, tracks))}"
        yield Flaw((*path, "tracks"), text)


class RouteCheck:
    def __init__(self, instance: Instance) -> None:
        self.network = Network(instance)
        self._stocks = known_stocks(instance)
        self._places = self.network.locations
        # Finding a near name is slow, and one slip can be repeated in thousands of calls.
        known = {"location": self._places.keys(), "stock": self._stocks.keys()}
        self._unknown = cache(lambda kind, name: unknown(kind, name, known[kind]))

    def flaws(self, group: Group) -> Iterator[Flaw]:
        for position, call in enumerate(group.calls):
            if call.location not in self._places:
                cause = ("location", call.location)
                yield Flaw(("calls", position, "location"), self._unknown(*cause), cause)
                continue
            yield from track_flaws(("calls", position), self._places[call.location], call.tracks)
            if position + 1 < len(group.calls) and group.calls[position + 1].location in self._places:
                yield from self._leg_flaws(group, position)
        yield from self._demand_flaws(group)

    def _demand_flaws(self, group: Group) -> Iterator[Flaw]:
        stops = Stops(group)
        for index, demand in enumerate(group.demand):
            ends = {"origin": demand.origin, "destination": demand.destination}
            if strange := [key for key, place in ends.items() if place not in self._places]:
                cause = ("location", ends[strange[0]])
                yield Flaw(("demand", index, strange[0]), self._unknown(*cause), cause)
            elif stops.ride(demand.origin, demand.destination) is None:
                yield Flaw(("demand", index), why_no_ride(group, demand.origin, demand.destination))

    def _leg_flaws(self, group: Group, position: int) -> Iterator[Flaw]:
        call, end, path = group.calls[position], group.calls[position + 1].location, ("calls", position)
        ways = self.network.ways(call.location, end, call.section)
        if len(ways) != 1:
            yield Flaw(path if call.section is None else (*path, "section"), self._no_single_way(call, end))
        elif (stock := call.stock or group.stock) is None:
            text = "no stock is given for the run onward; set stock on the group or on the call"
            yield Flaw(path, text, ("no stock", group.id))
        elif stock not in self._stocks:
            text = f"no section has a run time for it: {self._unknown('stock', stock)}"
            yield Flaw((*path, "stock") if call.stock else ("stock",), text, ("stock", stock))
        elif self.network.run(*ways[0], stock) is None:
            section, direction = ways[0]
            text = f"section {section.id!r} has no run time for stock {stock!r} going {direction} to {end}"
            given = ", ".join(f"{run.stock!r} ({run.direction})" for run in section.runs[:12]) or "none"
            yield Flaw(path, f"{text}; add one to its runs, which are: {given}", ("run", section.id, stock))

    def _no_single_way(self, call: Call, end: str) -> str:
        start, ways = call.location, self.network.ways(call.location, end)
        if start == end and not ways:
            return f"the next call is at {end} too; make them one call, with a dwell"
        if start == end:
            return f"a section from {end} to itself must be one_way, and be named if there are several"
        if ways and call.section is None:
            return f"several sections lead to {end}; set section to one of {_names(ways)}"
        if ways and call.section in self.network.sections:
            return f"section {call.section!r} does not lead from {start} to {end}; use {_names(ways)}"
        if ways:
            return f"unknown section {call.section!r}; to reach {end}, use {_names(ways)}"
        if opposite := self.network.ways(end, start):
            return f"{_names(opposite)} runs one way, from {end} to {start}; add a section for this direction"
        return f"no section leads from {start} to {end}; list every location in between, or add a section"


def _names(ways: list[Way]) -> str:
    return ", ".join(repr(section.id) for section, _ in ways[:12])
