"""The speed of the delay simulation, and what searching for `dly` gains. The tests' referee judges both.

    python -m benchmarks.punctuality speed oslo
    python -m benchmarks.punctuality search bb1-linked trb1-linked --time 60

An instance is a benchmark's name, or a file with a conflict-free timetable beside it as `.csv`. A benchmark
that has no known timetable is solved first. Each run prints its own line, so they can be made in parts.
"""

import argparse
import contextlib
import time
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar
from unittest import mock

import atmo
from atmo.timetabling.delays.punctuality import DelayStudy
from benchmarks.instances import KNOWN, instance_path, known_timetable_path
from tests import referee

REFEREE_DAYS, REFEREE_SEED = 2000, 7
Value = TypeVar("Value")


def load(name: str) -> tuple[atmo.Instance, atmo.Timetable]:
    instance = atmo.load_instance(instance_path(name) if name in KNOWN else name)
    if name in KNOWN and not KNOWN[name]["timetable"]:
        return instance, atmo.solve(instance, objectives="ttt", time=20, workers=1).front[0].timetable
    known = known_timetable_path(name) if name in KNOWN else Path(name).with_suffix(".csv")
    return instance, atmo.load_timetable(known, instance)


def for_referee(instance: atmo.Instance, timetable: atmo.Timetable) -> tuple[Any, Any]:
    data = instance.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    return data, [row._asdict() for row in timetable.rows]


def timed(work: Callable[[], Value]) -> tuple[Value, float]:
    start = time.process_time()
    return work(), time.process_time() - start


def speed(name: str) -> None:
    atmo.simulate(*load("bb1-linked"), days=2)  # loads the kernels
    instance, timetable = load(name)
    given = for_referee(instance, timetable)
    theirs, reference = timed(lambda: referee.simulate(*given, days=1000))
    print(f"{name}, referee: dly {theirs['dly']:.1f} ± {theirs['error']:.1f} s in {reference:.2f} s of CPU")
    first, again = (timed(lambda: atmo.simulate(instance, timetable)) for _ in range(2))
    study = DelayStudy(instance)
    for label, (ours, seconds) in {
        "the first call, which compiles the instance": first,
        "a later call, which checks the timetable": again,
        "the days and all their figures": timed(lambda: study.simulate(timetable)),
    }.items():
        value = f"dly {ours.dly:.1f} ± {ours.error:.1f} s"
        print(f"  {label}: {value} in {seconds:.3f} s, 1/{reference / seconds:.0f}")


def search(name: str, objective: str, seconds: float, seed: int) -> None:
    """The front's best timetable in the objective, of those with no more travel time than the known one."""
    instance, known = load(name)
    result = atmo.solve(
        instance, objectives=["ttt", objective], time=seconds, seed=seed, workers=1, start=known
    )
    limit, sign = atmo.check_timetable(instance, known).values.ttt, -1 if objective == "st" else 1
    best = min(
        (one for one in result.front if one.values.ttt <= limit),
        key=lambda one: sign * getattr(one.values, objective),
    )
    before, after = (
        referee.simulate(*for_referee(instance, one), REFEREE_DAYS, REFEREE_SEED)
        for one in (known, best.timetable)
    )
    print(
        f"{Path(name).stem}, ttt,{objective}:",
        f"dly {before['dly']:.1f} -> {after['dly']:.1f} s ({after['dly'] / before['dly'] - 1:+.0%}),",
        f"within 3 min {before['punctual']:.1%} -> {after['punctual']:.1%},",
        f"ttt {best.values.ttt / limit - 1:+.2%}, st {best.values.st} s, in {result.seconds:.0f} s",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=["speed", "search"])
    parser.add_argument("instances", nargs="+")
    parser.add_argument("--objectives", nargs="+", default=["dly", "st"], choices=["dly", "st"])
    parser.add_argument("--time", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--cpu-time", action="store_true", help="count the budget in CPU time, on a busy machine"
    )
    options = parser.parse_args()
    cpu_clock = mock.patch("atmo.runtime.budget.time", SimpleNamespace(monotonic=time.process_time))
    with cpu_clock if options.cpu_time else contextlib.nullcontext():
        for name in options.instances:
            if options.part == "speed":
                speed(name)
            for objective in options.objectives if options.part == "search" else ():
                search(name, objective, options.time, options.seed)


if __name__ == "__main__":
    main()
