"""The energy search's speed on a network of the paper's size, and its savings on a Bergen line.

    python -m benchmarks.energy

Every timetable is judged again by the checker, and compared with the start for its locks.
"""

import argparse
import time

import atmo
from atmo.timetabling.analysis.savings import free_saver, savings_of, time_measure
from atmo.timetabling.checker.locks import broken_locks
from atmo.timetabling.energy.spread import spread
from benchmarks.energy_network import generate_network
from benchmarks.instances import instance_path, known_timetable_path
from benchmarks.quality_tables import print_table

HEADER = (
    *("Instance", "Configuration", "Workers", "Search, s", "In all, s", "Timetables", "Failing"),
    *("Broken locks", "Most saved, %", "At the start's time, %", "Most time gained, %", "Spread"),
)


def measure(
    name: str, instance: atmo.Instance, start: atmo.Timetable, config: str, workers: int, generations: int
) -> list[object]:
    began = time.monotonic()
    result = atmo.solve(instance, config=config, start=start, iterations=generations, workers=workers)
    in_all = time.monotonic() - began
    savings, free, timed = savings_of(result), free_saver(result), time_measure(result)
    return [
        *(name, f"`{config}`", workers, f"{result.seconds:.1f}", f"{in_all:.1f}", len(result.front)),
        sum(not atmo.check_timetable(instance, one.timetable).passes for one in result.front),
        sum(len(list(broken_locks(instance, start, one.timetable))) for one in result.front),
        f"{max(saving.percent or 0 for saving in savings.values()):.2f}",
        f"{savings[free.id].percent:.2f}" if free else "none",
        f"{-min(saving.time_percent or 0 for saving in savings.values()):.2f}",
        f"{spread([(one.values.ec, getattr(one.values, timed)) for one in result.front]) or 0:.2f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--configs", nargs="+", default=["eett", "eett-paper"])
    parser.add_argument("--workers", type=int, nargs="+", default=[1])
    parser.add_argument("--generations", type=int, default=100)
    options = parser.parse_args()
    network = generate_network()
    bergen = atmo.load_instance(instance_path("bb1-w60"))
    known = atmo.load_timetable(known_timetable_path("bb1-w60"), bergen)
    cases = [("107 stations", network.instance, network.timetable), ("`bb1-w60`", bergen, known)]
    # This compiles or loads the kernels, and imports the solvers.
    atmo.solve(network.instance, config="eett", start=network.timetable, time=0.1, workers=1)
    rows = [
        measure(*case, config, workers, options.generations)
        for case in cases
        for config in options.configs
        for workers in options.workers
    ]
    print_table(HEADER, rows)


if __name__ == "__main__":
    main()
