"""A campaign's stored runs, each scored under the bounds that all runs on its instance share."""

import bisect
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from atmo.campaign.indicators import Matrix, additive_epsilon, feasible_costs, hypervolume, igd_plus, signs
from atmo.campaign.runs import Record
from atmo.campaign.scale import FrozenScales, Scale, all_costs
from atmo.campaign.store import Store
from atmo.contract import Objective, Point
from atmo.errors import InputError


class Plan(NamedTuple):
    """The runs that the campaign file last asked for. The journal may hold others too."""

    name: str
    configs: list[str]
    seeds: list[int]
    keys: dict[str, list[str]]  # by instance

    @staticmethod
    def of(store: Store) -> "Plan":
        if (stored := store.fact("plan")) is None:
            raise InputError(f"{store.folder}: holds no campaign. Give the --out of `atmo run`.")
        return Plan(**stored)

    def save(self, store: Store) -> None:
        store.set_fact("plan", self._asdict())


class Moment(NamedTuple):
    """A run's front at some time of its search."""

    seconds: float
    front: tuple[Point, ...]
    scores: dict[str, float]  # the hypervolume, and the best feasible value of each objective


@dataclass(frozen=True)
class Scored:
    record: Record
    scale: Scale

    @cached_property
    def costs(self) -> Matrix:
        return feasible_costs(self.record.outcome.front, self.record.conditions.objectives)

    @cached_property
    def trace(self) -> list[Moment]:
        """It ends with the front that the run handed over, and is empty for a failed run."""
        outcome, objectives = self.record.outcome, self.record.conditions.objectives
        steps = [step for step in outcome.trace if step[0] < outcome.seconds]
        steps += [(outcome.seconds, outcome.front)] * (self.record.error is None)
        return [Moment(*step, self._scores(feasible_costs(step[1], objectives))) for step in steps]

    @property
    def first_feasible_seconds(self) -> float | None:
        """If the solver does not say, its trace does."""
        outcome = self.record.outcome
        if outcome.first_feasible_seconds is not None or not self.record.feasible:
            return outcome.first_feasible_seconds
        times = (seconds for seconds, front in outcome.trace if not all(one.violations for one in front))
        return min(next(times, outcome.seconds), outcome.seconds)

    def scores_at(self, seconds: float) -> dict[str, float]:
        """The scores of the last moment of the trace up to then."""
        reached = bisect.bisect_right(self.trace, seconds, key=lambda moment: moment.seconds)
        return self.trace[reached - 1].scores if reached else {"hypervolume": 0.0}

    def names(self) -> dict[str, Any]:
        conditions = self.record.conditions
        return {
            "run": self.record.key,
            "instance": conditions.instance,
            "config": conditions.config,
            "seed": conditions.seed,
        }

    def figures(self) -> dict[str, Any]:
        """A failed run scores as one that found nothing, and has no times or counts."""
        record, outcome, scale = self.record, self.record.outcome, self.scale
        scores = {
            **self._scores(self.costs),
            "hypervolume_with_conflicts": hypervolume(all_costs(record), scale.wide_bounds),
            "epsilon": additive_epsilon(self.costs, scale.reference, scale.bounds),
            "igd_plus": igd_plus(self.costs, scale.reference, scale.bounds),
            "feasible": record.feasible,
        }
        if record.error is not None:
            return scores
        return {
            **outcome.measures,
            **scores,
            "violations": record.violations,
            "front_size": len(outcome.front),
            "iterations": outcome.iterations,
            "seconds": outcome.seconds,
            "first_feasible_seconds": self.first_feasible_seconds,
        }

    def row(self) -> dict[str, Any]:
        record, conditions = self.record, self.record.conditions
        return {
            **self.figures(),
            **conditions._asdict(),
            **self.names(),
            "status": record.status,
            "error": record.error,
            "attempts": record.attempts,
            "notes": "\n".join(record.outcome.notes),
            "started": record.started,
            "wall_seconds": record.wall_seconds,
            "objectives": ",".join(objective.name for objective in conditions.objectives),
            "parameters": json.dumps(conditions.parameters),
            "versions": json.dumps(record.versions),
            "hardware": json.dumps(record.hardware),
        }

    def _scores(self, costs: Matrix) -> dict[str, float]:
        objectives = self.record.conditions.objectives
        best = costs.min(axis=0) * signs(objectives) if len(costs) else ()
        return {
            "hypervolume": hypervolume(costs, self.scale.bounds),
            **{f"best_{one.name}": float(value) for one, value in zip(objectives, best, strict=False)},
        }


class Standing:
    """The runs on one instance. It reads them twice rather than hold them, so memory stays flat."""

    def __init__(self, store: Store, keys: Sequence[str], frozen: FrozenScales) -> None:
        self._store = store
        self.keys: list[str] = []  # of the runs that had ended by now
        self.instance_hash = ""
        self.objectives: tuple[Objective, ...] = ()
        self.measures: dict[str, None] = {}
        self.details: dict[str, None] = {}
        self.own_scale = Scale()  # of these runs, even where another is frozen
        for record in filter(None, map(store.get, keys)):
            self.keys.append(record.key)
            self.instance_hash, self.objectives = (
                record.conditions.instance_hash,
                record.conditions.objectives,
            )
            self.measures |= dict.fromkeys(record.outcome.measures)
            self.details |= dict.fromkeys(record.outcome.details)
            self.own_scale = self.own_scale.including(record)
        self.frozen_scale = frozen.get(self.instance_hash, self.objectives)
        self.scale = self.frozen_scale.or_else(self.own_scale) if self.frozen_scale else self.own_scale

    def __iter__(self) -> Iterator[Scored]:
        for record in filter(None, map(self._store.get, self.keys)):
            yield Scored(record, self.scale)


def standings(store: Store, plan: Plan) -> dict[str, Standing]:
    frozen = FrozenScales(store.folder)
    return {instance: Standing(store, keys, frozen) for instance, keys in plan.keys.items()}


def freeze_scales(store: Store) -> None:
    """Keep the present scale of each instance that has a run. What is frozen already stays as it is."""
    frozen = FrozenScales(store.folder)
    for instance, standing in standings(store, Plan.of(store)).items():
        if standing.keys:
            frozen.put(instance, standing.instance_hash, standing.objectives, standing.scale)
    frozen.save()
