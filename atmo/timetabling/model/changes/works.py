"""Works: one track between two stations is closed for some hours, and trains use the one that remains."""

import warnings
from collections import Counter
from collections.abc import Collection, Iterator
from copy import deepcopy
from dataclasses import dataclass
from itertools import pairwise

from atmo.errors import InputError, InputWarning
from atmo.timetabling.model.changes.draft import Fields, as_instance, chosen, neighbours, way_between
from atmo.timetabling.model.changes.tracks import DIRECTED, for_direction
from atmo.timetabling.model.changes.trains import take_out, trains_of, widen_link
from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.links import Train
from atmo.timetabling.model.routes import Route, resolve_routes
from atmo.timetabling.model.windows import NoPathError, Span, UnevenPeriodError, freedom_alone

Step = tuple[str, str]  # from a location to its neighbour


@dataclass(frozen=True)
class Works:
    """Times are in seconds. The closed track is the one that trains use from `origin` to `destination`."""

    origin: str
    destination: str
    start: int
    end: int
    max_delay: int = 1800  # of a train that the works touch
    crossing: int = 60  # on the remaining track, if it has no crossing time yet
    priority: float | None = None  # of such a train, and so the price of cancelling it
    crossovers: Collection[str] = ()  # halts at which trains can change tracks


def close_track(data: Fields, works: Works) -> None:
    """The trains that it touches become optional groups of one train each, which may run late."""
    if works.end <= works.start:
        raise InputError(f"the end, {format_time(works.end)}, is not after the start; hours go on past 24")
    if works.origin == works.destination:
        raise InputError("name two different locations")
    chosen(data, "locations", [*works.crossovers])
    line = _Line(data, works)
    if (line.way[0], line.way[-1]) != (works.origin, works.destination):
        text = (
            f"trains share one track from {line.way[0]} to {line.way[-1]}, as no halt between has a crossover"
        )
        warnings.warn(f"close_track: {text}; if one has, name it in `crossovers`", InputWarning, stacklevel=2)
    routes = resolve_routes(as_instance(data))
    times = {route.group.id: _published_times(route) for route in routes}
    on_stretch = {train for route in routes for train in _on_stretch(route, times, line.way, works)}
    touched = on_stretch | _next_workings(data, on_stretch, times, works.max_delay)
    line.close(routes)
    late = set()
    for group in [*data["groups"]]:
        own = sorted(number for name, number in touched if name == group["id"])
        planned = any("planned" in call for call in group["calls"])
        for number, alone in zip(own, take_out(data, group, own, keep_pattern=not planned), strict=True):
            _let_run_late(alone, works, line)
            if (group["id"], number) in on_stretch:
                line.divert(alone)
            late.add(alone["id"])
    _loosen_links(data, late, works.max_delay)
    _forbid_early_departures(data)


