"""What the runs on an instance are scored against, and the file that keeps it from changing."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from atmo.campaign.indicators import (
    Bounds,
    Matrix,
    costs_with_violations,
    feasible_costs,
    nondominated,
    signs,
    widened,
)
from atmo.campaign.runs import Record, digest
from atmo.contract import Objective
from atmo.errors import InputError
from atmo.formats.files import read_text, write_text

FROZEN = "frozen-bounds.json"


class Scale(NamedTuple):
    bounds: Bounds | None = None  # of the feasible fronts, if there is one
    reference: Matrix = np.empty((0, 0))  # the nondominated costs of the feasible fronts together
    wide_bounds: Bounds | None = None  # of the archives too, with violations as a further cost
    seconds: float = 0.0  # the budget of time, or without one the longest search

    def including(self, record: Record) -> "Scale":
        reference, costs = self.reference, feasible_costs(record.outcome.front, record.conditions.objectives)
        if len(costs):
            reference = nondominated(np.vstack([reference, costs]) if len(reference) else costs)
        seconds = max(self.seconds, record.conditions.time_budget or record.outcome.seconds)
        return Scale(
            widened(self.bounds, costs), reference, widened(self.wide_bounds, all_costs(record)), seconds
        )

    def or_else(self, other: "Scale") -> "Scale":
        """This scale, with the other's bounds where it has none."""
        feasible = self if self.bounds else other
        wide_bounds = self.wide_bounds or other.wide_bounds
        return Scale(feasible.bounds, feasible.reference, wide_bounds, self.seconds or other.seconds)


def all_costs(record: Record) -> Matrix:
    """Of a run's front and archive, with violations as the last cost."""
    points = (*record.outcome.front, *record.outcome.archive)
    return costs_with_violations(points, record.conditions.objectives)


class _StoredScale(BaseModel):
    """Its numbers are objective values, not costs. Bounds are two rows, the best and the worst, or none."""

    model_config = ConfigDict(allow_inf_nan=False)

    instance: str  # for the reader alone: the hash identifies it
    instance_hash: str
    objectives: tuple[str, ...]
    bounds: list[list[float]]
    reference_front: list[list[float]]
    bounds_with_conflicts: list[list[float]]
    seconds: float

    @model_validator(mode="after")
    def _has_the_right_shape(self) -> Self:
        if {len(self.bounds), len(self.bounds_with_conflicts)} - {0, 2}:
            raise ValueError("bounds need two rows, the best values and the worst")
        if bool(self.bounds) != bool(self.reference_front):
            raise ValueError("bounds and reference_front go together")
        widths = {len(row) for row in self.bounds + self.reference_front}
        if (widths | {len(row) - 1 for row in self.bounds_with_conflicts}) - {len(self.objectives)}:
            raise ValueError("each row needs a value for each objective, and with conflicts one more")
        return self


class _File(BaseModel):
    format: Literal["atmo-frozen-bounds/1"]
    instances: list[_StoredScale]


class FrozenScales:
    """The scales in a folder's file. Each belongs to an instance's content and to a list of objectives."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / FROZEN
        try:
            stored = _File.model_validate_json(read_text(self._path)).instances if self._path.exists() else []
        except ValidationError as error:
            first = error.errors()[0]
            place = "".join(f"{part}: " for part in first["loc"])
            raise InputError(f"{self._path}: {place}{first['msg']}. Repair the file, or delete it.") from None
        self._stored = {(one.instance_hash, one.objectives): one for one in stored}

    def get(self, instance_hash: str, objectives: Sequence[Objective]) -> Scale | None:
        if (stored := self._stored.get((instance_hash, tuple(one.name for one in objectives)))) is None:
            return None
        directions = signs(objectives)
        bounds = _flipped(stored.bounds, directions)
        wide_bounds = _flipped(stored.bounds_with_conflicts, np.append(directions, 1))
        reference = _flipped(stored.reference_front, directions)
        return Scale(widened(None, bounds), reference, widened(None, wide_bounds), stored.seconds)

    def put(self, instance: str, instance_hash: str, objectives: Sequence[Objective], scale: Scale) -> None:
        names, directions = tuple(one.name for one in objectives), signs(objectives)
        self._stored[instance_hash, names] = _StoredScale(
            instance=instance,
            instance_hash=instance_hash,
            objectives=names,
            bounds=_flipped(scale.bounds or (), directions).tolist(),
            reference_front=_flipped(scale.reference.tolist(), directions).tolist(),
            bounds_with_conflicts=_flipped(scale.wide_bounds or (), np.append(directions, 1)).tolist(),
            seconds=scale.seconds,
        )

    def digest(self) -> str:
        return digest([one.model_dump() for one in self._stored.values()])

    def save(self) -> None:
        file = _File(format="atmo-frozen-bounds/1", instances=list(self._stored.values()))
        write_text(self._path, file.model_dump_json(indent=1) + "\n", overwrite=True)


def _flipped(rows: Sequence[Sequence[float]], directions: Matrix) -> Matrix:
    """Costs as objective values, or the reverse."""
    flipped: Matrix = np.array(rows, float).reshape(len(rows), len(directions)) * directions
    return flipped
