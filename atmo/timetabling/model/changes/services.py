"""Spelling out the short form: run times from length and speed, and a service's calls and return."""

import math
from collections.abc import Iterator
from itertools import pairwise

from atmo.errors import InputError, shown
from atmo.timetabling.model.changes.draft import ORIGIN, Fields, as_instance, free_id, neighbours, way_between
from atmo.timetabling.model.changes.tracks import double_section
from atmo.timetabling.model.changes.trains import cancel
from atmo.timetabling.model.clock_times import DAY, format_time, parse_time
from atmo.timetabling.model.instance import EVENTS, MOST_TRAINS
from atmo.timetabling.model.lone_run import quickest_durations
from atmo.timetabling.model.routes import Network
from atmo.timetabling.model.short_form import Service, ShortSection

ACCELERATION = 0.5  # m/s², in starting and in braking
MIRROR_LEEWAY = 600  # seconds by which a mirrored return may move, either way


class ShortFormError(InputError):
    """`key` is the field at fault."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(cause)
        self.key = key


def spell_out_section(
    data: Fields, section: Fields, short: ShortSection, speeds: dict[str, float | None]
) -> None:
    """Add a run for each stock that has none. `speeds` holds each stock's top speed, if that is known."""
    km = [place.get("km") for place in data["locations"] if place["id"] in (section["from"], section["to"])]
    length = short.length or (abs(km[0] - km[1]) if len(km) == 2 and None not in km else None)
    if short.speed and not length and not section["runs"]:
        raise ShortFormError("speed", "a speed needs a length; give one, or a km at both ends")
    for stock in [name for name in speeds if all(run["stock"] != name for run in section["runs"])]:
        speed = min(filter(None, (short.speed, speeds[stock])), default=None)
        times = dict.fromkeys(EVENTS, short.time or 0)
        if speed and length:
            loss = speed / 3.6 / (2 * ACCELERATION)
            moving = length / speed * 3600
            times = {key: max(time, math.ceil(moving + key.count("s") * loss)) for key, time in times.items()}
        if times["pp"]:
            section["runs"].append({"stock": stock, "time": times})
    if short.tracks == 2:
        if section["one_way"]:
            raise ShortFormError("tracks", "double track serves both directions; leave one_way out")
        double_section(data, section)


def spell_out_service(data: Fields, group: Fields, service: Service) -> None:
    """Give the group its calls and its trains, and add its return after it."""
    way = [service.from_]
    for end in (*service.via, service.to):
        way += way_between(data, way[-1], end)[1:]
    if len(way) < 2:
        raise ShortFormError("to", "it ends where it starts; for a round trip, give via")
    if off := [stop for stop in service.stops or () if stop not in way]:
        text = f"{shown(off[0])} is not on its way, {' – '.join(way)}; correct it, or give via"
        raise ShortFormError("stops", text)
    group["period"] = service.every or group["period"]
    if service.until is not None:
        group["count"] = _count(service.departure[0], service.until, group["period"])
    elif service.every and group["count"] == 1:
        raise ShortFormError("until", "missing; say when the last train leaves")
    group["calls"] = [*_calls(data, way, service)]
    group["calls"][0]["departure"] = [*service.departure]
    if service.return_ is not None:
        _add_return(data, group, service, way)
    elif service.skip_return or service.names_return or service.turnaround is not None:
        raise ShortFormError("return", "missing; names_return, skip_return and turnaround need it")


def skip_trains(data: Fields, group: Fields, key: str, trains: list[str]) -> None:
    """Each is a number in the group, or a time in the train's first departure window."""
    numbers = set()
    first = group["calls"][0]
    low, high = [first["planned"]] * 2 if "planned" in first else first.get("departure", (0, -1))
    for train in trains:
        try:
            time = parse_time(train)
        except ValueError as error:
            raise ShortFormError(key, str(error)) from None
        found = [
            number
            for number in range(1, group["count"] + 1)
            if (low <= time - (number - 1) * group["period"] <= high if ":" in train else number == time)
        ]
        if len(found) != 1:
            raise ShortFormError(
                key, f"{shown(train)} is not one of its {group['count']} trains, by number or departure"
            )
        numbers.update(found)
    cancel(data, group["id"], numbers)


