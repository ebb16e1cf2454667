"""The instance's data and the published timetable, from patterns and the tracks inferred for them."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from atmo.exchange.inference.lines import Line
from atmo.exchange.inference.patterns import Pattern
from atmo.exchange.inference.routing import Link, link
from atmo.exchange.inference.stations import SEPARATION, Yard
from atmo.exchange.published import Names, Station, kilometres
from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.timetable import Row, Timetable

Data = dict[str, Any]

SHORTEST_WAIT = 30  # seconds, of a train that stops where it would pass


class Draft:
    """`leeway` is how far a train may move from its published times, either way."""

    def __init__(
        self, patterns: list[Pattern], lines: dict[Link, Line], yards: dict[str, Yard], leeway: int
    ) -> None:
        self._patterns, self._lines, self._yards, self._leeway = patterns, lines, yards, leeway
        self._runs: dict[Link, dict[str, int]] = defaultdict(dict)
        self._dwells: dict[tuple[str, str], int] = {}
        for pattern in patterns:
            for one, other in pairwise(pattern.calls):
                runs, seconds = self._runs[link(one.station, other.station)], other.arrival - one.departure
                runs[_stock(pattern)] = min(seconds, runs.get(_stock(pattern), seconds))
            for call in pattern.calls[1:-1]:
                if call.stops:
                    key, seconds = (call.station, pattern.category), call.departure - call.arrival
                    self._dwells[key] = min(seconds, self._dwells.get(key, seconds))
        self._section_ids: dict[tuple[str, str, int], str] = {}
        self.order = self._along_the_lines()

    def locations(self, stations: dict[str, Station]) -> Iterator[Data]:
        km: dict[str, float] = {}
        placed = all(stations[key].position for key in self.order)
        for key, before in self.order.items():
            station = stations[key]
            data: Data = {"id": key} | ({"name": station.name} if station.name != key else {})
            if placed and station.position:
                behind = stations[before].position if before else None
                km[key] = km[before] + max(0.01, kilometres(station.position, behind)) if behind else 0.0
                data["km"] = round(km[key], 2)
            if station.position:
                data |= {"lat": round(station.position[0], 6), "lon": round(station.position[1], 6)}
            yield data | {"separation": SEPARATION, "tracks": list(range(1, self._yards[key].tracks + 1))}

    def links(self) -> list[tuple[str, str]]:
        """Each from the station that comes first in the instance."""
        rank = {station: index for index, station in enumerate(self.order)}
        ends = ((one, other) if rank[one] < rank[other] else (other, one) for one, other in self._lines)
        return sorted(ends, key=lambda pair: (rank[pair[1]], rank[pair[0]]))

    def sections(self) -> Iterator[Data]:
        names = Names()
        for ends in self.links():
            line = self._lines[link(*ends)]
            runs = [{"stock": stock, "time": time} for stock, time in sorted(self._runs[link(*ends)].items())]
            for one, other in (ends, ends[::-1]) if line.backward else (ends,):
                for track in range(self._tracks_towards(one, other)):
                    name = self._section_ids[one, other, track] = names.free(f"{one[:38]} – {other[:38]}")
                    use = {"one_way": True} if line.backward else {"crossing": line.crossing}
                    yield {"id": name, "from": one, "to": other, "headway": line.headway, **use, "runs": runs}

    def group(self, pattern: Pattern) -> Data:
        """Call this after `sections`."""
        data: Data = {"id": pattern.id, "category": pattern.category or None, "stock": _stock(pattern)}
        if len(pattern.starts) > 1:
            data |= {"count": len(pattern.starts), "period": pattern.starts.step}
        calls = list(self._calls(pattern, 2 * self._leeway))
        for position, (call, given) in enumerate(zip(calls, pattern.calls, strict=True)):
            last = position == len(calls) - 1
            if position == 0 or last or given.stops:
                time = pattern.starts[0] + (given.arrival if last else given.departure)
                window = _window(max(0, time - self._leeway), time + self._leeway)
                calls[position] = {
                    "location": given.station,
                    "arrival" if last else "departure": window,
                } | call
        return data | {"calls": calls}

    def extra_group(self, pattern: Pattern, slot: int) -> Data:
        """An optional train that leaves at any time in its slot."""
        first, *calls = self._calls(pattern, max(2 * self._leeway, 600))
        first["departure"] = _window(pattern.starts[0], pattern.starts[0] + slot - 1)
        data = {"id": pattern.id, "category": "extra", "type": "optional", "stock": _stock(pattern)}
        return data | {"calls": [first, *calls]}

    def timetable(self) -> Timetable:
        return Timetable(
            tuple(
                Row(
                    pattern.id,
                    train,
                    call.station,
                    start + call.arrival,
                    start + call.departure,
                    str(self._yards[call.station].track_of[pattern.id, start, position] + 1),
                    "stop" if call.stops else "pass",
                )
                for pattern in self._patterns
                for train, start in enumerate(pattern.starts, 1)
                for position, call in enumerate(pattern.calls)
            )
        )

    def _calls(self, pattern: Pattern, longest_wait: int) -> Iterator[Data]:
        for position, call in enumerate(pattern.calls):
            data: Data = {"location": call.station}
            dwell, following = call.departure - call.arrival, pattern.calls[position + 1 : position + 2]
            if position == 0 or not following:
                data |= {"dwell": dwell} if dwell else {} if call.stops else {"mode": "pass"}
            elif call.stops:
                least = (
                    self._dwells[call.station, pattern.category]
                    if call.least_dwell is None
                    else call.least_dwell
                )
                data["dwell"] = [min(least, dwell), dwell + longest_wait]
            elif self._yards[call.station].tracks > 1 and longest_wait >= SHORTEST_WAIT:
                data |= {"mode": "either", "dwell": [SHORTEST_WAIT, longest_wait]}
            for other in following:
                key, seconds = link(call.station, other.station), other.arrival - call.departure
                if self._tracks_towards(call.station, other.station) > 1:
                    track = self._lines[key].track_of.get((pattern.id, position), 0)
                    data["section"] = self._section_ids[call.station, other.station, track]
                if seconds > self._runs[key][_stock(pattern)]:
                    data["min_run"] = seconds
            yield data

    def _tracks_towards(self, one: str, other: str) -> int:
        line = self._lines[link(one, other)]
        return line.forward if one < other else line.backward or 1

    def _along_the_lines(self) -> dict[str, str]:
        """The stations, those of the longest route first, each with the one from which it is reached."""
        order: dict[str, str] = {}
        routes = sorted(
            {tuple(call.station for call in one.calls) for one in self._patterns}, key=lambda r: (-len(r), r)
        )
        while routes:
            route = next((route for route in routes if not order.keys().isdisjoint(route)), routes[0])
            joint = next((index for index, station in enumerate(route) if station in order), 0)
            order.setdefault(route[joint], "")
            for way in (route[joint:], route[joint::-1]):
                for before, station in pairwise(way):
                    order.setdefault(station, before)
            routes = [route for route in routes if not order.keys() >= set(route)]
        return order


def _stock(pattern: Pattern) -> str:
    return pattern.category or "train"


def _window(low: int, high: int) -> list[str]:
    return [format_time(time).removesuffix(":00") for time in (low, high)]
