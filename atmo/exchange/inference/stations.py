"""The tracks at a station, and the one that each train uses."""

from bisect import bisect_left, insort
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, islice
from operator import itemgetter
from typing import NamedTuple

from atmo.exchange.inference.lines import LineTracks, Stated
from atmo.exchange.inference.links import LONGEST_HOLD, LinkedTrains
from atmo.exchange.inference.occupation import SEPARATION, Stay, company
from atmo.exchange.inference.timing import Train
from atmo.exchange.published import Station
from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.instance import MOST_TRACKS

TrainCall = tuple[Train, int]  # with the call's position

# Assumed layovers up to each of these lengths are tried in turn, until they fit the stated tracks.
_HOLDS_TRIED = (LONGEST_HOLD, LONGEST_HOLD // 2, LONGEST_HOLD // 4)


@dataclass(frozen=True)
class StationTracks:
    names: list[str]
    track_of: dict[TrainCall, str]
    platforms: dict[str, str]  # at a halt with one for each direction: by the station that trains come from
    bound: set[TrainCall]  # the calls that keep to the platform that the source states
    held: set[Train]  # the trains that end here and keep their track until they leave again
    crowded: bool  # whether the published trains do not fit the stated tracks
    separation: int
    reason: str


class _Use(NamedTuple):
    """A vehicle on a track: one call, or the two of a turnaround."""

    arrival: int
    departure: int
    calls: tuple[TrainCall, ...]
    platform: str


class _Plan(NamedTuple):
    track_of: dict[TrainCall, str]
    names: list[str]
    clashes: int
    busiest: int  # when the last track was first needed
    held: set[Train]


def infer_station(
    station: Station,
    stays: list[Stay],
    turnarounds: Sequence[LinkedTrains],
    lines: Sequence[LineTracks],
    stated: Stated | None,
    by_direction: bool | None,
) -> StationTracks:
    """`lines` are those that end here. `by_direction` is what the table of tracks says of the platforms."""
    separation, widest = station.separation or SEPARATION, max(line.tracks for line in lines)
    most = stated.tracks + station.sidings if stated else MOST_TRACKS
    plan = _plan(stays, turnarounds, 0, separation, most)
    if turnarounds:
        plans = (_plan(stays, turnarounds, longest, separation, most) for longest in _HOLDS_TRIED)
        plan = next((one for one in plans if one.clashes <= plan.clashes), plan)
    named = {_platform(stay) for stay in stays} - {""}
    tracks = max(len(plan.names), stated.tracks if stated else min(widest, MOST_TRACKS))
    sides = _sides(stays) if by_direction is not False else {}
    plain = len(lines) == 2 and all(line.tracks == 2 and not line.both_ways for line in lines)
    if plain and by_direction is None and not stated and tracks == 2 and _overtake(stays, separation):
        tracks = 3  # or else the faster train would pass on the other direction's platform
    names = _filled(plan.names, tracks)
    platforms, track_of = {}, plan.track_of
    if tracks == 2 and len(sides) == 2 and (by_direction or (plain and not _overtake(stays, separation))):
        spare = [name for name in names if name not in sides.values()]
        platforms = {origin: name if name in names else spare.pop(0) for origin, name in sides.items()}
        track_of = {(stay.train, stay.position): platforms[stay.origin] for stay in stays}

    if stated:
        reason = f"As {stated.source} states."
        reason += f" {tracks - stated.tracks} of them are sidings." * (tracks > stated.tracks)
    elif tracks == len(named):
        reason = "The source names these platforms."
    elif tracks == 1:
        reason = "No loop, as no trains meet here."
    elif tracks == len(plan.names) > widest:
        reason = f"{tracks} tracks are in use at once, first at {format_time(plan.busiest)}."
    else:
        reason = "As many as on the line beside it." if tracks == widest else "Trains overtake here."
    if plan.clashes:
        reason += f" The published timetable does not fit them, first at {format_time(plan.busiest)}."
    # Where the stated platforms clash, another platform may be the cure.
    bound = {(stay.train, stay.position) for stay in stays if _platform(stay) in names and not plan.clashes}
    return StationTracks(names, track_of, platforms, bound, plan.held, plan.clashes > 0, separation, reason)


def _platform(stay: Stay) -> str:
    return stay.train.visits[stay.position].platform


def _uses(stays: list[Stay], turnarounds: Sequence[LinkedTrains], longest: int) -> Iterator[_Use]:
    """A vehicle keeps its track through a stated turnaround, and an assumed one up to `longest` seconds."""
    left = {(stay.train, stay.position): stay for stay in stays}
    for link in turnarounds:
        calls = (link.first, link.first_position), (link.second, link.second_position)
        if link.seconds <= (LONGEST_HOLD if link.stated else longest) and all(call in left for call in calls):
            one, other = (left[call] for call in calls)
            if len(platforms := {_platform(one), _platform(other)} - {""}) < 2:
                del left[calls[0]], left[calls[1]]
                times = min(one.arrival, other.arrival), max(one.departure, other.departure)
                yield _Use(*times, calls, min(platforms, default=""))
    yield from (_Use(stay.arrival, stay.departure, (call,), _platform(stay)) for call, stay in left.items())


def _plan(
    stays: list[Stay], turnarounds: Sequence[LinkedTrains], longest: int, separation: int, most: int
) -> _Plan:
    """Trains go to their stated platforms, and the others in order of arrival to a track that is free."""
    uses = sorted(_uses(stays, turnarounds, longest), key=itemgetter(0, 1))
    named = Counter(use.platform for use in uses if use.platform).most_common(most)
    taken: dict[str, list[tuple[int, int]]] = {name: [] for name, _ in sorted(named)}
    usual: dict[tuple[str, int], str] = {}  # a group keeps its track from one train to the next if it can
    track_of, clashes, busiest = dict[TrainCall, str](), 0, uses[0].arrival

    def is_free(name: str, use: _Use) -> bool:
        after = bisect_left(taken[name], use.departure + separation, key=itemgetter(0))
        return not after or taken[name][after - 1][1] + separation <= use.arrival

    stated = set(taken)
    for use in sorted(uses, key=lambda use: use.platform not in stated):
        train, position = use.calls[0]
        choices = (
            [use.platform]
            if use.platform in stated
            else sorted(taken, key=lambda name: name != usual.get((train.group, position)))
        )
        name = next((name for name in choices if is_free(name, use)), None)
        if name is None and use.platform not in stated and len(taken) < most:
            name = next(str(number) for number in count(1) if str(number) not in taken)
            taken[name], busiest = [], busiest if clashes else use.arrival
        if name is None:
            name = choices[clashes % len(choices)]  # so that they do not also clash with each other
            busiest, clashes = busiest if clashes else use.arrival, clashes + 1
        else:
            insort(taken[name], use[:2])
        usual[train.group, position] = name
        track_of |= dict.fromkeys(use.calls, name)
    return _Plan(
        track_of, list(taken), clashes, busiest, {use.calls[0][0] for use in uses if len(use.calls) == 2}
    )


def _filled(names: list[str], tracks: int) -> list[str]:
    """The names with numbers for the further tracks, in the order of their numbers."""
    further = islice((str(number) for number in count(1) if str(number) not in names), tracks - len(names))
    return sorted([*names, *further], key=lambda name: (len(name), name))


def _sides(stays: list[Stay]) -> Mapping[str, str]:
    """The stated platform, if any, for each of two directions in which all trains run through; or nothing."""
    sides: dict[str, set[str]] = {}
    for stay in stays:
        following = stay.train.visits[stay.position + 1 : stay.position + 2]
        if not (stay.origin and following) or following[0].station == stay.origin:
            return {}
        sides.setdefault(stay.origin, set()).update({_platform(stay)} - {""})
    named = [name for own in sides.values() for name in own]
    if len(named) > len(set(named)) or any(len(own) > 1 for own in sides.values()):
        return {}
    return {origin: min(own, default="") for origin, own in sorted(sides.items())}


def _overtake(stays: list[Stay], separation: int) -> bool:
    """Whether two trains from the same side are here at once."""
    return any(
        stay.origin and stay.origin == present[-1].origin
        for present in company(stays, separation)
        for stay in present[:-1]
    )
