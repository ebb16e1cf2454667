"""The tracks at a station: enough for the published trains that are there at once."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from atmo.exchange.inference.overrides import Override
from atmo.exchange.inference.patterns import Pattern
from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.instance import MOST_TRACKS

SEPARATION = 30  # seconds between two trains on one track

TrainCall = tuple[str, int, int]  # a pattern's id, its train's start and the call's position


class Stay(NamedTuple):
    arrival: int
    departure: int
    call: TrainCall


@dataclass(frozen=True)
class Yard:
    tracks: int
    track_of: dict[TrainCall, int]  # from 0
    reason: str


def stays_by_station(patterns: list[Pattern]) -> dict[str, list[Stay]]:
    stays: dict[str, list[Stay]] = defaultdict(list)
    for pattern in patterns:
        for position, call in enumerate(pattern.calls):
            stays[call.station] += (
                Stay(start + call.arrival, start + call.departure, (pattern.id, start, position))
                for start in pattern.starts
            )
    return {station: sorted(own) for station, own in stays.items()}


def infer_yard(stays: list[Stay], widest_line: int, stated: int, override: Override | None) -> Yard:
    free_from: list[int] = []
    track_of, busiest = {}, stays[0]
    for stay in stays:
        track = next((at for at, time in enumerate(free_from) if time <= stay.arrival), len(free_from))
        if track == len(free_from):
            free_from.append(0)
            busiest = stay
        free_from[track], track_of[stay.call] = stay.departure + SEPARATION, track
    needed = len(free_from)
    tracks = min(MOST_TRACKS, max(needed, widest_line, stated))
    if override and override.tracks and override.tracks != tracks:
        tracks, reason = override.tracks, f"Set by the table of tracks; inferred were {tracks}."
    elif tracks == stated:
        reason = "As the source states."
    elif tracks == 1:
        reason = "No loop, as no trains meet here."
    elif tracks == needed:
        reason = f"{needed} trains are here at once, first at {format_time(busiest.arrival)}."
    else:
        reason = "As many as on the line beside it."
    return Yard(tracks, {call: track % tracks for call, track in track_of.items()}, reason)
