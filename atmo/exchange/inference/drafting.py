"""The instance's data and the published timetable, from the patterns and the tracks inferred for them."""

import heapq
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from statistics import mode
from typing import Any

from atmo.exchange.inference.estimates import SHORTEST_WAIT
from atmo.exchange.inference.graph import Edge, edge, edges_of
from atmo.exchange.inference.lines import LineTracks
from atmo.exchange.inference.links import LinkedTrains
from atmo.exchange.inference.patterns import Pattern
from atmo.exchange.inference.stations import StationTracks
from atmo.exchange.inference.timing import Train
from atmo.exchange.published import Names, Station
from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.instance import Group
from atmo.timetabling.model.routes import Mode
from atmo.timetabling.model.timetable import Row, Timetable

Data = dict[str, Any]

_RUN_SLACK = Group.model_fields["run_slack"].default
_EXTRA_WAIT = 600  # seconds that an optional train may wait at least


class Draft:
    """`leeway` is how far a train may move from its published times either way, in seconds."""

    def __init__(
        self,
        patterns: Sequence[Pattern],
        lines: Mapping[Edge, LineTracks],
        stations: Mapping[str, StationTracks],
        leeway: int,
        resolution: int,
    ) -> None:
        self._patterns, self._lines, self._stations = patterns, lines, stations
        self._leeway, self._resolution = leeway, resolution
        self._runs: dict[Edge, dict[str, int]] = defaultdict(dict)  # the shortest of each stock
        self._dwells: dict[tuple[str, str], int] = {}  # the shortest of each category at each station
        for train in (train for pattern in patterns for train in pattern.trains):
            for position, key in enumerate(edges_of(train.trip)):
                runs, seconds = self._runs[key], _run(train, position)
                runs[_stock(train)] = min(seconds, runs.get(_stock(train), seconds))
                if position and (visit := train.visits[position]).stops:
                    place, seconds = (visit.station, train.trip.category), _dwell(train, position)
                    self._dwells[place] = min(seconds, self._dwells.get(place, seconds))
        self.order = _along_the_lines(patterns)
        rank = {station: index for index, station in enumerate(self.order)}
        # Each from the station that comes first in the instance.
        ends = ((one, other) if rank[one] < rank[other] else (other, one) for one, other in lines)
        self.edges = sorted(ends, key=lambda pair: (rank[pair[1]], rank[pair[0]]))
        self._section_ids: dict[tuple[Edge, int], str] = {}

    def locations(self, stations: Mapping[str, Station], lengths: Mapping[Edge, float]) -> Iterator[Data]:
        """They get a `km` if there are `lengths`."""
        km: dict[str, float] = {}
        for key, before in self.order.items():
            station, tracks = stations[key], self._stations[key]
            data: Data = {"id": key} | ({"name": station.name} if station.name != key else {})
            if lengths:
                km[key] = km[before] + max(0.01, lengths[edge(key, before)]) if before else 0.0
                data["km"] = round(km[key], 2)
            if station.position:
                data |= {"lat": round(station.position[0], 6), "lon": round(station.position[1], 6)}
            yield data | {"separation": tracks.separation, "tracks": _track_ids(tracks.names)}

    def sections(self, headways: Mapping[str, int]) -> Iterator[Data]:
        """`headways` are those behind each category. They hold where they are longer than the line's."""
        names = Names()
        for ends in self.edges:
            line = self._lines[key := edge(*ends)]
            runs = sorted(self._runs[key].items())
            rules = [
                {"first_stock": stock, "headway": headways[stock]}
                for stock, _ in runs
                if headways.get(stock, 0) > line.headway
            ]
            ways = {track: key if track < line.forward else key[::-1] for track in range(line.tracks)}
            for track in sorted(ways, key=lambda track: ways[track] != ends):
                one, other = ways[track] if line.backward else ends
                name = self._section_ids[key, track] = names.free(f"{one[:38]} – {other[:38]}")
                data: Data = {"id": name, "from": one, "to": other, "headway": line.headway}
                data |= {"crossing": line.crossing} if track in line.both_ways else {"one_way": True}
                data |= {"headway_rules": rules} if rules else {}
                yield data | {"runs": [{"stock": stock, "time": time} for stock, time in runs]}

    def group(self, pattern: Pattern) -> Data:
        """Call this after `sections`."""
        trains, trip = pattern.trains, pattern.trains[0].trip
        data: Data = {"id": pattern.id, "category": trip.category or None, "stock": _stock(trains[0])}
        data |= {"type": "fixed"} if trip.fixed else {"resolution": self._resolution}
        data |= {"count": len(trains), "period": pattern.period} if len(trains) > 1 else {}
        data |= {"line": trip.line} if trip.line else {}
        if all(train.trip.numbered and train.trip.name for train in trains):
            data["names"] = [train.trip.name for train in trains]
        data |= {} if trip.public else {"public": False}
        calls = []
        for position, visit in enumerate(trip.visits):
            times = self._fixed_times(trains[0], position) if trip.fixed else self._wishes(pattern, position)
            calls.append(
                {"location": visit.station} | times | self._call(pattern, position, 2 * self._leeway)
            )
        return data | {"calls": calls}

    def extra_group(self, pattern: Pattern, slot: int) -> Data:
        """An optional train that leaves at any time in its slot."""
        [train] = pattern.trains
        calls = [
            {"location": visit.station} | self._call(pattern, position, max(2 * self._leeway, _EXTRA_WAIT))
            for position, visit in enumerate(train.visits)
        ]
        calls[0]["departure"] = [_clock(train.start), _clock(train.start + slot - 1)]
        data = {"id": pattern.id, "category": "extra", "type": "optional", "stock": _stock(train)}
        return data | {"resolution": self._resolution, "calls": calls}

    def links(self, links: Sequence[LinkedTrains]) -> Iterator[Data]:
        """Pairs of two groups that are alike and follow each other at even steps make one link."""
        alike: dict[tuple[tuple[str, Any], ...], list[tuple[int, int]]] = defaultdict(list)
        for link in links:
            alike[tuple(self._link_fields(link))].append((link.first.number, link.second.number))
        for fields, pairs in alike.items():
            for first, step, count in _progressions(sorted(set(pairs))):
                data = {name: list(value) if name == "time" else value for name, value in fields}
                numbers = dict(
                    zip(("from_train", "to_train", "from_step", "to_step"), (*first, *step), strict=True)
                )
                yield (
                    data | {name: number for name, number in numbers.items() if number > 1} | {"count": count}
                )

    def timetable(self) -> Timetable:
        return Timetable(
            tuple(
                Row(
                    pattern.id,
                    train.number,
                    visit.station,
                    max(0, train.arrivals[position]),
                    max(0, train.departures[position]),
                    self._stations[visit.station].track_of[train, position],
                    _mode(train, position),
                )
                for pattern in self._patterns
                for train in pattern.trains
                for position, visit in enumerate(train.visits)
            )
        )

    def _fixed_times(self, train: Train, position: int) -> Data:
        times = {"arrival": train.arrivals[position], "departure": train.departures[position]}
        return {event: _clock(time) for event, time in times.items()} | {"mode": _mode(train, position)}

    def _wishes(self, pattern: Pattern, position: int) -> Data:
        """The window and the planned time at a stop or an end, and by how much the trains differ."""
        visits = pattern.trains[0].visits
        arrivals, departures = (
            [times[position] - index * pattern.period for index, times in enumerate(own)]
            for own in zip(*((train.arrivals, train.departures) for train in pattern.trains), strict=True)
        )
        data: Data = {}
        if position in (0, len(visits) - 1) or visits[position].stops:
            event, times = ("arrival", arrivals) if position == len(visits) - 1 else ("departure", departures)
            planned = mode(times)
            window = min(planned - self._leeway, *times), max(planned + self._leeway, *times)
            data = {event: list(map(_clock, window)), "planned": _clock(planned)}
        tolerance = max(
            (abs(b - a) for times in (arrivals, departures) for a, b in pairwise(times)), default=0
        )
        return data | ({"tolerance": tolerance} if tolerance else {})

    def _call(self, pattern: Pattern, position: int, longest_wait: int) -> Data:
        """How a group stops at a call, on which tracks, and how it runs on."""
        trains, model = pattern.trains, pattern.trains[0]
        visit, last = model.visits[position], position == len(model.visits) - 1
        station = self._stations[visit.station]
        data = {} if model.trip.fixed else self._stop(trains, position, longest_wait)
        if not visit.public and (_mode(model, position) == "stop" or data.get("mode") == "either"):
            data["public"] = False
        if model.station_before(position) in station.platforms:
            allowed = {station.platforms[model.station_before(position)]}
        elif all((train, position) in station.bound for train in trains):
            allowed = {station.track_of[train, position] for train in trains}
        else:
            allowed = set(station.names)
        if len(allowed) < len(station.names):
            data["tracks"] = _track_ids([name for name in station.names if name in allowed])
        if not last:
            onward = model.visits[position + 1].station
            line = self._lines[key := edge(visit.station, onward)]
            if line.tracks > 2 or (line.tracks == 2 and line.both_ways):
                track = line.track_of.get((pattern.id, position), line.main_track(visit.station < onward))
                data["section"] = self._section_ids[key, track]
            runs = [_run(train, position) for train in trains]
            if min(runs) > self._runs[key][_stock(model)] and not model.trip.fixed:
                data["min_run"] = min(runs)
            if max(runs) > min(runs) + _RUN_SLACK:
                data["max_run"] = max(runs)
        return data

    def _stop(self, trains: list[Train], position: int, longest_wait: int) -> Data:
        visit, dwells = trains[0].visits[position], [_dwell(train, position) for train in trains]
        if position in (0, len(trains[0].visits) - 1):
            if not max(dwells):
                return {} if visit.stops else {"mode": "pass"}
            return {"dwell": dwells[0] if min(dwells) == max(dwells) else [min(dwells), max(dwells)]}
        if visit.stops:
            least = visit.least_dwell
            least = self._dwells[visit.station, trains[0].trip.category] if least is None else least
            return {"dwell": [min(least, *dwells), max(dwells) + longest_wait]}
        station = self._stations[visit.station]
        if max(dwells) or (
            len(station.names) > 1 and not station.platforms and longest_wait >= SHORTEST_WAIT
        ):
            return {"mode": "either", "dwell": [SHORTEST_WAIT, max(dwells) + longest_wait]}
        return {}

    def _link_fields(self, link: LinkedTrains) -> Iterator[tuple[str, Any]]:
        yield from (("kind", link.kind), ("from", link.first.group), ("to", link.second.group))
        if link.kind != "turnaround":
            yield "location", link.station
            for name, train, position in (("from_call", *link[1:3]), ("to_call", *link[3:5])):
                if sum(visit.station == link.station for visit in train.visits) > 1:
                    yield name, position + 1
        elif link.first not in self._stations[link.station].held:
            yield "holds_track", False
        spare = 0 if link.kind == "interval" else 2 * self._leeway
        yield "time", (link.least, max(link.least, link.seconds) + spare)


