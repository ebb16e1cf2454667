"""The pairs of calls that an instance's links bind."""

from collections.abc import Iterator
from typing import NamedTuple

from atmo.timetabling.model.instance import Group, Instance, Link

Train = tuple[str, int]  # the group, and the number in it from 1


class TrainCall(NamedTuple):
    """One train at one call. `train` counts from 1 and `position` from 0."""

    group: str
    train: int
    position: int


class LinkedPair(NamedTuple):
    """`link.time` holds the time from the first call to the departure at the second.

    It counts from the first call's departure for an interval, and from its arrival otherwise.
    """

    link: Link
    link_index: int  # in the instance's links, from 0
    first: TrainCall
    second: TrainCall


def linked_pairs(instance: Instance) -> Iterator[LinkedPair]:
    """Every pair of every link of a valid instance, whether or not its trains run."""
    groups = {group.id: group for group in instance.groups}
    for index, link in enumerate(instance.links):
        one, other = groups[link.from_], groups[link.to]
        here, there = linked_positions(link, one, other)
        for first, second in linked_trains(link, one, other):
            yield LinkedPair(link, index, TrainCall(one.id, first, here), TrainCall(other.id, second, there))


def linked_trains(link: Link, one: Group, other: Group) -> list[tuple[int, int]]:
    """The pairs of trains, counted from 1, that a link from `one` to `other` binds."""
    return [
        (link.from_train + pair * link.from_step, link.to_train + pair * link.to_step)
        for pair in range(link.count or pairs_left(link, one, other))
    ]


def pairs_left(link: Link, one: Group, other: Group) -> int:
    """How many pairs the two groups have trains for."""
    steps = (one.count - link.from_train) // link.from_step, (other.count - link.to_train) // link.to_step
    return min(steps) + 1


def linked_positions(link: Link, one: Group, other: Group) -> tuple[int, int]:
    """The calls of `one` and `other`, counted from 0, at which a link holds."""
    if link.kind == "turnaround":
        return len(one.calls) - 1, 0

    def position(group: Group, number: int | None) -> int:
        return number - 1 if number else [call.location for call in group.calls].index(link.location or "")

    return position(one, link.from_call), position(other, link.to_call)
