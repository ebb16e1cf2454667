"""Every timetable of a tiny instance, judged from the written rules with no code of the solver's."""

import math
from itertools import combinations, product

import numpy as np

from atmo.timetabling.checker.verdict import Checker
from atmo.timetabling.model.routes import resolve_routes
from atmo.timetabling.model.timetable import Row, Timetable

_MOST_PATHS = 400
_MOST_TIMETABLES = 2_000_000
_MOST_CHECKS = 100
_HORIZON = 70  # no random instance's first train starts later


class TooManyError(Exception):
    pass


def conflict_free_values(instance, only=None):
    """Arrays of ttt, ec and st over the conflict-free timetables of all trains, or of `only` these."""
    ttt, ec, st = _values(instance, _trains(instance, only))
    return ttt[st >= 0], ec[st >= 0], st[st >= 0]


def passing_timetables(instance, only=None, slowest_first=False):
    """The timetables that pass, by travel time. The checker judges links, closures and the resolution."""
    trains = [(route, rank, _on_resolution(route, paths)) for route, rank, paths in _trains(instance, only)]
    turning = {link.from_ for link in instance.links if link.keeps_track}
    turning |= {link.to for link in instance.links if link.keeps_track}
    ttt, _, st = _values(instance, trains, turning)
    choices, checker = np.argwhere(st >= 0), Checker(instance)
    choices = choices[np.argsort(ttt[st >= 0] * (-1 if slowest_first else 1), kind="stable")]
    for choice in choices[:_MOST_CHECKS]:
        rows = (
            Row(route.group.id, rank + 1, here.location.id, *times, here.location.tracks[track].id, mode)
            for (route, rank, paths), path in zip(trains, choice, strict=True)
            for here, (*times, track, stop) in zip(route.calls, paths[path].tolist(), strict=True)
            for mode in ["stop" if stop else "pass"]
        )
        verdict = checker.check(timetable := Timetable(tuple(rows)))
        if not (verdict.faults or verdict.values.cfl):
            yield verdict.values.ttt, timetable
    if len(choices) > _MOST_CHECKS:
        raise TooManyError


def _on_resolution(route, paths):
    return paths[(paths[:, :, 1] % [here.resolution for here in route.calls] == 0).all(axis=1)]


def _trains(instance, only):
    return [
        (route, rank, np.array(paths) + np.array([1, 1, 0, 0]) * rank * route.group.period)
        for route in resolve_routes(instance)
        for rank in range(route.group.count)
        if only is None or (route.group.id, rank + 1) in only
        for paths in [train_paths(route, -rank * route.group.period)]
    ]


def _values(instance, trains, sharing_tracks=()):
    """Arrays with an axis for each train's paths. Groups of `sharing_tracks` may use one track at once."""
    shape = [len(paths) for _, _, paths in trains]
    if math.prod(shape) > _MOST_TIMETABLES:
        raise TooManyError

    def spread(table, *axes):
        return table.reshape([size if axis in axes else 1 for axis, size in enumerate(shape)])

    ttt, ec, st = np.zeros(shape), np.zeros(shape), np.full(shape, instance.stability_cap)
    for axis, (route, _, paths) in enumerate(trains):
        ttt += route.group.priority * spread(paths[:, -1, 0] - paths[:, 0, 1], axis)
        ec += route.group.priority * spread(_energy(route, paths), axis)
    for (first, one), (second, other) in combinations(enumerate(trains), 2):
        shared = one[0].group.id in sharing_tracks and other[0].group.id in sharing_tracks
        st = np.minimum(st, spread(_pair_buffers(one, other, shared), first, second))
    return ttt, ec, st


