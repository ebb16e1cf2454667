"""No method of the bound ever proves more than the optimum of a tiny instance."""

import random
from collections import Counter
from contextlib import suppress

import pytest

from atmo.errors import InputError
from atmo.formats.instance_file import parse_instance
from atmo.milp.limits import Limits
from atmo.runtime.budget import Clock
from atmo.timetabling.bounds.parts import bound_part, solve_exactly
from atmo.timetabling.bounds.proof import Proof
from atmo.timetabling.bounds.subsets import follow_conflicts, follow_neighbours
from atmo.timetabling.compiled.lone_times import time_alone
from atmo.timetabling.compiled.prepared import prepared
from atmo.timetabling.compiled.schedules import to_schedule
from tests.instances import random_case
from tests.timetabling.brute_force import TooManyError, passing_timetables

FIELDS = (), ("links",), ("closures", "crossing"), ("resolution",), ("links", "closures", "resolution")
# In few random cases can all trains run, but not as if alone. These are such seeds.
WITH_A_LOSS = 3, 46, 71, 93, 142, 157, 209, 272, 302, 309, 343, 387, 471, 476, 548, 616, 877, 989, 1097, 1347

pytestmark = pytest.mark.filterwarnings("ignore::atmo.errors.InputWarning")


def meeting_trains(seed):
    """Random data in which trains have little choice of when to start, but can wait on the way."""
    rng = random.Random(seed)
    data, timetable = random_case(rng, 3, 2, 3, min_groups=2, fields=FIELDS[seed % len(FIELDS)])
    for group in (one for one in data["groups"] if one.get("type") != "fixed"):
        rows = [row for row in timetable.rows if row.group == group["id"] and row.train == 1]
        for call, row in zip(group["calls"], rows, strict=True):
            for key in ("arrival", "departure", "min_run", "max_run"):
                call.pop(key, None)
            if row in (rows[0], rows[-1]):
                call |= {"dwell": 0, "tracks": [row.track]}
            else:
                call |= {"dwell": [rng.randint(0, 1), 8], "mode": rng.choice(["stop", "either"])}
        group["calls"][0]["departure"] = [rows[0].departure, rows[0].departure + rng.randint(0, 1)]
        if rng.random() < 0.3:
            group["calls"][-1]["arrival"] = [rows[-1].arrival + rng.randint(0, 2), 99]
        group["run_slack"] = 2 if len(rows) > 2 else 12
    for link in data.get("links", ()):
        link["time"] = [link["time"][0] + rng.randint(0, 3), link["time"][1] + 9]
    return data


def solved_case(seed):
    """The instance, its optimum and its slowest timetable, if it has any and brute force can tell."""
    with suppress(TooManyError, InputError, StopIteration):
        instance = parse_instance(meeting_trains(seed))
        needed = {
            (group.id, rank + 1)
            for group in instance.groups
            for rank in range(group.count * (group.type != "optional"))
        }
        if needed:
            optimum = next(passing_timetables(instance, needed))[0]
            return instance, optimum, next(passing_timetables(instance, needed, slowest_first=True))[1]
    return None


def by_subsets(proof):
    for _ in range(5):
        list(follow_neighbours(proof, 100_000))
        list(follow_conflicts(proof, 100_000))
        proof.solve_master()


def by_linear_program(proof):
    bound_part(proof, proof.must_run.nonzero()[0].tolist(), None)


def by_integer_program(proof):
    bound_part(proof, proof.must_run.nonzero()[0].tolist(), Clock(None))


def by_exact_model(proof):
    solve_exactly(proof, "highs", Limits())


def check_methods(seeds, methods):
    """Count the cases in which time must be lost, and those in which each method proves how much."""
    proved = Counter()
    for instance, optimum, slowest in filter(None, map(solved_case, seeds)):
        _, problem, lone_times = prepared(instance)
        loss = optimum - time_alone(problem, lone_times)
        proved["cases"] += loss > 0
        for method in methods:
            proof = Proof(problem, lone_times, 0)
            proof.adopt(to_schedule(instance, problem, slowest))
            method(proof)
            assert proof.least_loss <= loss + 1e-9 <= proof.lost.sum() + 2e-9
            proved[method] += loss > 0 and proof.least_loss == pytest.approx(loss)
    return proved


def test_no_bound_exceeds_the_optimum():
    check_methods(range(60), [by_subsets, by_linear_program])


def test_most_bounds_meet_the_optimum_where_time_must_be_lost():
    proved = check_methods(WITH_A_LOSS, [by_subsets, by_linear_program, by_integer_program, by_exact_model])
    assert proved[by_exact_model] == proved["cases"] == len(WITH_A_LOSS)
    assert proved[by_subsets] > 0.6 * proved["cases"]
    assert proved[by_integer_program] >= proved[by_linear_program] > 0
