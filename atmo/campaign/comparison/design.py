"""What a campaign compared: its budget, and how its configurations differ."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from atmo import kinds
from atmo.campaign.runs import Conditions, Record
from atmo.errors import counted


class Design:
    """It is read from the runs, so it describes what was run, whatever the campaign file now says."""

    def __init__(self, records: Iterable[Record], configs: Sequence[str], baseline: str | None) -> None:
        self._configs = sorted(configs, key=lambda name: name != baseline)
        self._conditions: dict[tuple[str, str], Conditions] = {}  # by configuration and solver
        for record in records:
            self._conditions.setdefault(
                (record.conditions.config, record.conditions.solver), record.conditions
            )

    def budget(self) -> str:
        first = next(iter(self._conditions.values()))
        limits = [f"{first.time_budget:g} s"] if first.time_budget else []
        limits += [counted(first.iteration_budget, "iteration")] if first.iteration_budget else []
        ends = ", whichever ends first," if len(limits) > 1 else ""
        return f"{' or '.join(limits)}{ends} on {counted(first.workers, 'core')}"

    def changes(self) -> list[tuple[str, str, str]]:
        """Each configuration with its solver, and how it differs from the first that has that solver."""
        firsts: dict[str, Conditions] = {}
        rows = []
        for config, solver in sorted(self._conditions, key=lambda pair: self._configs.index(pair[0])):
            own = self._conditions[config, solver]
            first = firsts.setdefault(solver, own)
            origin, values = (
                ("the defaults", _defaults(solver)) if first is own else (first.config, first.parameters)
            )
            changed = _settings(
                (name, value) for name, value in own.parameters.items() if (name, value) not in values.items()
            )
            rows.append((config, solver, f"From {origin}: {changed}" if changed else f"None from {origin}"))
        return rows


def _defaults(solver: str) -> Mapping[str, Any]:
    for kind in kinds.KINDS:
        if model := kind.catalogue.solvers.get(solver):
            return model.model_construct().model_dump(mode="json")
    return {}


def _settings(pairs: Iterable[tuple[str, Any]]) -> str:
    return ", ".join(
        f"{name} = {value if isinstance(value, str) else json.dumps(value)}" for name, value in pairs
    )