def train_paths(route, not_before):
    """Lists of (arrival, departure, track position, stops) for the first train."""
    fixed = route.group.type == "fixed"
    paths = [[]]
    for position, here in enumerate(route.calls):
        longer = []
        for path, track, mode in product(paths, here.tracks, here.modes):
            choice = here.location.tracks.index(track), mode == "stop"
            if fixed:
                longer.append([*path, (here.call.arrival[0], here.call.departure[0], *choice)])
                continue
            arrivals = _arrivals(route, position, path[-1], choice) if path else range(not_before, _HORIZON)
            dwells = range(here.dwell[0], here.dwell[1] + 1) if mode == "stop" else [0]
            longer += [
                [*path, (arrival, arrival + dwell, *choice)]
                for arrival, dwell in product(arrivals, dwells)
                if _inside(arrival, here.call.arrival) and _inside(arrival + dwell, here.call.departure)
            ]
        paths = longer
        if len(paths) > 50 * _MOST_PATHS:
            raise TooManyError
    if len(paths) > _MOST_PATHS:
        raise TooManyError
    return paths


def _inside(time, window):
    return window is None or window[0] <= time <= window[1]


def _arrivals(route, position, before, choice):
    left, here = route.calls[position - 1 : position + 1]
    tracks = left.location.tracks[before[2]], here.location.tracks[choice[0]]
    time = left.leg.run.time["ps"[before[3]] + "ps"[choice[1]]]
    low = max(time + sum(track.extra_for(left.leg.stock) for track in tracks), left.call.min_run)
    high = low + route.group.run_slack if left.call.max_run is None else left.call.max_run
    return range(before[1] + low, before[1] + high + 1)


def _runs(route, paths):
    for position, here in enumerate(route.calls[:-1]):
        entry, exit_ = paths[:, position, 1], paths[:, position + 1, 0]
        events = ["ps"[one] + "ps"[other] for one, other in paths[:, position : position + 2, 3]]
        supplement = np.maximum(0, exit_ - entry - [here.leg.run.time[event] for event in events])
        yield here.leg, entry, exit_, np.array(events), supplement


def _energy(route, paths):
    return sum(
        np.array([leg.run.energy[event] for event in events]) - leg.run.energy_slope * supplement
        for leg, _, _, events, supplement in _runs(route, paths)
    )


def _pair_buffers(one, other, share_tracks):
    """The least buffer for each two paths of two trains; -1 where they break their group's period."""
    (route, rank, paths), (other_route, other_rank, other_paths) = one, other
    least = np.full((len(paths), len(other_paths)), 10**6)
    if route.group.type == other_route.group.type == "fixed":
        return least
    for (at, here), (other_at, there) in product(enumerate(route.calls), enumerate(other_route.calls)):
        mine, theirs = paths[:, None, at], other_paths[None, :, other_at]
        if here.location is there.location and not share_tracks:
            gap = np.maximum(theirs[..., 0] - mine[..., 1], mine[..., 0] - theirs[..., 1])
            on_one_track = mine[..., 2] == theirs[..., 2]
            least = np.where(on_one_track, np.minimum(least, gap - here.location.separation), least)
        if route is other_route and at == other_at and other_rank == rank + 1:
            drift = np.abs(theirs[..., :2] - mine[..., :2] - route.group.period).max(axis=2)
            least = np.where(drift > here.tolerance, -1, least)
    for run, other_run in product(_runs(route, paths), _runs(other_route, other_paths)):
        if run[0].section is other_run[0].section:
            least = np.minimum(least, np.maximum(_lead(run, other_run), _lead(other_run, run).T))
    return least


def _lead(first, second):
    leg, (entry, exit_, events, supplement) = first[0], (column[:, None] for column in first[1:])
    follower, next_entry, next_exit, next_events, _ = second
    section = leg.section
    if leg.direction != follower.direction:
        return next_entry - exit_ - section.crossing_after(leg.direction)
    headway = section.headway
    for rule in section.headway_rules:
        asked = rule.direction, rule.first_stock, rule.second_stock, rule.first_event, rule.second_event
        matches = True
        for wanted, given in zip(
            asked, (leg.direction, leg.stock, follower.stock, events, next_events), strict=True
        ):
            matches = matches & (wanted is None or given == wanted)
        headway = np.where(matches, rule.headway, headway)
    added = np.ceil(leg.run.headway_slope * supplement - 1e-9).astype(int)
    return np.minimum(next_entry - entry - headway - added, next_exit - exit_ - section.headway_at_exit)