class _Line:
    """The stretch on which trains share one track: from the crossover before the works to the one after."""

    def __init__(self, data: Fields, works: Works) -> None:
        self._data, self._works = data, works
        self._near = neighbours(data["sections"])
        self.tracks = {place["id"]: [track["id"] for track in place["tracks"]] for place in data["locations"]}
        self._closed = way_between(data, works.origin, works.destination)
        self._used: dict[Step, set[str]] = {}  # tracks, by a location and the next one
        self._termini = {group["calls"][end]["location"] for group in data["groups"] for end in (0, -1)}
        for group in data["groups"]:
            for call, after in pairwise(group["calls"]):
                step = call["location"], after["location"]
                self._used.setdefault(step, set()).update(call.get("tracks", self.tracks[step[0]]))
        self.way = self._to_a_crossover(self._to_a_crossover(self._closed[::-1])[::-1])
        self._remaining: dict[str, str] = {}  # sections, by the one whose trains they take
        self._platforms = {  # at each halt, the one beside the remaining track
            place: max(self._used.get((place, before), self.tracks[place]))
            for before, place in pairwise(self.way[:-1])
            if self._is_halt(place)
        }

    def close(self, routes: list[Route]) -> None:
        """Add the closures, and open the remaining track to both directions."""
        use: Counter[tuple[str, str]] = Counter()
        for group, route in zip(self._data["groups"], routes, strict=True):
            for call, here in zip(group["calls"], route.calls, strict=True):
                if here.leg and {here.leg.section.from_, here.leg.section.to} <= {*self.way}:
                    use[here.leg.section.id, here.location.id] += group["count"]
                    if len(self._near[here.leg.section.from_][here.leg.section.to]) > 1:
                        call["section"] = here.leg.section.id  # two will soon lead there
        for one, other in pairwise(self.way):
            closed, *others = sorted(
                self._near[one][other],
                key=lambda section: (not _leads_from(section, one), -use[section["id"], one]),
            )
            if (one, other) in pairwise(self._closed):
                times = {"start": self._works.start, "end": self._works.end}
                self._data["closures"].append({"section": closed["id"]} | times)
            if others:
                self._take_over(others[0], closed)

    def divert(self, group: Fields) -> None:
        """Send a train over the remaining track, and to its platforms."""
        for call in group["calls"]:
            if call.get("section") in self._remaining:
                call["section"] = self._remaining[call["section"]]
            if call["location"] in self._platforms:
                call["tracks"] = [self._platforms[call["location"]]]
            elif call["location"] in self._works.crossovers:
                call.pop("tracks", None)

    def _take_over(self, remaining: Fields, closed: Fields) -> None:
        """Give the remaining section the run times that trains had on the closed one."""
        self._remaining[closed["id"]] = remaining["id"]
        if remaining["one_way"] and (remaining["from"] != closed["from"] or not closed["one_way"]):
            own = for_direction(remaining, "forward")
            remaining |= {key: [one | {"direction": "forward"} for one in own[key]] for key in DIRECTED}
            remaining |= {"one_way": False, "crossing": remaining["crossing"] or self._works.crossing}
        for start in (closed["from"],) if closed["one_way"] else (closed["from"], closed["to"]):
            old, new = ("forward" if one["from"] == start else "backward" for one in (closed, remaining))
            known = {run["stock"] for run in for_direction(remaining, new)["runs"]}
            for key, parts in for_direction(closed, old).items():
                missing = [
                    one for one in parts if not known or ("stock" in one and one["stock"] not in known)
                ]
                remaining[key] += [one | {"direction": new} for one in missing]

    def _is_halt(self, place: str) -> bool:
        """Whether it lies on plain double track, with no loop, no junction and no train that turns."""
        sides = self._near[place].values()
        plain = len(sides) == 2 and all(len(sections) == 2 for sections in sides)
        return (
            plain and len(self.tracks[place]) <= 2 and place not in {*self._termini, *self._works.crossovers}
        )

    def _to_a_crossover(self, way: list[str]) -> list[str]:
        """The way, continued past each halt at which the two directions keep to their own platforms."""
        way = [*way]
        while self._is_halt(end := way[-1]):
            one, other = (self._used.get((end, neighbour), set()) for neighbour in self._near[end])
            [onward] = self._near[end].keys() - {way[-2]}
            if not (one and other) or one & other or onward in way:
                break
            way.append(onward)
        return way


def _leads_from(section: Fields, place: str) -> bool:
    return bool(section["from"] == place or not section["one_way"])


def _published_times(route: Route) -> list[Span]:
    """When the first train leaves each call, or reaches its last: as planned, or failing that its window."""
    freedom = freedom_alone(route)
    spans = [*freedom.departures[:-1], freedom.arrivals[-1]]
    planned = [here.call.planned for here in route.calls]
    for position, (low, high) in enumerate(spans):
        before = max((time for time in planned[: position + 1] if time is not None), default=low)
        after = min((time for time in planned[position:] if time is not None), default=high)
        if planned[position] is not None:
            spans[position] = before, after
        elif max(low, before) <= min(high, after):
            spans[position] = max(low, before), min(high, after)
    return spans


