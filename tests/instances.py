"""Instances for tests: one to work by hand, and random ones that are small enough for brute force."""

import copy
from itertools import pairwise

from hypothesis import strategies as st

from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.timetable import Row, Timetable
from tests.planning_fields import add_planning_fields, move_to_resolution

EVENTS = ("pp", "ps", "sp", "ss")
STOCKS = ("emu", "loco")
TYPES = ("movable", "movable", "movable", "optional", "fixed")


def example_data():
    """Four hourly trains from A over B to C, on single track."""
    return {
        "format": "atmo-instance/1",
        "locations": [
            {"id": "A", "km": 0, "tracks": ["1", "2"]},
            {"id": "B", "km": 9, "separation": 60, "tracks": ["1", {"id": "2", "extra_run_time": 20}]},
            {"id": "C", "km": 20, "tracks": ["1", "2"]},
        ],
        "sections": [
            {"id": start + end, "from": start, "to": end, "headway": 180, "crossing": 30}
            | {"runs": [{"stock": "emu", "time": time}]}
            for start, end, time in [
                ("A", "B", {"pp": 330, "ps": 360, "sp": 360, "ss": 390}),
                ("B", "C", 450),
            ]
        ],
        "groups": [
            {
                "id": "local",
                "stock": "emu",
                "count": 4,
                "period": 3600,
                "calls": [
                    {"location": "A", "departure": ["07:00", "07:20"]},
                    {"location": "B", "mode": "either", "dwell": [30, 300]},
                    {"location": "C"},
                ],
            }
        ],
    }


def example_timetable():
    """A timetable that passes for `example_data`: each train stops at B for a minute."""
    calls = [("A", 0, 0), ("B", 390, 450), ("C", 900, 900)]
    return Timetable(
        tuple(
            Row("local", train, place, start + arrival, start + departure, "1", "stop")
            for train, start in enumerate(range(7 * 3600, 11 * 3600, 3600), 1)
            for place, arrival, departure in calls
        )
    )


def small_instances(max_groups=3, max_count=2, max_calls=4, **options):
    """A strategy for valid instances as JSON data. `random_case` lists the options."""
    return small_cases(max_groups, max_count, max_calls, **options).map(lambda case: case[0])


def small_cases(max_groups=3, max_count=2, max_calls=4, **options):
    """A strategy for what `random_case` returns."""
    # Hypothesis's own draws favour zeros and repeats, which would leave most fields unused.
    return st.randoms(use_true_random=True).map(
        lambda rng: random_case(rng, max_groups, max_count, max_calls, **options)
    )


def with_energy(rng, data):
    """The data with curves, passengers, locks and coordinates."""
    data = copy.deepcopy(data)
    for location in data["locations"]:
        location |= {"lat": 60, "lon": 5}
    for section in data["sections"]:
        section["curves"] = [
            {
                "stock": run["stock"],
                "valid": [low, low + rng.randint(1, 6)],
                "energy": 40,
                "slope": rng.randint(1, 5),
            }
            | _some(rng, curvature=rng.choice([0.1, 1]), event=rng.choice(EVENTS), estimated=True)
            for run, low in ((run, rng.randint(1, 6)) for run in section["runs"])
        ]
    for group in data["groups"]:
        calls = group["calls"]
        rng.choice(calls).update(_some(rng, lock=rng.choice(["arrival", "departure", "both"])))
        group["locked"] = rng.random() < 0.1
        stops = [call["location"] for call in calls if call.get("mode") == "stop"]
        rides = [ends for ends in pairwise(stops) if ends[0] != ends[1]]
        group["demand"] = [
            {"origin": one, "destination": other, "passengers": 7} for one, other in dict.fromkeys(rides)
        ]
    return data


