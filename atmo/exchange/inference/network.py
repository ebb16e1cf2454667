"""The lines that the trips run over: their stations, their lengths and the tracks that are stated."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, pairwise

from atmo.exchange.inference.distances import check_speeds, edge_lengths, usual_runs
from atmo.exchange.inference.graph import Edge, Graph, edge, with_passes
from atmo.exchange.inference.infrastructure import StatedLine, lay_on_register
from atmo.exchange.inference.overrides import Assumption, Loop, Override, Overrides
from atmo.exchange.inference.routing import Router, without_repeated_calls
from atmo.exchange.published import Published, Station, require_size, some
from atmo.exchange.readers.rinf import Register
from atmo.formats.tables import Record


@dataclass
class Lines:
    lengths: dict[Edge, float]  # km
    measured: bool  # whether the lengths rest on positions, and not on run times alone
    runs: dict[Edge, float]  # usual seconds
    registered: dict[Edge, int]  # the tracks that the register states
    overrides: dict[Edge, Override]  # the rows of the table of tracks, for each edge that they cover
    assumptions: list[Assumption]


def route_trips(published: Published, direct: set[Edge], register: Register | None) -> Lines:
    """Make each trip of `published` list every station that it passes."""
    published.trips = [without_repeated_calls(trip) for trip in published.trips]
    positions = check_speeds(published)
    stated: dict[Edge, StatedLine] = {}
    unmatched: list[str] = []
    if register:
        runs = {key: seconds for key, seconds in usual_runs(published.trips).items() if key not in direct}
        stated, unmatched = lay_on_register(published, positions, runs, register)
    runs = usual_runs(published.trips)
    lengths = edge_lengths(positions, runs)
    kept = lengths.keys() if published.lists_passes else direct | stated.keys()
    router = Router(published.trips, lengths, runs, kept)
    passed, calls = cache(router.passed), 0
    for index, trip in enumerate(published.trips):
        published.trips[index] = with_passes(trip, passed)
        calls += len(published.trips[index].visits)
        require_size(len(published.trips), calls, published.name)
    lines = Lines(
        {
            key: stated[key].km if key in stated else km
            for key, km in lengths.items()
            if key not in router.skips
        },
        any(one in positions and other in positions for one, other in lengths) or bool(stated),
        runs,
        {key: line.tracks for key, line in stated.items() if line.tracks},
        {},
        [
            Assumption(f"Trains that run non-stop between these pass {', '.join(passed(*key))}.", *key)
            for key in sorted(router.skips)
        ],
    )
    if register:
        missing = sorted(lines.lengths.keys() - stated.keys())
        for noun, places in (("station", [(key,) for key in unmatched]), ("line", missing)):
            if places:
                names = some(map(" – ".join, places), noun)
                published.warnings.append(f"Not in the register: {names}. Their tracks are inferred.")
                lines.assumptions += (Assumption("Not in the register.", *place) for place in places)
    return lines


def apply_table(published: Published, lines: Lines, overrides: Overrides) -> None:
    """Add the table's loops to the trips, and its rows to the edges. A shorter stretch goes first."""
    for loop in overrides.loops:
        _add_loop(published, lines, loop)
    graph = Graph(lines.lengths)
    ways = [(_way(graph, *ends, override.row), override) for ends, override in overrides.lines.items()]
    for way, override in sorted(ways, key=lambda stretch: -len(stretch[0])):
        lines.overrides |= {edge(*pair): override for pair in pairwise(way)}


def _way(graph: Graph, start: str, end: str, row: Record) -> list[str]:
    if way := [start, end] if end in graph.neighbours[start] else graph.shortest(start, end):
        return way
    raise row.error("to", f"none of these trains' lines leads from {start} to {end}")


def _add_loop(published: Published, lines: Lines, loop: Loop) -> None:
    way = _way(Graph(lines.lengths), loop.station, loop.to, loop.row)
    reached = [0.0, *accumulate(lines.lengths[edge(*pair)] for pair in pairwise(way))]
    km = reached[-1] / 2 if loop.km is None else loop.km
    if loop.km is not None and not lines.measured:
        raise loop.row.error("km", "the source has no positions; leave this empty for a loop half-way")
    if not 0 < km < reached[-1]:
        cause = (
            f"must be between 0 and {reached[-1]:.2f}, the km from {loop.station} to {loop.to}, got {km:g}"
        )
        raise loop.row.error("km", cause)
    index = bisect_left(reached, km)
    one, other = way[index - 1 : index + 1]
    share = min(max((km - reached[index - 1]) / (reached[index] - reached[index - 1]), 0.01), 0.99)
    key, parts = edge(one, other), {edge(one, loop.name): share, edge(loop.name, other): 1 - share}
    for values in (lines.lengths, lines.runs):
        whole = values.pop(key)
        values |= {part: whole * own for part, own in parts.items()}
    if key in lines.registered:
        lines.registered |= dict.fromkeys(parts, lines.registered.pop(key))
    start, end = (published.stations[at].position for at in (one, other))
    position = (
        (start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1]))
        if start and end
        else None
    )
    published.stations[loop.name] = Station(loop.name, position)
    published.trips = [
        with_passes(trip, lambda *ends: [loop.name] * (edge(*ends) == key)) for trip in published.trips
    ]
    lines.assumptions.append(
        Assumption("A loop that the table of tracks adds.", loop.station, loop.to, loop=loop.name, km=loop.km)
    )
