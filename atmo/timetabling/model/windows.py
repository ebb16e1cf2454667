"""When a train can be at each call if it has the network to itself."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import NamedTuple

from atmo.timetabling.model.instance import EVENTS, LATEST_TIME, Event, Track
from atmo.timetabling.model.routes import Route

Span = tuple[int, int]
Times = list[Span]  # sorted and disjoint; choices of track and mode can leave holes
Spend = Callable[[int], None]


class Option(NamedTuple):
    """One way to make a call: a mode, and a class of tracks that cost the same extra run time."""

    stop: bool
    tracks: tuple[Track, ...]
    extra_before: int
    extra_after: int
    dwell: Span


class Step(NamedTuple):
    option: int
    arrival: int
    departure: int


@dataclass(frozen=True)
class Freedom:
    """The options of each call, the tightest windows that lose no path, and one quick path."""

    options: list[list[Option]]
    arrivals: list[Span]
    departures: list[Span]
    path: list[Step]


class NoPathError(Exception):
    """The call at `position` cannot keep its `event` window; `possible` holds the times within reach."""

    def __init__(self, position: int, event: str, possible: Times) -> None:
        super().__init__(position, event, possible)
        self.position, self.event, self.possible = position, event, possible


def call_options(route: Route, position: int) -> list[Option]:
    here = route.calls[position]
    inward, onward = route.calls[position - 1].leg if position else None, here.leg
    classes: dict[tuple[int, int], list[Track]] = {}
    for track in here.tracks:
        extras = (
            track.extra_for(inward.stock) if inward else 0,
            track.extra_for(onward.stock) if onward else 0,
        )
        classes.setdefault(extras, []).append(track)
    dwells = {"pass": (0, 0), "stop": here.dwell}
    if route.group.type == "fixed":
        given = _window(route, position, "departure", 0)[0] - _window(route, position, "arrival", 0)[0]
        dwells = dict.fromkeys(dwells, (given, given))
    return [
        Option(mode == "stop", tuple(tracks), before, after, dwells[mode])
        for mode in here.modes
        for (before, after), tracks in classes.items()
    ]


def run_span(route: Route, position: int, leaving: Option, reaching: Option) -> Span:
    """The shortest and longest run from the call at `position` to the next. It may be empty."""
    here = route.calls[position]
    assert here.leg is not None
    if route.group.type == "fixed":
        given = _window(route, position + 1, "arrival", 0)[0] - _window(route, position, "departure", 0)[0]
        return given, given
    event: Event = EVENTS[2 * leaving.stop + reaching.stop]
    low = max(here.leg.run.time[event] + leaving.extra_after + reaching.extra_before, here.call.min_run)
    return low, low + route.group.run_slack if here.call.max_run is None else here.call.max_run


def freedom_alone(route: Route, not_before: int = 0, spend: Spend = lambda spans: None) -> Freedom:
    """Propagate the first train's windows forwards and backwards, exactly. Raises `NoPathError`.

    With little slack, each choice of track or mode can double the holes in the times within reach.
    So `spend` is told how many spans each step is about to handle, and may stop the work by raising.
    """
    options = [call_options(route, position) for position in range(len(route.calls))]
    spend(sum(len(here) * len(there) for here, there in pairwise(options)))
    runs = [
        [[run_span(route, position, leaving, reaching) for leaving in here] for reaching in there]
        for position, (here, there) in enumerate(pairwise(options))
    ]
    arrivals, departures = _forwards(route, options, runs, not_before, spend)
    for position in reversed(range(len(options))):
        if position < len(runs):
            spend(len(options[position]) * sum(map(len, arrivals[position + 1])))
        for index, option in enumerate(options[position]):
            if position < len(runs):
                onward = zip(arrivals[position + 1], runs[position], strict=True)
                useful = _union(_earlier(times, spans[index]) for times, spans in onward)
                departures[position][index] = _common(departures[position][index], useful)
            useful = _earlier(departures[position][index], option.dwell)
            arrivals[position][index] = _common(arrivals[position][index], useful)
    return Freedom(
        options,
        [_hull(times) for times in arrivals],
        [_hull(times) for times in departures],
        _quick_path(options, runs, arrivals, departures),
    )


def _forwards(
    route: Route, options: list[list[Option]], runs: list[list[list[Span]]], not_before: int, spend: Spend
) -> tuple[list[list[Times]], list[list[Times]]]:
    def keep(position: int, event: str, possible: list[Times]) -> list[Times]:
        window = [_window(route, position, event, not_before)]
        kept = [_common(times, window) for times in possible]
        if not any(kept):
            raise NoPathError(position, event, _union(possible))
        return kept

    arrivals: list[list[Times]] = []
    departures: list[list[Times]] = []
    for position, choices in enumerate(options):
        reached = [[(not_before, LATEST_TIME)] for _ in choices]
        if position:
            spend(len(choices) * sum(map(len, departures[-1])))
            reached = [_union(map(_later, departures[-1], spans)) for spans in runs[position - 1]]
        arrivals.append(keep(position, "arrival", reached))
        left = [_later(times, option.dwell) for times, option in zip(arrivals[-1], choices, strict=True)]
        departures.append(keep(position, "departure", left))
    return arrivals, departures


def _quick_path(
    options: list[list[Option]],
    runs: list[list[list[Span]]],
    arrivals: list[list[Times]],
    departures: list[list[Times]],
) -> list[Step]:
    """End as early as possible, and from there go back in the shortest steps."""
    departure, index = min((times[0][0], index) for index, times in enumerate(departures[-1]) if times)
    path = []
    for position in reversed(range(len(options))):
        before = _earlier([(departure, departure)], options[position][index].dwell)
        arrival = _common(arrivals[position][index], before)[-1][1]
        path.append(Step(index, arrival, departure))
        if position:
            ways = zip(departures[position - 1], runs[position - 1][index], strict=True)
            starts = [_common(times, _earlier([(arrival, arrival)], span)) for times, span in ways]
            index = max((at for at, times in enumerate(starts) if times), key=lambda at: starts[at][-1][1])
            departure = starts[index][-1][1]
    return path[::-1]


def _window(route: Route, position: int, event: str, not_before: int) -> Span:
    window: Span | None = getattr(route.calls[position].call, event)
    return window or (not_before, LATEST_TIME)


def _later(times: Times, by: Span) -> Times:
    if by[0] > by[1]:
        return []
    if len(times) == 1:
        return [(times[0][0] + by[0], times[0][1] + by[1])]
    return _union([[(low + by[0], high + by[1]) for low, high in times]])


def _earlier(times: Times, by: Span) -> Times:
    return _later(times, (-by[1], -by[0]))


def _union(sets: Iterable[Times]) -> Times:
    merged: Times = []
    for span in sorted(chain.from_iterable(sets)):
        if not merged or span[0] > merged[-1][1] + 1:
            merged.append(span)
        elif span[1] > merged[-1][1]:
            merged[-1] = (merged[-1][0], span[1])
    return merged


def _common(ones: Times, others: Times) -> Times:
    if len(ones) == 1 == len(others):  # nearly always
        [(low, high)], [(start, end)] = ones, others
        return (
            [(low if low > start else start, high if high < end else end)]
            if low <= end and start <= high
            else []
        )
    shared: Times = []
    one = other = 0
    while one < len(ones) and other < len(others):
        low, high = max(ones[one][0], others[other][0]), min(ones[one][1], others[other][1])
        if low <= high:
            shared.append((low, high))
        if ones[one][1] < others[other][1]:
            one += 1
        else:
            other += 1
    return shared


def _hull(sets: Sequence[Times]) -> Span:
    whole = _union(sets)
    return whole[0][0], whole[-1][1]
