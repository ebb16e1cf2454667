"""The variants that a list of folders of results, instances and timetables names."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from atmo.errors import InputError
from atmo.formats.files import FilePath
from atmo.formats.instance_file import load_instance
from atmo.formats.result_folder import holds_instance, load_results
from atmo.formats.results import INSTANCE, TIMETABLES
from atmo.formats.timetable_csv import load_timetable
from atmo.report.variant import Variant
from atmo.timetabling.model.instance import Instance

_INSTANCE_SUFFIXES = (".yaml", ".yml", ".json")


def load_variants(sources: Sequence[FilePath]) -> list[Variant]:
    """Each instance, and each folder of results, opens a variant, which the timetables after it join.

    A folder straight after an instance is read with that instance. A timetable in a folder of results
    needs no instance before it.
    """
    paths: list[Path] = []
    variants: list[Variant] = []
    for path in map(Path, sources):
        if not os.path.exists(path):
            raise InputError(f"{path}: there is no such file or folder.")
        if path.is_dir() and variants and _is_bare(variants[-1]):
            paths[-1], variants[-1] = path, _results(path, variants[-1].instance)
        elif path.is_dir():
            paths.append(path)
            variants.append(_results(path))
        elif path.suffix.lower() in _INSTANCE_SUFFIXES:
            paths.append(path)
            variants.append(Variant("", load_instance(path), {}))
        else:
            folder = _folder_of(path)
            # Another run's timetable goes with its own instance, unless the user has named one.
            if not variants or (folder and paths[-1].is_dir() and _differs(folder, variants[-1].instance)):
                if folder is None:
                    raise InputError(f"{path}: name the instance (.yaml or .json) before its timetables.")
                paths.append(folder)
                variants.append(Variant("", load_instance(folder / INSTANCE), {}))
            variants[-1] = _with_timetable(variants[-1], path)
    for path, variant in zip(paths, variants, strict=True):
        if _is_bare(variant):
            raise InputError(f"{path}: name a timetable in CSV, or a folder of results, after this instance.")
    return [replace(variant, name=name) for variant, name in zip(variants, _names(paths), strict=True)]


def one_or_two_variants(sources: Sequence[FilePath]) -> list[Variant]:
    variants = load_variants(sources)
    if not 1 <= len(variants) <= 2:
        names = ", ".join(variant.name for variant in variants) or "none"
        raise InputError(
            f"A report shows one variant or compares two, but these are {len(variants)}: {names}."
        )
    return variants


def _is_bare(variant: Variant) -> bool:
    return not variant.timetables and variant.result is None


def _results(folder: Path, instance: Instance | None = None) -> Variant:
    """The run's bound and diagnosis hold only for the instance that it solved."""
    variant = Variant.of(load_results(folder, instance))
    return replace(variant, result=None) if instance and _differs(folder, instance) else variant


def _differs(folder: Path, instance: Instance) -> bool:
    return holds_instance(folder) and load_instance(folder / INSTANCE) != instance


def _folder_of(timetable: Path) -> Path | None:
    parent = Path(os.path.abspath(timetable)).parent
    return parent.parent if parent.name == TIMETABLES and holds_instance(parent.parent) else None


def _with_timetable(variant: Variant, path: Path) -> Variant:
    taken = {*variant.timetables, *(["start"] if variant.result and variant.result.start else [])}
    names = [path.stem, str(path), *(f"{path} ({number})" for number in range(2, len(taken) + 2))]
    name = next(name for name in names if name not in taken)
    return replace(variant, timetables={**variant.timetables, name: load_timetable(path, variant.instance)})


def _names(paths: Sequence[Path]) -> list[str]:
    """The shortest ends of the paths that tell them apart."""
    whole = [Path(os.path.abspath(path if path.is_dir() else path.with_suffix(""))).parts for path in paths]
    for length in range(1, max(map(len, whole), default=0) + 1):
        names = [str(Path(*parts[-length:])) for parts in whole]
        if len(set(names)) == len(names):
            return names
    return [f"{parts[-1]} ({number})" for number, parts in enumerate(whole, 1)]
