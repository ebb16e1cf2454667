"""Changes to the trains: wider windows and links, cancellations, and taking trains out of their groups."""

from collections.abc import Collection, Iterator
from copy import deepcopy
from itertools import groupby, pairwise

from atmo.errors import InputError
from atmo.timetabling.model.changes.draft import ORIGIN, Fields, chosen, free_id, without
from atmo.timetabling.model.instance import Group, Link
from atmo.timetabling.model.links import Train, linked_trains


def widen_windows(group: Fields, earlier: int = 0, later: int = 0, longer: int = 0) -> None:
    """Widen every window by so many seconds, and let each stop between the ends last `longer`."""
    if group["type"] == "fixed":
        raise InputError(
            f"group {group['id']!r} is fixed, so it has no windows; set its type to movable first"
        )
    for call in group["calls"]:
        for event in ("arrival", "departure"):
            if event in call:
                call[event] = _widened(call[event], earlier, later)
    for call in group["calls"][1:-1]:
        if "dwell" in call:
            call["dwell"] = _widened(call["dwell"], 0, longer)


def widen_link(link: Fields, shorter: int = 0, longer: int = 0) -> None:
    link["time"] = _widened(link["time"], shorter, longer)


def remove_groups(data: Fields, groups: list[Fields]) -> None:
    """Their links go with them."""
    gone = {group["id"] for group in groups}
    data["groups"] = [group for group in data["groups"] if group["id"] not in gone]
    data["links"] = [link for link in data["links"] if gone.isdisjoint((link["from"], link["to"]))]


def cancel(data: Fields, group_id: str, trains: Collection[int] | None = None) -> None:
    """Remove a group, or some of its trains. Those before and after a gap keep their pattern."""
    groups = chosen(data, "groups", group_id)
    if trains is None:
        remove_groups(data, groups)
        return
    missing = set(trains)
    for group in groups:
        first = 1 if group["id"] == group_id != group[ORIGIN][0] else group[ORIGIN][1]
        own = {train - first + 1 for train in trains if first <= train < first + group["count"]}
        missing -= {train + first - 1 for train in own}
        remove_groups(data, take_out(data, group, own))
    if missing:
        raise InputError(f"group {group_id!r} has no train {min(missing)}")


def take_out(
    data: Fields, group: Fields, trains: Collection[int], *, keep_pattern: bool = True
) -> list[Fields]:
    """Make each of these trains a group of its own, and return those groups.

    The others stay together in as few groups as can be, which `keep_pattern` ties by intervals. Links
    bind the same trains as before.
    """
    if not trains or group["count"] == 1:
        return [group] if trains else []
    every = range(1, group["count"] + 1)
    stretches = [[*some] for _, some in groupby(every, lambda train: train if train in trains else 0)]
    taken, parts = {one["id"] for one in data["groups"]}, []
    new_place: dict[Train, Train] = {}
    for stretch in stretches:
        parts.append(part := _part(group, stretch, taken))
        taken.add(part["id"])
        new_place |= {(group["id"], train): (part["id"], train - stretch[0] + 1) for train in stretch}
    by_id = {one["id"]: one for one in data["groups"]}
    data["links"] = [new for link in data["links"] for new in _relinked(link, by_id, group["id"], new_place)]
    index = data["groups"].index(group)
    data["groups"][index : index + 1] = parts
    alone = [stretch[0] in trains for stretch in stretches]
    if keep_pattern and group["type"] != "fixed":
        for one, other in pairwise(part for part, out in zip(parts, alone, strict=True) if not out):
            data["links"] += _intervals(one, other)
    return [part for part, out in zip(parts, alone, strict=True) if out]


def trains_of(link: Fields, groups: dict[str, Fields]) -> list[tuple[Train, Train]]:
    """The pairs of trains that a link binds."""
    one, other = (Group.model_construct(count=groups[link[side]]["count"]) for side in ("from", "to"))
    pairs = linked_trains(Link.model_validate(without(link, ORIGIN)), one, other)
    return [((link["from"], first), (link["to"], second)) for first, second in pairs]


def _widened(span: list[int], below: int, above: int) -> list[int]:
    return [max(0, span[0] - below), span[1] + above]


def _part(group: Fields, trains: list[int], taken: Collection[str]) -> Fields:
    """Some consecutive trains of a group, under the names and the line that they had in it."""
    base, first = group[ORIGIN]
    numbers = [first + train - 1 for train in trains]
    label = f"{numbers[0]}" if len(numbers) == 1 else f"{numbers[0]}–{numbers[-1]}"
    names = group["names"][trains[0] - 1 : trains[-1]] or [f"{base} {number}" for number in numbers]
    part: Fields = deepcopy(group) | {
        "id": free_id(f"{base} {label}", taken),
        "count": len(trains),
        "names": names,
    }
    part |= {"line": group.get("line", base), ORIGIN: (base, numbers[0])}
    shift = (trains[0] - 1) * group["period"]
    for call in part["calls"]:
        call |= {
            event: [time + shift for time in call[event]]
            for event in ("arrival", "departure")
            if event in call
        }
        if "planned" in call:
            call["planned"] += shift
    return part


def _relinked(
    link: Fields, groups: dict[str, Fields], split: str, new_place: dict[Train, Train]
) -> Iterator[Fields]:
    if split not in (link["from"], link["to"]):
        yield link
        return
    pairs = [(new_place.get(one, one), new_place.get(other, other)) for one, other in trains_of(link, groups)]
    for _, some in groupby(pairs, lambda pair: (pair[0][0], pair[1][0])):
        (first, second), *more = some
        ends = {"from": first[0], "from_train": first[1], "to": second[0], "to_train": second[1]}
        yield link | ends | {"count": 1 + len(more)}


def _intervals(one: Fields, other: Fields) -> Iterator[Fields]:
    """At each stop, tie the first train of the other part to the last of this one, as their period did."""
    periods = other[ORIGIN][1] - (one[ORIGIN][1] + one["count"] - 1)
    for number, call in enumerate(one["calls"][:-1], 1):
        if number == 1 or call.get("mode", "stop" if "dwell" in call else "pass") == "stop":
            leeway = periods * call.get("tolerance", one["tolerance"])
            yield {"kind": "interval", "from": one["id"], "from_train": one["count"], "to": other["id"]} | {
                "count": 1,
                "time": _widened([periods * one["period"]] * 2, leeway, leeway),
                "location": call["location"],
                "from_call": number,
                "to_call": number,
                ORIGIN: None,
            }
