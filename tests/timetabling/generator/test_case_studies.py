from collections import Counter

import pytest

import atmo


def test_the_oslo_node_has_the_trains_of_table_8():
    half, whole = (atmo.generate(name, window=20) for name in ("oslo-full", "oslo-full-day"))
    trains = Counter()
    for group in atmo.parse_instance(half.data).groups:
        trains[group.calls[0].location, group.calls[-1].location] += group.count
    assert (trains.total(), trains["Oslo S", "Drammen"], trains["Skien", "Oslo S"]) == (248, 41, 11)
    assert sum(group.count for group in whole.instance.groups) == 496
    assert atmo.check_timetable(whole.instance, whole.timetable).passes


def test_the_oslo_node_has_the_papers_train_km():
    instance = atmo.generate("oslo-full", window=20).instance
    km = {location.id: location.km for location in instance.locations}
    # Both routes to Asker are equally long, so a journey is as long as its ends lie apart.
    journeys = [(group.count, group.calls[0].location, group.calls[-1].location) for group in instance.groups]
    assert sum(count * abs(km[a] - km[b]) for count, a, b in journeys) == pytest.approx(20_775, rel=0.01)


def test_the_bergen_study_has_37_optional_freight_trains():
    made = atmo.generate("bergen", window=90)
    optional = [group for group in atmo.parse_instance(made.data).groups if group.type == "optional"]
    assert Counter(group.category for group in optional) == {"FR": 37}
    assert len({(row.group, row.train) for row in made.timetable.rows}) == 40
