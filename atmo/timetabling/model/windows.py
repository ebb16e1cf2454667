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
    """The call at `position` cannot keep its `event` window; `possible` holds the times within reach.

    The event is `resolution` if those departures are in the window, but none is on the resolution.
    """

    def __init__(self, position: int, event: str, possible: Times) -> None:
        super().__init__(position, event, possible)
        self.position, self.event, self.possible = position, event, possible


class UnevenPeriodError(Exception):
    """The period is no multiple of the resolution, and the tolerance or the windows cannot make up for it."""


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
        given = _given(route, position, "departure") - _given(route, position, "arrival")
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
        given = _given(route, position + 1, "arrival") - _given(route, position, "departure")
        return given, given
    event: Event = EVENTS[2 * leaving.stop + reaching.stop]
    low = max(here.leg.run.time[event] + leaving.extra_after + reaching.extra_before, here.call.min_run)
    return low, low + route.group.run_slack if here.call.max_run is None else here.call.max_run


def train_shifts(route: Route) -> list[int]:
    """The seconds by which each train repeats the first one's path. Raises `UnevenPeriodError`.

    They are multiples of the period, unless that would take departures off the resolution.
    """
    group, resolution = route.group, max(here.resolution for here in route.calls)
    shifts = [rank * group.period for rank in range(group.count)]
    if not group.period % resolution:
        return shifts

    def rounded(time: int) -> int:
        return (time + resolution // 2) // resolution * resolution

    tolerance = min(here.tolerance for here in route.calls)
    # Rounding each train keeps all near their windows. Rounding the period needs less tolerance, but drifts.
    for tried in ([*map(rounded, shifts)], [rank * rounded(group.period) for rank in range(group.count)]):
        if all(abs(later - earlier - group.period) <= tolerance for earlier, later in pairwise(tried)):
            return tried
    raise UnevenPeriodError


def freedom_alone(
    route: Route, not_before: int = 0, spend: Spend = lambda spans: None, *, rank: int = 0
) -> Freedom:
    """Propagate a train's windows forwards and backwards, exactly.

    The train is the group's first, or that of a later `rank`, whose times are given less `rank` periods.
    Ranks differ only where the period is no multiple of the resolution. The first train's path, moved by
    `train_shifts`, keeps every train's own rules. Raises `NoPathError` or `UnevenPeriodError`.

    With little slack, each choice of track or mode can double the holes in the times within reach.
    So `spend` is told how many spans each step is about to handle, and may stop the work by raising.
    """
    period = route.group.period
    reach = _Reach(route, not_before, spend, shift=rank * period)
    repeated = reach
    if not rank and period % route.group.resolution:
        offsets = [shift - later * period for later, shift in enumerate(train_shifts(route))]
        try:
            repeated = _Reach(route, not_before, spend, room=(-min(offsets), max(offsets)))
        except NoPathError:
            raise UnevenPeriodError from None
    windows = ([_hull(times) for times in events] for events in (reach.arrivals, reach.departures))
    return Freedom(reach.options, next(windows), next(windows), repeated.quick_path())


class _Reach:
    """The arrivals and departures that lie on some path, for each call and each of its options.

    The resolution counts from `shift` seconds before time 0. Paths keep `room` seconds from the start and
    the end of each window.
    """

    def __init__(
        self, route: Route, not_before: int, spend: Spend, shift: int = 0, room: Span = (0, 0)
    ) -> None:
        self._route, self._not_before, self._spend = route, not_before, spend
        self._shift, self._room = shift, room
        self.options = [call_options(route, position) for position in range(len(route.calls))]
        spend(sum(len(here) * len(there) for here, there in pairwise(self.options)))
        self._runs = [
            [[run_span(route, position, leaving, reaching) for leaving in here] for reaching in there]
            for position, (here, there) in enumerate(pairwise(self.options))
        ]
        self.arrivals: list[list[Times]] = []
        self.departures: list[list[Times]] = []
        self._forwards()
        self._backwards()

    def _start(self) -> Span:
        """The first arrivals to try. With a resolution, trying all 31 days could mean millions of spans."""
        longest = 0
        for position, here in enumerate(self._route.calls if self._route.group.resolution > 1 else ()):
            longest += max(option.dwell[1] for option in self.options[position])
            if window := here.call.arrival or here.call.departure:
                return max(self._not_before, window[0] - longest), window[1]
            if here.leg:
                longest += max(high for spans in self._runs[position] for _, high in spans)
        return self._not_before, LATEST_TIME

    def _forwards(self) -> None:
        for position, choices in enumerate(self.options):
            if position:
                before = self.departures[-1]
                self._spend(len(choices) * sum(map(len, before)))
                reached = [_union(map(_later, before, spans)) for spans in self._runs[position - 1]]
            else:
                reached = [[self._start()] for _ in choices]
            self.arrivals.append(arrivals := self._in_window(position, "arrival", reached))
            left = [_later(times, option.dwell) for times, option in zip(arrivals, choices, strict=True)]
            left = self._in_window(position, "departure", left)
            self.departures.append([self._on_resolution(times, position, run=position) for times in left])
            if not any(self.departures[-1]):
                raise NoPathError(position, "resolution", _union(left))

    def _backwards(self) -> None:
        for position in reversed(range(len(self.options))):
            arrivals, departures = self.arrivals[position], self.departures[position]
            if position < len(self._runs):
                self._spend(len(arrivals) * sum(map(len, self.arrivals[position + 1])))
            for index, option in enumerate(self.options[position]):
                if position < len(self._runs):
                    onward = zip(self.arrivals[position + 1], self._runs[position], strict=True)
                    useful = _union(_earlier(times, spans[index]) for times, spans in onward)
                    departures[index] = self._on_resolution(_common(departures[index], useful), position)
                useful = _common(arrivals[index], _earlier(departures[index], option.dwell))
                arrivals[index] = self._on_resolution(useful, position, option.dwell, run=position - 1)

    def quick_path(self) -> list[Step]:
        """End as early as possible, and from there go back in the shortest steps."""
        ends = enumerate(self.departures[-1])
        departure, index = min((times[0][0], index) for index, times in ends if times)
        path = []
        for position in reversed(range(len(self.options))):
            before = _earlier([(departure, departure)], self.options[position][index].dwell)
            arrival = _common(self.arrivals[position][index], before)[-1][1]
            path.append(Step(index, arrival, departure))
            if position:
                starts = [
                    self._on_resolution(_common(times, _earlier([(arrival, arrival)], span)), position - 1)
                    for times, span in zip(
                        self.departures[position - 1], self._runs[position - 1][index], strict=True
                    )
                ]
                usable = (at for at, times in enumerate(starts) if times)
                index = max(usable, key=lambda at: starts[at][-1][1])
                departure = starts[index][-1][1]
        return path[::-1]

    def _in_window(self, position: int, event: str, possible: list[Times]) -> list[Times]:
        given: Span | None = getattr(self._route.calls[position].call, event)
        window = (
            (given[0] + self._room[0], given[1] - self._room[1]) if given else (self._not_before, LATEST_TIME)
        )
        kept = [_common(times, [window]) for times in possible] if window[0] <= window[1] else []
        if not any(kept):
            raise NoPathError(position, event, _union(possible))
        return kept

    def _on_resolution(self, times: Times, position: int, dwell: Span = (0, 0), run: int = -1) -> Times:
        """The times from which a stop of `dwell` seconds can end on the call's resolution.

        Listing every gap between them is slow, so only the ends of each span are moved inwards. The gaps
        are cut out only if the times will be carried over a `run` whose slack cannot close them.
        """
        step = self._route.calls[position].resolution
        gap = step - 1 - (dwell[1] - dwell[0])
        if gap <= 0:
            return times
        cut = run >= 0 and any(0 <= high - low < gap for spans in self._runs[run] for low, high in spans)
        kept: Times = []
        for low, high in times:
            first = low + dwell[0] + -(low + dwell[0] + self._shift) % step
            departures = range(first, high + dwell[1] + 1, step)
            if cut:
                self._spend(len(departures))
                kept += [(max(low, time - dwell[1]), min(high, time - dwell[0])) for time in departures]
            elif departures:
                kept.append((max(low, first - dwell[1]), min(high, departures[-1] - dwell[0])))
        return kept


def _given(route: Route, position: int, event: str) -> int:
    """A fixed group's time."""
    window: Span = getattr(route.calls[position].call, event)
    return window[0]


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
