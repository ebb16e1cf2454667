"""One run: what is asked, how a worker does it, and what is kept of it."""

import functools
import hashlib
import json
import pickle
import time
import zlib
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from atmo.campaign.identity import requested, solver_version
from atmo.contract import Config, Job, Objective, Outcome, ProblemKind
from atmo.kinds.own_solvers import OVERRUN
from atmo.runtime.budget import Budget
from atmo.runtime.executor import Executor
from atmo.runtime.machine import hardware, versions

NOTHING = Outcome((), (), 0.0)


def digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True, default=str).encode()).hexdigest()


@dataclass(frozen=True)
class Case:
    """A problem, packed small: thousands fit in the driver, and workers need no file of it."""

    name: str
    kind: ProblemKind
    hash: str  # of its content, its side files and its switches
    objectives: tuple[Objective, ...]
    packed: bytes = field(repr=False)

    @staticmethod
    def pack(problem: object) -> bytes:
        return zlib.compress(pickle.dumps(problem, protocol=4), 1)

    @property
    def problem(self) -> Any:
        return _unpacked(self.packed)


@functools.lru_cache(maxsize=1)
def _unpacked(packed: bytes) -> Any:
    return pickle.loads(zlib.decompress(packed))  # only ever what `Case.pack` made in this campaign


class Conditions(NamedTuple):
    """All that decides a run's result."""

    instance: str
    config: str
    seed: int
    instance_hash: str
    solver: str
    parameters: dict[str, Any]
    objectives: tuple[Objective, ...]
    time_budget: float | None
    iteration_budget: int | None
    workers: int


@dataclass(frozen=True)
class Record:
    """A run that has ended. Its outcome is without the solutions, which are stored apart."""

    key: str
    conditions: Conditions
    outcome: Outcome = NOTHING
    error: str | None = None
    attempts: int = 1
    started: float = 0.0  # by the worker's wall clock
    wall_seconds: float = 0.0  # with compiling and checking
    versions: dict[str, Any] = field(default_factory=dict)
    hardware: dict[str, Any] = field(default_factory=dict)

    @property
    def status(self) -> str:
        return "done" if self.error is None else "failed"

    @property
    def cause(self) -> str:
        """The error's first line. A traceback or a program's output may follow it."""
        return (self.error or "").partition("\n")[0]

    @property
    def warning(self) -> str | None:
        """Of a run that is done: that it overran, or why it has no solution."""
        notes = (note for note in self.outcome.notes if note.startswith(OVERRUN) or not self.outcome.front)
        return next(notes, None)

    def brief(self) -> "Record":
        """Without its figures, and so small enough to keep for every run of a campaign."""
        outcome = replace(NOTHING, front=self.outcome.front[:1], notes=self.outcome.notes)
        return replace(self, outcome=outcome, hardware={})

    @property
    def violations(self) -> int | None:
        """Of the best solution, if there is one."""
        return min((point.violations for point in self.outcome.front), default=None)

    @property
    def feasible(self) -> bool:
        return self.violations == 0


@dataclass(frozen=True)
class RunSpec:
    case: Case
    config: Config
    seed: int
    budget: Budget
    workers: int = 1

    def conditions(self) -> Conditions:
        case, config, seconds = self.case, self.config, self.budget.seconds
        parameters = config.parameters.model_dump(mode="json")
        return Conditions(
            *(case.name, config.name, self.seed, case.hash, config.solver, parameters, case.objectives),
            *(seconds and float(seconds), self.budget.iterations, self.workers),
        )

    @functools.cached_property
    def key(self) -> str:
        """The run's identity, which no later version of atmo changes."""
        code = {"<code>": self.config.code.digest} if self.config.code else {}
        return digest(self.conditions()._replace(parameters=requested(self.config) | code))[:24]

    def job(self) -> Job:
        return Job(self.case.problem, self.config, self.case.objectives, self.budget, self.seed)


def perform(spec: RunSpec, executor: Executor) -> tuple[Record, tuple[str, ...]]:
    """The worker's part. Returns the solutions beside the record."""
    started, began = time.time(), time.monotonic()
    outcome = spec.case.kind.solve(spec.job(), executor)
    record = Record(
        spec.key,
        spec.conditions(),
        replace(outcome, solutions=()),
        started=started,
        wall_seconds=time.monotonic() - began,
        versions=versions() | {"solver": solver_version(spec.config)},
        hardware=hardware(),
    )
    return record, outcome.solutions
