"""Changes to the network: more tracks, double track, and a platform for each direction."""

from itertools import count, pairwise

from atmo.errors import InputError
from atmo.timetabling.model.changes.draft import Fields, chosen, free_id, neighbours, way_between, without

DIRECTED = ("runs", "curves", "headway_rules")  # the parts of a section that may hold for one direction


def add_track(data: Fields, location: Fields) -> None:
    """It costs no extra time, and whoever may use the main track may use it too."""
    tracks = location["tracks"]
    name = _new_track(location)
    for group in data["groups"]:
        for call in group["calls"]:
            if call["location"] == location["id"] and tracks[0]["id"] in (call.get("tracks") or ()):
                call["tracks"].append(name)


def double_track(data: Fields, start: str, end: str) -> None:
    """Along the way with the fewest sections. The locations between the two ends gain a track."""
    way = way_between(data, start, end)
    steps = {frozenset(step) for step in pairwise(way)}
    single = [one for one in data["sections"] if not one["one_way"] and {one["from"], one["to"]} in steps]
    if not single:
        raise InputError(f"there is no single track between {start} and {end}")
    for section in single:
        double_section(data, section)
    for location in chosen(data, "locations", way[1:-1]):
        add_track(data, location)


def double_section(data: Fields, section: Fields) -> None:
    """Make it two one-way sections."""
    name = free_id(f"{section['id']} back", {one["id"] for one in data["sections"]})
    back = section | for_direction(section, "backward")
    back |= {"id": name, "from": section["to"], "to": section["from"], "one_way": True}
    if isinstance(crossing := section["crossing"], dict):
        back["crossing"] = {"at_from": crossing["at_to"], "at_to": crossing["at_from"]}
    section |= for_direction(section, "forward") | {"one_way": True}
    data["sections"].insert(data["sections"].index(section) + 1, back)
    copy_closures(data, section, back)
    for group in data["groups"]:
        for call in group["calls"]:
            if call.get("section") == section["id"] and call["location"] == back["from"]:
                call["section"] = back["id"]


def platforms_by_direction(data: Fields, location: Fields) -> None:
    """Through trains get the first track one way and the second the other way. Any more serve both."""
    place = location["id"]
    near = neighbours(data["sections"]).get(place, {})
    ends = [other["id"] for other in data["locations"] if other["id"] in near]
    if len(ends) != 2:
        raise InputError(f"{place} has {len(ends)} neighbours, and two directions need exactly 2")
    if len(location["tracks"]) < 2:
        _new_track(location)
    first, second, *others = (track["id"] for track in location["tracks"])
    towards = {ends[1]: [first, *others], ends[0]: [second, *others]}
    for group in data["groups"]:
        calls = group["calls"]
        for before, call, after in zip(calls, calls[1:], calls[2:], strict=False):
            if call["location"] == place and before["location"] != after["location"]:
                own = towards[after["location"]]
                call["tracks"] = [track for track in own if track in call.get("tracks", own)] or [*own]


def for_direction(section: Fields, direction: str) -> dict[str, list[Fields]]:
    """The section's runs, curves and headway rules that hold in a direction, without saying which."""
    return {
        key: [
            without(one, "direction")
            for one in section[key]
            if one.get("direction", "both") in ("both", direction)
        ]
        for key in DIRECTED
    }


def copy_closures(data: Fields, section: Fields, other: Fields) -> None:
    """Close the other section whenever the first is closed."""
    own = [closure for closure in data["closures"] if closure.get("section") == section["id"]]
    data["closures"] += [closure | {"section": other["id"]} for closure in own]


def _new_track(location: Fields) -> str:
    tracks = location["tracks"]
    taken = {track["id"] for track in tracks}
    name = next(str(number) for number in count(len(tracks) + 1) if str(number) not in taken)
    tracks.append({"id": name})
    return name
