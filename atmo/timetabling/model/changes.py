"""Changes that turn an instance's data into a variant of it. The data is that of a validated instance."""

from collections import deque
from collections.abc import Mapping, Sequence
from itertools import count, pairwise
from typing import Any

from atmo.errors import InputError, shown, suggestion

Fields = dict[str, Any]
_DIRECTED = ("runs", "curves", "headway_rules")


def chosen(data: Fields, part: str, wanted: str | Sequence[str] | Mapping[str, object]) -> list[Fields]:
    """The locations, sections or groups with these ids, or with these values in their fields."""
    items: list[Fields] = data[part]
    if isinstance(wanted, Mapping):
        found = [one for one in items if all(str(one.get(key)) == str(wanted[key]) for key in wanted)]
        if not found:
            raise InputError(f"none of the {part} has {shown(dict(wanted))}")
        return found
    by_id = {one["id"]: one for one in items}
    for name in (names := [wanted] if isinstance(wanted, str) else wanted):
        if name not in by_id:
            raise InputError(f"there is no {part[:-1]} {shown(name)}{suggestion(name, by_id)}")
    return [by_id[name] for name in names]


def add_track(data: Fields, location: Fields) -> None:
    """It costs no extra time, and whoever may use the main track may use it too."""
    tracks = location["tracks"]
    taken = {track["id"] for track in tracks}
    name = next(str(number) for number in count(len(tracks) + 1) if str(number) not in taken)
    tracks.append({"id": name})
    for group in data["groups"]:
        for call in group["calls"]:
            if call["location"] == location["id"] and tracks[0]["id"] in (call.get("tracks") or ()):
                call["tracks"].append(name)


def double_track(data: Fields, start: str, end: str) -> None:
    """Along the way with the fewest sections. The locations between the two ends gain a track."""
    chosen(data, "locations", [start, end])
    way = _way(data["sections"], start, end)
    steps = {frozenset(step) for step in pairwise(way)}
    single = [one for one in data["sections"] if not one["one_way"] and {one["from"], one["to"]} in steps]
    if not single:
        raise InputError(f"there is no single track between {start} and {end}")
    for section in single:
        _split(data, section)
    for location in chosen(data, "locations", way[1:-1]):
        add_track(data, location)


def _way(sections: Sequence[Fields], start: str, end: str) -> list[str]:
    neighbours: dict[str, list[str]] = {}
    for section in sections:
        neighbours.setdefault(section["from"], []).append(section["to"])
        neighbours.setdefault(section["to"], []).append(section["from"])
    came_from, waiting = {end: end}, deque([end])
    while waiting:
        for place in neighbours.get(here := waiting.popleft(), ()):
            if place not in came_from:
                came_from[place] = here
                waiting.append(place)
    if start not in came_from:
        raise InputError(f"no sections lead from {start} to {end}")
    way = [start]
    while way[-1] != end:
        way.append(came_from[way[-1]])
    return way


def _split(data: Fields, section: Fields) -> None:
    def one_way(kept: str) -> Fields:
        return {"one_way": True} | {
            key: [
                {name: value for name, value in one.items() if name != "direction"}
                for one in section[key]
                if one.get("direction", "both") in ("both", kept)
            ]
            for key in _DIRECTED
        }

    back = (
        section
        | one_way("backward")
        | {"id": f"{section['id']} back", "from": section["to"], "to": section["from"]}
    )
    section |= one_way("forward")
    data["sections"].insert(data["sections"].index(section) + 1, back)
    for group in data["groups"]:
        for call in group["calls"]:
            if call.get("section") == section["id"] and call["location"] == back["from"]:
                call["section"] = back["id"]
