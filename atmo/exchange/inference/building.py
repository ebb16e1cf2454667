"""All the steps from a published timetable to an instance."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from atmo.errors import InputError, counted
from atmo.exchange.inference.drafting import Data, Draft
from atmo.exchange.inference.extras import Extra, extra_patterns
from atmo.exchange.inference.graph import Edge, edge
from atmo.exchange.inference.lines import USUAL_HEADWAY, LineTracks
from atmo.exchange.inference.links import LEAST_TURNAROUND, LONGEST_HOLD, LinkedTrains, find_links
from atmo.exchange.inference.network import Lines, apply_table
from atmo.exchange.inference.occupation import CROSSING, SEPARATION
from atmo.exchange.inference.overrides import BY_DIRECTION, CHECK, Assumption, Overrides
from atmo.exchange.inference.patterns import find_patterns
from atmo.exchange.inference.stations import StationTracks
from atmo.exchange.inference.timing import (
    MINUTE,
    SHORTEST_RUN,
    Train,
    source_resolution,
    stop_departures,
    timed_trains,
)
from atmo.exchange.inference.tracks import infer_tracks
from atmo.exchange.inference.vehicles import merge_vehicles
from atmo.exchange.published import Choice, Names, Published, some, tidy
from atmo.formats.instance_file import FORMAT
from atmo.runtime.activity import tracked
from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.instance import MOST_GROUPS
from atmo.timetabling.model.timetable import Timetable

RECOVERY = 0.05  # the share of a published run time that is taken to be a margin


class Built(NamedTuple):
    data: Data
    timetable: Timetable
    assumptions: list[Assumption]


def build_instance(
    published: Published,
    routed: Lines,
    choice: Choice,
    window: int,
    overrides: Overrides,
    extra: Extra | None,
) -> Built:
    """The trips are `routed` already, and `window` is in seconds.

    The published timetable keeps every rule of the instance, and has conflicts only with stated facts.
    """
    apply_table(published, routed, overrides)
    merge_vehicles(published)
    departures = stop_departures(published.trips)
    resolution, names = source_resolution(departures), Names()
    trains = timed_trains(published.trips, routed.lengths, routed.runs, resolution)
    if not trains:
        raise InputError(f"{published.name}: no train is left to import. {' '.join(published.warnings)}")
    patterns = find_patterns(trains, names)
    if len(patterns) > MOST_GROUPS:
        raise InputError(
            f"{published.name}: the trains make {len(patterns):,} groups, and the limit is {MOST_GROUPS:,}."
            " Take fewer with --route, --from and --to."
        )
    links = find_links(trains, published)
    lines, stations = infer_tracks(published, patterns, links, routed, overrides)

    draft = Draft(patterns, lines, stations, window // 2, resolution)
    data: Data = {
        "format": FORMAT,
        "name": tidy(published.name),
        **({"timezone": published.timezone} if published.timezone else {}),
        "recovery": RECOVERY,
        "locations": list(draft.locations(published.stations, routed.lengths if routed.measured else {})),
        "sections": list(draft.sections(published.headways)),
        "groups": [draft.group(pattern) for pattern in tracked(patterns, "Drafting the instance", "groups")],
    }
    if links:
        data["links"] = list(draft.links(links))
    if extra:
        slots = _slots(extra, trains, choice)
        data["groups"] += [
            draft.extra_group(one, slots.step) for one in extra_patterns(extra, patterns, slots, names)
        ]
        published.notes.append(
            f"{2 * len(slots)} optional trains are offered between {extra.one} and {extra.other},"
            f" one each way in every {extra.every} minutes. They run as most published trains there do."
        )
    published.warnings += _warnings(trains, lines, stations, overrides, window)
    published.notes += _time_notes(trains, departures, resolution, window)
    published.notes += _link_notes(links)
    published.notes += _track_notes(published)

    assumptions = [Assumption(CHECK + text) for text in published.warnings]
    assumptions += map(Assumption, published.notes)
    for key in draft.order:
        own = stations[key]
        assumptions.append(
            Assumption(own.reason, key, tracks=len(own.names), platforms=BY_DIRECTION * bool(own.platforms))
        )
    for ends in draft.edges:
        line = lines[edge(*ends)]
        assumptions.append(Assumption(line.reason, *ends, line.tracks, line.headway))
    return Built(
        data, draft.timetable(), [*assumptions, *routed.assumptions, *_assumed_turnarounds(links, stations)]
    )


def _slots(extra: Extra, trains: Sequence[Train], choice: Choice) -> range:
    slot = extra.every * MINUTE
    starts = [train.start for train in trains if not train.trip.fixed] or [choice.start or 0]
    first = min(starts) // slot * slot if choice.start is None else -(-choice.start // MINUTE) * MINUTE
    return range(first, choice.end or max(starts) + 1, slot)


def _warnings(
    trains: Sequence[Train],
    lines: Mapping[Edge, LineTracks],
    stations: Mapping[str, StationTracks],
    overrides: Overrides,
    window: int,
) -> Iterator[str]:
    if crowded := [key for key, own in stations.items() if own.crowded]:
        yield f"The published trains need more platforms than are stated at {some(crowded, 'station')}."
    if narrow := [" – ".join(key) for key, line in sorted(lines.items()) if line.crowded]:
        yield f"The published trains do not fit the stated tracks or headway of {some(narrow, 'line')}."
    if unused := [key for key in overrides.stations if key not in stations]:
        yield f"The table of tracks names {some(unused, 'station')} that none of these trains uses."
    halts = (key for key, row in overrides.stations.items() if row.by_direction and key in stations)
    if mixed := [key for key in halts if not stations[key].platforms]:
        yield (
            f"No platform for each direction at {some(mixed, 'station')}: that needs two tracks, and trains"
            " that all run through."
        )
    if early := [train.group for train in trains if not train.trip.fixed and train.arrivals[0] < window // 2]:
        yield f"Midnight cuts the window of {some(early, 'train')}, as no train can leave before 00:00."


def _time_notes(
    trains: Sequence[Train], departures: list[int], resolution: int, window: int
) -> Iterator[str]:
    if fixed := [train.group for train in trains if train.trip.fixed]:
        yield f"Fixed at their published times: {some(fixed, 'train')} of another day or of earlier hours."
    yield (
        f"Trains may move {window / 120:g} minutes either way, and wait where they stop or there is a loop."
        " None runs faster than published. A stop may shrink to the source's minimum, or else to the"
        f" shortest of its category there. {RECOVERY:.0%} of a run time is taken to be a margin for delays."
    )
    if resolution < MINUTE:
        yield f"The source's departures are not on whole minutes, so the resolution is {resolution} s."
    elif rounded := sum(time % MINUTE > 0 for time in departures):
        yield f"The seconds of {counted(rounded, 'departure')} are dropped, as a public timetable does."
    if estimated := sum(not visit.timed for train in trains for visit in train.visits):
        yield (
            f"The times of {counted(estimated, 'call')} are not given. They are estimated by length,"
            " and moved so that trains meet and overtake in stations."
        )
    given = ([at.times for at in train.visits if at.timed] for train in trains)
    if any(one[1] == other[0] for times in given for one, other in pairwise(times)):
        yield f"A run published as taking no time takes {SHORTEST_RUN} s, which can delay the next departure."


def _track_notes(published: Published) -> Iterator[str]:
    yield (
        "Where no tracks are stated, lines get the likeliest ones on which the published trains can run."
        " Stations get as many as their trains need, so a loop that none uses is missed."
    )
    headway = "as stated for each category" if published.headways else f"{USUAL_HEADWAY} s"
    yield (
        f"The headway is {headway}, and the margin at a crossing {CROSSING} s. What is not stated is less"
        f" where published trains take less. A station track is free {SEPARATION} s after a train leaves it,"
        " or after the shortest node headway that the source states there."
    )


def _link_notes(links: Sequence[LinkedTrains]) -> Iterator[str]:
    for stated, start in ((True, "Stated by the source"), (False, "Assumed")):
        if kinds := Counter(link.kind for link in links if link.stated == stated):
            yield f"{start}: {', '.join(counted(count, kind) for kind, count in sorted(kinds.items()))}."
    if any(link.kind == "turnaround" for link in links):
        yield (
            f"A turnaround takes at least {LEAST_TURNAROUND} s unless the source says otherwise."
            f" It holds its track for up to {LONGEST_HOLD // MINUTE} minutes."
        )


def _assumed_turnarounds(
    links: Sequence[LinkedTrains], stations: Mapping[str, StationTracks]
) -> Iterator[Assumption]:
    for link in links:
        if link.kind == "turnaround" and not link.stated:
            where = "on its track" if link.first in stations[link.station].held else "in a siding"
            arrives = f"{link.first.trip.name} comes in at {format_time(link.first.arrivals[-1])}"
            leaves = f"leaves as {link.second.trip.name} at {format_time(link.second.start)}"
            yield Assumption(f"Assumed turnaround: {arrives}, waits {where} and {leaves}.", link.station)