def random_case(
    rng,
    max_groups=3,
    max_count=2,
    max_calls=4,
    *,
    min_groups=1,
    max_tracks=2,
    types=TYPES,
    reversing=True,
    fields=(),
):
    """Instance data, and a timetable for it that breaks no rule but may have conflicts.

    Runs take a few seconds and windows are a few seconds wide. `types` are the kinds of group to draw
    from, and `reversing` lets a route turn back to a location that it has called at. `fields` names
    those of `planning_fields.PLANNING_FIELDS` to draw as well.
    """
    names = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"[: rng.randint(2, max_calls)]
    locations = {name: _location(rng, name, max_tracks) for name in names}
    sections = [section for ends in pairwise(names) for section in _sections(rng, *ends)]
    groups, rows = [], []
    for number in range(1, rng.randint(min_groups, max_groups) + 1):
        group = _group(rng, f"g{number}", rng.choice(types), max_count)
        route = _route(rng, names, max_calls, reversing)
        path = _add_calls(rng, group, [locations[name] for name in route], sections, fields)
        for rank in range(group.get("count", 1)):
            shift = rank * group.get("period", 0)
            rows += [
                Row(group["id"], rank + 1, place, arrival + shift, departure + shift, track, mode)
                for place, (arrival, departure, track, mode) in zip(route, path, strict=True)
            ]
        groups.append(group)
    data = {"format": "atmo-instance/1"} | _some(rng, name="random", stability_cap=rng.randint(1, 8))
    data |= {"locations": list(locations.values()), "sections": sections, "groups": groups}
    add_planning_fields(rng, data, rows, fields)
    return data, Timetable(tuple(rows))


def _some(rng, share=0.5, **fields):
    return {key: value for key, value in fields.items() if rng.random() < share}


def _location(rng, name, max_tracks):
    def track(number):
        per_stock = {rng.choice(STOCKS): rng.randint(1, 2)}
        spellings = [str(number), number, {"id": str(number)}]
        extras = [{"id": str(number), "extra_run_time": extra} for extra in (rng.randint(1, 2), per_stock)]
        return rng.choice(spellings + extras)

    optional = _some(rng, name=f"Station {name}", km=1.5 * (ord(name) - 65), separation=rng.randint(1, 3))
    return {"id": name, **optional, "tracks": [track(n + 1) for n in range(rng.randint(1, max_tracks))]}


def _sections(rng, left, right):
    """Single track, double track, or single track with a second line beside it."""
    one, other = rng.sample([(left, right), (right, left)], 2)
    single = [(one, False)]
    layouts = [single, single, single, [(one, True), (other, True)], [*single, (other, rng.random() < 0.5)]]
    return [
        {"id": start + end, "from": start, "to": end}
        | ({"one_way": True} if one_way else {})
        | _some(rng, 0.7, headway=rng.randint(0, 3), crossing=rng.randint(0, 2))
        | _some(rng, 0.4, exit_headway=rng.randint(0, 3), headway_rules=_headway_rules(rng))
        | {"runs": _runs(rng)}
        for (start, end), one_way in rng.choice(layouts)
    ]


def _headway_rules(rng):
    def rule():
        stocks = {"first_stock": rng.choice(STOCKS), "second_stock": rng.choice(STOCKS)}
        events = {"first_event": rng.choice(EVENTS), "second_event": rng.choice(EVENTS)}
        conditions = _some(rng, 0.25, direction=rng.choice(["forward", "backward"]), **stocks, **events)
        return {"headway": rng.randint(0, 5), **conditions}

    return [rule() for _ in range(rng.randint(1, 3))]


def _runs(rng):
    def by_event(draw):
        return draw() if rng.random() < 0.5 else {event: draw() for event in EVENTS}

    return [
        {"stock": stock, **direction, "time": by_event(lambda: rng.randint(1, 4))}
        | _some(rng, 0.7, energy=by_event(lambda: rng.randint(8, 40) / 4))
        | _some(rng, energy_slope=rng.choice([0.1, 0.25, 1]), headway_slope=rng.choice([0.1, 0.5, 1, 1.5]))
        for stock in STOCKS
        for direction in rng.choice(
            [[{}], [{"direction": "both"}], [{"direction": "forward"}, {"direction": "backward"}]]
        )
    ]


def _group(rng, name, kind, max_count):
    group = {"id": name} | ({} if kind == "movable" else {"type": kind})
    if (count := rng.randint(1, max_count)) > 1:
        group |= {"count": count, "period": rng.randint(4, 14)}
    group |= _some(rng, category="regional", priority=rng.choice([0.5, 2, 3]), tolerance=rng.randint(0, 2))
    group |= _some(rng, 0.85, stock=rng.choice(STOCKS))
    return group | {"step": rng.randint(1, 3), "run_slack": rng.randint(0, 2)}


def _route(rng, names, max_calls, reversing):
    at = rng.randrange(len(names))
    heading = 1 if at == 0 else -1 if at == len(names) - 1 else rng.choice([1, -1])
    route, length = [names[at]], rng.randint(2, max_calls)
    while len(route) < length:
        at_end = not 0 <= at + heading < len(names)
        if at_end and not (reversing and rng.random() < 0.5):
            break
        if at_end or (reversing and len(route) > 1 and rng.random() < 0.15):
            heading = -heading
        at += heading
        route.append(names[at])
    return route


