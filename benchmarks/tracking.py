"""Whether MLflow keeps up with 64 cores of runs of 10 s, and what sending a run costs.

python -m benchmarks.tracking

No solver runs. Made-up results of a timetabling run's size enter a journal at that rate, 64 at a time.
"""

import random
import tempfile
import time

from atmo.campaign.runs import Conditions, Record
from atmo.campaign.scoring import Plan
from atmo.campaign.store import drive
from atmo.campaign.tracking.mirror import Mirror
from atmo.contract import Objective, Outcome, Point
from atmo.runtime.machine import hardware, versions
from atmo.timetabling.parameters import Parameters
from benchmarks.quality_tables import print_table

_CORES, _SECONDS = 64, 10.0
_INSTANCES, _CONFIGS, _SEEDS = 4, ["a", "b", "c", "d"], list(range(24))
_OBJECTIVES = (Objective("ttt"), Objective("st", maximised=True))


def made_up(instance: str, config: str, seed: int) -> Record:
    """It has 20 points, 20 moments in its trace, and three curves of 100 iterations."""
    key = f"{instance} {config} {seed}"
    rng = random.Random(key)

    def front(gap: float) -> tuple[Point, ...]:
        return tuple(Point((step**2 + gap + rng.random(), step + rng.random())) for step in range(20))

    trace = tuple((moment / 2, front(20 - moment)) for moment in range(20))
    curves = {name: tuple((iteration, rng.random()) for iteration in range(1, 101)) for name in "xyz"}
    outcome = Outcome(front(0), (), _SECONDS, 100, trace=trace, curves=curves)
    parameters = Parameters.model_validate({}).model_dump(mode="json")
    conditions = Conditions(instance, config, seed, instance, "", parameters, _OBJECTIVES, _SECONDS, None, 1)
    return Record(key, conditions, outcome, started=time.time(), versions=versions(), hardware=hardware())


def main() -> None:
    instances = [f"line{number}" for number in range(_INSTANCES)]
    runs = [made_up(name, config, seed) for name in instances for seed in _SEEDS for config in _CONFIGS]
    keys = {name: [run.key for run in runs if run.conditions.instance == name] for name in instances}
    with tempfile.TemporaryDirectory() as folder, drive(folder) as store:
        mirror = Mirror(
            store, Plan("tracking", _CONFIGS, _SEEDS, keys), {name: len(keys[name]) for name in keys}
        )
        mirror.wait_ready()
        began, others = time.monotonic(), time.process_time() - time.thread_time()
        for number, run in enumerate(runs):
            time.sleep(max(0, began + (1 + number // _CORES) * _SECONDS - time.monotonic()))
            store.add(run)
            mirror.ended(run.conditions.instance)
        ended = time.monotonic()
        trouble = mirror.finish()
        behind, cost = time.monotonic() - ended, time.process_time() - time.thread_time() - others
    assert trouble is None, trouble
    print_table(
        ["Runs", "CPU a run, ms", "Behind at the end, s"],
        [[len(runs), f"{1000 * cost / len(runs):.0f}", f"{behind:.1f}"]],
    )


if __name__ == "__main__":
    main()
