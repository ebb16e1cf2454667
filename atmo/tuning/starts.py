"""The starting configurations of a scenario."""

import contextlib
import os
from pathlib import Path
from typing import Any

from atmo.contract import Catalogue
from atmo.errors import InputError, shown
from atmo.formats.config_file import build_config, find_config
from atmo.formats.documents import Document, load_document
from atmo.tuning.irace.lists import read_configurations
from atmo.tuning.parameter import Values
from atmo.tuning.space import Space
from atmo.tuning.targets import SolverTarget

RESULT = "tuning.json"
_CARRIED_OVER = 3


def read_starts(
    document: Document, space: Space, solver: SolverTarget | None = None, catalogue: Catalogue | None = None
) -> list[Values]:
    """An entry is a mapping of values, a configuration, irace's table or a study's folder.

    The base fills the gaps.
    """
    given, folder = document.data.get("start") or [], Path(document.source).parent
    starts: list[Values] = []
    for number, entry in enumerate(given if isinstance(given, list) else [given]):
        origin = f"{document.where(('start', number))}: start"
        if isinstance(entry, dict):
            found = [space.read({**(solver.base_values or {} if solver else {}), **entry}, origin)]
        elif not isinstance(entry, str):
            raise InputError(f"{origin}: an entry is a file or a mapping of values, got {shown(entry)}")
        elif os.path.isfile(folder / entry / RESULT):
            found = _best_of(folder / entry / RESULT, space, solver, origin)
        elif Path(entry).suffix.lower() not in (".yaml", ".yml", ".json") and (
            not solver or os.path.isfile(folder / entry)
        ):
            found = read_configurations(folder / entry, space)
        elif solver and catalogue:
            config = build_config(find_config(entry, catalogue, folder, f"{origin}: "), [], catalogue)
            if config.solver != solver.base.solver:
                raise InputError(
                    f"{origin}: {entry} is for the solver {config.solver}, not {solver.base.solver}"
                )
            fixed = {one.name for one in space.parameters if len(one.choices) == 1}
            found = [space.read({k: v for k, v in solver.given_by(config).items() if k not in fixed}, origin)]
        else:
            found = [space.read(_settings(folder / entry), origin)]
        if refusal := next(filter(None, map(solver.refusal, found)), None) if solver else None:
            raise InputError(f"{origin}: {refusal}")
        starts += found
    return starts


def _best_of(path: Path, space: Space, solver: SolverTarget | None, origin: str) -> list[Values]:
    """The winner and the best rated of a finished study, as far as they lie in this space."""
    data, found = load_document(path).data, []
    try:
        raced = [one for one in data["candidates"] if one["race"] and one["fate"] != "crashed"]
        ranked = [
            dict(one["values"]) for one in (data["winner"], *sorted(raced, key=lambda one: one["rating"]))
        ]
    except (KeyError, TypeError, ValueError):
        raise InputError(f"{path}: these are not the results of a study.") from None
    for old in ranked:
        given = {
            name: old[name] for name, one in space.by_name.items() if name in old and len(one.choices) != 1
        }
        with contextlib.suppress(InputError):
            values = space.read({**(solver.base_values or {} if solver else {}), **given}, origin)
            if given and values not in found and (not solver or solver.admits(values)):
                found.append(values)
        if len(found) == _CARRIED_OVER:
            break
    if not found:
        raise InputError(f"{origin}: no candidate of {path.parent} lies in this space")
    return found


def _settings(path: Path) -> dict[str, Any]:
    data = load_document(path).data
    if not isinstance(data, dict) or not isinstance(settings := data.get("set"), dict):
        raise InputError(f"{path}: a configuration has its values under `set`.")
    return settings
