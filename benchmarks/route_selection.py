"""The route-selecting colony on one and on two workers, and the algorithms for SBB's instance 02.

python -m benchmarks.route_selection
"""

import argparse
from pathlib import Path

import numpy as np

import atmo
from atmo.dispatching.route_selection.algorithms import ColonyParameters
from atmo.dispatching.route_selection.colony import CliqueColony, compile_colony
from atmo.dispatching.route_selection.construction import build_graph
from atmo.dispatching.route_selection.routes import list_routes
from atmo.formats.displib import load_problem
from atmo.runtime.budget import Clock
from atmo.runtime.executor import Executor, InProcessExecutor
from atmo.runtime.session import open_executor
from benchmarks.public_data import data_path
from benchmarks.quality_tables import print_table

_PROBLEMS = ("nor1_critical_0", "nor2_1", "wab_small_1", "nor1_full_4")
_SBB_SECONDS = {"default": 10, "genetic": 26, "sbb-milp": 26}


def speed_up(path: Path, on_ray: Executor, iterations: int) -> list[object]:
    problem = load_problem(path)
    graph = build_graph(problem, list_routes(problem, 30, np.random.default_rng(1)).routes, "propagation")
    seconds, found = [], []
    for executor in (InProcessExecutor(), on_ray):
        colony, clock = CliqueColony(graph, ColonyParameters(), 1, executor), Clock(None)
        colony.search(clock, iterations)
        seconds.append(clock.elapsed)
        found.append(colony.best(10))
    assert found[0] == found[1]
    times = (f"{1000 * each / iterations:.0f}" for each in seconds)
    return [f"`{path.stem}`", len(graph.train_of), *times, f"{seconds[0] / seconds[1]:.2f}"]


def on_sbb(path: Path, algorithm: str, seconds: float) -> list[object]:
    result = atmo.dispatch(path, algorithm=algorithm, time=seconds, workers=2)
    found = [f"{result.value:.2f}", f"{result.trace[-1][0]:.2f}"] if result.trace else ["none", ""]
    return [f"`{algorithm}`", *found, f"{result.seconds:.1f}", result.status]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--iterations", type=int, default=20, help="of the colony")
    parser.add_argument(
        "--time", type=float, help="seconds of each run on SBB's problem, instead of 10 or 26"
    )
    options = parser.parse_args()
    problems, sbb = data_path("displib/problems"), data_path("sbb/02_a_little_less_dummy.json")
    compile_colony()
    with open_executor(2) as on_ray:
        on_ray.warm_up(compile_colony)
        rows = [speed_up(problems / f"{name}.json", on_ray, options.iterations) for name in _PROBLEMS]
        print_table(["Problem", "Routes", "ms an iteration, one worker", "Two workers", "Speed-up"], rows)
        rows = [on_sbb(sbb, name, options.time or seconds) for name, seconds in _SBB_SECONDS.items()]
        print_table(["Algorithm", "Objective", "Found after, s", "Run, s", "Status"], rows)


if __name__ == "__main__":
    main()
