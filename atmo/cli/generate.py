"""`atmo generate`: write seeded test instances."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from atmo.cli.messages import say
from atmo.errors import InputError, counted

if TYPE_CHECKING:
    from atmo.timetabling.generator import Generated

_SUFFIXES = (".json", ".yaml", ".yml")


def generate(
    out: Annotated[
        Path, typer.Option(metavar="PATH", help="The .json or .yaml file to write; with --suite, a folder.")
    ],
    line: Annotated[
        str | None,
        typer.Argument(
            metavar="LINE", help="bb (the default), trb, bergen, oslo, oslo-day, oslo-full or oslo-full-day."
        ),
    ] = None,
    seed: Annotated[
        int, typer.Option(metavar="N", help="Decides the network and the planted timetable.")
    ] = 1,
    window: Annotated[
        int | None, typer.Option(metavar="MINUTES", help="Width of the windows; 30 by default.")
    ] = None,
    removed: Annotated[int | None, typer.Option(metavar="N", help="Groups to leave out at random.")] = None,
    size: Annotated[int, typer.Option(metavar="N", help="Lines to join into one network.")] = 1,
    suite: Annotated[bool, typer.Option("--suite", help="Write 54 instances of both lines.")] = False,
    planted: Annotated[
        bool, typer.Option("--planted", help="Write each planted timetable beside its instance, as .csv.")
    ] = False,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace files that exist.")] = False,
) -> None:
    """Make instances with the figures of the paper's two lines, each with a conflict-free timetable.

    Example: atmo generate trb --window 60 --out line.yaml
    """
    from atmo.timetabling.generator import instances

    given: dict[str, Any] = {"line": line, "window": window, "removed": removed}
    options = {name: value for name, value in given.items() if value is not None}
    names_a_file = out.suffix.lower() in _SUFFIXES
    if suite and options:
        raise InputError("--suite chooses the lines, --window and --removed itself; leave them out.")
    if suite and names_a_file:
        raise InputError(f"--out {out}: --suite writes many files, so name a folder.")
    if not suite and not names_a_file:
        raise InputError(f"--out {out}: name a .json or .yaml file, or add --suite to fill a folder.")

    paths = [out / f"{name}.json" for name in instances.suite_names(seed=seed, size=size)] if suite else [out]
    if not overwrite:
        _refuse_existing([*paths, *(path.with_suffix(".csv") for path in paths if planted)])
    if suite:
        for generated, path in zip(instances.generate_suite(seed=seed, size=size), paths, strict=True):
            _save(generated, path, planted, overwrite)
    else:
        _save(instances.generate(seed=seed, size=size, **options), out, planted, overwrite)


def _refuse_existing(paths: list[Path]) -> None:
    """Before anything is written, so that a refusal leaves no half of a suite or of a pair."""
    for path in paths:
        if os.path.exists(path):
            raise InputError(f"{path}: the file exists already. Choose another name, or add --overwrite.")


def _save(generated: "Generated", path: Path, planted: bool, overwrite: bool) -> None:
    from atmo.formats.instance_file import save_instance
    from atmo.formats.timetable_csv import save_timetable

    instance, beside = generated.instance, path.with_suffix(".csv")
    save_instance(generated.data, path, overwrite=overwrite)
    if planted:
        save_timetable(generated.timetable, beside, overwrite=overwrite)
    trains = counted(sum(group.count for group in instance.groups), "train")
    summary = f"{len(instance.locations):,} locations, {trains} in {counted(len(instance.groups), 'group')}"
    say(f"{path}: {summary}" + (f"; planted timetable in {beside.name}" if planted else ""))
