"""What a report shows: timetables for one instance, or for two to compare."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from pydantic import BaseModel

from atmo.report.corridors import location_name
from atmo.timetabling.model.instance import Group, Instance, Location, Section
from atmo.timetabling.model.timetable import Timetable
from atmo.timetabling.result import Result

if TYPE_CHECKING:
    from atmo.timetabling.delays.punctuality import Simulation

Part = TypeVar("Part", Location, Section, Group)


class Simulated(NamedTuple):
    """A timetable's simulation, and what `DelayStudy.bands` gives for it."""

    figures: "Simulation"
    bands: Mapping[tuple[str, int], Any]


@dataclass(frozen=True)
class Variant:
    """An instance with timetables by their ids. `result` is the run that made them, if one did."""

    name: str
    instance: Instance
    timetables: Mapping[str, Timetable]
    result: Result | None = None
    simulated: Mapping[str, Simulated] = field(default_factory=dict)  # by id; `start` for the run's start

    @classmethod
    def of(cls, result: Result, name: str = "") -> "Variant":
        return cls(name, result.instance, {one.id: one.timetable for one in result.front}, result)


def differences(before: Instance, after: Instance) -> list[str]:
    """How the second instance differs from the first, in a line for each location, section and group."""
    lines = [
        *_differences("Location", before.locations, after.locations),
        *_differences("Section", before.sections, after.sections),
        *_differences("Group", before.groups, after.groups),
    ]
    return [
        *lines,
        *_changed_fields(before, after, ("stability_cap", "links", "closures", "delays", "recovery")),
    ]


def _differences(kind: str, before: Sequence[Part], after: Sequence[Part]) -> Iterator[str]:
    old, new = {part.id: part for part in before}, {part.id: part for part in after}
    for key, part in (old | new).items():
        name = f"{kind} {location_name(part) if isinstance(part, Location) else key}"
        if key not in old or key not in new:
            yield f"{name}: {'added' if key in new else 'removed'}"
        elif old[key] != part:
            yield f"{name}: {', '.join(_changed_fields(old[key], part))}"


def _changed_fields(old: BaseModel, new: BaseModel, only: Sequence[str] = ()) -> Iterator[str]:
    for (key, was), (_, now) in zip(old, new, strict=True):
        name = key.rstrip("_")
        if was == now or (only and key not in only):
            continue
        if isinstance(was, tuple) != isinstance(now, tuple):
            yield f"other {name}"
        elif not isinstance(was, tuple):
            yield f"{name} {_written(was)} → {_written(now)}"
        else:
            yield f"other {name}" if len(was) == len(now) else f"{name} {len(was)} → {len(now)}"


def _written(value: object) -> str:
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)
