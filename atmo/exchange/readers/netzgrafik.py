"""A Netzgrafik's clock-face lines, rolled out over some hours."""

import calendar
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations
from pathlib import Path
from typing import NamedTuple

from atmo.exchange.published import (
    Choice,
    Names,
    Published,
    Station,
    Transfer,
    Trip,
    Visit,
    require_size,
    some,
    tidy,
)
from atmo.exchange.readers.netzgrafik_file import (
    Category,
    Frequency,
    Node,
    Section,
    Time,
    TimeCategory,
    parse_netzgrafik,
)
from atmo.formats.documents import load_document
from atmo.formats.files import FilePath
from atmo.timetabling.model.clock_times import DAY, format_span

_HOUR = 3600
USUAL_START, USUAL_LENGTH = 6 * _HOUR, 4 * _HOUR


class _Leg(NamedTuple):
    """A section in one direction."""

    section: Section
    forward: bool

    def turned(self) -> "_Leg":
        return _Leg(self.section, not self.forward)

    @property
    def key(self) -> tuple[int, bool]:
        return id(self.section), self.forward

    @property
    def start(self) -> tuple[int, int | None]:
        """Its node and port."""
        at = self.section
        return (
            (at.source_node_id, at.source_port_id) if self.forward else (at.target_node_id, at.target_port_id)
        )

    @property
    def times(self) -> tuple[Time, Time, Time]:
        """Departure, arrival and travel time."""
        at = self.section
        if self.forward:
            return at.source_departure, at.target_arrival, at.travel_time
        return at.target_departure, at.source_arrival, at.backward_travel_time or at.travel_time

    @property
    def seconds(self) -> int:
        """What the clock times say; the travel time decides only the whole hours."""
        departure, arrival, travel = (_seconds(one.time) for one in self.times)
        within_hour = (arrival - departure) % _HOUR
        return within_hour + _HOUR * max(0, round((travel - within_hour) / _HOUR))


