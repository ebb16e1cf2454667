"""Reading back the folder of results that a run left."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, create_model

from atmo.errors import InputError
from atmo.formats.documents import load_document
from atmo.formats.files import FilePath
from atmo.formats.instance_file import load_instance
from atmo.formats.results import INSTANCE, RUN, START, TIMETABLES
from atmo.formats.run_file import RUN_FORMAT
from atmo.formats.timetable_csv import load_timetable
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.timetable import Values
from atmo.timetabling.objectives import OBJECTIVES
from atmo.timetabling.result import Diagnosis, Result, Solution


class _Record(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class _UsualValues(_Record):
    ttt: float
    ec: float
    st: int
    ntr: float
    cfl: int

    def values(self) -> Values:
        return Values(**{name: value for name, value in self if name in OBJECTIVES})


if TYPE_CHECKING:
    _Values = _UsualValues
else:
    _further = {name: (float | None, None) for name in OBJECTIVES if name not in Values._fields}
    _Values = create_model("_Values", __base__=_UsualValues, **_further)


class _Solution(_Values):
    id: str = Field(pattern=r"^[\w-]+$")  # it names a file, which must lie in the folder
    stage: str
    time_lost: float
    labels: tuple[str, ...]


class _Moment(_Record):
    seconds: float
    front: tuple[_Values, ...]


def _with_trains_as_pairs(diagnosis: Any) -> Any:
    try:
        return diagnosis | {"trains": [(train["group"], train["train"]) for train in diagnosis["trains"]]}
    except (KeyError, TypeError):
        return diagnosis


class _Run(_Record):
    objectives: tuple[str, ...]
    config: str
    parameters: dict[str, Any]
    seed: int
    workers: int
    iterations: int
    ants: int
    moves: int = 0
    curves: dict[str, tuple[tuple[int, float], ...]] = {}
    seconds: float
    first_conflict_free_seconds: float | None
    interrupted: bool
    ttt_alone: float
    ttt_bound: float
    diagnosis: Annotated[Diagnosis | None, BeforeValidator(_with_trains_as_pairs)]
    notes: tuple[str, ...]
    start: _Solution | None = None
    front: tuple[_Solution, ...]
    archive: tuple[_Values, ...]
    trace: tuple[_Moment, ...]


def holds_instance(folder: FilePath) -> bool:
    return (Path(folder) / INSTANCE).is_file()


def load_results(folder: FilePath, instance: Instance | None = None) -> Result:
    """The result that `save_results` wrote, with the values that it recorded.

    `instance` stands in for the folder's own, and is needed if the folder has none.
    Raises `InputError` if a file is missing or cannot be read.

    Examples
    --------
    >>> result = atmo.solve("examples/tutorial/line.yaml", objectives=["ttt"], iterations=5, workers=1)
    >>> atmo.save_results(result, "results")
    >>> atmo.load_results("results").front[0].values.ttt
    17640.0
    """
    path = Path(folder)
    run = _load_run(path)
    if instance is None:
        if not holds_instance(path):
            raise InputError(f"{folder}: holds no {INSTANCE}. Name the instance's file before the folder.")
        instance = load_instance(path / INSTANCE)
    front = tuple(_solution(one, path / TIMETABLES / f"{one.id}.csv", instance) for one in run.front)
    start = run.start and _solution(run.start, path / START, instance)
    archive = tuple(one.values() for one in run.archive)
    trace = tuple((moment.seconds, tuple(one.values() for one in moment.front)) for moment in run.trace)
    fields: dict[str, Any] = dict(run, front=front, start=start, archive=archive, trace=trace)
    return Result(instance=instance, **fields)


def _load_run(folder: Path) -> _Run:
    if not (folder / RUN).is_file():
        raise InputError(f"{folder}: this is no folder of results from atmo solve, as it holds no {RUN}.")
    document = load_document(folder / RUN)
    if not isinstance(document.data, dict) or document.data.get("format") != RUN_FORMAT:
        raise InputError(f"{document.source}: this is no record of a timetabling run ({RUN_FORMAT}).")
    try:
        return _Run.model_validate(document.data)
    except ValidationError as error:
        first = error.errors()[0]
        field = ".".join(map(str, first["loc"]))
        raise InputError(f"{document.where(first['loc'])}: {field}: {first['msg']}") from None


def _solution(record: _Solution, file: Path, instance: Instance) -> Solution:
    timetable = load_timetable(file, instance)
    return Solution(record.id, timetable, record.values(), record.stage, record.time_lost, record.labels)
