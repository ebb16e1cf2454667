"""Tell when runs were made by other code, or with other defaults, than their neighbours in a table."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from atmo.campaign.identity import solver_version
from atmo.campaign.runs import Record
from atmo.contract import Config

_NAMED = 5


def what_changed(record: Record, config: Config) -> str | None:
    """How the configuration would run differently today, if it would."""
    if names := differing(record.conditions.parameters, config.parameters.model_dump(mode="json")):
        return f"other defaults ({names})"
    if record.versions.get("solver") != solver_version(config):
        return "another version of the solver's code"
    return None


def differing(old: Mapping[str, Any], new: Mapping[str, Any]) -> str:
    """A short list of the parameters that both have, with different values."""
    return ", ".join([name for name, value in new.items() if old.get(name, value) != value][:_NAMED])


def mixed_versions(records: Iterable[Record]) -> list[str]:
    """A sentence for each solver whose runs come from several versions of its code or its defaults."""
    code: dict[str, Counter[str]] = defaultdict(Counter)
    parameters: dict[tuple[str, str], Mapping[str, Any]] = {}
    defaults: dict[str, str] = {}
    for record in records:
        if record.error is None:
            conditions = record.conditions
            code[conditions.solver][record.versions.get("solver") or "unrecorded"] += 1
            first = parameters.setdefault((conditions.config, conditions.solver), conditions.parameters)
            if names := differing(first, conditions.parameters):
                defaults[conditions.config] = names
    return [
        f"The runs mix {len(counts)} versions of the solver {solver}: "
        + ", ".join(f"{count:,} of version {version}" for version, count in counts.most_common(_NAMED))
        + "."
        for solver, counts in code.items()
        if len(counts) > 1
    ] + [f"The runs of {config} mix different defaults ({names})." for config, names in defaults.items()]
