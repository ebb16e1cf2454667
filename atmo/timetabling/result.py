"""What a run tells its caller, while it lasts and when it ends."""

from dataclasses import dataclass, field
from typing import Any

from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.timetable import Timetable, Values

LEAST_CHANGE = "least change"  # a label


@dataclass(frozen=True)
class Progress:
    """`stage` is compiling, starting, colonies, milp, explaining, delays, retiming or generations."""

    stage: str
    seconds: float = 0.0
    iterations: int = 0
    ants: int = 0
    conflicts: int | None = None  # of the least conflicting timetable
    front_size: int = 0
    moves: int = 0  # as in `Result`
    limit: float | None = None  # the seconds at which the search is to end


@dataclass(frozen=True)
class Solution:
    """A timetable of the front, with the values that the checker gave it."""

    id: str
    timetable: Timetable
    values: Values
    stage: str  # that made it: colony, walk, milp, bound, delays, genetic, retime, blend, start or offer
    time_lost: float  # travel time beyond that of its trains running alone, weighted like `ttt`
    labels: tuple[str, ...]  # such as "best ttt", "balanced" and "least change"


@dataclass(frozen=True)
class Widening:
    """Windows of a group that, opened earlier or closed later by these seconds, let the named trains fit."""

    group: str
    locations: tuple[str, ...]
    earlier: int
    later: int


@dataclass(frozen=True)
class Diagnosis:
    """Why no conflict-free timetable came out."""

    proved: bool  # these trains cannot all run, whatever the others do; otherwise none was found
    trains: tuple[tuple[str, int], ...]  # group and train number
    place: str  # such as "section AB" or "track 1 at B"
    time: int
    widenings: tuple[Widening, ...]  # empty if wider windows were not found to help
    # Changes, as a variants file lists them, after which all conflicts are gone. The checker has confirmed
    # it.
    advice: tuple[dict[str, Any], ...] = ()


@dataclass(frozen=True)
class Result:
    """The front, and how it was found. If it is empty, the run was interrupted or the notes say why."""

    instance: Instance
    front: tuple[Solution, ...]
    objectives: tuple[str, ...]
    config: str
    parameters: dict[str, Any]
    seed: int
    workers: int
    iterations: int
    ants: int  # timetables built, plus moves tried
    seconds: float  # of search, without start-up
    first_conflict_free_seconds: float | None
    interrupted: bool
    ttt_alone: float  # of the trains that must run, each with the network to itself
    ttt_bound: float  # no conflict-free timetable is below it; it adds what those trains are bound to lose
    archive: tuple[Values, ...]  # the colonies' own, with conflicting timetables too
    trace: tuple[tuple[float, tuple[Values, ...]], ...]  # seconds, and the least conflicting values then
    diagnosis: Diagnosis | None
    notes: tuple[str, ...]  # for the summary, such as a MILP time-out
    start: Solution | None = None  # the starting timetable, if there was one that breaks no hard rule
    failure: str | None = None  # of a worker, if that ended the search early
    moves: int = 0  # of neighbourhood search, each of which changes a few trains
    # Figures that the solver recorded as it went, such as the trails' entropy: iteration and value, by name.
    curves: dict[str, tuple[tuple[int, float], ...]] = field(default_factory=dict)

    @property
    def conflict_free(self) -> bool:
        return bool(self.front) and self.front[0].values.cfl == 0

    @property
    def time_lost_gap(self) -> float | None:
        """The share of the least time lost that the bound does not explain, which is 0 at a proved optimum.

        It is None unless some timetable is conflict-free and runs no optional train, which the bound omits.
        """
        times = [one.values.ttt for one in self.front if not (one.values.cfl or one.values.ntr)]
        if not times:
            return None
        gap = min(times) - self.ttt_bound
        return gap / (min(times) - self.ttt_alone) if gap > 1e-6 else 0.0
