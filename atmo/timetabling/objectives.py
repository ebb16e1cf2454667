"""The table of objectives, and the choice among them for a run.

The solvers, the result files, the summary and the report all take their objectives from this table. One
that is a sum over calls needs nothing more than its row: the solvers price whatever its `rates` return.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from atmo.errors import InputError, suggestion
from atmo.timetabling.model.instance import Group, Instance
from atmo.timetabling.model.passengers import has_passengers, rides_of


class Rates(NamedTuple):
    """What a second at one call adds to an objective, for each train of a group."""

    stay: float = 0.0  # from the arrival to the departure
    run: float = 0.0  # from the departure to the next arrival
    deviation: float = 0.0  # before or after the call's planned time, if it has one


class Objective(NamedTuple):
    title: str
    unit: str
    meaning: str  # for `atmo check`
    choice: str  # what a planner calls the timetable that is best in it
    maximised: bool = False
    has_data: Callable[[Instance], bool] = lambda _: True  # if so, a run pursues it by default
    needs: str = ""  # if it is undefined without data: what to tell the user who asks for it
    rates: Callable[[Group], list[Rates]] | None = None  # by call, if it is a sum over calls


def has_energy(instance: Instance) -> bool:
    return any(
        section.curves or any(any(run.energy.values()) or run.energy_slope for run in section.runs)
        for section in instance.sections
    )


def _has_optional_trains(instance: Instance) -> bool:
    return any(group.type == "optional" for group in instance.groups)


def _passengers_aboard(group: Group) -> list[Rates]:
    staying, riding = [0.0] * len(group.calls), [0.0] * len(group.calls)
    for start, end, passengers in rides_of(group):
        for position in range(start, end):
            staying[position] += passengers * (position > start)
            riding[position] += passengers
    return list(map(Rates, staying, riding))


def _has_planned_times(instance: Instance) -> bool:
    return any(call.planned is not None for group in instance.groups for call in group.calls)


def _deviation(group: Group) -> list[Rates]:
    return [Rates(deviation=0 if call.planned is None else group.priority) for call in group.calls]


OBJECTIVES = {
    "ttt": Objective("Travel time", "s", "travel time, s", "fastest"),
    "ec": Objective("Energy", "kWh", "energy, kWh", "least energy", has_data=has_energy),
    "st": Objective("Stability", "s", "stability: the smallest buffer, s", "most stable", maximised=True),
    "ntr": Objective(
        "Optional trains",
        "trains",
        "optional trains that run",
        "most trains",
        maximised=True,
        has_data=_has_optional_trains,
    ),
    "ptt": Objective(
        "Passenger time",
        "passenger s",
        "passengers' travel time, s",
        "fastest for passengers",
        has_data=has_passengers,
        needs="passengers, and no group has a demand."
        " Add an origin-destination table with `atmo energy passengers`, or use ttt.",
        rates=_passengers_aboard,
    ),
    "dev": Objective(
        "Deviation",
        "s",
        "deviation from the planned times, s",
        "least deviation",
        has_data=_has_planned_times,
        needs="planned times, and no call has one. Give calls `planned`, or import a published timetable.",
        rates=_deviation,
    ),
    "dly": Objective(
        "Mean delay", "s", "mean delay in simulation, s", "most punctual", has_data=lambda _: False
    ),
    "cfl": Objective("Conflicts", "conflicts", "conflicts", "fewest conflicts"),
}
SUMS = tuple(name for name, objective in OBJECTIVES.items() if objective.rates)
CHOICES = {f"best {name}": objective.choice for name, objective in OBJECTIVES.items()}  # by label


def choose_objectives(instance: Instance, names: Sequence[str] | None) -> tuple[str, ...]:
    """The named objectives, or else all that the instance has data for. `cfl` is always one."""
    if names is None:
        names = [name for name, objective in OBJECTIVES.items() if objective.has_data(instance)]
    chosen = [name.strip().lower() for name in names]
    for name in chosen:
        if name not in OBJECTIVES:
            raise InputError(f"objectives: unknown objective {name!r}{suggestion(name, OBJECTIVES)}")
        if OBJECTIVES[name].needs and not OBJECTIVES[name].has_data(instance):
            raise InputError(f"objectives: {name} needs {OBJECTIVES[name].needs}")
    return tuple(name for name in OBJECTIVES if name in chosen or name == "cfl")
