"""A simulated regional network of the energy paper's size: 107 stations, and 9 lines in both directions."""

import random
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from atmo.formats.instance_file import parse_instance
from atmo.timetabling.checker.verdict import check_timetable
from atmo.timetabling.generator import Generated
from atmo.timetabling.model.timetable import Row, Timetable

BRANCHES = {"ML": 25, "S": 35, "SE": 20, "SW": 27}  # stations, as in the paper's Table 3
LINES = (
    ("ML", 25),
    ("S", 14),
    ("S", 25),
    ("S", 35),
    ("SE", 8),
    ("SE", 14),
    ("SE", 20),
    ("SW", 15),
    ("SW", 27),
)
FIRST_DEPARTURE, HEADWAY, LEAST_DWELL = 7 * 3600, 60, 30
STOPPING = {"pp": 0, "ps": 25, "sp": 35, "ss": 60}  # seconds lost
Fields = dict[str, Any]


class Link(NamedTuple):
    seconds: int  # of a run without stops
    energy: float


def generate_network(seed: int = 1) -> Generated:
    """Double track with simulated curves and passengers. The terminus and the junction have locks."""
    rng = random.Random(seed)
    main = _stations("ML", BRANCHES["ML"])
    ways = [main, *([main[-1], *_stations(name, size)] for name, size in BRANCHES.items() if name != "ML")]
    sizes = {name: rng.paretovariate(1.5) for way in ways for name in way} | {main[0]: 12.0, main[-1]: 6.0}
    links = {}
    for start, end in (ends for way in ways for ends in pairwise(way)):
        seconds = rng.randint(100, 260)
        for ends in ((start, end), (end, start)):
            links[ends] = Link(seconds, seconds * rng.uniform(0.12, 0.3))
    data: Fields = {
        "format": "atmo-instance/1",
        "name": f"Simulated regional network {seed}",
        "locations": [{"id": name, "separation": HEADWAY, "tracks": ["1", "2", "3", "4"]} for name in sizes],
        "sections": [_section(ends, link) for ends, link in links.items()],
        "groups": [],
    }
    rows: list[Row] = []
    for number, (branch, last) in enumerate(LINES):
        route = main + (_stations(branch, last) if branch != "ML" else [])
        stops = {name for name in route if sizes[name] > 2 or rng.random() < 0.4} | {route[-1]}
        for name, way in ((f"L{number + 1}-out", route), (f"L{number + 1}-in", route[::-1])):
            data["groups"].append(_group(name, way, stops, sizes, locked={main[0], main[-1]}))
            rows += _place(data, rows, _journey(name, way, stops, links, rng), 400 * number)
    return Generated(data, parse_instance(data), Timetable(tuple(rows)))


def _stations(branch: str, count: int) -> list[str]:
    return [f"{branch}-{number + 1}" for number in range(count)]


def _section(ends: tuple[str, str], link: Link) -> Fields:
    times = {event: link.seconds + lost for event, lost in STOPPING.items()}
    curves = []
    for event, shortest in times.items():
        # Over a fifth more time, energy falls by a fifth, and ever more slowly.
        energy, width = link.energy + 12 * (event[0] == "s"), shortest // 5
        shape = {"energy": energy, "slope": 0.35 * energy / width, "curvature": 0.15 * energy / width**2}
        curves.append({"stock": "emu", "event": event, "valid": [shortest, shortest + width], **shape})
    line = {"id": ">".join(ends), "from": ends[0], "to": ends[1], "one_way": True, "headway": HEADWAY}
    return line | {"runs": [{"stock": "emu", "time": times}], "curves": curves}


def _group(name: str, way: list[str], stops: set[str], sizes: dict[str, float], locked: set[str]) -> Fields:
    calls: list[Fields] = [{"location": place} for place in way]
    for call in calls[1:-1]:
        call |= {"dwell": [LEAST_DWELL, 600]} if call["location"] in stops else {}
    for call in calls[:-1]:
        call |= {"lock": "departure"} if call["location"] in locked else {}
    calls[0]["departure"] = [FIRST_DEPARTURE - 3 * 3600, FIRST_DEPARTURE + 3 * 3600]
    demand = [
        {"origin": start, "destination": end, "passengers": round(0.2 * sizes[start] * sizes[end], 1)}
        for start, end in combinations([place for place in way if place in stops], 2)
    ]
    return {"id": name, "stock": "emu", "calls": calls, "demand": demand}


def _journey(
    name: str, way: list[str], stops: set[str], links: dict[tuple[str, str], Link], rng: random.Random
) -> list[Row]:
    """From time 0, with slack spread as unevenly as rounding to a planner's habits leaves it."""
    rows, time, inbound = [], 0, way[0] != "ML-1"
    for before, place in zip([None, *way], way, strict=False):
        if before:
            event = "".join("s" if end in stops else "p" for end in (before, place))
            time += round((links[before, place].seconds + STOPPING[event]) * rng.uniform(1.01, 1.13))
        dwell = rng.choice([30, 30, 45, 60]) if place in stops and place not in (way[0], way[-1]) else 0
        track = str(1 + 2 * inbound + (place in stops))
        rows.append(Row(name, 1, place, time, time + dwell, track, "stop" if place in stops else "pass"))
        time += dwell
    return rows


def _place(data: Fields, placed: list[Row], journey: list[Row], offset: int) -> list[Row]:
    """Shift a journey to the first conflict-free minute, so that all reach the main line in about an hour."""
    instance = parse_instance(data)
    shift = FIRST_DEPARTURE + offset - next(row.departure for row in journey if row.location.startswith("ML"))
    while True:
        rows = [row._replace(arrival=row.arrival + shift, departure=row.departure + shift) for row in journey]
        if not check_timetable(instance, Timetable((*placed, *rows))).conflicts:
            return rows
        shift += 60
