"""An MLflow run as it should be, and its conversion to what MLflow takes."""

import hashlib
import re
import time
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import isfinite
from typing import Any, NamedTuple

from atmo.campaign.runs import digest

_SIGNS = {"+": "_plus_", "<": "_lt_", ">": "_gt_", "=": "_eq_"}
_LONGEST_KEY, _LONGEST_PARAMETER, _LONGEST_TAG = 240, 6000, 5000


class Sample(NamedTuple):
    """A point of a curve."""

    step: int
    value: float
    seconds: float = 0.0  # after the run's start


@dataclass(frozen=True)
class Entry:
    key: str  # unique in its folder
    name: str
    parameters: Mapping[str, object] = field(default_factory=dict)
    metrics: Mapping[str, float | None] = field(default_factory=dict)
    curves: Mapping[str, Sequence[Sample]] = field(default_factory=dict)
    progress: Mapping[str, float | None] = field(default_factory=dict)  # metrics that move as work goes on
    tags: Mapping[str, object] = field(default_factory=dict)
    files: Mapping[str, bytes] = field(default_factory=dict)
    status: str = "FINISHED"
    started: float | None = None
    seconds: float | None = None
    nested: bool = True  # under the folder's parent run

    def stamp(self) -> str:
        """Three digests: of what MLflow cannot take back, of what it can change, and of the files."""
        fixed = [self.name, self.parameters, self.metrics, self.curves, self.started, sorted(self.files)]
        files = [hashlib.sha256(self.files[name]).hexdigest() for name in sorted(self.files)]
        return " ".join(digest(part)[:12] for part in (fixed, [self.progress, self.tags], files))

    def mlflow_metrics(self, *, only_progress: bool = False) -> list[Any]:
        from mlflow.entities import Metric

        now, keys = time.time(), mlflow_keys([*self.metrics, *self.curves, *self.progress])
        figures = self.progress if only_progress else {**self.metrics, **self.progress}
        points = [(name, value, now, 0) for name, value in figures.items()]
        for name, curve in () if only_progress else self.curves.items():
            points += [(name, value, (self.started or now) + seconds, step) for step, value, seconds in curve]
        return [
            Metric(keys[name], float(value), round(1000 * moment), step)
            for name, value, moment, step in points
            if value is not None and isfinite(value)
        ]

    def mlflow_parameters(self) -> list[Any]:
        from mlflow.entities import Param

        return [Param(*pair) for pair in _texts(self.parameters, _LONGEST_PARAMETER).items()]

    def mlflow_name(self) -> str:
        return _text(self.name, _LONGEST_KEY)

    def mlflow_tags(self) -> dict[str, str]:
        return _texts(self.tags, _LONGEST_TAG)


def mlflow_keys(names: Iterable[str]) -> dict[str, str]:
    """A distinct key for each name. MLflow takes few characters, and nothing that reads as a path."""
    keys = {
        name: re.sub(r"[^\w .-]|^\.", lambda sign: _SIGNS.get(sign[0], "_"), name)[:_LONGEST_KEY]
        for name in names
    }
    uses = Counter(key.casefold() for key in keys.values())  # some of its databases ignore letter case
    return {
        name: key if uses[key.casefold()] == 1 else f"{key} {digest(name)[:6]}" for name, key in keys.items()
    }


def _texts(values: Mapping[str, object], longest: int) -> dict[str, str]:
    return {key: _text(values[name], longest) for name, key in mlflow_keys(values).items()}


def _text(value: object, longest: int) -> str:
    return str(value).encode("utf-8", "backslashreplace").decode()[:longest]
