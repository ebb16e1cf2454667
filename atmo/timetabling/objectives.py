"""Which objectives a run pursues."""

from collections.abc import Sequence

from atmo.errors import InputError, suggestion
from atmo.timetabling.model import Instance
from atmo.timetabling.timetable import OBJECTIVES


def choose_objectives(instance: Instance, names: Sequence[str] | None) -> tuple[str, ...]:
    """The named objectives, or else all that the instance has data for. `cfl` is always one."""
    if names is None:
        has_energy = any(
            any(run.energy.values()) or run.energy_slope
            for section in instance.sections
            for run in section.runs
        )
        has_optional = any(group.type == "optional" for group in instance.groups)
        names = ["ttt", "st", *["ec"] * has_energy, *["ntr"] * has_optional]
    chosen = [name.strip().lower() for name in names]
    for name in chosen:
        if name not in OBJECTIVES:
            raise InputError(f"objectives: unknown objective {name!r}{suggestion(name, OBJECTIVES)}")
    return tuple(name for name in OBJECTIVES if name in chosen or name == "cfl")
