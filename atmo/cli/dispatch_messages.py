"""What the terminal shows of a dispatching run."""

from collections.abc import Mapping
from pathlib import Path

from atmo.cli.messages import say
from atmo.cli.progress import budget_status
from atmo.dispatching.model import ObjectiveName, Problem
from atmo.dispatching.run import DispatchRun
from atmo.dispatching.solver import DispatchResult
from atmo.errors import counted
from atmo.formats.dispatch_results import FILES
from atmo.report.dispatching.content import MEANINGS, number_text
from atmo.runtime.activity import Activity


class DispatchActivity(Activity):
    """It takes a run's reports, and then watches that run."""

    def __init__(self) -> None:
        super().__init__("Starting")
        self._run: DispatchRun | None = None

    def update(self, run: DispatchRun) -> None:
        self.name, self._run = "Searching", run

    def status(self) -> tuple[float | None, str]:
        if (run := self._run) is None:
            return None, ""
        done, left = budget_status(run.budget, run.seconds, run.iterations)
        if run.value is None:
            return done, f"{left}, no solution yet"
        value, bound = (number_text(one * run.problem.unit(run.objective)) for one in (run.value, run.bound))
        return done, f"{left}, {run.objective} {value}, bound {bound}"


def size_of(problem: Problem) -> str:
    counts = {
        "train": len(problem.trains),
        "operation": sum(map(len, problem.trains)),
        "resource": len(problem.resource_names()),
    } | ({"precedence": len(problem.precedences)} if problem.precedences else {})
    return ", ".join(counted(count, noun) for noun, count in counts.items())


def print_values(values: Mapping[ObjectiveName, float]) -> None:
    say("Objectives:")
    for name, value in values.items():
        say(f"  {name:<9} {number_text(value):>12}  {MEANINGS[name]}")


def print_summary(result: DispatchResult, folder: Path) -> None:
    say(f"{result.problem.name}: {size_of(result.problem)}.")
    ended = "was interrupted after" if result.interrupted else "ran for"
    say(f"{result.algorithm} {ended} {result.seconds:.1f} s and {counted(result.iterations, 'iteration')}.")
    print_values(result.values)
    first, last = result.trace[0][0], result.trace[-1][0]
    found = f"The first solution came after {first:.1f} s, this one after {last:.1f} s."
    if result.status == "optimal":
        say(f"{found} Its {result.objective} is optimal.")
    else:
        gap = 1 - result.bound / result.values[result.objective]
        say(f"{found} No {result.objective} can be below {number_text(result.bound)}, a gap of {gap:.1%}.")
    for note in result.notes:
        say(note)
    say(f"Wrote {', '.join(FILES)} to {folder}.")


def why_unsolved(result: DispatchResult) -> str:
    if result.infeasible:
        return f"{result.problem.name} is infeasible: {result.infeasible.rstrip('.')}."
    if result.interrupted:
        return "Interrupted before there was a solution."
    return " ".join(
        (f"{result.algorithm} found no solution, and no proof that there is none.", *result.notes)
    )
