"""A line A–B–C whose runs take 40 to 60 seconds, small enough to try every timetable."""

from atmo.formats.instance_file import parse_instance
from atmo.timetabling.model.timetable import Row, Timetable

SHORTEST, LONGEST, CROSSING = 40, 60, 2
CURVES = {"AB": (50, 2.0, 0.04), "BC": (30, 1.2, 0.02)}


def energy(section, seconds):
    first, slope, curvature = CURVES[section]
    return first - slope * (seconds - SHORTEST) + curvature * (seconds - SHORTEST) ** 2


def line(*groups):
    def section(name):
        curve = dict(zip(("energy", "slope", "curvature"), CURVES[name], strict=True))
        fields = {"id": name, "from": name[0], "to": name[1], "crossing": CROSSING}
        return fields | {
            "runs": [{"stock": "emu", "time": SHORTEST}],
            "curves": [{"stock": "emu", "valid": [SHORTEST, LONGEST], **curve}],
        }

    locations = [{"id": name, "tracks": ["1", "2"]} for name in "ABC"]
    data = {"format": "atmo-instance/1", "locations": locations, "sections": list(map(section, CURVES))}
    return parse_instance(data | {"groups": list(groups)})


def group(way, departure, riders=(), middle=None, last=None):
    calls = [{"departure": departure}, {"dwell": [2, 4], **(middle or {})}, last or {}]
    return {
        "id": way,
        "stock": "emu",
        "run_slack": LONGEST - SHORTEST,
        "calls": [call | {"location": place} for place, call in zip(way, calls, strict=True)],
        "demand": [
            {"origin": one, "destination": other, "passengers": count} for one, other, count in riders
        ],
    }


def timetable(**times):
    """Each way's departure, its arrival at B and departure from there, and its arrival."""
    rows = []
    for track, (way, (start, arrival, departure, end)) in enumerate(times.items(), 1):
        stays = zip(way, [(start, start), (arrival, departure), (end, end)], strict=True)
        rows += [Row(way, 1, place, *stay, str(track), "stop") for place, stay in stays]
    return Timetable(tuple(rows))
