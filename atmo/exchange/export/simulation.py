"""What `atmo simulate` does: it simulates variants' timetables, and writes `simulation.json` and a report."""

import json
import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from atmo.errors import InputError, InputWarning
from atmo.exchange.export.selection import pick_timetable
from atmo.exchange.export.sources import one_or_two_variants
from atmo.formats.files import FilePath, write_text
from atmo.report.page import render_variants
from atmo.report.variant import Simulated, Variant
from atmo.runtime.activity import tracked

FORMAT = "atmo-simulation/1"
FIGURES, PAGE = (
    "simulation.json",
    "simulation.html",
)  # not `report.html`, so that a folder of results may take them


def write_simulation(
    sources: Sequence[FilePath], folder: FilePath, *, days: int, seed: int, pick: str | None, overwrite: bool
) -> list[Variant]:
    """Raises `InputError` if a variant has no timetable that can be simulated."""
    if not overwrite and (
        taken := next(filter(os.path.lexists, (Path(folder, FIGURES), Path(folder, PAGE))), None)
    ):
        raise InputError(f"{taken}: the file exists already. Choose another folder, or add --overwrite.")
    variants = []
    for given in one_or_two_variants(sources):
        chosen = pick_timetable(given, pick)
        variant, obstacles = _simulated(
            given if pick is None else Variant(given.name, given.instance, dict([chosen])),
            days=days,
            seed=seed,
        )
        if not variant.simulated.keys() & variant.timetables.keys():
            raise InputError(obstacles[0])
        for obstacle in obstacles:
            warnings.warn(obstacle, InputWarning, stacklevel=2)
        variants.append(variant)
    write_text(Path(folder, FIGURES), _figures_text(variants), overwrite=overwrite)
    write_text(Path(folder, PAGE), render_variants(*variants), overwrite=overwrite)
    return variants


def as_solved(variant: Variant) -> Variant:
    """With its timetables simulated, if the run that made them had `dly` as an objective."""
    return _simulated(variant)[0] if variant.result and "dly" in variant.result.objectives else variant


def main_timetable(variant: Variant) -> str:
    """The id of the balanced timetable, or else of the first that was simulated."""
    usual = pick_timetable(variant)[0]
    return usual if usual in variant.simulated else next(iter(variant.simulated))


def _simulated(variant: Variant, **options: int) -> tuple[Variant, list[str]]:
    """Also returns why any timetable was left out."""
    from atmo.timetabling.delays.punctuality import DelayStudy

    study, timetables = DelayStudy(variant.instance, **options), dict(variant.timetables)
    if variant.result and variant.result.start:
        timetables["start"] = variant.result.start.timetable
    simulated, obstacles = {}, []
    for name, timetable in tracked(timetables.items(), "Simulating", "timetables"):
        if not (obstacle := study.obstacle(timetable)):
            simulated[name] = Simulated(study.simulate(timetable), study.bands(timetable))
        elif name in variant.timetables:
            obstacles.append(f"{variant.name}: the timetable {name} {obstacle}")
    return replace(variant, simulated=simulated), obstacles


def _figures_text(variants: Sequence[Variant]) -> str:
    main = variants[0], main_timetable(variants[0])
    others = [
        _record(variant, name)
        for variant in variants
        for name in variant.simulated
        if variant is not main[0] or name != main[1]
    ]
    record = {"format": FORMAT, **_record(*main), "others": others}
    lines = (f'  "{name}": {json.dumps(value, ensure_ascii=False)}' for name, value in record.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _record(variant: Variant, name: str) -> dict[str, Any]:
    return {"variant": variant.name, "timetable": name, **variant.simulated[name].figures.as_data()}
