"""A solver as a program: random search over the times at which the groups of trains set out."""

import argparse
import itertools
import math
import random
import time

import atmo

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("instance")
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--time", type=float, default=math.inf)
parser.add_argument("--iterations", type=int)
parser.add_argument("--out", required=True)
parser.add_argument("--minutes", type=int, default=20, help="the most that a group is put off")
options = parser.parse_args()

rng, deadline = random.Random(options.seed), time.monotonic() + options.time
instance = atmo.load_instance(options.instance)
alone, best = atmo.timetable_alone(instance), (math.inf, 0)
for number in itertools.islice(itertools.count(), options.iterations):
    late = {group.id: 60 * rng.randint(0, options.minutes) * (number > 0) for group in instance.groups}
    shifted = ((row, late[row.group]) for row in alone.rows)
    trial = atmo.Timetable(
        tuple(row._replace(arrival=row.arrival + by, departure=row.departure + by) for row, by in shifted)
    )
    verdict = atmo.check_timetable(instance, trial)
    if not verdict.faults and (verdict.values.cfl, -verdict.values.st) < best:
        best = verdict.values.cfl, -verdict.values.st
        atmo.save_timetable(trial, f"{options.out}/{number}.csv")
    if time.monotonic() > deadline:
        break
