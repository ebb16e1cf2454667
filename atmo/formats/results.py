"""The folder of results that a run leaves."""

import os
import shutil
import tempfile
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

from atmo.errors import InputError
from atmo.formats.files import FilePath, read_text, write_text
from atmo.formats.run_file import advice_text, changes_text, front_text, listed_ids, run_text
from atmo.formats.timetable_csv import timetable_text
from atmo.timetabling.result import Result

FRONT, RUN, REPORT, TIMETABLES = "front.csv", "run.json", "report.html", "timetables"
INSTANCE = "solved-instance.json"  # not `instance.json`, which could well be the user's own file
START = "solved-start.csv"
CHANGES, ADVICE = "solved-changes.csv", "solved-advice.yaml"
_FILES = (RUN, FRONT, REPORT, INSTANCE, START, CHANGES, ADVICE)


def check_folder(folder: FilePath, *, overwrite: bool = False) -> None:
    """Raise `InputError` if results could not be written there now. Nothing is made or changed."""
    path = Path(folder)
    files, timetables = [path / name for name in (FRONT, *_FILES)], path / TIMETABLES
    try:
        for wanted in (path, timetables):
            nearest = next(part for part in (wanted, *wanted.absolute().parents) if os.path.lexists(part))
            if not nearest.is_dir():
                raise InputError(f"{folder}: cannot hold results, because {nearest} is not a folder.")
            tempfile.TemporaryFile(dir=nearest).close()
        if blocked := next((file for file in files if file.is_dir()), None):
            raise InputError(f"{folder}: cannot hold results, because {blocked} is a folder.")
        present = [file for file in files if os.path.lexists(file)] + sorted(timetables.glob("*.csv"))
    except OSError as error:
        raise _unwritable(folder, error) from None
    if present and not overwrite:
        raise InputError(
            f"{folder}: holds results already ({present[0].relative_to(path)})."
            " Choose another folder, or replace them with --overwrite."
        )


def write_results(
    result: Result, folder: FilePath, render_report: Callable[[Result], str], *, overwrite: bool = False
) -> None:
    """Write the front and its timetables, the instance and the start, the run's record and the report.

    A failed report is only a warning.
    """
    check_folder(folder, overwrite=overwrite)
    path = Path(folder)
    texts = {f"{TIMETABLES}/{one.id}.csv": timetable_text(one.timetable) for one in result.front}
    texts[INSTANCE] = result.instance.model_dump_json(by_alias=True, exclude_defaults=True) + "\n"
    if result.start:
        texts[START] = timetable_text(result.start.timetable)
    if "dev" in result.objectives and result.front:
        texts[CHANGES] = changes_text(result)
    if result.diagnosis and result.diagnosis.advice:
        texts[ADVICE] = advice_text(result.diagnosis)
    texts |= {FRONT: front_text(result), RUN: run_text(result)}
    try:
        (path / TIMETABLES).mkdir(parents=True, exist_ok=True)
        _replace_results(path, texts, overwrite)
    except OSError as error:
        raise _unwritable(folder, error) from None
    try:
        write_text(path / REPORT, render_report(result), overwrite=overwrite)
    except Exception as error:
        warnings.warn(f"the results are saved, but {REPORT} is not: {error}", RuntimeWarning, stacklevel=2)


def spare_folders(folder: FilePath) -> Iterator[Path]:
    """New folders for results that `folder` can no longer take: beside it, then among temporary files."""
    path = Path(os.path.abspath(folder))
    for parent in (path.parent, None):
        try:
            yield Path(tempfile.mkdtemp(prefix=f"{path.name[:100]}-", dir=parent))
        except OSError:
            continue


def _replace_results(folder: Path, texts: dict[str, str], overwrite: bool) -> None:
    """Write everything aside first, so that a full disk costs none of the earlier results."""
    draft = Path(tempfile.mkdtemp(prefix=".atmo-", dir=folder))
    try:
        for name, text in texts.items():
            write_text(draft / name, text)
        if overwrite:
            _remove_earlier_run(folder)
        else:
            write_text(folder / FRONT, texts[FRONT])  # of two runs that end together, only one gets past this
        for name in texts:  # run.json comes last, and so marks a whole set
            shutil.move(draft / name, folder / name)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _remove_earlier_run(folder: Path) -> None:
    """Only the timetables that its `run.json` lists are known to be ours."""
    try:
        ours = listed_ids(read_text(folder / RUN))
    except InputError:
        ours = set()
    timetables = [file for file in (folder / TIMETABLES).glob("*.csv") if file.stem in ours]
    for file in (*(folder / name for name in _FILES), *timetables):
        file.unlink(missing_ok=True)


def _unwritable(folder: FilePath, error: OSError) -> InputError:
    return InputError(f"{folder}: cannot write results there: {error.strerror or error}.")
