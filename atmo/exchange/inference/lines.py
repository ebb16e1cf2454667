"""The tracks between two stations: the fewest on which the published trains keep clear of each other."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, pairwise
from typing import NamedTuple

from atmo.errors import InputError, counted
from atmo.exchange.inference.overrides import Override
from atmo.exchange.inference.patterns import Pattern
from atmo.exchange.inference.routing import Link, link
from atmo.timetabling.model.clock_times import format_time

CROSSING = 30  # seconds from a train's exit to the entry of one that waited, unless published ones take less
SIDE_BY_SIDE = 30  # trains that follow each other more closely than this must be on different tracks
DOUBTFUL = "Doubtful: this rests on estimated or rounded times."
MOST_AT_ONCE = 100  # trains between two stations; the pairs to compare grow with its square
_ROUNDING = 60

Leg = tuple[str, int]  # a pattern's id, and the position of the call it leaves


class Passage(NamedTuple):
    entry: int
    exit: int
    forward: bool
    leg: Leg
    estimated: bool


@dataclass(frozen=True)
class Line:
    """With one track, both directions share it. Otherwise each has its own."""

    forward: int
    backward: int  # 0 on single track
    track_of: dict[Leg, int]  # among those of its direction, from 0
    headway: int
    crossing: int
    reason: str

    @property
    def tracks(self) -> int:
        return self.forward + self.backward


def passages_by_link(patterns: list[Pattern]) -> dict[Link, list[Passage]]:
    passages: dict[Link, list[Passage]] = defaultdict(list)
    for pattern in patterns:
        for position, (one, other) in enumerate(pairwise(pattern.calls)):
            facts = one.station < other.station, (pattern.id, position), one.estimated or other.estimated
            passages[link(one.station, other.station)] += (
                Passage(start + one.departure, start + other.arrival, *facts) for start in pattern.starts
            )
    return {key: sorted(own) for key, own in passages.items()}


def infer_line(passages: list[Passage], headway: int, override: Override | None) -> Line:
    close = list(_close_pairs(passages, max(headway, CROSSING, SIDE_BY_SIDE)))
    meetings = [(a, b) for a, b in close if a.forward != b.forward and b.entry < a.exit]
    abreast = [
        (a, b) for a, b in close if a.forward == b.forward and a.leg != b.leg and _gap(a, b) < SIDE_BY_SIDE
    ]
    track_of = _colours(passages, abreast)
    forward, backward = (
        1 + max((track_of[one.leg] for one in passages if one.forward == way), default=0)
        for way in (True, False)
    )
    if not (meetings or abreast):
        backward = 0
    reason = _reason(meetings, abreast)
    if override and override.tracks and override.tracks != forward + backward:
        reason = f"Set by the table of tracks; inferred were {forward + backward}."
        more, fewer = (override.tracks + 1) // 2, override.tracks // 2
        forward, backward = (more, fewer) if forward >= backward or not fewer else (fewer, more)
        track_of = {
            one.leg: track_of[one.leg] % (forward if one.forward else backward or 1) for one in passages
        }
    gaps = (_gap(a, b) for a, b in close if a.forward == b.forward and track_of[a.leg] == track_of[b.leg])
    least = min([headway, *(gap for gap in gaps if gap > 0)])
    waits = (b.entry - a.exit for a, b in close if a.forward != b.forward and b.entry >= a.exit)
    if override and override.headway is not None:
        least = override.headway
    elif least < headway:
        reason += f" Published trains follow each other at {least} s."
    return Line(forward, backward, track_of, least, min([CROSSING, *waits]), reason)


def _close_pairs(passages: list[Passage], reach: int) -> Iterator[tuple[Passage, Passage]]:
    present: list[Passage] = []
    for passage in passages:
        present = [other for other in present if other.exit + reach > passage.entry]
        if len(present) >= MOST_AT_ONCE:
            raise InputError(
                f"At {format_time(passage.entry)}, {passage.leg[0]} is one of more than the limit of"
                f" {MOST_AT_ONCE} trains between two stations at once. Is a frequency in the wrong unit?"
            )
        yield from ((other, passage) for other in present)
        present.append(passage)


def _gap(first: Passage, second: Passage) -> int:
    return min(second.entry - first.entry, second.exit - first.exit)


def _colours(passages: list[Passage], abreast: list[tuple[Passage, Passage]]) -> dict[Leg, int]:
    """A track for each leg, as all trains of a group use the same one."""
    rivals = defaultdict(set)
    for one, other in abreast:
        rivals[one.leg].add(other.leg)
        rivals[other.leg].add(one.leg)
    track_of: dict[Leg, int] = {}
    for leg in dict.fromkeys(passage.leg for passage in passages):
        taken = {track_of.get(rival) for rival in rivals[leg]}
        track_of[leg] = next(track for track in count() if track not in taken)
    return track_of


def _reason(meetings: list[tuple[Passage, Passage]], abreast: list[tuple[Passage, Passage]]) -> str:
    def told(pairs: list[tuple[Passage, Passage]], what: str) -> str:
        one, other = pairs[0]
        first = f"{one.leg[0]} and {other.leg[0]} at {format_time(other.entry)}"
        return f"Trains {what} here {counted(len(pairs), 'time')}, first {first}."

    if not (meetings or abreast):
        return "Single track, as no trains meet here."
    sentences = [told(meetings, "meet")] if meetings else []
    sentences += [told(abreast, "overtake or run side by side")] if abreast else []
    weak_meetings = all(a.estimated or b.estimated or a.exit - b.entry <= _ROUNDING for a, b in meetings)
    weak_overtakes = all(a.estimated or b.estimated for a, b in abreast)
    if (meetings and weak_meetings) or (abreast and weak_overtakes):
        sentences.append(DOUBTFUL)
    return " ".join(sentences)
