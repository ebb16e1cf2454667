"""The timing problem around a starting timetable: its rules, locks and objective as arrays."""

import numpy as np

from atmo.kernels.records import Array, Records, blank_records
from atmo.timetabling.checker.locks import TIMES, is_locked
from atmo.timetabling.compiled.evaluation import DEVIATION
from atmo.timetabling.compiled.graph import ARC, CLOSED, LINKED, ON_SECTION
from atmo.timetabling.compiled.obstacles import NEVER
from atmo.timetabling.compiled.pairs import close_pairs
from atmo.timetabling.compiled.precedence import TIME_ZERO
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.energy.arcs import list_arcs, list_limits
from atmo.timetabling.energy.parameters import EnergyParameters
from atmo.timetabling.energy.repair import tighten
from atmo.timetabling.energy.timing import EVENT, RUN, TIE, Timing, event_times, make_queue
from atmo.timetabling.model.instance import EVENTS, Instance
from atmo.timetabling.model.routes import resolve_routes
from atmo.timetabling.objectives import SUMS


def build_timing(
    instance: Instance, problem: Problem, start: Records, measure: str, parameters: EnergyParameters
) -> Timing:
    """`start` must break no hard rule. `measure` is `ttt`, or the sum over calls that stands for it."""
    running = np.flatnonzero(start.track != NONE)
    visits = problem.visits[running]
    events = _events(instance, problem, start, parameters.max_shift)
    events.time_cost = _time_costs(problem, visits, measure)
    limits = np.zeros((len(events), 2), np.int64)
    list_limits(problem, start, running, limits)
    runs = _runs(problem, start, limits)
    if parameters.within_data:
        _keep_within_data(instance, problem, events, runs)
    pairs, arcs = _pairs_and_arcs(problem, start)
    kept = pairs["buffer"] >= 0  # retiming does not try to mend a link or to leave a closure
    _keep_closures(events, arcs[kept & (pairs["kind"] == CLOSED), 0].ravel())
    ties = _ties(problem, visits, limits, runs, arcs[kept & (pairs["kind"] == LINKED), 0])
    events.first_tie, events.end_tie = (
        np.searchsorted(ties.event, np.arange(len(events)), side) for side in ("left", "right")
    )
    timing = Timing(events, ties, runs, problem.calls, arcs[:0], limits[:0])
    for name in ("low", "high"):
        sign = -1 if name == "low" else 1
        bounds = sign * (sign * events[name] // events.step) * events.step
        tighten(timing, make_queue(timing), bounds, name == "low")
        events[name] = bounds
    return timing._replace(
        arcs=_open_pairs(arcs[pairs["kind"] <= ON_SECTION], events), free_trains=_free_trains(visits, events)
    )


def without_data(problem: Problem, runs: Records) -> Array:
    """Which runs have nothing to say what a second is worth, in an instance where others have a curve."""
    calls = problem.calls[runs.call]
    return (calls.curved >> runs.event & 1 == 0) & (calls.energy_slope == 0) & problem.calls.curved.any()


def _paired(arrivals: Array, departures: Array) -> Array:
    return np.column_stack([arrivals, departures]).ravel()


def _events(instance: Instance, problem: Problem, start: Records, max_shift: int) -> Records:
    visits, times = problem.visits[start.track != NONE], event_times(start)
    locks = [
        [is_locked(group, call, time) for time in TIMES] for group in instance.groups for call in group.calls
    ]
    shift = np.where(np.array(locks)[visits.call].ravel(), 0, max_shift)
    events = blank_records(len(times), EVENT)
    events.start, events.step = times, _paired(np.ones(len(visits)), problem.calls.resolution[visits.call])
    events.low = np.maximum(times - shift, _paired(visits.earliest_arrival, visits.earliest_departure))
    events.high = np.minimum(times + shift, _paired(visits.latest_arrival, visits.latest_departure))
    return events


def _time_costs(problem: Problem, visits: Records, measure: str) -> Array:
    calls, trains = problem.calls[visits.call], problem.trains[visits.train]
    if measure in SUMS:
        return problem.rates[SUMS.index(measure)][visits.call][:, :DEVIATION].ravel()
    onward = trains.priority * (calls.section != NONE)
    return _paired(onward * (visits.call > trains.first_call), onward)


def _runs(problem: Problem, start: Records, limits: Array) -> Records:
    visits, stops = problem.visits[start.track != NONE], start.stop[start.track != NONE]
    leaving = np.flatnonzero(problem.calls.section[visits.call] != NONE)
    runs = blank_records(len(leaving), RUN)
    runs.departure, runs.call = 2 * leaving + 1, visits.call[leaving]
    runs.event = 2 * stops[leaving] + stops[leaving + 1]
    runs.low, runs.high = limits[runs.departure].T
    runs.priority = problem.trains.priority[visits.train[leaving]]
    return runs


def _keep_within_data(instance: Instance, problem: Problem, events: Records, runs: Records) -> None:
    """A run that starts outside its curve's valid range may only move towards it."""
    legs = [call.leg for route in resolve_routes(instance) for call in route.calls]
    valid = np.column_stack([runs.low, runs.high])
    for index, (call, event) in enumerate(zip(runs.call.tolist(), runs.event.tolist(), strict=True)):
        if (leg := legs[call]) and (curve := leg.curves.get(EVENTS[event])):
            valid[index] = curve.valid
    now, unknown = (
        events.start[runs.departure + 1] - events.start[runs.departure],
        without_data(problem, runs),
    )
    runs.low = np.where(unknown, now, np.maximum(runs.low, np.minimum(now, valid[:, 0])))
    runs.high = np.where(unknown, now, np.minimum(runs.high, np.maximum(now, valid[:, 1])))


def _ties(problem: Problem, visits: Records, limits: Array, runs: Records, links: Records) -> Records:
    arrivals = np.arange(0, len(limits), 2)
    trains = problem.trains[visits.train.repeat(2)]
    repeats = np.flatnonzero(trains["rank"] > 0)
    period = problem.groups.period[trains.group[repeats]]
    tolerance = problem.calls.tolerance[visits.call[repeats // 2]]
    event, other, low, high = np.hstack(
        [
            [arrivals, arrivals + 1, *limits[arrivals].T],
            [runs.departure, runs.departure + 1, runs.low, runs.high],
            [repeats - 2 * trains.length[repeats], repeats, period - tolerance, period + tolerance],
            [links.tail[:, 0], links.head[:, 0], links.seconds[:, 0], -links.seconds[:, 1]],
        ]
    )
    ties = blank_records(2 * len(event), TIE)
    ties.event, ties.other, ties.low, ties.high = np.hstack(
        [[event, other, low, high], [other, event, -high, -low]]
    )
    return ties[np.argsort(ties.event, kind="stable")]


def _pairs_and_arcs(problem: Problem, start: Records) -> tuple[Records, Records]:
    pairs = close_pairs(problem, start, NEVER)
    arcs = blank_records((len(pairs), 2, 2), ARC)
    list_arcs(problem, start, pairs, 2 * (np.cumsum(start.track != NONE) - 1), arcs)
    return pairs, arcs


def _keep_closures(events: Records, arcs: Records) -> None:
    """A train stays on its side of a closure, which so becomes a bound on one of its events."""
    after, before = arcs[arcs.tail == TIME_ZERO], arcs[arcs.head == TIME_ZERO]
    np.maximum.at(events.low, after.head, after.seconds)
    np.minimum.at(events.high, before.tail, -before.seconds)


def _open_pairs(arcs: Records, events: Records) -> Records:
    """Those that the bounds alone do not keep apart.

    They are in order of time, so that a repair meets the consequences of a delay later in the same round.
    """
    longest = events.high[np.minimum(arcs.tail + 1, len(events) - 1)] - events.low[arcs.tail]
    needed = arcs.seconds + np.ceil(arcs.slope * np.maximum(0, longest - arcs.shortest) - 1e-9)
    arcs = arcs[~(events.low[arcs.head] - events.high[arcs.tail] >= needed).all(axis=2).any(axis=1)]
    return arcs[np.argsort(events.start[arcs.head[:, 0, 0]], kind="stable")]


def _free_trains(visits: Records, events: Records) -> Array:
    firsts = 2 * np.unique(visits.train, return_index=True)[1]
    spans = np.column_stack([firsts, [*firsts[1:], len(events)]])
    return np.ascontiguousarray(spans[np.add.reduceat(events.high - events.low, firsts) > 0])
