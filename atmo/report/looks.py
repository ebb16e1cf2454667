"""The colours and bands of a train graph, which the page and the exported picture share."""

import colorsys
from itertools import groupby
from typing import NamedTuple

from atmo.report.corridors import Corridor
from atmo.report.journeys import UNKNOWN_CATEGORY, category_of
from atmo.timetabling.model.instance import Instance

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


def _colour(rank: int) -> str:
    if rank < len(LINE_COLOURS):
        return LINE_COLOURS[rank]
    hue = (40 + rank * 107 % 280) / 360
    return "#" + bytes(round(255 * part) for part in colorsys.hls_to_rgb(hue, 0.4, 0.55)).hex()
