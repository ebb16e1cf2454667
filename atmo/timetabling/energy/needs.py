"""What the energy search needs of a run. No solver code is used here."""

from collections.abc import Sequence

from atmo.errors import InputError
from atmo.timetabling.checker.verdict import check_timetable
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.passengers import has_passengers
from atmo.timetabling.model.timetable import Timetable
from atmo.timetabling.objectives import has_energy


def usual_objectives(instance: Instance) -> tuple[str, str]:
    return "ec", "ptt" if has_passengers(instance) else "ttt"


def vet_run(instance: Instance, start: Timetable | None, objectives: Sequence[str], config: str) -> None:
    """Raise `InputError` unless there is a timetable to retime, and energy to save."""
    if set(objectives) not in ({"ec"}, {"ec", "ttt"}, {"ec", "ptt"}):
        raise InputError(
            f"objectives: {config} trades energy against travel time, so it takes ec,ptt or ec,ttt;"
            f" got {','.join(objectives)}"
        )
    if not has_energy(instance):
        raise InputError(
            f"{config} saves energy, but the instance has no energy data."
            " Add curves with `atmo energy fit` or `atmo energy estimate`."
        )
    if start is None or not start.rows:
        raise InputError(
            f"{config} improves an existing timetable: give one as the start (--start TIMETABLE.csv)."
            " The configuration default makes one."
        )
    if faults := check_timetable(instance, start).faults:
        raise InputError(
            f"start: {config} needs a timetable that breaks no rule, but {faults[0]}."
            " `atmo check` lists all faults, and the configuration default repairs them."
        )
