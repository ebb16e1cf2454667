import pytest
from hypothesis import given, settings

from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.compiled.lone_times import lone_travel_times
from atmo.timetabling.compiled.schedules import to_schedule, to_timetable
from tests.instances import example_data
from tests.timetabling.solving import context_of, judged, shuttle, with_or_without_planning_fields

pytestmark = [pytest.mark.kernels, pytest.mark.filterwarnings("ignore::atmo.InputWarning")]


@settings(max_examples=4 * settings().max_examples)
@given(with_or_without_planning_fields(max_groups=5, max_count=3, max_calls=5))
def test_the_kernels_values_equal_the_checkers(case):
    instance, context = context_of(case[0])
    given_schedule = to_schedule(instance, context.problem, case[1])
    assert sorted(to_timetable(instance, given_schedule).rows) == sorted(case[1].rows)
    for schedule in (given_schedule, context.problem.lone_schedule):
        found, wanted = evaluate(context.problem, schedule), judged(instance, schedule)
        assert found.by_name() == pytest.approx(wanted.by_name(), abs=2e-3)


def test_a_train_alone_passes_where_that_is_quicker():
    instance, context = context_of(example_data())
    assert lone_travel_times(instance, context.problem).tolist() == [360 + 450] * 4


def test_windows_can_force_a_train_alone_to_be_slow():
    data = shuttle([("up", "AB", [0, 60], {})])
    data["groups"][0]["calls"][1]["arrival"] = [700, 900]
    instance, context = context_of(data)
    assert lone_travel_times(instance, context.problem).tolist() == [640]


def test_a_visit_is_compared_only_with_trains_near_in_time():
    _, context = context_of(shuttle([("up", "AB", [0, 60], {"count": 200, "period": 3600})]))
    visits = context.problem.visits
    assert (visits.end_at_location - visits.first_at_location).max() == 1
    assert (visits.end_on_section - visits.first_on_section).max() == 1
