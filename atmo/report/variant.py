"""What a report shows: timetables for one instance, or for two to compare."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from pydantic import BaseModel

from atmo.report.corridors import location_name
from atmo.timetabling.model.instance import Group, Instance, Location, Section
from atmo.timetabling.model.timetable import Timetable
from atmo.timetabling.result import Result

Part = TypeVar("Part", Location, Section, Group)


@dataclass(frozen=True)
class Variant:
    """An instance with timetables by their ids. `result` is the run that made them, if one did."""

    name: str
    instance: Instance
    timetables: Mapping[str, Timetable]
    result: Result | None = None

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
    if before.stability_cap != after.stability_cap:
        lines.append(f"stability_cap {before.stability_cap} → {after.stability_cap}")
    return lines


def _differences(kind: str, before: Sequence[Part], after: Sequence[Part]) -> Iterator[str]:
    old, new = {part.id: part for part in before}, {part.id: part for part in after}
    for key, part in (old | new).items():
        name = f"{kind} {location_name(part) if isinstance(part, Location) else key}"
        if key not in old or key not in new:
            yield f"{name}: {'added' if key in new else 'removed'}"
        elif old[key] != part:
            yield f"{name}: {', '.join(_changed_fields(old[key], part))}"


def _changed_fields(old: BaseModel, new: BaseModel) -> Iterator[str]:
    for (field, was), (_, now) in zip(old, new, strict=True):
        name = field.rstrip("_")
        if was == now:
            continue
        if not isinstance(was, tuple):
            yield f"{name} {_written(was)} → {_written(now)}"
        else:
            yield f"other {name}" if len(was) == len(now) else f"{name} {len(was)} → {len(now)}"


def _written(value: object) -> str:
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)
