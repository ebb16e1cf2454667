"""The quickest way along a route, for a train that has the network to itself."""

from typing import NamedTuple

from atmo.runtime.memo import remember_last
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.routes import Route, resolve_routes
from atmo.timetabling.model.windows import Freedom, Option, call_options, freedom_alone, run_span


class _Reached(NamedTuple):
    """The quickest way to leave a call with one of its options."""

    time: int
    option: Option
    run: int = 0
    dwell: int = 0
    before: "_Reached | None" = None


class LoneRun(NamedTuple):
    """A group's first train, with its `quickest_durations` and its `freedom_alone`."""

    route: Route
    quickest: list[int]
    freedom: Freedom


@remember_last
def lone_runs(instance: Instance) -> list[LoneRun]:
    """In the order of the groups."""
    return [LoneRun(one, quickest_durations(one), freedom_alone(one)) for one in resolve_routes(instance)]


def quickest_durations(route: Route) -> list[int]:
    """The first run, the dwell after it, and so on to the last run. The windows are left aside."""
    reached = [_Reached(0, option) for option in call_options(route, 0)]
    for position in range(1, len(route.calls)):
        ways = (_go_on(route, position, reached, option) for option in call_options(route, position))
        reached = [way for way in ways if way]
    way, backwards = min(reached, key=lambda way: way.time), []
    while way.before:
        backwards += [way.dwell, way.run]
        way = way.before
    return backwards[:0:-1]


def _go_on(route: Route, position: int, reached: list[_Reached], option: Option) -> _Reached | None:
    dwell = option.dwell[0] if position + 1 < len(route.calls) else 0
    runs = ((before, *run_span(route, position - 1, before.option, option)) for before in reached)
    ways = (
        _Reached(one.time + low + dwell, option, low, dwell, one) for one, low, high in runs if low <= high
    )
    return min(ways, key=lambda way: way.time, default=None)
