"""The times within reach of a lone train, against trying every second."""

import random
from collections import Counter

import pytest

from atmo.errors import InputError
from atmo.formats.instance_file import parse_instance
from atmo.timetabling.checker.verdict import check_timetable
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.routes import resolve_routes
from atmo.timetabling.model.timetable import Row, Timetable
from atmo.timetabling.model.windows import NoPathError, freedom_alone, train_shifts
from tests.instances import example_data, random_case

HORIZON = 70


def visits_at(here, shift):
    """Every (arrival, departure, track, mode) that the call's own rules allow."""
    (earliest, latest), (soonest, last) = (
        span or (0, HORIZON) for span in (here.call.arrival, here.call.departure)
    )
    return [
        (arrival, arrival + dwell, track, mode)
        for mode in here.modes
        for dwell in (range(here.dwell[0], here.dwell[1] + 1) if mode == "stop" else [0])
        for arrival in range(earliest, latest + 1)
        if soonest <= arrival + dwell <= last and not (arrival + dwell + shift) % here.resolution
        for track in here.tracks
    ]


def can_run(route, here, leaving, reaching):
    taken = reaching[0] - leaving[1]
    if not 0 <= taken < 20:
        return False
    extras = leaving[2].extra_for(here.leg.stock) + reaching[2].extra_for(here.leg.stock)
    low = max(here.leg.run.time[leaving[3][0] + reaching[3][0]] + extras, here.call.min_run)
    return low <= taken <= (low + route.group.run_slack if here.call.max_run is None else here.call.max_run)


def visits_on_some_path(route, shift):
    layers = [visits_at(here, shift) for here in route.calls]
    legs = list(enumerate(route.calls[:-1]))
    for at, here in legs:
        layers[at + 1] = [
            to for to in layers[at + 1] if any(can_run(route, here, one, to) for one in layers[at])
        ]
    for at, here in reversed(legs):
        layers[at] = [
            one for one in layers[at] if any(can_run(route, here, one, to) for to in layers[at + 1])
        ]
    return layers


@pytest.mark.parametrize("fields", [(), ["resolution"]])
def test_windows_are_exactly_as_tight_as_brute_force_finds(fields):
    outcomes = Counter()
    for seed in range(150):
        rng = random.Random(seed)
        data, _ = random_case(rng, max_groups=1, types=["movable"], fields=fields)
        rank = seed % 3 if fields else 0
        if rank:
            data["groups"][0] |= {"count": 3, "period": rng.randint(4, 9)}
        if seed % 2:
            rng.choice(data["groups"][0]["calls"])["arrival"] = rng.randint(0, 20)
        [route] = resolve_routes(Instance.model_validate(data))
        layers = visits_on_some_path(route, rank * route.group.period)
        outcomes[bool(layers[0])] += 1
        if not layers[0]:
            with pytest.raises(NoPathError):
                freedom_alone(route, rank=rank)
            continue
        freedom = freedom_alone(route, rank=rank)
        for event, spans in enumerate([freedom.arrivals, freedom.departures]):
            times = [[visit[event] for visit in layer] for layer in layers]
            assert spans == [(min(some), max(some)) for some in times], seed
    assert min(outcomes[True], outcomes[False]) > 20


def test_the_quick_path_breaks_no_rule_for_any_train():
    uneven = Counter()
    for seed in range(300):
        rng = random.Random(seed)
        data, _ = random_case(rng, max_groups=1, max_calls=6, fields=["resolution"][: seed % 3])
        if seed % 3 == 2:
            data["groups"][0] |= {"count": 4, "period": rng.randint(5, 20), "tolerance": 3}
        try:
            instance = parse_instance(data)
        except InputError as error:
            uneven["is no multiple of the resolution" in str(error) and "refused"] += 1
            continue
        [route] = resolve_routes(instance)
        uneven["absorbed"] += train_shifts(route)[-1] != (route.group.count - 1) * route.group.period
        freedom, rows = freedom_alone(route), []
        for train, shift in enumerate(train_shifts(route), 1):
            for here, options, step in zip(route.calls, freedom.options, freedom.path, strict=True):
                option, times = options[step.option], (step.arrival + shift, step.departure + shift)
                mode = "stop" if option.stop else "pass"
                rows.append(Row(route.group.id, train, here.location.id, *times, option.tracks[0].id, mode))
        assert not check_timetable(instance, Timetable(tuple(rows))).faults, seed
    assert set(uneven) == {"refused", "absorbed"}
    assert min(uneven.values()) > 5


def test_the_example_by_hand():
    [route] = resolve_routes(parse_instance(example_data()))
    start = 7 * 3600
    slowest = 1200 + (390 + 20 + 120) + 300 + (450 + 20 + 120)
    assert freedom_alone(route).arrivals[-1] == (start + 360 + 450, start + slowest)
