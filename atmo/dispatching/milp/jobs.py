"""What the pool's actors are asked, and what they answer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from atmo.dispatching.arrays import Arrays, Schedule
from atmo.dispatching.model import ObjectiveName
from atmo.kernels.records import Array
from atmo.milp.limits import Limits, Status


@dataclass(frozen=True, eq=False)
class MilpJob:
    """A problem for the MILP. A mask has a boolean for each operation. `free` and `shift` need a `start`."""

    objective: ObjectiveName
    limits: Limits
    start: Schedule | None = None  # the warm start
    cutoff: int | None = None  # no worse solution is wanted; the start's value makes the model far smaller
    allowed: Array | None = None  # the operations that routes may take
    routes: Mapping[int, Sequence[Sequence[int]]] = field(default_factory=dict)  # these trains take one
    free: Array | None = None  # the others stay on or off their routes, and keep their order among themselves
    shift: int | None = None  # how far an operation of the start may move in time
    arrays: Arrays | None = None  # another problem than the pool's


@dataclass(frozen=True, eq=False)
class MilpOutcome:
    """The solver's answer. Its status and its bound hold only within the job's restrictions."""

    status: Status
    schedule: Schedule | None = None
    value: int | None = None
    bound: int = 0
    seconds: float = 0.0
    error: str = ""
