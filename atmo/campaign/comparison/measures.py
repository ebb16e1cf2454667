"""The measures that configurations can be compared by. Each gives every run a value, even a failed one."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from atmo.campaign.indicators import REFERENCE
from atmo.campaign.scoring import Scored
from atmo.contract import Objective
from atmo.errors import InputError, shown, suggestion

_PENALTY_FACTOR = 2  # the usual one for runs without an answer, known as PAR2


class Measure(NamedTuple):
    name: str  # also the column of runs.parquet that it is made from
    title: str
    meaning: str
    penalty: str  # what a run gets that fails, or finds nothing conflict-free
    higher_is_better: bool = False
    value: Callable[[Scored], float | None] | None = None  # if it is not the column; None leaves a run out
    objective: Objective | None = None  # if it is the best value of one

    @property
    def column(self) -> str:
        """Of the values that are tested."""
        return f"{self.name}_tested" if self.value else self.name


def _penalised_time(scored: Scored) -> float:
    seconds = scored.first_feasible_seconds
    return _PENALTY_FACTOR * scored.scale.seconds if seconds is None else seconds


def _scaled_best(objective: Objective, scored: Scored) -> float | None:
    objectives, bounds = scored.record.conditions.objectives, scored.scale.bounds
    if objective not in objectives:
        return None
    if bounds is None:
        return REFERENCE
    return float(bounds.scaled(scored.costs)[:, objectives.index(objective)].min(initial=REFERENCE))


HYPERVOLUME = Measure(
    "hypervolume",
    "Hypervolume",
    "The share of the objective space that a run's conflict-free front dominates, from 0 to 1, under bounds"
    " that all runs on an instance share.",
    "scores 0",
    higher_is_better=True,
)
WITH_CONFLICTS = Measure(
    "hypervolume_with_conflicts",
    "Hypervolume with conflicts as an axis",
    "The measure of the ATMO paper, in which the number of conflicts is one more objective.",
    "scores 0",
    higher_is_better=True,
)
_EPSILON = Measure(
    "epsilon",
    "Additive epsilon",
    "How much a run's conflict-free front must improve in every objective to cover the best front of all"
    " runs on its instance, as a share of each objective's range.",
    f"counts as one point, at {REFERENCE} in every scaled objective",
)
_IGD_PLUS = Measure(
    "igd_plus",
    "IGD+",
    "The mean distance from the best front of all runs on an instance to the region that a run's"
    " conflict-free front dominates, with each objective scaled to its range.",
    _EPSILON.penalty,
)
_TIME = Measure(
    "first_feasible_seconds",
    "Time to a conflict-free solution",
    "The seconds of search until a run first had a solution without conflicts.",
    "counts as twice the budget of time, or twice the longest run on its instance if there is no such budget",
    value=_penalised_time,
)
_OTHER_NAMES = {"hv": HYPERVOLUME, "additive_epsilon": _EPSILON, "igd+": _IGD_PLUS, "time": _TIME}


def measures_named(names: Sequence[str], objectives: Sequence[Objective]) -> list[Measure]:
    """Letter case does not count, and an objective's name alone stands for its best value."""
    bests = {one.name: best_value(one) for one in objectives}
    known = {
        one.name: one for one in (HYPERVOLUME, WITH_CONFLICTS, _EPSILON, _IGD_PLUS, *bests.values(), _TIME)
    }
    by_spelling = {_folded(name): measure for name, measure in (_OTHER_NAMES | bests | known).items()}
    chosen = {}
    for name in (part for given in names for part in given.split(",")):
        if (measure := by_spelling.get(_folded(name))) is None:
            raise InputError(f"{shown(name)} is not a measure of this campaign{suggestion(name, known)}")
        chosen[measure.name] = measure
    return list(chosen.values())


def best_value(objective: Objective) -> Measure:
    return Measure(
        f"best_{objective.name}",
        f"Gap to the best {objective.name}",
        f"How far a run's best conflict-free {objective.name} is from the best of all runs on its instance."
        " It is a share of the objective's range there, so that large instances do not outweigh small ones.",
        f"scores {REFERENCE}",
        value=partial(_scaled_best, objective),
        objective=objective,
    )


def _folded(name: str) -> str:
    return re.sub(r"[-\s]+", "_", name.strip().casefold())