def _count(first: int, until: int, period: int) -> int:
    if not period:
        raise ShortFormError("every", "missing; say in minutes how often it runs")
    if until < first:
        hint = f"hours go on past 24, so is {format_time(until + DAY)} meant?"
        raise ShortFormError("until", f"{format_time(until)} is before the first departure; {hint}")
    if (count := (until - first) // period + 1) > MOST_TRAINS:
        raise ShortFormError("every", f"that makes {count:,} trains, and the limit is {MOST_TRAINS:,}")
    return count


def _calls(data: Fields, way: list[str], service: Service) -> Iterator[Fields]:
    tracks, near = {place["id"]: place["tracks"] for place in data["locations"]}, neighbours(data["sections"])
    platforms = _platforms(data)
    for position, (place, following) in enumerate(pairwise(way)):
        call: Fields = {"location": place}
        if position and (usual := platforms.get((way[position - 1], place, following))):
            call["tracks"] = sorted(usual)
        if position and (service.stops is None or place in service.stops):
            call["dwell"] = [*service.dwell]
        elif position and len(tracks[place]) > 1:  # it may have to wait for another train
            call |= {"mode": "either", "dwell": [*service.dwell], "public": False}
        leading = [one for one in near[place][following] if one["from"] == place or not one["one_way"]]
        if len(leading) > 1:
            call["section"] = min(leading, key=lambda section: section["from"] != place)["id"]
        yield call
    yield {"location": way[-1]}


def _platforms(data: Fields) -> dict[tuple[str, ...], set[str]]:
    """The tracks that all trains keep to, by the location before, the location itself and the one after."""
    allowed: dict[tuple[str, ...], list[list[str]]] = {}
    for calls in (group["calls"] for group in data["groups"]):
        for three in zip(calls, calls[1:], calls[2:], strict=False):
            allowed.setdefault(tuple(call["location"] for call in three), []).append(
                three[1].get("tracks", [])
            )
    return {way: set().union(*lists) for way, lists in allowed.items() if all(lists)}


def _add_return(data: Fields, out: Fields, service: Service, way: list[str]) -> None:
    name = free_id(f"{out['id']} back", {group["id"] for group in data["groups"]})
    out.setdefault("line", out["id"])
    back: Fields = out | {
        "id": name,
        "calls": [*_calls(data, way[::-1], service)],
        "names": service.names_return,
        "demand": [],
        ORIGIN: (name, 1),
    }
    data["groups"].insert(data["groups"].index(out) + 1, back)
    start, latest = service.departure
    if isinstance(service.return_, int):
        leaves = service.return_
        back["calls"][0]["departure"] = [leaves, leaves + latest - start]
    else:
        # In a symmetric timetable, a train that arrives at :20 has a return that leaves at :40.
        period, arrives = out["period"] or 3600, start + _journey_time(data, out)
        arrives += -arrives % 60
        ready = arrives + (service.turnaround or 0)
        leaves = ready + (-arrives - ready) % period
        window = [max(0, leaves - MIRROR_LEEWAY - (latest - start)), leaves + MIRROR_LEEWAY]
        back["calls"][0] |= {"departure": window, "planned": leaves}
    if service.turnaround is not None:
        for one, other, gap in ((out, back, leaves - start), (back, out, start - leaves)):
            data["links"] += _turnaround(one, other, gap - _journey_time(data, one), service.turnaround)


def _journey_time(data: Fields, group: Fields) -> int:
    instance = as_instance(data | {"groups": [group], "links": []})
    try:
        return sum(quickest_durations(Network(instance).route(instance.groups[0])))
    except (KeyError, ValueError):  # validation will name the missing section or run
        return 0


def _turnaround(one: Fields, other: Fields, gap: int, least: int) -> Iterator[Fields]:
    """`gap` is the time from the first train's arrival to the departure of the other group's first."""
    period = one["period"] or DAY
    later = -((gap - least) // period)
    if abs(later) < one["count"]:
        ends = {
            "from": one["id"],
            "from_train": 1 + max(0, -later),
            "to": other["id"],
            "to_train": 1 + max(0, later),
        }
        longest = gap + later * period + 2 * MIRROR_LEEWAY
        yield {"kind": "turnaround", **ends, "time": [least, max(least, longest)], ORIGIN: None}