def _on_stretch(route: Route, times: dict[str, list[Span]], way: list[str], works: Works) -> Iterator[Train]:
    group, steps = route.group, {frozenset(step) for step in pairwise(way)}
    for position, (here, there) in enumerate(pairwise(group.calls)):
        if {here.location, there.location} in steps:
            enters, leaves = times[group.id][position][0], times[group.id][position + 1][1]
            for rank in range(group.count):
                if enters + rank * group.period < works.end and leaves + rank * group.period > works.start:
                    yield group.id, rank + 1


def _next_workings(data: Fields, late: set[Train], times: dict[str, list[Span]], delay: int) -> set[Train]:
    """The trains to which a late vehicle hands on its delay, until turnarounds have made it up."""
    groups = {group["id"]: group for group in data["groups"]}

    def time(train: Train, position: int) -> int:
        return times[train[0]][position][0] + (train[1] - 1) * int(groups[train[0]]["period"])

    turns = [
        (time(other, 0), one, other, link["time"][0])
        for link in data["links"]
        if link["kind"] == "turnaround"
        for one, other in trains_of(link, groups)
    ]
    delays = dict.fromkeys(late, delay)
    for departure, one, other, least in sorted(turns):
        if one in delays and (left := delays[one] - max(0, departure - time(one, -1) - least)) > 0:
            delays[other] = max(left, delays.get(other, 0))
    return set(delays)


def _let_run_late(group: Fields, works: Works, line: _Line) -> None:
    calls, delay = group["calls"], works.max_delay
    if group["type"] == "fixed":
        _keep_durations(calls)
    group |= {"type": "optional", "priority": works.priority or group["priority"]}
    for position, call in enumerate(calls):
        call.pop("max_run", None)
        if (given := call.get("arrival" if call is calls[-1] else "departure")) and given[0] == given[1]:
            call.setdefault("planned", given[0])
        for event in ("arrival", "departure"):
            if event in call:
                call[event][1] = max(call[event][1], call.get("planned", call[event][1]) + delay)
        if position in (0, len(calls) - 1):
            continue
        if call.get("mode", "stop" if "dwell" in call else "pass") == "pass":
            if len(line.tracks[call["location"]]) < 2:
                continue
            call |= {"mode": "either", "public": False, "dwell": [0, 0]}
        low, high = call.get("dwell", (0, 0))
        call["dwell"] = [low, high + delay]


def _keep_durations(calls: list[Fields]) -> None:
    """Let a fixed train keep its runs and stops once it may move."""
    for call, after in pairwise(calls):
        call["min_run"] = after["arrival"][0] - call["departure"][0]
    for call in calls:
        if stay := call["departure"][0] - call["arrival"][0]:
            call |= {"mode": "stop", "dwell": [stay, stay]}
        elif "dwell" in call:
            call["dwell"] = [0, 0]


def _loosen_links(data: Fields, late: set[str], delay: int) -> None:
    """A late train leaves its pattern, and no punctual train waits for its passengers."""
    kept = []
    for link in data["links"]:
        if late.isdisjoint((link["from"], link["to"])):
            kept.append(link)
        elif link["kind"] == "turnaround" or (link["kind"] == "connection" and link["to"] in late):
            widen_link(link, longer=delay * (link["to"] in late))
            kept.append(link)
    data["links"] = kept


def _forbid_early_departures(data: Fields) -> None:
    """A group whose own rules make it leave before its planned times keeps its windows."""
    before = deepcopy(data["groups"])
    for group, route in zip(data["groups"], resolve_routes(as_instance(data)), strict=True):
        if group["type"] != "fixed" and any("planned" in call for call in group["calls"]):
            for call, (low, high) in zip(group["calls"][:-1], freedom_alone(route).departures, strict=False):
                if call.get("planned", 0) > low:
                    call["departure"] = [min(call["planned"], high), call.get("departure", (0, high))[1]]
    for index, route in enumerate(resolve_routes(as_instance(data))):
        try:
            freedom_alone(route)
        except (NoPathError, UnevenPeriodError):
            data["groups"][index] = before[index]
