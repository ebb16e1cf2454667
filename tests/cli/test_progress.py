from rich.console import Console

from atmo.cli.progress import ProgressLine, show_progress
from atmo.runtime.budget import Budget
from atmo.timetabling.result import Progress


def test_a_run_of_iterations_counts_them(capsys):
    line = ProgressLine(Budget(iterations=40))
    line.update(Progress("colonies", seconds=2, iterations=10, conflicts=1, front_size=3))
    Console(width=100).print(line)
    assert "iteration 10 of 40, 1 conflict, front of 3" in capsys.readouterr().out


def test_a_pipe_hears_only_of_compiling_and_only_once(capsys):
    with show_progress(Budget()) as on_progress:
        for stage in ("compiling", "compiling", "starting", "colonies", "milp"):
            on_progress(Progress(stage))
    printed = capsys.readouterr()
    assert printed.out == ""
    [line] = printed.err.splitlines()
    assert line.startswith("Compiling the solver")
