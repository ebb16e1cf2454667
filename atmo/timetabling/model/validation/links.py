"""Links that bind no trains or not at one place, and links that no timetable can keep."""

from collections.abc import Iterator
from functools import cache

from atmo.timetabling.model.instance import MOST_LINKED_PAIRS, Group, Instance, Link
from atmo.timetabling.model.links import linked_positions, linked_trains, pairs_left
from atmo.timetabling.model.validation.flaw import Flaw, unknown


def link_flaws(instance: Instance) -> Iterator[Flaw]:
    groups = {group.id: group for group in instance.groups}
    unknown_group = cache(lambda name: unknown("group", name, groups))
    pairs = 0
    for index, link in enumerate(instance.links):
        ends = {"from": link.from_, "to": link.to}
        found = [Flaw((key,), unknown_group(name)) for key, name in ends.items() if name not in groups]
        if not found:
            one, other = groups[link.from_], groups[link.to]
            found = [*_train_flaws(link, one, other), *_place_flaws(link, one, other)]
            pairs += 0 if found else link.count or pairs_left(link, one, other)
        for flaw in found:
            yield Flaw(("links", index, *flaw.path), flaw.text)
        if pairs > MOST_LINKED_PAIRS:
            yield Flaw(("links",), f"they bind more pairs of trains than the limit of {MOST_LINKED_PAIRS:,}")
            return


def link_doubts(instance: Instance) -> Iterator[Flaw]:
    groups = {group.id: group for group in instance.groups}
    for index, link in enumerate(instance.links):
        one, other = groups[link.from_], groups[link.to]
        here, there = linked_positions(link, one, other)
        first, second = one.calls[here], other.calls[there]
        if link.keeps_track and first.tracks and second.tracks and not {*first.tracks} & {*second.tracks}:
            text = f"{one.id!r} and {other.id!r} have no track in common at {first.location}"
            yield Flaw(("links", index), f"{text}; allow them one, or set holds_track to false")
        start, end = first.departure if link.kind == "interval" else first.arrival, second.departure
        if one.type == other.type == "fixed" and start and end:
            for a, b in linked_trains(link, one, other):
                taken = end[0] + (b - 1) * other.period - start[0] - (a - 1) * one.period
                if not link.time[0] <= taken <= link.time[1]:
                    text = f"the fixed trains {one.id} {a} and {other.id} {b} are {taken} s apart"
                    yield Flaw(("links", index, "time"), f"{text}; that stays so, and counts as no conflict")
                    break


def _train_flaws(link: Link, one: Group, other: Group) -> Iterator[Flaw]:
    left = pairs_left(link, one, other)
    if left < 1:
        for key, train, group in (("from_train", link.from_train, one), ("to_train", link.to_train, other)):
            if train > group.count:
                yield Flaw((key,), f"{group.id!r} has no train {train}: its count is {group.count}")
    elif link.count and link.count > left:
        yield Flaw(("count",), f"{link.count} pairs are too many: the two groups have trains for {left}")
    elif one is other and (same := [a for a, b in linked_trains(link, one, other) if a == b]):
        yield Flaw((), f"it binds train {same[0]} of {one.id!r} to itself; set to_train to a later train")


def _place_flaws(link: Link, one: Group, other: Group) -> Iterator[Flaw]:
    if link.kind == "turnaround":
        yield from _turnaround_flaws(link, one, other)
    elif link.location is None:
        yield Flaw(("location",), f"missing; say where the {link.kind} holds")
    else:
        yield from _call_flaws(link.location, one, "from_call", link.from_call)
        yield from _call_flaws(link.location, other, "to_call", link.to_call)


def _turnaround_flaws(link: Link, one: Group, other: Group) -> Iterator[Flaw]:
    end, start = one.calls[-1].location, other.calls[0].location
    if end != start:
        text = f"{one.id!r} ends at {end}, but {other.id!r} starts at {start}"
        yield Flaw((), f"{text}; a vehicle turns where it arrives, so add the empty run as a group")
        return
    meant = {"location": end, "from_call": len(one.calls), "to_call": 1}
    for key, value in meant.items():
        if getattr(link, key) not in (None, value):
            yield Flaw((key,), f"a turnaround is at the last call of {one.id!r}, at {end}; leave this out")


def _call_flaws(location: str, group: Group, key: str, number: int | None) -> Iterator[Flaw]:
    numbers = [number for number, call in enumerate(group.calls, 1) if call.location == location]
    listed = " or ".join(map(str, numbers))
    if not numbers:
        route = dict.fromkeys(call.location for call in group.calls)
        yield Flaw(("location",), f"on the route of {group.id!r}: {unknown('location', location, route)}")
    elif number is None and len(numbers) > 1:
        yield Flaw((), f"{group.id!r} calls at {location} more than once; set {key} to {listed}")
    elif number is not None and number not in numbers:
        yield Flaw((key,), f"call {number} of {group.id!r} is not at {location}; use {listed}")
