from itertools import pairwise

from hypothesis import given

from atmo.formats.instance_file import parse_instance
from atmo.report.corridors import Corridor, find_corridors
from tests.instances import small_instances
from tests.report.results import RUN, network, network_data


def ways(instance):
    return ["".join(corridor.locations) for corridor in find_corridors(instance)]


def assert_every_run_is_shown(instance):
    corridors = find_corridors(instance)
    shown = {frozenset(pair) for corridor in corridors for pair in pairwise(corridor.locations)}
    shown |= {frozenset([place]) for corridor in corridors for place in corridor.locations}
    for group in instance.groups:
        assert {frozenset((a.location, b.location)) for a, b in pairwise(group.calls)} <= shown
    for corridor in corridors:
        assert len(set(corridor.locations)) == len(corridor.positions) == len(corridor.tracks) + 1
        assert all(a < b for a, b in pairwise(corridor.positions))
    assert len({corridor.name for corridor in corridors}) == len(corridors)


def test_a_line_is_one_corridor_in_the_order_of_its_km_even_if_no_train_runs_its_length():
    instance = network({"x": "DC", "y": "CBA"}, km={"A": 0, "B": 4, "C": 9, "D": 20}, double=["AB"])
    assert find_corridors(instance) == [Corridor("A – D", tuple("ABCD"), (0, 4, 9, 20), True, (2, 1, 1))]


def test_without_km_run_times_space_the_locations():
    [corridor] = find_corridors(network({"x": "ABC"}))
    assert (corridor.positions, corridor.by_km) == ((0, RUN, 2 * RUN), False)


def test_a_branch_that_counts_from_its_own_zero_is_spaced_by_run_times():
    instance = network({"x": "ABCE", "y": "ABD"}, km={"A": 0, "B": 10, "C": 20, "E": 30, "D": 3})
    assert [corridor.by_km for corridor in find_corridors(instance)] == [True, False]


def test_each_branch_has_a_corridor_and_the_busiest_comes_first():
    assert ways(network({"x": "ABC", "y": "ABD", "z": "DBA"})) == ["ABD", "ABC"]


def test_a_detour_that_would_cut_most_trains_in_two_does_not_come_first():
    routes = {f"main{n}": "ABCFG" for n in range(5)} | {f"branch{n}": "ABCDE" for n in range(3)}
    assert ways(network(routes | {"odd": "ABCDEFG"}))[0] == "ABCFG"


def test_a_reversing_train_is_cut_where_it_turns():
    assert ways(network({"x": "ABCBD"})) == ["ABC", "CBD"]


def test_a_ring_is_shown_whole():
    assert_every_run_is_shown(network({"x": "ABCDA"}))


def test_a_turning_loop_away_from_every_other_train_has_a_corridor():
    data = network_data({"x": "AB", "y": "CC"})
    data["sections"][1]["one_way"] = True
    assert ways(parse_instance(data)) == ["AB", "C"]


def test_two_ways_between_the_same_ends_are_told_apart():
    names = [corridor.name for corridor in find_corridors(network({"x": "ABCDE", "y": "ABFDE"}))]
    assert names == ["A – E", "A – E via F"]


@given(small_instances())
def test_every_run_of_a_random_instance_is_shown(data):
    assert_every_run_is_shown(parse_instance(data))


def test_every_run_around_oslo_is_shown(real_line):
    assert_every_run_is_shown(parse_instance(real_line("oslo")))
