import pytest
from hypothesis import assume, given, settings

from atmo.runtime.budget import Clock
from atmo.timetabling.refine import bound
from atmo.timetabling.refine.bound import prove_bound
from tests.instances import small_cases
from tests.timetabling.refine.cases import case_of, crossing, line


def lone_times(case):
    return [
        case.brute_force({(group.id, rank + 1)})[0].min() / group.priority
        for group in case.instance.groups
        for rank in range(group.count)
    ]


@settings(max_examples=30)
@given(small_cases(max_calls=3, min_groups=2))
def test_the_bound_lies_between_the_lone_times_and_the_optimum(drawn):
    case = case_of(*drawn)
    groups = [group for group in case.instance.groups for _ in range(group.count)]
    needed = {
        (group.id, rank + 1) for group in groups if group.type != "optional" for rank in range(group.count)
    }
    assume(needed)
    ttt, lone = case.brute_force(needed)[0], lone_times(case)
    alone = sum(
        group.priority * time for group, time in zip(groups, lone, strict=True) if group.type != "optional"
    )
    for visits in (1, 100):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(bound, "_FIRST_VISITS", visits)
            assert (
                alone <= prove_bound(case.pool(), case.schedule, lone, Clock(None)) <= min(ttt, default=1e9)
            )


@pytest.mark.parametrize(("seconds", "expected"), [(None, 1260), (600, 1260), (0, 1200)])
def test_a_crossing_must_cost_a_minute(seconds, expected):
    case = case_of(crossing())
    assert prove_bound(case.pool(), case.schedule, [600, 600], Clock(seconds)) == expected


def test_the_losses_of_clusters_add_up():
    times = range(1000, 20 * 5000, 5000)
    trains = [(f"{way}{time}", way, time) for time in times for way in ("ABC", "CBA")]
    case = case_of(line("ABC", trains))
    assert prove_bound(case.pool(), case.schedule, [600] * 40, Clock(600)) == 20 * 1260


def test_optional_trains_count_for_nothing():
    data = crossing()
    data["groups"][1]["type"] = "optional"
    case = case_of(data)
    assert prove_bound(case.pool(), case.schedule, [600, 600], Clock(None)) == 600
