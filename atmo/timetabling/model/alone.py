"""A timetable for a solver to begin with."""

from collections.abc import Iterator

from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.routes import Route, resolve_routes
from atmo.timetabling.model.timetable import Row, Timetable
from atmo.timetabling.model.windows import freedom_alone, train_shifts


def timetable_alone(instance: Instance) -> Timetable:
    """Every train, the optional ones too, on an early and quick path, as if it had the network to itself.

    The timetable breaks no hard rule, but its trains are likely to conflict.

    Examples
    --------
    >>> instance = atmo.load_instance("examples/tutorial/line.yaml")
    >>> atmo.check_timetable(instance, atmo.timetable_alone(instance)).faults
    ()
    """
    return Timetable(tuple(row for route in resolve_routes(instance) for row in _rows(route)))


def _rows(route: Route) -> Iterator[Row]:
    freedom = freedom_alone(route)
    for train, shift in enumerate(train_shifts(route), 1):
        for here, options, step in zip(route.calls, freedom.options, freedom.path, strict=True):
            option, times = options[step.option], (step.arrival + shift, step.departure + shift)
            yield Row(
                route.group.id,
                train,
                here.location.id,
                *times,
                option.tracks[0].id,
                "stop" if option.stop else "pass",
            )
