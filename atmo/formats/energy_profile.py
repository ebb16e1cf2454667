"""Line profiles: a table of gradients and speed limits, or a track of TTOBench in JSON."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from atmo.errors import InputError, shown
from atmo.formats.documents import Document, load_document
from atmo.formats.energy_cells import Known, bounded, read_rows
from atmo.formats.energy_stock import KMH
from atmo.formats.files import FilePath
from atmo.formats.tables import Columns, Record, load_table
from atmo.timetabling.energy.estimation import Line
from atmo.timetabling.energy.physics import Profile
from atmo.timetabling.model.instance import Instance

_COLUMNS = Columns(
    ("km",),
    ("gradient", "speed_limit", "section"),
    {
        "gradient permil": "gradient",
        "slope": "gradient",
        "speed": "speed_limit",
        "speed limit km/h": "speed_limit",
    },
)
_FARTHEST_KM, _GRADIENTS, _LIMITS = 1e5, (-150, 150), (5, 600)
_UNITS: dict[str, dict[str, float]] = {
    "position": {"m": 1, "km": 1000},
    "slope": {"permil": 1},
    "velocity": {"km/h": 1, "m/s": 1 / KMH},
}


class _Change(NamedTuple):
    """What holds from a position on. None leaves a value as it was."""

    metres: float
    gradient: float | None  # per mille
    limit: float | None  # km/h
    where: str


def load_profile(path: FilePath, instance: Instance) -> Line:
    if Path(path).suffix.lower() == ".json":
        return Line(_track(load_document(path)))
    known = Known("section", (section.id for section in instance.sections))

    def read(record: Record) -> tuple[str | None, _Change]:
        return record.read("section", known) if record["section"] else None, _Change(
            1000 * bounded(record, "km", -_FARTHEST_KM, _FARTHEST_KM),
            bounded(record, "gradient", *_GRADIENTS, "per mille") if record["gradient"] else None,
            bounded(record, "speed_limit", *_LIMITS, "km/h") if record["speed_limit"] else None,
            record.where("km"),
        )

    changes: dict[str | None, list[_Change]] = defaultdict(list)
    for section, change in read_rows(load_table(path, _COLUMNS, "profile"), read):
        changes[section].append(change)
    if not any(one.gradient is not None or one.limit for own in changes.values() for one in own):
        raise InputError(f"{path}: no row has a gradient or a speed_limit.")
    by_section = {
        name: _profile(own, max(one.metres for one in own)) for name, own in changes.items() if name
    }
    return Line(_profile(changes[None], math.inf) if None in changes else None, by_section)


def _profile(changes: Sequence[_Change], end: float) -> Profile:
    ordered = sorted(changes, key=lambda change: change.metres)
    if end - ordered[0].metres < 1:
        raise InputError(f"{ordered[-1].where}: the profile has no length; its last km marks its end")
    for one, other in pairwise(ordered):
        values = zip(one[1:3], other[1:3], strict=True)
        if one.metres == other.metres and any(None not in pair and pair[0] != pair[1] for pair in values):
            raise InputError(f"{other.where}: km {one.metres / 1000:g} is given twice, with different values")
    pieces, gradient, limit = {}, 0.0, math.inf
    for change in (change for change in ordered if change.metres < end):
        gradient, limit = gradient if change.gradient is None else change.gradient, change.limit or limit
        pieces[change.metres] = gradient / 1000, limit * KMH
    gradients, limits = np.array(list(pieces.values())).T
    return Profile(np.array([*pieces, end]), gradients, limits)


def _track(document: Document) -> Profile:
    if not isinstance(document.data, dict) or not {"stops", "speed limits"} <= document.data.keys():
        raise InputError(
            f"{document.source}: this is no track of TTOBench, which has `stops` and `speed limits`."
            " A table of km, gradient and speed_limit will do too."
        )
    limits = _steps(document, "speed limits", "velocity", _LIMITS)
    gradients = _steps(document, "gradients", "slope", _GRADIENTS) if "gradients" in document.data else []
    last = len(_values(document, "stops")) - 1
    metres = _scale(document, ("stops", "unit"), "position")
    end = _number(document, ("stops", "values", last), metres, (0, 1000 * _FARTHEST_KM))
    changes = [_Change(at, None, limit, where) for at, limit, where in limits]
    return _profile(changes + [_Change(at, gradient, None, where) for at, gradient, where in gradients], end)


def _steps(
    document: Document, key: str, quantity: str, bounds: tuple[float, float]
) -> list[tuple[float, float, str]]:
    metres, scale = (_scale(document, (key, "units", name), name) for name in ("position", quantity))
    return [
        (
            _number(document, (key, "values", at, 0), metres, (0, 1000 * _FARTHEST_KM)),
            _number(document, (key, "values", at, 1), scale, bounds),
            f"{document.source}: {key}, entry {at + 1}",
        )
        for at in range(len(_values(document, key)))
    ]


def _at(document: Document, path: tuple[str | int, ...]) -> object:
    reached, value = document.follow(path)
    return value if reached == path else None


def _values(document: Document, key: str) -> list[object]:
    if not isinstance(values := _at(document, (key, "values")), list) or not values:
        raise InputError(f"{document.where((key, 'values'))}: {key}: needs a list of `values`")
    return values


def _scale(document: Document, path: tuple[str, ...], quantity: str) -> float:
    if str(unit := _at(document, path)) not in _UNITS[quantity]:
        cause = f"the unit of {quantity} must be {' or '.join(_UNITS[quantity])}, got {shown(unit)}"
        raise InputError(f"{document.where(path)}: {path[0]}: {cause}")
    return _UNITS[quantity][str(unit)]


def _number(
    document: Document, path: tuple[str | int, ...], scale: float, bounds: tuple[float, float]
) -> float:
    value, (low, high) = _at(document, path), (bound / scale for bound in bounds)
    if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
        cause = f"must be a number from {low:,.10g} to {high:,.10g}, got {shown(value)}"
        raise InputError(f"{document.where(path)}: {path[0]}: {cause}")
    return value * scale
