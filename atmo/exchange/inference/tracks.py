"""The tracks of the whole network: facts where there are any, and the likeliest ones elsewhere."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from atmo.exchange.inference.double_track import double_track_chances
from atmo.exchange.inference.estimates import Network, Room, move_estimates
from atmo.exchange.inference.graph import Edge
from atmo.exchange.inference.lines import USUAL_HEADWAY, LineTracks, Stated, infer_line
from atmo.exchange.inference.links import LinkedTrains
from atmo.exchange.inference.network import Lines
from atmo.exchange.inference.occupation import SEPARATION, company, passages_by_edge, stays_by_station
from atmo.exchange.inference.overrides import Overrides
from atmo.exchange.inference.patterns import Pattern
from atmo.exchange.inference.stations import StationTracks, infer_station
from atmo.exchange.published import Published

_TABLE, _REGISTER, _SOURCE = "the table of tracks", "the register", "the source"


class TrackInference:
    """Call `lines` first, as it moves the estimated times, and then `stations`."""

    def __init__(
        self, published: Published, patterns: Sequence[Pattern], lines: Lines, overrides: Overrides
    ) -> None:
        self._published, self._patterns, self._overrides = published, patterns, overrides
        self._trains = [train for pattern in patterns for train in pattern.trains]
        self._registered, self._edge_rows = lines.registered, lines.overrides
        self._stated_lines = {key: Stated(tracks, _REGISTER) for key, tracks in lines.registered.items()}
        self._stated_stations = {
            key: Stated(station.tracks, _REGISTER if station.registered else _SOURCE)
            for key, station in published.stations.items()
            if station.tracks
        }
        self._stated_stations |= {loop.name: Stated(2, _TABLE) for loop in overrides.loops}

    def lines(self) -> dict[Edge, LineTracks]:
        # The table comes in after the first round, so that rows which repeat the inference change nothing.
        self._move_estimates(settled=False)
        self._stated_lines |= {
            key: Stated(row.tracks, _TABLE) for key, row in self._edge_rows.items() if row.tracks
        }
        rows = self._overrides.stations
        self._stated_stations |= {key: Stated(row.tracks, _TABLE) for key, row in rows.items() if row.tracks}
        chances = self._move_estimates(settled=True)
        headways = {key: row.headway for key, row in self._edge_rows.items()}
        return {
            key: infer_line(
                own, chances[key], self._stated_lines.get(key), self._published.headways, headways.get(key)
            )
            for key, own in passages_by_edge(self._trains).items()
        }

    def stations(
        self, lines: Mapping[Edge, LineTracks], links: Sequence[LinkedTrains]
    ) -> dict[str, StationTracks]:
        beside, turnarounds = defaultdict(list), defaultdict(list)
        for ends, line in lines.items():
            for end in ends:
                beside[end].append(line)
        for link in links:
            if link.kind == "turnaround":
                turnarounds[link.station].append(link)
        found = {}
        for key, stays in stays_by_station(self._trains).items():
            station, row, stated = (
                self._published.stations[key],
                self._overrides.stations.get(key),
                self._stated_stations.get(key),
            )
            if stated and stated.source == _TABLE:
                station = station._replace(sidings=0)
            elif stated and stated.source == _REGISTER:  # it often lists a junction on double track with one
                stated = stated._replace(tracks=max(stated.tracks, *(line.tracks for line in beside[key])))
            found[key] = infer_station(
                station, stays, turnarounds[key], beside[key], stated, row.by_direction if row else None
            )
        return found

    def _move_estimates(self, settled: bool) -> dict[Edge, float]:
        """Fit the estimated times to the likeliest tracks. Returns each line's chance of double track."""
        passages = passages_by_edge(self._trains)
        # A row of the table may be a plan, so it says nothing about the lines beside it.
        chances = double_track_chances(self._trains, passages, self._registered)
        stated = {key: fact.tracks for key, fact in self._stated_lines.items()}
        tracks = {key: stated.get(key, 1 + (chance > 0.5)) for key, chance in chances.items()}
        beside = defaultdict(list)
        for ends, count in tracks.items():
            for end in ends:
                beside[end].append(count)
        rooms = {}
        for key, stays in stays_by_station(self._trains).items():
            separation, fact = (
                self._published.stations[key].separation or SEPARATION,
                self._stated_stations.get(key),
            )
            given = [stay for stay in stays if not stay.train.is_free_at(stay.position)]
            needed = max(map(len, company(given, separation)), default=1)
            count = max(*beside[key], fact.tracks if fact else needed)
            rooms[key] = Room(
                count, bool(fact), separation, by_direction=beside[key] == [2, 2] and not (fact and count > 2)
            )
        headway = max(self._published.headways.values(), default=USUAL_HEADWAY)
        move_estimates(self._patterns, Network(tracks, headway, rooms), only_clashes=settled)
        return chances
