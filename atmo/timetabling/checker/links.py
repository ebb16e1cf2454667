"""The checker's reading of links: which pairs are broken, and how long turning vehicles hold their tracks."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from atmo.timetabling.checker.conflicts import Conflict, Train
from atmo.timetabling.model.links import LinkedPair, TrainCall
from atmo.timetabling.model.timetable import Row

Journeys = Mapping[Train, Sequence[Row]]


class HeldTrack(NamedTuple):
    """A stay that is part of a turnaround: when it ends, and a number for its vehicle, from 1."""

    until: int
    vehicle: int


def running_pairs(pairs: Sequence[LinkedPair], journeys: Journeys) -> list[LinkedPair]:
    return [pair for pair in pairs if pair.first[:2] in journeys and pair.second[:2] in journeys]


def link_conflict(pair: LinkedPair, journeys: Journeys) -> Conflict | None:
    link, first, second = pair.link, _row(journeys, pair.first), _row(journeys, pair.second)
    taken = second.departure - (first.departure if link.kind == "interval" else first.arrival)
    buffer, track = min(taken - link.time[0], link.time[1] - taken), None
    if link.keeps_track and first.track != second.track:
        buffer, track = min(buffer, -1), first.track
    if buffer >= 0:
        return None
    return Conflict(link.kind, first.location, track, first[:2], second[:2], second.departure, buffer)


def held_tracks(pairs: Sequence[LinkedPair], journeys: Journeys) -> dict[TrainCall, HeldTrack]:
    until: dict[TrainCall, int] = {}
    joined: dict[TrainCall, list[TrainCall]] = {}  # the stays of one vehicle share one list
    for link, _, first, second in pairs:
        if link.keeps_track:
            for stay in (first, second):
                until.setdefault(stay, _row(journeys, stay).departure)
                joined.setdefault(stay, [stay])
            until[first] = max(until[first], _row(journeys, second).arrival)
            fewer, more = sorted((joined[first], joined[second]), key=len)
            if fewer is not more:
                more += fewer
                joined |= dict.fromkeys(fewer, more)
    numbers = {stay: number for number, stay in enumerate(joined, 1)}
    return {stay: HeldTrack(until[stay], numbers[stays[0]]) for stay, stays in joined.items()}


def _row(journeys: Journeys, call: TrainCall) -> Row:
    return journeys[call.group, call.train][call.position]
