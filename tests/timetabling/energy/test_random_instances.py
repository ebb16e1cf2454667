"""Curves and passengers in every solver, against the checker."""

import os
import random

import pytest

import atmo
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.compiled.schedules import to_schedule
from tests.instances import random_case, with_energy
from tests.timetabling.solving import context_of, judged

pytestmark = [pytest.mark.kernels, pytest.mark.filterwarnings("ignore::atmo.InputWarning")]
SEEDS = range(4 if os.environ.get("NUMBA_DISABLE_JIT") else 25)


def cases():
    for rng in map(random.Random, SEEDS):
        data, timetable = random_case(rng)
        yield with_energy(rng, data), timetable


def test_the_kernels_values_equal_the_checkers():
    for data, timetable in cases():
        instance, context = context_of(data)
        schedule = to_schedule(instance, context.problem, timetable)
        found, wanted = evaluate(context.problem, schedule), judged(instance, schedule)
        assert found.by_name() == pytest.approx(wanted.by_name(), abs=2e-3)


@pytest.mark.parametrize(
    ("config", "changes"),
    [("default", {"walk_moves": 20}), ("best", {"n_ants": 2}), ("eett", {"population": 6, "blends": 5})],
)
def test_no_solver_breaks_a_rule_or_a_lock_or_ends_worse_than_its_start(config, changes):
    for data, start in cases():
        instance = atmo.parse_instance(data)
        measure = "ptt" if any(group.demand for group in instance.groups) else "ttt"
        options = {"config": config, "changes": changes, "iterations": 2, "workers": 1}
        result = atmo.solve(instance, start=start, objectives=["ec", measure], **options)
        assert result.failure is None
        assert min((one.values.cfl, one.values.ec) for one in result.front) <= (
            result.start.values.cfl,
            result.start.values.ec,
        )
