"""All the steps from a published timetable to an instance."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from atmo.errors import InputError, counted
from atmo.exchange.inference.drafting import Data, Draft
from atmo.exchange.inference.extras import Extra, extra_patterns
from atmo.exchange.inference.lines import CROSSING, infer_line, passages_by_link
from atmo.exchange.inference.overrides import Assumption, Override, Overrides
from atmo.exchange.inference.patterns import Pattern, find_patterns
from atmo.exchange.inference.routing import (
    Link,
    Router,
    link,
    link_lengths,
    usual_runs,
    without_repeated_calls,
)
from atmo.exchange.inference.stations import SEPARATION, infer_yard, stays_by_station
from atmo.exchange.inference.timing import SHORTEST_RUN, timed_calls
from atmo.exchange.published import Choice, Names, Published, require_size, tidy
from atmo.formats.instance_file import FORMAT
from atmo.timetabling.model.instance import MOST_GROUPS
from atmo.timetabling.model.timetable import Timetable

USUAL_HEADWAY = 120


class Built(NamedTuple):
    data: Data
    timetable: Timetable
    assumptions: list[Assumption]


def build_instance(
    published: Published, choice: Choice, window: int, overrides: Overrides, extra: Extra | None
) -> Built:
    """`window` is in seconds. Unless the overrides take tracks away, the published timetable passes."""
    names = Names()
    patterns, skips = _routed_patterns(published, overrides, names)
    headway = published.headway or USUAL_HEADWAY
    passages = passages_by_link(patterns)
    stretches = _spread(overrides.lines, set(passages))
    lines = {key: infer_line(own, headway, stretches.get(key)) for key, own in passages.items()}
    widest: Counter[str] = Counter()
    for key, line in lines.items():
        widest |= Counter(dict.fromkeys(key, line.tracks))
    yards = {
        key: infer_yard(stays, widest[key], published.stations[key].tracks, overrides.stations.get(key))
        for key, stays in stays_by_station(patterns).items()
    }
    draft = Draft(patterns, lines, yards, window // 2)
    data: Data = {
        "format": FORMAT,
        "name": tidy(published.name),
        "locations": list(draft.locations(published.stations)),
        "sections": list(draft.sections()),
        "groups": [draft.group(pattern) for pattern in patterns],
    }
    notes = [*published.notes, *_general_notes(patterns, window, headway)]
    if unused := [key for key in overrides.stations if key not in yards]:
        notes.append(
            f"The table of tracks names stations that none of these trains uses: {', '.join(unused)}."
        )
    if extra:
        slot = extra.every * 60
        first = (
            min(one.starts[0] for one in patterns) // slot * slot if choice.start is None else choice.start
        )
        slots = range(first, choice.end or max(one.starts[-1] for one in patterns) + 1, slot)
        data["groups"] += [
            draft.extra_group(one, slot) for one in extra_patterns(extra, patterns, slots, names)
        ]
        notes.append(
            f"{2 * len(slots)} optional trains are offered between {extra.one} and {extra.other},"
            f" one each way in every {extra.every} minutes. They run as most published trains there do."
        )
    assumptions = [Assumption(note) for note in notes]
    assumptions += (Assumption(yards[key].reason, key, tracks=yards[key].tracks) for key in draft.order)
    for ends in draft.links():
        line = lines[link(*ends)]
        assumptions.append(Assumption(line.reason, *ends, line.tracks, line.headway))
    return Built(data, draft.timetable(), assumptions + skips)


def _routed_patterns(
    published: Published, overrides: Overrides, names: Names
) -> tuple[list[Pattern], list[Assumption]]:
    trips = [without_repeated_calls(trip) for trip in published.trips]
    runs = usual_runs(trips)
    lengths = link_lengths(published, runs)
    router = Router(trips, lengths, lengths if published.lists_passes else overrides.direct)
    trains, visits = [], 0
    for trip in map(router.routed, trips):
        visits += len(trip.visits)
        require_size(len(trips), visits, published.name)
        trains.append((trip, *timed_calls(trip, lengths, runs)))
    patterns = find_patterns(trains, names)
    if len(patterns) > MOST_GROUPS:
        raise InputError(
            f"{published.name}: the trains make {len(patterns):,} groups, and the limit is {MOST_GROUPS:,}."
            " Take fewer with --route, --from and --to."
        )
    skips = [
        Assumption(f"Trains that run non-stop between these pass {', '.join(router.passed(*key))}.", *key)
        for key in sorted(router.skips)
    ]
    return patterns, skips


def _spread(overrides: dict[Link, Override], links: set[Link]) -> dict[Link, Override]:
    """A row holds for each link on the way between its stations. One for a shorter stretch goes first."""
    neighbours = defaultdict(list)
    for one, other in sorted(links):
        neighbours[one].append(other)
        neighbours[other].append(one)
    stretches = []
    for (start, end), override in overrides.items():
        ways, queue = {start: [start]}, deque([start])
        while queue and end not in ways:
            station = queue.popleft()
            onward = [other for other in neighbours[station] if other not in ways]
            ways |= {other: [*ways[station], other] for other in onward}
            queue += onward
        if end not in ways:
            raise override.row.error("to", f"none of these trains' lines leads from {start} to {end}")
        stretches.append((ways[end], override))
    stretches.sort(key=lambda stretch: -len(stretch[0]))
    return {link(*pair): override for way, override in stretches for pair in pairwise(way)}


def _general_notes(patterns: list[Pattern], window: int, headway: int) -> Iterator[str]:
    yield (
        "The source does not say where the line is single track or has loops. Lines and stations get the"
        " fewest tracks that the published trains need, so double track on which none meet is missed."
    )
    yield (
        f"The headway is {headway} s and the margin at a crossing {CROSSING} s, or less where published"
        f" trains take less. A station track is free {SEPARATION} s after a train leaves it."
    )
    yield (
        f"Trains may move {window / 120:g} minutes either way, and wait where they stop or there is a loop."
        " None runs faster than published. A stop may shrink to the source's minimum, or else to the"
        " shortest of its category there. Turning and connections are not modelled."
    )
    if estimated := sum(call.estimated * len(one.starts) for one in patterns for call in one.calls):
        yield f"The times of {counted(estimated, 'call')} are not given, so they are estimated."
    if any(b.arrival - a.departure == SHORTEST_RUN for one in patterns for a, b in pairwise(one.calls)):
        yield f"A run that is published as taking no time takes {SHORTEST_RUN} s."
