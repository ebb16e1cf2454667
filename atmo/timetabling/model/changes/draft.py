"""An instance as plain data that changes can edit, and ways to find its parts."""

from collections import deque
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain, count
from typing import Any

from atmo.errors import InputError, shown, suggestion
from atmo.timetabling.model.instance import Instance

Fields = dict[str, Any]

# Changes name trains and links as the base instance does, even after others were removed or split. So a
# group remembers its first train's group and number there, and a link its number.
ORIGIN = "origin"


def editable(instance: Instance) -> Fields:
    data = instance.model_dump(mode="json", by_alias=True, exclude_none=True)
    for group in data["groups"]:
        group[ORIGIN] = group["id"], 1
    for number, link in enumerate(data["links"], 1):
        link[ORIGIN] = number
    return data


def plain(data: Fields) -> Fields:
    """The draft as an instance file would give it."""
    return data | {part: [without(one, ORIGIN) for one in data[part]] for part in ("groups", "links")}


def as_instance(data: Fields) -> Instance:
    """The draft's fields are checked, but not whether they fit together."""
    return Instance.model_validate(plain(data))


def without(fields: Fields, *keys: str) -> Fields:
    return {key: value for key, value in fields.items() if key not in keys}


def chosen(data: Fields, part: str, wanted: str | Sequence[str] | Mapping[str, object]) -> list[Fields]:
    """The locations, sections, groups or links with these ids or numbers, or these values in their fields."""
    items: list[Fields] = data[part]
    if isinstance(wanted, Mapping):
        found = [one for one in items if all(str(one.get(key)) == str(wanted[key]) for key in wanted)]
        if not found:
            raise InputError(f"none of the {part} has {shown(dict(wanted))}")
        return found
    by_id: dict[str, list[Fields]] = {}
    for one in items:
        for name in _names(part, one):
            by_id.setdefault(name, []).append(one)
    for name in (asked := [wanted] if isinstance(wanted, str) else wanted):
        if name not in by_id:
            hint = "" if part == "links" else suggestion(name, by_id)
            raise InputError(f"there is no {part[:-1]} {shown(name)}{hint}")
    return [one for name in asked for one in by_id[name]]


def _names(part: str, one: Fields) -> set[str]:
    if part == "links":
        return {str(one[ORIGIN])}
    return {one["id"], one[ORIGIN][0]} if part == "groups" else {one["id"]}


def free_id(wanted: str, taken: Collection[str]) -> str:
    others = (f"{wanted} ({number})" for number in count(2))
    return next(name for name in chain([wanted], others) if name not in taken)


def neighbours(sections: Iterable[Fields]) -> dict[str, dict[str, list[Fields]]]:
    """For each location and each of its neighbours, the sections between the two."""
    found: dict[str, dict[str, list[Fields]]] = {}
    for section in sections:
        for one, other in dict.fromkeys([(section["from"], section["to"]), (section["to"], section["from"])]):
            found.setdefault(one, {}).setdefault(other, []).append(section)
    return found


def way_between(data: Fields, start: str, end: str) -> list[str]:
    """The locations on the way with the fewest sections, with both ends."""
    chosen(data, "locations", [start, end])
    near = neighbours(data["sections"])
    came_from, waiting = {end: end}, deque([end])
    while waiting:
        for place in near.get(here := waiting.popleft(), ()):
            if place not in came_from:
                came_from[place] = here
                waiting.append(place)
    if start not in came_from:
        raise InputError(f"no sections lead from {start} to {end}")
    way = [start]
    while way[-1] != end:
        way.append(came_from[way[-1]])
    return way
