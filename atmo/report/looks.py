"""The colours and bands of a train graph, which the page and the exported picture share."""

import colorsys
from collections import Counter
from itertools import groupby
from typing import Any, NamedTuple

from atmo.report.corridors import Corridor, location_name
from atmo.report.journeys import UNKNOWN_CATEGORY, category_of
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.routes import mode_at

# Told apart with the common kinds of colour blindness too. Red is kept for conflicts.
LINE_COLOURS = ("#0072b2", "#c77700", "#009e73", "#882e72", "#3d3d3d", "#3fa7dc", "#cc79a7", "#8a8a1f")
_UNKNOWN_COLOUR = "#9aa5b1"
_BANDS = (("single track", "#fbf6ea"), ("double track", "#e9f1f9"), ("three or more tracks", "#dbe6f3"))


class Band(NamedTuple):
    """A stretch of a corridor with one number of tracks, between the locations of two ranks."""

    first: int
    last: int
    tracks: int
    name: str
    colour: str


def track_bands(corridor: Corridor) -> list[Band]:
    bands, first = [], 0
    for tracks, links in groupby(corridor.tracks):
        last = first + len(list(links))
        bands.append(Band(first, last, tracks, *_BANDS[min(tracks, len(_BANDS)) - 1]))
        first = last
    return bands


def category_colours(*instances: Instance) -> dict[str, str]:
    """Empty if there is only one category: the lines then take their colour from their direction."""
    names = dict.fromkeys(category_of(group) for instance in instances for group in instance.groups)
    colours = {name: _colour(rank) for rank, name in enumerate(names)}
    return colours | {UNKNOWN_CATEGORY: _UNKNOWN_COLOUR} if len(colours) > 1 else {}


def importance(instance: Instance) -> Counter[str]:
    """Which locations keep their names where room is short: those where most trains stop, start and end."""
    scores: Counter[str] = Counter()
    for group in instance.groups:
        for position, call in enumerate(group.calls):
            at_end = position in (0, len(group.calls) - 1)
            scores[call.location] += group.count * ((mode_at(group, position) == "stop") + at_end)
    for place in instance.locations:
        scores[place.id] = (scores[place.id] + 1) * min(2, len(place.tracks))  # a loop counts double
    return scores


def closed_places(instance: Instance) -> list[dict[str, Any]]:
    """Each closure's times, the `locations` at its two ends, and what is closed in words."""
    sections, places = {one.id: one for one in instance.sections}, {one.id: one for one in instance.locations}
    found = []
    for closure in instance.closures:
        if closure.location is None:
            section = sections[closure.section or ""]
            locations, name = [section.from_, section.to], f"section {section.id}"
        else:
            tracks = f", track {', '.join(closure.tracks)}" if closure.tracks else ""
            locations, name = [closure.location] * 2, location_name(places[closure.location]) + tracks
        found.append({"locations": locations, "name": name, "start": closure.start, "end": closure.end})
    return found


def _colour(rank: int) -> str:
    if rank < len(LINE_COLOURS):
        return LINE_COLOURS[rank]
    hue = (40 + rank * 107 % 280) / 360
    return "#" + bytes(round(255 * part) for part in colorsys.hls_to_rgb(hue, 0.4, 0.55)).hex()
