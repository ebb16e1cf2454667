"""Make an instance from a railway with a planted timetable, by leaving groups out and adding time windows."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

from atmo.errors import InputError, suggestion
from atmo.timetabling.checker.verdict import check_timetable
from atmo.timetabling.generator.lines import LINES
from atmo.timetabling.generator.node import HALF_DAYS, build_node
from atmo.timetabling.generator.planting import PlantedPath
from atmo.timetabling.generator.railway import Railway, build_railway
from atmo.timetabling.generator.random import PortableRandom
from atmo.timetabling.generator.traffic import GroupSpec
from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.timetable import Row, Timetable

LARGEST_SIZE = 100
WIDEST_WINDOW = 720  # minutes
SUITE_WINDOWS = {"bb": (15, 30, 60, 90), "trb": (15, 30, 60, 90, 120)}
SUITE_REMOVED = range(6)


@dataclass(frozen=True)
class Generated:
    """An instance, as the content of its file and as a model, and a conflict-free timetable for it."""

    data: dict[str, Any]
    instance: Instance
    timetable: Timetable


def generate(
    line: str = "bb", *, seed: int = 1, window: int = 30, removed: int = 0, size: int = 1
) -> Generated:
    """Make an instance around a planted timetable, which the checker has passed.

    Parameters
    ----------
    line
        "bb", "trb", "bergen", "oslo", "oslo-day", "oslo-full" or "oslo-full-day", in any letter case.
    seed
        With `line` and `size` it decides the network and the planted timetable.
    window
        Minutes from the start to the end of every arrival and departure window.
    removed
        The number of groups to leave out, chosen at random.
    size
        The number of such lines, joined into one network.

    Examples
    --------
    >>> made = atmo.generate("bb", window=60)
    >>> atmo.check_timetable(made.instance, made.timetable).passes
    True
    """
    line = _known_line(line)
    _require("size", size, 1, 1 if line in HALF_DAYS else LARGEST_SIZE)
    _require("window", window, 1, WIDEST_WINDOW, " minutes")
    railway = build_node(line, seed) if line in HALF_DAYS else build_railway(line, seed, size)
    _require("removed", removed, 0, len(railway.groups) - 1, " groups")
    return _cut(railway, line, seed, window, removed, size)


def generate_suite(*, seed: int = 1, size: int = 1) -> Iterator[Generated]:
    """The instances that `suite_names` lists, one at a time and in that order.

    Examples
    --------
    >>> next(atmo.generate_suite()).instance.name
    'bb-s1-w15-r0'
    """
    _require("size", size, 1, LARGEST_SIZE)
    for line, windows in SUITE_WINDOWS.items():
        railway = build_railway(line, seed, size)
        for window, removed in product(windows, SUITE_REMOVED):
            yield _cut(railway, line, seed, window, removed, size)


def suite_names(*, seed: int = 1, size: int = 1) -> list[str]:
    """Both lines with each of their window widths and with 0 to 5 groups removed: 54 in all."""
    return [
        _name(line, seed, window, removed, size)
        for line, windows in SUITE_WINDOWS.items()
        for window, removed in product(windows, SUITE_REMOVED)
    ]


def _known_line(line: str) -> str:
    if line.lower() not in (known := [*LINES, *HALF_DAYS]):
        raise InputError(f"there is no line {line!r}{suggestion(line, known)}")
    return line.lower()


def _require(option: str, value: int, low: int, high: int, unit: str = "") -> None:
    if not isinstance(value, int) or not low <= value <= high:
        raise InputError(f"{option} must be a whole number from {low} to {high}{unit}, got {value!r}")


def _name(line: str, seed: int, window: int, removed: int, size: int) -> str:
    return f"{line}-s{seed}-w{window}-r{removed}" + (f"-x{size}" if size > 1 else "")


def _cut(railway: Railway, line: str, seed: int, window: int, removed: int, size: int) -> Generated:
    # The draws ignore `window` and `removed`, so raising either only ever makes an instance looser.
    random = PortableRandom(line, seed, "cut")
    # An optional train was planted alone, so all of its window lies ahead, for the waits to come.
    offsets = {spec.id: random.share() * (not spec.service.optional) for spec, _ in railway.groups}
    left_out = set(random.shuffled(offsets)[:removed])
    groups = [(spec, path) for spec, path in railway.groups if spec.id not in left_out]
    data = {
        "format": "atmo-instance/1",
        "name": _name(line, seed, window, removed, size),
        "locations": [location.data() for location in railway.locations],
        "sections": [section.data() for section in railway.sections],
        "groups": [
            spec.data() | {"calls": _calls(spec, path, window, offsets[spec.id])} for spec, path in groups
        ],
    }
    instance = Instance.model_validate(data)
    running = [(spec, path) for spec, path in groups if not spec.service.optional]
    timetable = Timetable(tuple(row for spec, path in running for row in _rows(spec, path)))
    if not (verdict := check_timetable(instance, timetable)).passes:
        raise RuntimeError(f"the planted timetable fails: {(verdict.faults or verdict.conflicts)[0]}")
    return Generated(data, instance, timetable)


def _calls(spec: GroupSpec, path: PlantedPath, window: int, offset: float) -> list[dict[str, Any]]:
    """Windows open on the minute, about `offset` of their width before the planted times."""

    def around(time: int) -> list[str]:
        waits = (time - path[0].arrival) // 120 * spec.service.optional  # half of the journey so far
        opens = max(0, time // 60 - int(offset * window))
        return [format_time(60 * minute).removesuffix(":00") for minute in (opens, opens + window + waits)]

    calls = [
        call_spec.data() | {"arrival": around(call.arrival), "departure": around(call.departure)}
        for call_spec, call in zip(spec.calls, path, strict=True)
    ]
    del calls[0]["arrival"], calls[-1]["departure"]
    return calls


def _rows(spec: GroupSpec, path: PlantedPath) -> Iterator[Row]:
    for train, shift in enumerate(spec.shifts, 1):
        for call_spec, (arrival, departure, track, stops) in zip(spec.calls, path, strict=True):
            times = arrival + shift, departure + shift
            yield Row(spec.id, train, call_spec.location.id, *times, str(track), "stop" if stops else "pass")
