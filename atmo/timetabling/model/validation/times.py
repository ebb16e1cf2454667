"""A group's times: those it must give, and whether a train alone can keep them. Paths start at the group."""

from collections.abc import Iterator

from atmo.timetabling.model.clock_times import format_durations, format_span, format_time
from atmo.timetabling.model.instance import LATEST_TIME, Group, Instance
from atmo.timetabling.model.routes import Route
from atmo.timetabling.model.validation.flaw import Flaw
from atmo.timetabling.model.windows import (
    NoPathError,
    Span,
    Times,
    UnevenPeriodError,
    call_options,
    freedom_alone,
    run_span,
)

# Spans of time that all groups together may take to propagate. Real lines take 5 to 20 for each call.
_BASE_EFFORT, _EFFORT_PER_CALL = 2_000_000, 100
_LIMIT = f"the limit of 31 days ({format_time(LATEST_TIME)})"


def time_field_flaws(group: Group) -> Iterator[Flaw]:
    if group.count > 1 and not group.period:
        yield Flaw(("period",), f"{group.count} trains need a period above 0, such as 3600 for hourly trains")
    if group.names and len(group.names) != group.count:
        text = f"there are {len(group.names)} for a count of {group.count}; give one name for each train"
        yield Flaw(("names",), text)
    if group.type == "fixed":
        yield from _fixed_time_flaws(group)
    elif not any(call.arrival or call.departure for call in group.calls):
        yield Flaw((), 'no call has a window; give one, such as departure: ["07:00", "07:20"] at the first')


def _fixed_time_flaws(group: Group) -> Iterator[Flaw]:
    latest = 0
    for position, call in enumerate(group.calls):
        for event, span in {"arrival": call.arrival, "departure": call.departure}.items():
            path = ("calls", position, event)
            if span is None:
                yield Flaw(path, "missing; a fixed group gives an arrival and a departure at every call")
            elif span[0] != span[1]:
                yield Flaw(path, "a fixed group gives one time, not a window; or make the group movable")
            else:
                if span[0] < latest:
                    text = f"{format_time(span[0])} goes back in time from {format_time(latest)}"
                    yield Flaw(path, f"{text}; after midnight, hours go on past 24")
                latest = span[0]


class _TooIntricateError(Exception):
    pass


class TimeCheck:
    def __init__(self, instance: Instance) -> None:
        calls = sum(len(group.calls) for group in instance.groups)
        self._effort_left = _BASE_EFFORT + _EFFORT_PER_CALL * calls

    def flaws(self, route: Route) -> Iterator[Flaw]:
        group = route.group
        try:
            freedom = freedom_alone(route, spend=self._spend)
            if group.count > 1 and freedom.arrivals[0][0] == 0:
                # Later trains are not held back by time 0, so their times can take more effort.
                freedom_alone(route, -group.count * group.period, self._spend)
        except NoPathError as error:
            yield _no_path(route, error)
        except UnevenPeriodError:
            text = f"{group.period} s is no multiple of the resolution of {group.resolution} s"
            fix = f"a tolerance of {group.resolution - 1} s at every call and windows wide enough for it"
            yield Flaw(("period",), f"{text}; change one of them, or give the group {fix}")
        except _TooIntricateError:
            text = "its tracks, modes and run times combine in too many ways"
            yield Flaw((), f"{text}; raise run_slack, or use fewer different extra_run_time values", "effort")
        else:
            windows = [span[1] for call in group.calls for span in (call.arrival, call.departure) if span]
            latest = max(*windows, freedom.path[-1].departure) + (group.count - 1) * group.period
            if latest > LATEST_TIME:
                yield Flaw(
                    ("count",), f"train {group.count} would run at {format_time(latest)}, past {_LIMIT}"
                )

    def _spend(self, spans: int) -> None:
        self._effort_left -= spans
        if self._effort_left < 0:
            raise _TooIntricateError


def _no_path(route: Route, error: NoPathError) -> Flaw:
    position, here = error.position, route.calls[error.position]
    if not error.possible:
        return _no_run(route, position - 1)
    if error.event == "resolution":
        text = f"even alone, it can only depart {_within_reach(error.possible, (0, 0))}"
        fix = "Widen a window or the dwell, allow more run_slack, or lower the group's resolution"
        return Flaw(("calls", position), f"{text}, which is no multiple of {here.resolution} s. {fix}")
    window: Span | None = getattr(here.call, error.event)
    if window is None:
        return Flaw(("calls", position), f"the train would get here after {_LIMIT}")
    verb = "arrive" if error.event == "arrival" else "depart"
    fix = "Move or widen this window, or an earlier one"
    if window[0] > error.possible[0][0]:
        fix += ", or allow a longer dwell or more run_slack"
    if error.event == "departure":
        dwell = here.dwell if "stop" in here.modes else (0, 0)
        fix += f" (a {here.modes[-1]} here takes {format_durations(dwell)})"
    text = f"no train can keep {format_span(window)}: even alone, it can only {verb}"
    return Flaw(("calls", position, error.event), f"{text} {_within_reach(error.possible, window)}. {fix}")


def _no_run(route: Route, position: int) -> Flaw:
    call, end = route.calls[position].call, route.calls[position + 1].location.id
    shortest = min(
        run_span(route, position, leaving, reaching)[0]
        for leaving in call_options(route, position)
        for reaching in call_options(route, position + 1)
    )
    text = f"{call.max_run} s is too short for the run to {end}"
    if call.max_run is not None and shortest > call.max_run:
        text += f", which takes at least {shortest} s"
    else:
        text += " from the tracks and modes that the windows leave"
    return Flaw(("calls", position, "max_run"), text)


def _within_reach(possible: Times, window: Span) -> str:
    """The times within reach that lie nearest to the window, on either side."""
    before = [span for span in possible if span[1] < window[0]]
    after = possible[len(before) :]
    near = [
        f"from {format_time(span[0])} on" if span[1] >= LATEST_TIME else f"at {format_span(span)}"
        for span in before[-1:] + after[:1]
    ]
    return " or ".join(near) + (", or further from it" if len(possible) > len(near) else "")
