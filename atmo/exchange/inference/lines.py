"""The tracks between two stations, and the one that each group uses."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from atmo.errors import counted
from atmo.exchange.inference.occupation import CROSSING, SIDE_BY_SIDE, Leg, Passage, clash, close_pairs, gap
from atmo.exchange.inference.timing import MINUTE
from atmo.timetabling.model.clock_times import format_time

USUAL_HEADWAY = 120
DOUBTFUL = "Doubtful"
_SURE = 0.8
_MOST_ON_WRONG_LINE = 2  # groups; more of them speak for a third track

Pairs = list[tuple[Passage, Passage]]


class Stated(NamedTuple):
    """A number of tracks that is a fact, and who says so."""

    tracks: int
    source: str


@dataclass(frozen=True)
class LineTracks:
    """The tracks are numbered from 0, those of the forward direction first. A single track is forward."""

    forward: int
    backward: int
    track_of: dict[Leg, int]
    both_ways: set[int]  # the tracks that trains use against their direction
    headway: int
    crossing: int
    crowded: bool  # whether the published trains do not fit the stated tracks or headway
    reason: str

    @property
    def tracks(self) -> int:
        return self.forward + self.backward

    def main_track(self, forward: bool) -> int:
        return 0 if forward or not self.backward else self.forward


def infer_line(
    passages: list[Passage],
    chance: float,
    stated: Stated | None,
    headways: Mapping[str, int],
    headway: int | None,
) -> LineTracks:
    """`chance` is that of double track. `headways` are the source's by category, `headway` the table's."""
    usual = min(headways.get(one.train.trip.category, USUAL_HEADWAY) for one in passages)
    pairs = close_pairs(passages, max(USUAL_HEADWAY, *headways.values(), CROSSING, SIDE_BY_SIDE))
    close = [(a, b) for a, b in pairs if not (a.train.trip.fixed and b.train.trip.fixed and a.entry < 0)]
    clashes = [(a, b) for a, b in close if clash(a, b) and a.leg != b.leg]
    # A stated headway is no reason for a further track, but is kept where there is one.
    tight = [
        (a, b)
        for a, b in close
        if a.forward == b.forward and gap(a, b) < headways.get(a.train.trip.category, 0)
    ]
    layout = _Layout(passages, clashes)
    inferred = layout.fewest_tracks() if clashes or chance > 0.5 else 1
    tracks = stated.tracks if stated else inferred
    forward, track_of = layout.assign(tracks, tight)
    sharing = [(a, b, gap(a, b)) for a, b in close if track_of[a.leg] == track_of[b.leg]]
    reason = f"As {stated.source} states." if stated else _reason(clashes, tracks, chance)
    if headway is None:
        following = (
            seconds
            for a, b, seconds in sharing
            if a.forward == b.forward and a.train.trip.category not in headways
        )
        headway = min([usual, *(seconds for seconds in following if seconds >= SIDE_BY_SIDE)])
        reason += f" Published trains follow each other at {headway} s." * (headway < usual)
    crossing = min(
        [CROSSING, *(seconds for a, b, seconds in sharing if a.forward != b.forward and seconds >= 0)]
    )
    both_ways = {track_of[one.leg] for one in passages if one.forward != (track_of[one.leg] < forward)}
    crowded = any(
        seconds < (max(headway, headways.get(a.train.trip.category, 0)) if a.forward == b.forward else 0)
        for a, b, seconds in sharing
        if not (a.train.trip.fixed and b.train.trip.fixed)
    )
    if tracks > 1 and both_ways:
        reason += " A train uses the other direction's track."
    return LineTracks(
        forward,
        tracks - forward,
        track_of,
        {0} if tracks == 1 else both_ways,
        headway,
        crossing,
        crowded,
        reason,
    )


class _Layout:
    """Colours the legs with tracks. All trains of a group use the same one."""

    def __init__(self, passages: list[Passage], clashes: Pairs) -> None:
        self._forward = {passage.leg: passage.forward for passage in passages}
        self._rivals = _rivals(clashes)
        self._ranks: dict[Leg, int] = {}  # the track among those of its own direction
        for leg, forward in self._forward.items():
            taken = {self._ranks.get(rival) for rival in self._rivals[leg] if self._forward[rival] == forward}
            self._ranks[leg] = next(rank for rank in count() if rank not in taken)
        self._needed = [
            1 + max((rank for leg, rank in self._ranks.items() if self._forward[leg] == way), default=0)
            for way in (True, False)
        ]

    def fewest_tracks(self) -> int:
        """Two or more. A rare overtaking is made on the other direction's track, if that is free."""
        if sum(rank > 0 for rank in self._ranks.values()) <= _MOST_ON_WRONG_LINE:
            _, track_of = self.assign(2, [])
            if all(track_of[leg] != track_of[rival] for leg in track_of for rival in self._rivals[leg]):
                return 2
        return sum(self._needed)

    def assign(self, tracks: int, tight: Pairs) -> tuple[int, dict[Leg, int]]:
        """The number of forward tracks, and each leg's track."""
        if tracks == 1:
            return 1, dict.fromkeys(self._forward, 0)
        forward = (tracks + (self._needed[0] >= self._needed[1])) // 2
        if tracks >= sum(self._needed):
            forward = min(max(forward, self._needed[0]), tracks - self._needed[1])
        sides = {True: range(forward), False: range(forward, tracks)}
        own = {leg: sides[way] for leg, way in self._forward.items()}
        track_of = {leg: own[leg][rank] for leg, rank in self._ranks.items() if rank < len(own[leg])}
        close = _rivals(tight)
        for leg in self._forward:
            if leg not in track_of or close[leg]:
                free = set(range(tracks)) - {track_of.get(rival) for rival in self._rivals[leg]}
                crowded = {track_of.get(other) for other in close[leg] - {leg}}
                choices = [track for track in own[leg] if track in free] or sorted(free) or own[leg]
                track_of[leg] = min(choices, key=lambda track: track in crowded)
        return forward, track_of


def _rivals(pairs: Pairs) -> dict[Leg, set[Leg]]:
    rivals = defaultdict(set)
    for one, other in pairs:
        rivals[one.leg].add(other.leg)
        rivals[other.leg].add(one.leg)
    return rivals


def _reason(clashes: Pairs, tracks: int, chance: float) -> str:
    def told(pairs: Pairs, what: str) -> list[str]:
        return [
            f"Trains {what} here {counted(len(pairs), 'time')},"
            f" first {one.train.group} and {other.train.group} at {format_time(other.entry)}."
            for one, other in pairs[:1]
        ]

    def firm(pairs: Pairs) -> bool:
        return any(not (a.estimated or b.estimated) and gap(a, b) < -MINUTE for a, b in pairs)

    meetings = [(a, b) for a, b in clashes if a.forward != b.forward]
    abreast = [(a, b) for a, b in clashes if a.forward == b.forward]
    sentences = told(meetings, "meet") + told(abreast, "overtake or run side by side")
    if not clashes:
        alone = "Single track, as no trains meet here."
        sentences = [
            alone if tracks == 1 else "No trains meet here, but the lines beside it are double track."
        ]
        doubt = f"the chance of double track is {chance:.0%}" * (1 - _SURE < chance < _SURE)
    elif not firm(abreast) if tracks > 2 else chance < _SURE and not firm(clashes):
        doubt = "this rests on estimated or rounded times"
    else:
        doubt = "it may be single track with a loop that the source lacks" * (chance < 0.5)
    return " ".join([*sentences, f"{DOUBTFUL}: {doubt}."] if doubt else sentences)
