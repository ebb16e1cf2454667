"""All that campaigns, tuning and tracking know of a problem and its solvers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from pydantic import BaseModel

from atmo.errors import InputError
from atmo.runtime.budget import Budget
from atmo.runtime.executor import Executor
from atmo.runtime.user_code import UserCode

_SEEDS = 2**32

# By solver: its parameters' defaults under "", and what each shipped configuration changes under its name.
Defaults = Mapping[str, Mapping[str, Mapping[str, Any]]]


class Catalogue(NamedTuple):
    """The solvers for one kind of problem."""

    folder: str  # of their shipped configurations, within `configs`
    solvers: Mapping[str, type[BaseModel]]  # with their parameters; the first is taken if none is named
    defaults: Defaults | None = None  # of an earlier version, if they are to count in place of today's
    versions: Mapping[str, str] | None = None  # where the solvers declare them

    @property
    def entry_points(self) -> str:
        """The group in which other packages register further solvers."""
        return f"atmo.{self.folder or 'timetabling'}_solvers"


class Config(NamedTuple):
    """A solver with its parameters."""

    name: str
    parameters: BaseModel
    solver: str
    base: str = ""  # the shipped configuration that it builds on
    given: frozenset[str] | None = None  # the parameters that the user set; None if no file made it
    code: UserCode | None = None  # of a solver from outside atmo
    version: str = ""  # that the solver declares


class Objective(NamedTuple):
    name: str
    maximised: bool = False
    unit: str = ""


class Point(NamedTuple):
    """A solution's objective values, in the order of the run's objectives."""

    values: tuple[float, ...]
    violations: int = 0  # such as conflicts; a solution with any is not feasible


@dataclass(frozen=True)
class Job:
    """With a budget of iterations alone, a job has one outcome on any executor."""

    problem: Any
    config: Config
    objectives: tuple[Objective, ...]
    budget: Budget
    seed: int

    def __post_init__(self) -> None:
        if not isinstance(self.seed, int) or not 0 <= self.seed < _SEEDS:
            raise InputError(f"seed must be a whole number from 0 to {_SEEDS - 1}, got {self.seed!r}")


@dataclass(frozen=True)
class Outcome:
    """What a solver found, as judged by its kind's checker. The front is empty if it found nothing."""

    front: tuple[Point, ...]
    solutions: tuple[str, ...]  # one for each point of the front, as the text of its file
    seconds: float  # of search, without compiling and start-up
    iterations: int = 0
    first_feasible_seconds: float | None = None
    trace: tuple[tuple[float, tuple[Point, ...]], ...] = ()  # seconds, and the front then
    archive: tuple[Point, ...] = ()  # if the search keeps infeasible solutions beside the front
    measures: Mapping[str, float] = field(default_factory=dict)  # further figures, such as a bound
    notes: tuple[str, ...] = ()
    details: Mapping[str, tuple[float, ...]] = field(default_factory=dict)  # further figures of each point
    curves: Mapping[str, tuple[tuple[int, float], ...]] = field(default_factory=dict)  # iteration and value


class ProblemKind(Protocol):
    """A kind of problem. Its object, and the problems it loads, can be sent to another machine."""

    @property
    def name(self) -> str: ...

    @property
    def catalogue(self) -> Catalogue: ...

    @property
    def solution_suffix(self) -> str: ...

    @property
    def side_files(self) -> tuple[str, ...]:
        """The options of a problem that name a file, such as a starting timetable."""
        ...

    @property
    def switches(self) -> tuple[str, ...]:
        """Its other options."""
        ...

    def recognises(self, data: object) -> bool:
        """Whether a parsed file is meant as a problem of this kind, however faulty."""
        ...

    def load(self, document: Any, files: Mapping[str, Path], switches: Mapping[str, object]) -> Any:
        """Validate a `formats.documents.Document`, and read all that solving it needs. No solver loads."""
        ...

    def objectives(self, problem: Any, names: Sequence[str] | None) -> tuple[Objective, ...]:
        """The named objectives, or the usual ones. Violations are not among them."""
        ...

    def vet(self, job: Job) -> None:
        """Raise `InputError` if the job cannot be run. This is quick, and compiles nothing."""
        ...

    def solve(self, job: Job, executor: Executor) -> Outcome:
        """Compile what the job needs, then start its clock and search."""
        ...
