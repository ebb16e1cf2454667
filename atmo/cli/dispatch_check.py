"""`atmo check` on a dispatching problem."""

from pathlib import Path

import typer

from atmo.cli.dispatch_messages import print_values, size_of
from atmo.cli.messages import say
from atmo.dispatching.arrays import compile_problem
from atmo.dispatching.infeasibility import why_infeasible
from atmo.errors import counted
from atmo.kinds.dispatching import DispatchCase, Dispatching

_FAILS, _INFEASIBLE = 1, 3


def check_dispatching(kind: Dispatching, case: DispatchCase, path: Path, solution: Path | None) -> None:
    if solution is None:
        say(f"{path} is valid: {size_of(case.problem)}.")
        if reason := why_infeasible(case.problem, compile_problem(case.problem)):
            say(f"But it is infeasible: {reason}.")
            raise typer.Exit(_INFEASIBLE)
        return
    faults, values = kind.judge_file(case, solution)
    if faults:
        say(f"{solution} fails" + (f" with {counted(len(faults), 'fault')}:" if faults[1:] else ":"))
        for fault in faults:
            say(f"  {fault}")
        raise typer.Exit(_FAILS)
    print_values(values)
    say(f"{solution} passes: it breaks no rule.")
