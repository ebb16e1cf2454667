"""The timing problem around a starting timetable: its rules, locks and objective as arrays."""

import numpy as np

from atmo.kernels.records import Array, Records, blank_records
from atmo.timetabling.checker.locks import TIMES, is_locked
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.energy.gaps import find_gaps, own_limits
from atmo.timetabling.energy.parameters import EnergyParameters
from atmo.timetabling.energy.rules import tighten
from atmo.timetabling.energy.timing import EVENT, GAP, RUN, TIE, Timing, event_times, make_queue
from atmo.timetabling.model.instance import EVENTS, Instance
from atmo.timetabling.model.routes import resolve_routes


def build_timing(
    instance: Instance, problem: Problem, start: Records, measure: str, parameters: EnergyParameters
) -> Timing:
    """`start` must break no hard rule. `measure` is the objective of travel time, `ttt` or `ptt`."""
    running = np.flatnonzero(start.track != NONE)
    visits = problem.visits[running]
    events = _events(instance, problem, start, parameters.max_shift)
    events.time_cost = _time_costs(problem, visits, measure)
    limits = np.zeros((len(events), 2), np.int64)
    own_limits(problem, start, running, limits)
    runs = _runs(problem, start, limits)
    if parameters.within_data:
        _keep_within_data(instance, problem, events, runs)
    ties = _ties(problem, visits, limits, runs)
    events.first_tie, events.end_tie = (
        np.searchsorted(ties.event, np.arange(len(events)), side) for side in ("left", "right")
    )
    timing = Timing(events, ties, runs, problem.calls, blank_records((0, 2, 2), GAP), limits[:0])
    for name in ("low", "high"):
        bounds = np.array(events[name])
        tighten(timing, make_queue(timing), bounds, name == "low")
        events[name] = bounds
    return timing._replace(gaps=_gaps(problem, start, events), free_trains=_free_trains(visits, events))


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
    events.start = times
    events.low = np.maximum(times - shift, _paired(visits.earliest_arrival, visits.earliest_departure))
    events.high = np.minimum(times + shift, _paired(visits.latest_arrival, visits.latest_departure))
    return events


def _time_costs(problem: Problem, visits: Records, measure: str) -> Array:
    calls, trains = problem.calls[visits.call], problem.trains[visits.train]
    if measure == "ptt":
        return _paired(calls.staying, calls.aboard)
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


def _ties(problem: Problem, visits: Records, limits: Array, runs: Records) -> Records:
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
        ]
    )
    ties = blank_records(2 * len(event), TIE)
    ties.event, ties.other, ties.low, ties.high = np.hstack(
        [[event, other, low, high], [other, event, -high, -low]]
    )
    return ties[np.argsort(ties.event, kind="stable")]


def _gaps(problem: Problem, start: Records, events: Records) -> Records:
    """In order of time, so that a repair meets the consequences of a delay later in the same round."""
    arrivals = 2 * (np.cumsum(start.track != NONE) - 1)
    gaps = blank_records((1, 2, 2), GAP)
    count = find_gaps(problem, start, arrivals, events, gaps)
    gaps = blank_records((count + 1, 2, 2), GAP)
    gaps = gaps[: find_gaps(problem, start, arrivals, events, gaps)]
    run = events.start[np.minimum(gaps.first + 1, len(events) - 1)] - events.start[gaps.first]
    spare = events.start[gaps.second] - events.start[gaps.first] - gaps.seconds
    leads = (spare - gaps.slope * np.maximum(0, run - gaps.shortest)).min(axis=2)
    swapped = leads[:, 1] > leads[:, 0]
    gaps[swapped] = gaps[swapped][:, ::-1]
    return gaps[np.argsort(events.start[gaps.second[:, 0, 0]], kind="stable")]


def _free_trains(visits: Records, events: Records) -> Array:
    firsts = 2 * np.unique(visits.train, return_index=True)[1]
    spans = np.column_stack([firsts, [*firsts[1:], len(events)]])
    return np.ascontiguousarray(spans[np.add.reduceat(events.high - events.low, firsts) > 0])
