"""Links, closures and the other fields of a planner's instance, drawn for `instances.random_case`."""

from itertools import product

PLANNING_FIELDS = ("links", "closures", "resolution", "crossing", "planned", "delays", "names")


def move_to_resolution(rng, group, calls, path):
    """Give the group a resolution, and lengthen the stops of its path to keep it."""
    resolution = group["resolution"] = rng.randint(2, 4)
    if group.get("type") == "fixed":
        return path
    if "period" in group:
        group["period"] += -group["period"] % resolution
    moved, late = [], 0
    for position, (call, (arrival, departure, track, mode)) in enumerate(zip(calls, path, strict=True)):
        usual = "stop" if position == 0 or "dwell" in call else "pass"
        bound = call.get("mode", usual) == "stop" and position + 1 < len(calls)
        wait = -(departure + late) % resolution if bound else 0
        if position == 0:
            late, wait = wait, 0
        elif wait:
            dwell = call.get("dwell", 0)
            low, high = dwell if isinstance(dwell, list) else (dwell, dwell)
            call["dwell"] = [low, max(high, departure - arrival + wait)]
        moved.append((arrival + late, departure + late + wait, track, mode))
        late += wait
    return moved


def add_planning_fields(rng, data, rows, fields):
    """The rows keep most of the links, but know nothing of the closures."""
    journeys = {}
    for row in rows:
        journeys.setdefault((row.group, row.train), []).append(row)
    if "links" in fields:
        kinds = rng.choices(["turnaround", "turnaround", "connection", "interval"], k=rng.randint(1, 4))
        data["links"] = [link for kind in kinds if (link := _link(rng, kind, journeys))]
    if "closures" in fields:
        data["closures"] = [_closure(rng, data) for _ in range(rng.randint(0, 2))]
    if "crossing" in fields:
        for section in rng.sample(data["sections"], rng.randint(1, len(data["sections"]))):
            section["crossing"] = {"at_from": rng.randint(0, 3), "at_to": rng.randint(0, 3)}
    if "delays" in fields:
        places = rng.sample(["start", "run", "stop"], rng.randint(0, 3))
        data["delays"] = [{"at": at, "probability": rng.random(), "mean": rng.randint(1, 4)} for at in places]
        data["recovery"] = rng.choice([0, 0.1])
    for group in data["groups"]:
        if "planned" in fields:
            for call, row in zip(group["calls"], journeys[group["id"], 1], strict=True):
                if rng.random() < 0.5:
                    call["planned"] = max(0, row.departure + rng.randint(-3, 3))
        if "names" in fields:
            group["names"] = [f"{group['id']}0{train}" for train in range(group.get("count", 1))]
            group |= {"line": rng.choice(["R1", "R2"]), "public": rng.random() < 0.8}
            rng.choice(group["calls"])["public"] = rng.random() < 0.5


def _link(rng, kind, journeys):
    def positions(train, at_turnaround):
        every = range(len(journeys[train]))
        return [every[at_turnaround]] if kind == "turnaround" else every

    meetings = [
        (one, here, other, there)
        for one, other in product(journeys, repeat=2)
        if one != other
        for here, there in product(positions(one, -1), positions(other, 0))
        if journeys[one][here].location == journeys[other][there].location
    ]
    if not meetings:
        return None

    def taken(meeting):
        first, second = journeys[meeting[0]][meeting[1]], journeys[meeting[2]][meeting[3]]
        return second.departure - (first.departure if kind == "interval" else first.arrival)

    one, here, other, there = meeting = rng.choice([m for m in meetings if taken(m) >= 0] or meetings)
    low = max(0, taken(meeting) + rng.randint(-4, 1))
    link = {"kind": kind, "from": one[0], "to": other[0], "time": [low, low + rng.randint(0, 8)]}
    link |= {key: train[1] for key, train in (("from_train", one), ("to_train", other)) if train[1] > 1}
    if rng.random() < 0.3:
        link["count"] = 1
    elif one[0] != other[0] and rng.random() < 0.4:
        link[rng.choice(["from_step", "to_step"])] = 2
    if kind == "turnaround":
        return link | ({"holds_track": False} if rng.random() < 0.25 else {})
    link["location"] = journeys[one][here].location
    for key, train, position in (("from_call", one, here), ("to_call", other, there)):
        if sum(row.location == link["location"] for row in journeys[train]) > 1 or rng.random() < 0.2:
            link[key] = position + 1
    return link


def _closure(rng, data):
    start = rng.randint(0, 30)
    times = {"start": start, "end": start + rng.randint(1, 5)}
    if rng.random() < 0.5:
        return {"section": rng.choice(data["sections"])["id"]} | times
    location = rng.choice(data["locations"])
    track = rng.choice(location["tracks"])
    some = {"tracks": [str(track["id"] if isinstance(track, dict) else track)]}
    return {"location": location["id"]} | (some if rng.random() < 0.6 else {}) | times
