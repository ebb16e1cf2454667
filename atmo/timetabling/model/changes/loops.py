"""A new passing loop between two neighbouring locations."""

from collections.abc import Callable
from copy import deepcopy

from atmo.errors import InputError
from atmo.timetabling.model.changes.draft import Fields, chosen, free_id, neighbours
from atmo.timetabling.model.changes.tracks import copy_closures, for_direction, platforms_by_direction
from atmo.timetabling.model.instance import EVENTS

WAIT = (30, 900)  # seconds, of a train that stops in the loop


def add_loop(data: Fields, start: str, end: str, name: str | None = None, km: float | None = None) -> None:
    """The loop lies `km` from `start`, or midway. Trains that pass it take no longer than before."""
    one, other = chosen(data, "locations", [start, end])
    sections = neighbours(data["sections"]).get(start, {}).get(end)
    if not sections or start == end:
        raise InputError(f"no section joins {start} and {end}; name two neighbouring locations")
    taken = {location["id"] for location in data["locations"]}
    if name in taken:
        raise InputError(f"there is a location {name!r} already; give the loop another name")
    share = _share(one, other, km)
    loop: Fields = {"id": name or free_id(f"{start}–{end} loop", taken), "separation": one["separation"]}
    loop["tracks"] = [{"id": str(number + 1)} for number in range(len(sections) + 1)]
    for key in ("km", "lat", "lon"):
        if key in one and key in other:
            loop[key] = round(one[key] + share * (other[key] - one[key]), 6)
    data["locations"].insert(max(map(data["locations"].index, (one, other))), loop)
    shares = {start: share, end: 1 - share}
    halves = {section["id"]: _cut(data, section, loop["id"], shares) for section in sections}
    for group in data["groups"]:
        for position in reversed(range(len(group["calls"]) - 1)):
            if {call["location"] for call in group["calls"][position : position + 2]} == {start, end}:
                _add_call(group, position, loop["id"], shares, halves)
                _renumber_calls(data, group["id"], position)
    if len(sections) == 2 and all(section["one_way"] for section in sections):
        platforms_by_direction(data, loop)


def _share(one: Fields, other: Fields, km: float | None) -> float:
    if km is None:
        return 0.5
    if "km" not in one or "km" not in other:
        raise InputError(
            f"km needs a km at both {one['id']} and {other['id']}; without it the loop is midway"
        )
    length: float = abs(other["km"] - one["km"])
    if not 0 < km < length:
        raise InputError(f"km counts from {one['id']}, so it lies between 0 and {length:g}, got {km:g}")
    return km / length


def _cut(data: Fields, section: Fields, loop: str, shares: dict[str, float]) -> dict[str, str]:
    """Returns the ids of the two halves, by the old location at which each ends."""
    name = free_id(f"{section['id']} 2", {one["id"] for one in data["sections"]})
    start, end = section["from"], section["to"]
    runs: dict[str, list[Fields]] = {start: [], end: []}
    for direction, (origin, goal) in {"forward": (start, end), "backward": (end, start)}.items():
        for run in (
            for_direction(section, direction)["runs"] if origin == start or not section["one_way"] else ()
        ):
            times = _halves(run["time"], shares[origin], lambda time: max(0, round(time)))
            energies = _halves(run["energy"], shares[origin], lambda energy: round(energy, 3))
            for place, time, energy in zip((origin, goal), times, energies, strict=True):
                runs[place].append(run | {"direction": direction, "time": time, "energy": energy})
    # A curve was made for the whole length.
    second = deepcopy(section) | {"id": name, "from": loop, "runs": runs[end], "curves": []}
    section |= {"to": loop, "runs": runs[start], "curves": []}
    data["sections"].insert(data["sections"].index(section) + 1, second)
    copy_closures(data, section, second)
    return {start: section["id"], end: name}


def _halves(whole: Fields, share: float, rounded: Callable[[float], float]) -> list[Fields]:
    """A value for each event, before the loop and after it. A stop there costs what one at the ends does."""
    before = rounded(share * whole["pp"])
    starting = {"p": 0, "s": min(whole["sp"] - whole["pp"], whole["ss"] - whole["ps"])}
    stopping = {"p": 0, "s": whole["ps"] - whole["pp"]}
    return [
        {event: rounded(base + starting[event[0]] + stopping[event[1]]) for event in EVENTS}
        for base in (before, whole["pp"] - before)
    ]


def _add_call(
    group: Fields, position: int, loop: str, shares: dict[str, float], halves: dict[str, dict[str, str]]
) -> None:
    call, following = group["calls"][position : position + 2]
    share = shares[call["location"]]
    new: Fields = {"location": loop, "public": False}
    if group["type"] == "fixed":
        left, reached = call["departure"][0], following["arrival"][0]
        time = left + round(share * (reached - left))
        new |= {"arrival": [time, time], "departure": [time, time]}
    else:
        new |= {"mode": "either", "dwell": [*WAIT]}
    new["min_run"] = call["min_run"] - round(share * call["min_run"])
    call["min_run"] -= new["min_run"]
    new |= {key: call[key] for key in ("stock", "tolerance", "max_run") if key in call}
    if "section" in call:
        ids = halves[call["section"]]
        call["section"], new["section"] = ids[call["location"]], ids[following["location"]]
    group["calls"].insert(position + 1, new)


def _renumber_calls(data: Fields, group: str, position: int) -> None:
    for link in data["links"]:
        for side in ("from", "to"):
            if link[side] == group and link.get(f"{side}_call", 0) > position + 1:
                link[f"{side}_call"] += 1
