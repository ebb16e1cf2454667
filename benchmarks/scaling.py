"""How the ant colonies gain from more cores, and where the CPU goes on Ray.

python -m benchmarks.scaling workers    one worker against two, by process and by message
python -m benchmarks.scaling cluster    a Ray that claims 32 cores, with ants that only sleep
"""

import argparse
import os
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import psutil

from atmo.formats.instance_file import load_instance
from atmo.runtime.budget import Budget, Clock
from atmo.runtime.executor import Executor, Handle, InProcessExecutor
from atmo.runtime.ray_executor import RayExecutor
from atmo.runtime.ray_start import local_ray
from atmo.timetabling.aco.batch import Ant, BatchResult
from atmo.timetabling.parameters import Parameters
from atmo.timetabling.run import SolverRun
from atmo.timetabling.search.solver import search
from benchmarks.instances import instance_path
from benchmarks.quality_tables import print_table

REPEATS = 200  # of each message


def new_run(name: str, budget: Budget, executor: Executor, **changes: Any) -> SolverRun:
    instance, parameters = load_instance(instance_path(name)), Parameters(milp=False, **changes)
    return SolverRun(instance, parameters, ("ttt", "st", "cfl"), budget, 1, executor)


def cpu_by_process() -> Counter[str]:
    """Milliseconds of CPU so far, in this process and in each kind of Ray's."""
    used = Counter({"Driver": round(1000 * time.process_time())})
    for process in psutil.Process().children(recursive=True):
        title = " ".join(process.cmdline())
        kinds = {"ray::_Host": "Colonies", "ray::": "Workers", "raylet/raylet": "Node manager"}
        kind = next((kind for mark, kind in kinds.items() if mark in title), "Ray's others")
        used[kind] += round(1000 * sum(process.cpu_times()[:2]))
    return used


def account_for_run(executor: Executor, seconds: float) -> dict[str, object]:
    run = new_run("bb1-w30", Budget(seconds), executor)
    marks: list[tuple[Counter[str], int]] = []

    def mark(_: object) -> None:
        """At the clock's start and shortly before its end, while the colonies' processes are still there."""
        if run.clock and (not marks or (len(marks) == 1 and run.clock.left < 0.5)):
            marks.append((cpu_by_process(), run.iterations))

    run.on_progress = mark
    search(run)
    (before, _), (after, iterations) = marks
    return {
        "Workers in the run": executor.workers,
        "Ants a second": round(run.built / run.seconds),
        "Fewest conflicts": run.archive.least_conflicting()[0].values.cfl,
    } | {kind: f"{used / iterations:.1f}" for kind, used in (after - before).items()}


def _read(handle: Handle[object]) -> None:
    handle.get()


def account_for_messages(executor: Executor) -> None:
    actor, kept, trails = executor.spawn(list), executor.share(None), bytes(200_000)
    messages: dict[str, Callable[[], object]] = {
        "A call of an actor": lambda: actor.call("copy").get(),
        "A task": lambda: executor.map(_read, [(kept,)]),
        "A task that reads 200 kB from the store": lambda: executor.map(_read, [(executor.share(trails),)]),
    }
    rows = []
    for name, send in messages.items():
        send()
        before = cpu_by_process().total()
        for _ in range(REPEATS):
            send()
        rows.append([name, f"{(cpu_by_process().total() - before) / REPEATS:.1f}"])
    actor.close()
    print_table(["Message", "CPU of all processes, ms"], rows)


def compare_workers(seconds: float) -> None:
    rows = [account_for_run(InProcessExecutor(), seconds)]
    with local_ray(2):
        rows.append(account_for_run(RayExecutor(2), seconds))
        account_for_messages(RayExecutor(2))
    print("The processes' columns are milliseconds of CPU in one iteration.\n")
    print_table(list(rows[1]), [[row.get(column, "") for column in rows[1]] for row in rows])


class Recording(NamedTuple):
    """What real ants took and returned, by whether they were SMART."""

    seconds: dict[bool, float]
    results: dict[bool, list[BatchResult]]


class Recorder(InProcessExecutor):
    def __init__(self) -> None:
        self.results: dict[bool, list[BatchResult]] = defaultdict(list)

    def map(self, function: Callable[..., Any], arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        results = super().map(function, arguments)
        for (_, _, ants, *_), result in zip(arguments, results, strict=True):
            self.results[ants[0].settings.smart].append(result)
        return results


def sleep_as_ants(
    recorded: Handle[Recording],
    log: str,
    context: Handle[object],
    trails: Handle[object],
    ants: Sequence[Ant],
    _: object,
    deadline: Clock,
) -> BatchResult:
    """Stands in for `run_ants`. It fetches what that does, and returns a real batch's timetables."""
    recording, *_ = recorded.get(), context.get(), trails.get()
    seconds = [recording.seconds[ant.settings.smart] for ant in ants]
    slept = min(sum(seconds), deadline.left)
    time.sleep(slept)
    with open(log, "a") as file:
        print(slept, file=file)
    results = recording.results[ants[0].settings.smart]
    result = results[ants[0].seed % len(results)]
    return BatchResult(result.candidates, result.values[:1] * len(ants), seconds)


class SleepingExecutor(RayExecutor):
    def __init__(self, workers: int, recorded: Handle[Recording], log: str) -> None:
        super().__init__(workers)
        self._extra = recorded, log

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.workers, *self._extra)

    def map(self, function: Callable[..., Any], arguments: Sequence[tuple[Any, ...]]) -> list[Any]:
        return super().map(sleep_as_ants, [(*self._extra, *each) for each in arguments])

    def warm_up(self, function: Callable[..., object], *arguments: Any, wait: bool = True) -> None:
        super().warm_up(_read, self._extra[0])


def simulate_cluster(seconds: float, cores: int) -> None:
    recorder = Recorder()
    search(new_run("oslo", Budget(iterations=21), recorder, n_ants=3))
    means = {smart: fmean(s for one in each for s in one.seconds) for smart, each in recorder.results.items()}
    with local_ray(cores), tempfile.TemporaryDirectory() as folder:
        recorded, log = (
            RayExecutor(cores).share(Recording(means, recorder.results)),
            os.path.join(folder, "log"),
        )
        run = new_run("oslo", Budget(seconds), SleepingExecutor(cores, recorded, log))
        search(run)
        busy = sum(map(float, Path(log).read_text().split())) / (run.start_clock().seconds or seconds)
    print_table(
        ["Cores", "A SMART ant, ms", "A FAST ant, ms", "Iterations", "Busy cores", "Busy, %"],
        [
            [
                cores,
                *(round(1000 * means[smart]) for smart in (True, False)),
                run.iterations,
                f"{busy:.1f}",
                round(100 * busy / cores),
            ]
        ],
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=["workers", "cluster"])
    parser.add_argument("--time", type=float, default=12, help="seconds of each run")
    parser.add_argument("--cores", type=int, default=32, help="that the cluster claims")
    options = parser.parse_args()
    if options.part == "workers":
        compare_workers(options.time)
    else:
        simulate_cluster(options.time, options.cores)


if __name__ == "__main__":
    from benchmarks import scaling  # Ray's workers find functions by their module's name

    scaling.main()
