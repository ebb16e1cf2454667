"""The tracks of the whole network: facts where there are any, and the likeliest ones elsewhere."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeVar

from atmo.exchange.inference.double_track import double_track_chances
from atmo.exchange.inference.estimates import Capacity, Room, move_estimates
from atmo.exchange.inference.graph import Edge
from atmo.exchange.inference.lines import USUAL_HEADWAY, LineTracks, Stated, infer_line
from atmo.exchange.inference.links import LinkedTrains
from atmo.exchange.inference.network import Lines
from atmo.exchange.inference.occupation import SEPARATION, company, passages_by_edge, stays_by_station
from atmo.exchange.inference.overrides import Overrides
from atmo.exchange.inference.patterns import Pattern
from atmo.exchange.inference.stations import StationTracks, infer_station
from atmo.exchange.inference.timing import Train
from atmo.exchange.published import Published

Value = TypeVar("Value")

_TABLE, _REGISTER, _SOURCE = "the table of tracks", "the register", "the source"


class Tracks(NamedTuple):
    lines: dict[Edge, LineTracks]
    stations: dict[str, StationTracks]


class _Facts(NamedTuple):
    lines: dict[Edge, Stated]
    stations: dict[str, Stated]


def infer_tracks(
    published: Published,
    patterns: Sequence[Pattern],
    links: Sequence[LinkedTrains],
    routed: Lines,
    overrides: Overrides,
) -> Tracks:
    """This also moves the trains' estimated times to where they fit the tracks."""
    trains = [train for pattern in patterns for train in pattern.trains]
    facts = _Facts(
        {key: Stated(tracks, _REGISTER) for key, tracks in routed.registered.items()},
        {
            key: Stated(station.tracks, _REGISTER if station.registered else _SOURCE)
            for key, station in published.stations.items()
            if station.tracks
        }
        | {loop.name: Stated(2, _TABLE) for loop in overrides.loops},
    )
    for only_clashes in (False, True):  # meetings that the first round cannot explain count in the second
        chances = double_track_chances(trains, passages_by_edge(trains), routed.registered)
        move_estimates(patterns, _capacity(published, trains, facts, chances), only_clashes)

    # The table comes in last. Its rows may be plans, which say nothing about the lines beside them, and rows
    # that only repeat the inference should change nothing.
    facts.lines.update(
        {key: Stated(row.tracks, _TABLE) for key, row in routed.overrides.items() if row.tracks}
    )
    facts.stations.update(
        {key: Stated(row.tracks, _TABLE) for key, row in overrides.stations.items() if row.tracks}
    )

    def laid_out() -> Tracks:
        headways = {key: row.headway for key, row in routed.overrides.items()}
        lines = {
            key: infer_line(own, chances[key], facts.lines.get(key), published.headways, headways.get(key))
            for key, own in passages_by_edge(trains).items()
        }
        return Tracks(lines, _stations(published, trains, links, lines, facts, overrides))

    lines, stations = tracks = laid_out()
    if any(lines[key].crowded for key in routed.overrides) or any(
        stations[key].crowded for key in overrides.stations.keys() & stations
    ):
        move_estimates(patterns, _capacity(published, trains, facts, chances), only_clashes=True)
        return laid_out()
    return tracks


def _capacity(
    published: Published, trains: list[Train], facts: _Facts, chances: Mapping[Edge, float]
) -> Capacity:
    """The likeliest tracks, with as many at each station as the given times need."""
    tracks = {
        key: facts.lines[key].tracks if key in facts.lines else 1 + (chance > 0.5)
        for key, chance in chances.items()
    }
    beside, rooms = _by_end(tracks), {}
    for key, stays in stays_by_station(trains).items():
        separation, fact = published.stations[key].separation or SEPARATION, facts.stations.get(key)
        given = [stay for stay in stays if not stay.train.is_free_at(stay.position)]
        count = max(
            *beside[key], fact.tracks if fact else max(map(len, company(given, separation)), default=1)
        )
        rooms[key] = Room(count, bool(fact), separation, beside[key] == [2, 2] and not (fact and count > 2))
    return Capacity(tracks, max(published.headways.values(), default=USUAL_HEADWAY), rooms)


def _stations(
    published: Published,
    trains: list[Train],
    links: Sequence[LinkedTrains],
    lines: Mapping[Edge, LineTracks],
    facts: _Facts,
    overrides: Overrides,
) -> dict[str, StationTracks]:
    beside, turnarounds, found = _by_end(lines), defaultdict(list), {}
    for link in links:
        if link.kind == "turnaround":
            turnarounds[link.station].append(link)
    for key, stays in stays_by_station(trains).items():
        station, stated, row = published.stations[key], facts.stations.get(key), overrides.stations.get(key)
        if stated and stated.source == _TABLE:
            station = station._replace(sidings=0)
        elif stated and stated.source == _REGISTER:  # it often gives a junction on double track one track
            stated = stated._replace(tracks=max(stated.tracks, *(line.tracks for line in beside[key])))
        by_direction = row.by_direction if row else None
        found[key] = infer_station(station, stays, turnarounds[key], beside[key], stated, by_direction)
    return found


def _by_end(values: Mapping[Edge, Value]) -> dict[str, list[Value]]:
    """For each station, the values of the lines that end there."""
    beside = defaultdict(list)
    for ends, value in values.items():
        for end in ends:
            beside[end].append(value)
    return beside
