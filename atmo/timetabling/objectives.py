"""Which objectives a run pursues."""

from collections.abc import Sequence

from atmo.errors import InputError, suggestion
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.passengers import has_passengers
from atmo.timetabling.model.timetable import ALL_OBJECTIVES


def choose_objectives(instance: Instance, names: Sequence[str] | None) -> tuple[str, ...]:
    """The named objectives, or else all that the instance has data for. `cfl` is always one."""
    if names is None:
        has_optional = any(group.type == "optional" for group in instance.groups)
        names = ["ttt", "st", *["ec"] * has_energy(instance), *["ntr"] * has_optional]
        names += ["ptt"] * has_passengers(instance)
    chosen = [name.strip().lower() for name in names]
    for name in chosen:
        if name not in ALL_OBJECTIVES:
            raise InputError(f"objectives: unknown objective {name!r}{suggestion(name, ALL_OBJECTIVES)}")
    if "ptt" in chosen and not has_passengers(instance):
        raise InputError(
            "objectives: ptt needs passengers, and no group has a demand."
            " Add an origin-destination table with `atmo energy passengers`, or use ttt."
        )
    return tuple(name for name in ALL_OBJECTIVES if name in chosen or name == "cfl")


def has_energy(instance: Instance) -> bool:
    return any(
        section.curves or any(any(run.energy.values()) or run.energy_slope for run in section.runs)
        for section in instance.sections
    )
