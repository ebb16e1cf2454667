"""Which operational point of a register each station is."""

import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from difflib import SequenceMatcher

import numpy as np
from scipy.spatial import KDTree

from atmo.exchange.published import EARTH_RADIUS, Position, Station, kilometres
from atmo.exchange.readers.rinf import OperationalPoint

# How many km apart the two may lie if they share a code or a name, have similar names, or only lie close.
SAME_NAME, SIMILAR_NAME, SAME_PLACE = 10.0, 2.0, 0.25
_SIMILAR = 0.75
_NEAREST = 8


def match_stations(stations: Mapping[str, Station], points: Mapping[str, OperationalPoint]) -> dict[str, str]:
    """Each station's point, if it has one. No point is given twice, and surer matches go first."""
    found: dict[str, str] = {}
    taken: set[str] = set()
    for _, station, point in sorted(_candidates(stations, points), reverse=True):
        if station not in found and point not in taken:
            found[station] = point
            taken.add(point)
    return found


def in_space(position: Position) -> np.ndarray:
    """A position as three coordinates in km, between which short distances are straight lines."""
    lat, lon = map(math.radians, position)
    ring = EARTH_RADIUS * math.cos(lat)
    return np.array([ring * math.cos(lon), ring * math.sin(lon), EARTH_RADIUS * math.sin(lat)])


def _candidates(
    stations: Mapping[str, Station], points: Mapping[str, OperationalPoint]
) -> Iterator[tuple[float, str, str]]:
    """Each plausible pair with a score."""
    own_names = _plain_names({key: station.name for key, station in stations.items()})
    names = _plain_names({key: point.name for key, point in points.items()})
    by_name, by_code = defaultdict(list), defaultdict(list)
    for key in points:
        by_name[names[key]].append(key)
        by_code[_plain_code(key)].append(key)
    placed = {key: point.position for key, point in points.items() if point.position}
    keys, tree = list(placed), KDTree(np.reshape([in_space(at) for at in placed.values()], (-1, 3)))
    for key, station in stations.items():
        coded, named, near = by_code[_plain_code(station.code)], by_name[own_names[key]], []
        if station.position:
            _, nearest = tree.query(in_space(station.position), _NEAREST, distance_upper_bound=SIMILAR_NAME)
            near = [keys[index] for index in nearest if index < len(keys)]
        for point in {*coded, *named, *near}:
            km = kilometres(station.position, placed[point]) if station.position and point in placed else None
            likeness = _likeness(own_names[key], names[point])
            # Feeds number their stops in ways of their own, so a code counts only with the name or the place.
            same_code = point in coded and (likeness >= _SIMILAR or (km is not None and km <= SIMILAR_NAME))
            if same_code and likeness >= _SIMILAR:
                fits = True
            elif km is None:
                fits = named == [point]
            else:
                fits = same_code or km <= (
                    SAME_NAME if point in named else SIMILAR_NAME if likeness >= _SIMILAR else SAME_PLACE
                )
            if fits:
                yield 2 * same_code + likeness + (point in named) - (km or 0) / SAME_NAME, key, point


def _plain_names(names: Mapping[str, str]) -> dict[str, str]:
    """Names without accents, and without the words that many share, such as those for "station" or "halt"."""
    words = {key: _words(name) for key, name in names.items()}
    uses = Counter(word for own in words.values() for word in set(own))
    common = {word for word, count in uses.items() if count > max(3, len(names) / 20)}
    return {key: " ".join([word for word in own if word not in common] or own) for key, own in words.items()}


def _words(name: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", name).casefold()
    return re.findall(r"[^\W_]+", "".join(letter for letter in letters if not unicodedata.combining(letter)))


def _plain_code(code: str) -> str:
    """A code without the letters of a country before its number."""
    return re.sub(r"^[a-z]{0,2}0*(?=\d)", "", code.casefold())


def _likeness(one: str, other: str) -> float:
    """From 0 to 1. A name that only adds words to the other is similar to it."""
    words, others = set(one.split()), set(other.split())
    return max(SequenceMatcher(None, one, other).ratio(), _SIMILAR * (words <= others or others <= words))