def _progressions(pairs: list[tuple[int, int]]) -> Iterator[tuple[tuple[int, int], tuple[int, int], int]]:
    """Sorted pairs as runs of a first pair, a step and a count."""
    index = 0
    while index < len(pairs):
        steps = ((b[0] - a[0], b[1] - a[1]) for a, b in pairwise(pairs[index:]))
        step, run = next(groupby(steps), ((1, 1), iter(())))
        count = 1 + len(list(run)) if min(step) > 0 else 1
        yield pairs[index], step if count > 1 else (1, 1), count
        index += count


def _along_the_lines(patterns: Sequence[Pattern]) -> dict[str, str]:
    """The stations, those of the longest route first, each with the one from which it is reached."""
    routes = sorted(
        {tuple(at.station for at in one.trains[0].visits) for one in patterns}, key=lambda r: (-len(r), r)
    )
    through = defaultdict(list)
    for number, route in enumerate(routes):
        for station in route:
            through[station].append(number)
    order: dict[str, str] = {}
    queued: set[int] = set()
    for seed in range(len(routes)):
        queue = [] if seed in queued else [seed]
        while queue:
            route = routes[heapq.heappop(queue)]
            joint = next((index for index, station in enumerate(route) if station in order), 0)
            for before, station in [
                ("", route[joint]),
                *pairwise(route[joint:]),
                *pairwise(route[joint::-1]),
            ]:
                if station not in order:
                    order[station] = before
                    for number in set(through[station]) - queued:
                        queued.add(number)
                        heapq.heappush(queue, number)
    return order


def _run(train: Train, position: int) -> int:
    return train.arrivals[position + 1] - train.departures[position]


def _dwell(train: Train, position: int) -> int:
    return train.departures[position] - train.arrivals[position]


def _mode(train: Train, position: int) -> Mode:
    return "stop" if train.visits[position].stops or _dwell(train, position) else "pass"


def _stock(train: Train) -> str:
    return train.trip.category or "train"


def _clock(time: int) -> str:
    return format_time(max(0, time)).removesuffix(":00")


def _track_ids(names: list[str]) -> list[int | str]:
    """Plain numbers are written without quotes."""
    return [int(name) if re.fullmatch("[1-9][0-9]{0,8}", name) else name for name in names]
