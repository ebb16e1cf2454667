"""The contract that every timetabling solver keeps, inside this package or outside it."""

import pkgutil
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from pydantic import BaseModel

from atmo.errors import InputError
from atmo.runtime.executor import WorkerError
from atmo.runtime.interrupts import held_signals, on_stop_signal
from atmo.runtime.timeout import outside_timeout
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.timetable import Timetable
from atmo.timetabling.result import Result

if TYPE_CHECKING:
    from atmo.timetabling.run import SolverRun

# The fields of an instance that a solver must declare before it gets them, and how to tell that one is used.
FEATURES: dict[str, Callable[[Instance], bool]] = {
    "links": lambda instance: bool(instance.links),
    "closures": lambda instance: bool(instance.closures),
    "resolution": lambda instance: any(group.resolution > 1 for group in instance.groups),
    "crossing by end": lambda instance: any(not isinstance(one.crossing, int) for one in instance.sections),
}


@dataclass(frozen=True)
class Solver:
    """A way to search for timetables.

    Attributes
    ----------
    search
        A function of a `SolverRun`, or its name as `module:function` if it is slow to import.
    parameters
        The model of what a configuration can set.
    version
        Raise it when a seed would give other results. A campaign can then tell its old runs.
    features
        The names from `FEATURES` that it honours. It is never given an instance that uses another.
    keeps_locks
        Whether it promises to keep the starting timetable's locked times, which is then checked.
    objectives
        Chooses them where the user names none. By default they are all that the instance has data for.
    needs
        Raises `InputError` if it cannot run on an instance, a start and some objectives, under a name.
    """

    search: "Callable[[SolverRun], None] | str"
    parameters: type[BaseModel]
    version: str
    features: Collection[str] = ()
    keeps_locks: bool = False
    objectives: Callable[[Instance], Sequence[str] | None] = lambda _: None
    needs: Callable[[Instance, Timetable | None, Sequence[str], str], None] | None = None

    def vet(self, instance: Instance, start: Timetable | None, objectives: Sequence[str], name: str) -> None:
        """Raise `InputError` if it cannot do this run. This is quick, and loads no solver."""
        unknown = [field for field, used in FEATURES.items() if field not in self.features and used(instance)]
        if unknown:
            raise InputError(
                f"{name} cannot honour the instance's {' and '.join(unknown)}."
                " Choose another configuration, or take that out of the instance."
            )
        if self.needs:
            self.needs(instance, start, objectives, name)

    def solve(self, run: "SolverRun", name: str) -> Result:
        """Search, and have the checker judge the front. Ctrl-C or a lost worker keeps what was found."""
        with held_signals(), outside_timeout():  # an import that is cut short can end in any error
            from atmo.timetabling.hand_over import result_of

            search = pkgutil.resolve_name(self.search) if isinstance(self.search, str) else self.search
        interrupted, failure = False, None
        try:
            run.report("starting")
            search(run)
        except KeyboardInterrupt:
            interrupted = True
        except WorkerError as error:
            if not run.archive.members:
                raise
            failure = str(error)
            run.notes.append(f"The search ended early: {error}")
        with on_stop_signal(lambda _: None):  # the search is over, and Ctrl-C could only lose it now
            return result_of(run, name, self.keeps_locks, interrupted, failure)
