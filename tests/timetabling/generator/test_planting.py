from atmo.timetabling.generator.lines import Service, Stock
from atmo.timetabling.generator.network import LocationSpec, SectionSpec
from atmo.timetabling.generator.planting import Occupancy, PlantedCall
from atmo.timetabling.generator.traffic import CallSpec, GroupSpec

# Ten minutes a section, with nothing lost by stopping.
STOCK = Stock("emu", speed=60, starting=0, stopping=0, loop=0, climbing=0, energy=1)
LINKS = (SectionSpec("A", "B", 10, rise=0, slowness=1), SectionSpec("B", "C", 10, rise=0, slowness=1))


def spec(start, *, forward=True, loop=True, count=1, period=None):
    ends = [CallSpec(LocationSpec(name, 0, 2), (0, 0), may_pass=False) for name in "AC"]
    middle = CallSpec(LocationSpec("B", 0, 2), (30, 600)) if loop else CallSpec(LocationSpec("B", 0, 1))
    service = Service("R", STOCK, 1, (1, 1), period, 1, 0, 600, ends=(0, 2), hours=(0, 1))
    order = 1 if forward else -1
    return GroupSpec(
        "train", service, count, start, forward, (ends[0], middle, ends[1])[::order], LINKS[::order]
    )


def test_a_train_alone_leaves_when_it_likes_and_does_not_stop():
    assert Occupancy().plant(spec(3600)) == (
        PlantedCall(3600, 3600, track=1, stops=True),
        PlantedCall(4200, 4200, track=1, stops=False),
        PlantedCall(4800, 4800, track=1, stops=True),
    )


def test_an_opposing_train_waits_in_the_loop_for_the_crossing_time_on_both_sides():
    occupancy = Occupancy()
    occupancy.plant(spec(3600))
    assert occupancy.plant(spec(3300, forward=False))[1] == PlantedCall(4170, 4230, track=2, stops=True)


def test_without_a_loop_it_waits_at_its_origin_for_the_last_train_of_a_periodic_group():
    occupancy = Occupancy()
    occupancy.plant(spec(3600, loop=False, count=3, period=1800))
    assert occupancy.plant(spec(3300, forward=False, loop=False))[0].departure == 3600 + 2 * 1800 + 1200 + 30


def test_a_periodic_group_needs_room_for_its_later_trains_too():
    occupancy = Occupancy()
    occupancy.plant(spec(7200, loop=False))
    path = occupancy.plant(spec(3600, forward=False, loop=False, count=2, period=3600))
    assert path[0].departure == 7200 + 1200 + 30 - 3600


def test_a_group_that_fits_nowhere_takes_nothing():
    occupancy = Occupancy()
    occupancy.plant(spec(0, loop=False, count=20, period=1800))
    before = dict(occupancy.taken)
    assert occupancy.plant(spec(0, forward=False, loop=False, count=2, period=3600)) is None
    assert occupancy.taken == before
