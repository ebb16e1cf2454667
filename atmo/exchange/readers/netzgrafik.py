"""A Netzgrafik's clock-face lines, rolled out over some hours."""

import calendar
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from atmo.exchange.published import Choice, Names, Published, Station, Trip, Visit, require_size, some, tidy
from atmo.exchange.readers.netzgrafik_file import Node, Section, Time, TimeCategory, parse_netzgrafik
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
    end = choice.end or start + USUAL_LENGTH
    nodes, names = {node.id: node for node in graph.nodes}, Names()
    ids = {
        key: names.free(node.betriebspunkt_name or node.full_name or str(key)) for key, node in nodes.items()
    }
    stations = {
        ids[key]: Station(tidy(node.full_name or "") or ids[key], tracks=node.perronkanten or 0)
        for key, node in nodes.items()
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

    found: list[tuple[Trip, TimeCategory | None]] = []
    legs: list[_Leg] = []
    calls = 0
    for run in (run for run in graph.trainruns if run.id in chosen):
        category, frequency = categories[run.category_id], frequencies[run.frequency_id]
        season, period = seasons.get(run.trainrun_time_category_id), _seconds(frequency.frequency)
        for chain in _chains(sections[run.id], nodes):
            for way in [chain] if run.direction == "one_way" else [chain, _reversed(chain)]:
                legs += way
                visits = tuple(_visits(way, nodes, ids, category.fach_category))
                name = f"{lines[run.id]} to {visits[-1].station}"
                trip = Trip(name, name, tidy(category.short_name), visits, regular=True)
                minute = way[0].times[0]
                first = _counted_on(minute) or _seconds(minute.time + frequency.offset)
                for time in range(start + (first - start) % period, end, period):
                    if _in_hours(season, time):
                        calls += len(visits)
                        require_size(len(found) + 1, calls, source)
                        found.append((trip.starting_at(time), season))

    by_weekday = [
        [trip for trip, season in found if not (season and season.weekday) or weekday in season.weekday]
        for weekday in range(1, 8)
    ]
    weekday = choice.date.weekday() if choice.date else max(range(7), key=lambda day: len(by_weekday[day]))
    notes = [
        f"The lines are rolled out for starts in {format_span((start, end))}; --from and --to change that."
    ]
    if any(len(trips) != len(found) for trips in by_weekday):
        reason = "" if choice.date else ", the busiest one; --date chooses another"
        notes.append(f"The day is a {calendar.day_name[weekday]}{reason}.")
    notes += _section_notes(legs)
    headways = (categories[run.category_id].section_headway for run in graph.trainruns if run.id in chosen)
    headway = min((_seconds(minutes) for minutes in headways if minutes), default=None)
    return Published(Path(source).stem, stations, by_weekday[weekday], notes, headway=headway)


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
        passes = any(
            at.is_non_stop_transit and port in (at.port1_id, at.port2_id) for at in node.transitions or ()
        )
        usual = (node.trainrun_category_haltezeiten or {}).get(stop_class)
        least = _seconds(usual.haltezeit) if usual and usual.haltezeit else None
        yield Visit(ids[node.id], time, time + dwell, not passes, least)
        time += dwell


def _counted_on(time: Time) -> int | None:
    """The time with its hour, which says when a two-hourly line runs, unless it is out of date."""
    if time.consecutive_time is None or _seconds(time.consecutive_time - time.time) % _HOUR:
        return None
    return _seconds(time.consecutive_time)


def _in_hours(season: TimeCategory | None, time: int) -> bool:
    minute = time % DAY / 60
    return not (season and season.day_time_interval) or any(
        span.from_ <= minute <= span.to if span.from_ <= span.to else not span.to < minute < span.from_
        for span in season.day_time_interval
    )


def _seconds(minutes: float) -> int:
    return round(minutes * 60)