def read_netzgrafik(source: FilePath, choice: Choice) -> Published:
    graph = parse_netzgrafik(load_document(source))
    start = choice.start
    if start is None:
        start = USUAL_START if choice.end is None or choice.end > USUAL_START else 0
    hours = replace(choice, start=start, end=(end := choice.end or start + USUAL_LENGTH))
    nodes, names = {node.id: node for node in graph.nodes}, Names()
    ids = {
        key: names.free(node.betriebspunkt_name or node.full_name or str(key)) for key, node in nodes.items()
    }
    categories = {one.id: one for one in graph.metadata.trainrun_categories}
    frequencies = {one.id: one for one in graph.metadata.trainrun_frequencies}
    seasons: dict[int | None, TimeCategory] = {one.id: one for one in graph.metadata.trainrun_time_categories}
    sections = defaultdict(list)
    for section in graph.trainrun_sections:
        sections[section.trainrun_id].append(section)
    lines = {
        run.id: tidy(f"{categories[run.category_id].short_name} {run.name or ''}") for run in graph.trainruns
    }
    aliases: dict[int, Sequence[str]] = {
        run.id: [lines[run.id], lines[run.id].replace(" ", ""), categories[run.category_id].short_name]
        for run in graph.trainruns
    }
    chosen = choice.among(aliases, source)

    published = Published(Path(source).stem, {}, [], lists_passes=True)
    found: list[tuple[Trip, TimeCategory | None]] = []
    legs: list[_Leg] = []
    separations = defaultdict(list)
    calls = 0
    for run in (run for run in graph.trainruns if run.id in chosen):
        category, frequency = categories[run.category_id], frequencies[run.frequency_id]
        season, period = seasons.get(run.trainrun_time_category_id), _seconds(frequency.frequency)
        if category.section_headway:
            published.headways[tidy(category.short_name)] = _seconds(category.section_headway)
        for chain in _chains(sections[run.id], nodes):
            arrival = None
            for way in [chain] if run.direction == "one_way" else [chain, _reversed(chain)]:
                legs += way
                trip = _trip(
                    way, tuple(_visits(way, nodes, ids, category.fach_category)), lines[run.id], category
                )
                for visit in trip.visits:
                    if (
                        minutes := category.node_headway_stop
                        if visit.stops
                        else category.node_headway_non_stop
                    ):
                        separations[visit.station].append(max(1, _seconds(minutes)))
                first = _first_departure(way[0].times[0], frequency, arrival)
                arrival = first + trip.end
                for repeat in hours.take(
                    trip, 0, range(first - (first + trip.end) // period * period, end, period)
                ):
                    if _in_hours(season, repeat.start):
                        calls += len(trip.visits)
                        require_size(len(found) + 1, calls, source)
                        found.append((repeat, season))

    by_weekday = [
        [trip for trip, season in found if not (season and season.weekday) or weekday in season.weekday]
        for weekday in range(1, 8)
    ]
    weekday = choice.date.weekday() if choice.date else max(range(7), key=lambda day: len(by_weekday[day]))
    published.trips = by_weekday[weekday]
    note = f"The lines are rolled out for starts in {format_span((start, end))}; --from and --to change that."
    if any(len(trips) != len(found) for trips in by_weekday):
        reason = "" if choice.date else ", the busiest one; --date chooses another"
        note += f" The day is a {calendar.day_name[weekday]}{reason}."
    published.notes.append(note)
    published.warnings += _section_notes(legs)
    published.transfers += _connections(legs, nodes, ids)
    for key, node in nodes.items():
        name, separation = tidy(node.full_name or "") or ids[key], min(separations[ids[key]], default=None)
        published.stations[ids[key]] = Station(name, tracks=node.perronkanten or 0, separation=separation)
    return published


def _trip(way: list[_Leg], visits: tuple[Visit, ...], line: str, category: Category) -> Trip:
    turnaround = category.minimal_turnaround_time
    return Trip(
        f"{line} to {visits[-1].station}",
        line,
        tidy(category.short_name),
        visits,
        regular=True,
        keys=tuple(leg.key for leg in way),
        fleet=min(leg.section.id for leg in way),  # a line turns into its own return
        least_turnaround=None if turnaround is None else _seconds(turnaround),
    )


def _first_departure(minute: Time, frequency: Frequency, outward_arrival: int | None) -> int:
    """The departure with its hour, which says when a two-hourly line runs."""
    counted_on = minute.consecutive_time
    if counted_on and not _seconds(counted_on - minute.time) % _HOUR:  # or else it is out of date
        return _seconds(counted_on)
    if outward_arrival is None:
        return _seconds(minute.time + frequency.offset)
    # As in the editor, the return leaves in the hour that mirrors the outward arrival within the period.
    period = _seconds(frequency.frequency)
    mirrored = outward_arrival // period * period + period - outward_arrival % period
    return mirrored // _HOUR * _HOUR + _seconds(minute.time)


def _connections(legs: list[_Leg], nodes: dict[int, Node], ids: dict[int, str]) -> Iterator[Transfer]:
    """A drawn connection holds both ways: from the train that comes in at one port to the one that leaves."""
    leaving = {leg.start: leg for leg in legs}
    arriving = {leg.turned().start: leg for leg in legs}
    for key, node in nodes.items():
        least = None if node.connection_time is None else _seconds(node.connection_time)
        for drawn in node.connections or ():
            for one, other in permutations([(key, drawn.port1_id), (key, drawn.port2_id)]):
                if one in arriving and other in leaving:
                    yield Transfer(arriving[one].key, leaving[other].key, ids[key], least)


def _section_notes(legs: list[_Leg]) -> Iterator[str]:
    if odd := {leg.section.id for leg in legs if leg.seconds != _seconds(leg.times[2].time)}:
        where = some(map(str, sorted(odd)), "section")
        yield f"In {where}, the travel time and the clock times disagree. The clock times are used."
    if unnamed := {leg.section.id for leg in legs if leg.section.number_of_stops}:
        yield f"The unnamed stops in {some(map(str, sorted(unnamed)), 'section')} count as run time."


def _chains(sections: list[Section], nodes: dict[int, Node]) -> Iterator[list[_Leg]]:
    """The unbroken runs of a line, each in the direction of most of its sections."""
    legs = [_Leg(section, forward) for section in sections for forward in (True, False)]
    leaving = defaultdict(list)
    for leg in legs:
        leaving[leg.start[0]].append(leg)
    onward: dict[tuple[int, bool], _Leg] = {}
    for node, here in leaving.items():
        by_port = {leg.start[1]: leg for leg in here}
        ports = ((one.port1_id, one.port2_id) for one in nodes[node].transitions or ())
        pairs = [(by_port[one], by_port[other]) for one, other in ports if {one, other} <= by_port.keys()]
        if not (pairs or nodes[node].ports) and len(here) == 2:
            pairs = [(here[0], here[1])]
        for one, other in pairs:
            onward[one.turned().key], onward[other.turned().key] = other, one
    done: set[int] = set()
    for first in sorted(legs, key=lambda leg: leg.turned().key in onward):  # a ring has no end to start at
        chain: list[_Leg] = []
        following: _Leg | None = first
        while following and id(following.section) not in done:
            chain.append(following)
            done.add(id(following.section))
            following = onward.get(following.key)
        if chain:
            yield chain if 2 * sum(leg.forward for leg in chain) >= len(chain) else _reversed(chain)


def _reversed(chain: list[_Leg]) -> list[_Leg]:
    return [leg.turned() for leg in reversed(chain)]


def _visits(way: list[_Leg], nodes: dict[int, Node], ids: dict[int, str], stop_class: str) -> Iterator[Visit]:
    yield Visit(ids[way[0].start[0]], 0, 0)
    time = 0
    for leg, following in zip(way, [*way[1:], None], strict=True):
        time += leg.seconds
        node = nodes[leg.turned().start[0]]
        if following is None:
            yield Visit(ids[node.id], time, time)
            return
        dwell = _seconds(following.times[0].time - leg.times[1].time) % _HOUR
        port = following.start[1]
        transitions = [at for at in node.transitions or () if port in (at.port1_id, at.port2_id)]
        passes = any(at.is_non_stop_transit for at in transitions) if transitions else not dwell
        usual = (node.trainrun_category_haltezeiten or {}).get(stop_class)
        least = _seconds(usual.haltezeit) if usual and usual.haltezeit else None
        yield Visit(ids[node.id], time, time + dwell, not passes, least, public=not passes)
        time += dwell


def _in_hours(season: TimeCategory | None, time: int) -> bool:
    minute = time % DAY / 60
    return not (season and season.day_time_interval) or any(
        span.from_ <= minute <= span.to if span.from_ <= span.to else not span.to < minute < span.from_
        for span in season.day_time_interval
    )


def _seconds(minutes: float) -> int:
    return round(minutes * 60)