def _add_calls(rng, group, locations, sections, fields):
    """Draw the first train's path, give the group calls that allow it, and return it."""
    fixed = group.get("type") == "fixed"
    calls, tracks, modes, dwells = zip(
        *(_call(rng, place, index in (0, len(locations) - 1)) for index, place in enumerate(locations)),
        strict=True,
    )
    path, time = [], rng.randint(0, 10)
    for index, call in enumerate(calls):
        departure = time + (rng.randint(0, 2) if fixed else dwells[index])
        path.append((time, departure, _track_id(tracks[index]), modes[index]))
        if index + 1 < len(calls):
            run = _choose_run(rng, group, call, calls[index + 1], sections)
            event = modes[index][0] + modes[index + 1][0]
            shortest = run["time"][event] if isinstance(run["time"], dict) else run["time"]
            shortest += sum(_extra(track, run["stock"]) for track in tracks[index : index + 2])
            taken = _run_time(rng, group, call, shortest)
            time = departure + (rng.randint(1, 6) if fixed else taken)
    if "resolution" in fields and rng.random() < 0.7:
        path = move_to_resolution(rng, group, calls, path)
    _add_windows(rng, calls, path, fixed)
    group["calls"] = list(calls)
    return path


def _call(rng, location, at_end):
    """A call without times, and a track, mode and dwell that it allows."""
    track = rng.choice(location["tracks"])
    allowed = [_track_id(other) for other in location["tracks"] if other is track or rng.random() < 0.4]
    low = rng.randint(0, 2)
    high = low + rng.randint(0, 2)
    call = {"location": location["id"]} | _some(rng, 0.25, tracks=allowed, tolerance=rng.randint(0, 2))
    call |= _some(rng, 0.3 if at_end else 0.65, dwell=low if low == high else [low, high])
    call |= _some(rng, 0.2 if at_end else 0.6, mode=rng.choice(["either", "either", "stop", "pass"]))
    mode = call.get("mode", "stop" if at_end or "dwell" in call else "pass")
    mode = rng.choice(["stop", "pass"]) if mode == "either" else mode
    return call, track, mode, rng.randint(low, high) if mode == "stop" and "dwell" in call else 0


def _choose_run(rng, group, call, following, sections):
    ends = call["location"], following["location"]
    ways = [(section, "forward") for section in sections if (section["from"], section["to"]) == ends]
    ways += [(s, "backward") for s in sections if (s["to"], s["from"]) == ends and not s.get("one_way")]
    section, direction = rng.choice(ways)
    call |= _some(rng, 1 if len(ways) > 1 else 0.2, section=section["id"])
    call |= _some(rng, 0.15 if "stock" in group else 1, stock=rng.choice(STOCKS))
    stock = call.get("stock", group.get("stock"))
    [run] = [
        r for r in section["runs"] if r["stock"] == stock and r.get("direction") in (None, "both", direction)
    ]
    return run


def _run_time(rng, group, call, shortest):
    call |= _some(rng, 0.2, min_run=shortest + rng.randint(-1, 2))
    low = max(shortest, call.get("min_run", 0))
    call |= _some(rng, 0.2, max_run=low + rng.randint(0, 3))
    return rng.randint(low, call.get("max_run", low + group["run_slack"]))


def _add_windows(rng, calls, path, fixed):
    events = [
        (call, event, time)
        for call, step in zip(calls, path, strict=True)
        for event, time in zip(("arrival", "departure"), step, strict=False)
    ]
    anchor = rng.choice([1, rng.randrange(len(events))])
    for index, (call, event, time) in enumerate(events):
        spell = rng.choice([int, int, format_time])
        if fixed:
            call[event] = spell(time)
        elif index == anchor or rng.random() < 0.15:
            low, high = max(0, time - rng.randint(0, 3)), time + rng.randint(0, 3)
            call[event] = spell(time) if low == high else [spell(low), spell(high)]


def _track_id(track):
    return str(track["id"] if isinstance(track, dict) else track)


def _extra(track, stock):
    extra = track.get("extra_run_time", 0) if isinstance(track, dict) else 0
    return extra.get(stock, 0) if isinstance(extra, dict) else extra
