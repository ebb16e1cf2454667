"""Put the times that a subproblem found into a timetable, and see what stands in their way."""

from typing import NamedTuple

import numpy as np

from atmo.kernels.records import Array, Record, Records
from atmo.timetabling.bounds.chains import NODES
from atmo.timetabling.bounds.relaxation import Relaxation
from atmo.timetabling.compiled.graph import ON_TRACK
from atmo.timetabling.compiled.objects import as_objects
from atmo.timetabling.compiled.pairs import close_pairs
from atmo.timetabling.compiled.problem import MOVABLE, NONE, Problem


class Placement(NamedTuple):
    schedule: Records  # not yet verified
    conflicts: list[list[int]]  # the visits of each; several if they crowd a location


def place(relaxation: Relaxation, schedule: Records, trains: list[int], times: Array) -> Placement:
    """Tracks are chosen only if no other conflict is left. Other trains may then change track too."""
    problem, placed = relaxation.problem, schedule.copy()
    visits = np.concatenate([relaxation.chain(train).visits for train in trains])
    placed["arrival"][visits], placed["departure"][visits] = times[1::NODES], times[2::NODES]
    pairs = close_pairs(problem, placed, 0)
    pairs = pairs[pairs["kind"] != ON_TRACK]
    conflicts = np.column_stack([pairs["one"], pairs["other"]]).tolist()
    if conflicts := conflicts + _off_period(problem, placed, trains):
        return Placement(placed, conflicts)
    tracks, calls = {}, [stay.call for train in trains for stay in relaxation.chain(train).stays]
    steps = np.diff(times).reshape(-1, NODES).tolist()
    for visit, call, step, (*_, track, stop) in zip(
        visits.tolist(), calls, steps, placed[visits].tolist(), strict=True
    ):
        options = [option for option in call.options if _fits(option, *step)] or call.options
        option = max(options, key=lambda one: (track in one.tracks, one.stop == stop))
        tracks[visit] = frozenset().union(*(one.tracks for one in options if one.stop == option.stop))
        if option.stop != stop or track not in option.tracks:
            placed["track"][visit] = track if track in option.tracks else min(option.tracks)
            placed["stop"][visit] = option.stop
    pairs, location = close_pairs(problem, placed, 0), problem.calls["location"][problem.visits["call"]]
    crowds = []
    for crowded in np.unique(location[pairs["one"]]).tolist():
        users = np.flatnonzero((location == crowded) & (placed["track"] != NONE))
        crowds += _assign_tracks(relaxation, placed, users, tracks)
    return Placement(placed, crowds)


def _off_period(problem: Problem, schedule: Records, trains: list[int]) -> list[list[int]]:
    """A visit of each of two trains that follow each other in a group, and no longer keep its period."""
    records, broken = np.asarray(problem.trains), []
    later = records[np.union1d(trains, np.minimum(len(records) - 1, np.add(trains, 1)))]
    for train in as_objects(later[(later["rank"] > 0) & (later["kind"] == MOVABLE)]):
        first, length = train.first_visit, train.length
        own, before = schedule[first : first + length], schedule[first - length : first]
        gaps = np.array([own[event] - before[event] for event in ("arrival", "departure")])
        tolerances = problem.calls["tolerance"][train.first_call :][:length]
        if (abs(gaps - problem.groups["period"][train.group]) > tolerances).any():
            broken.append([first - length, first])
    return broken


def _fits(option: Record, before: int, dwell: int, after: int) -> bool:
    lasts = option.dwell_low <= dwell <= option.dwell_high
    return bool(lasts and after >= option.after and (not option.before or before >= option.before))


def _assign_tracks(
    relaxation: Relaxation, schedule: Records, visits: Array, allowed: dict[int, frozenset[int]]
) -> list[list[int]]:
    """Give each visit of a location a free track, in their order. Returns the crowds that leave none."""
    visits = visits[np.argsort(schedule["arrival"][visits], kind="stable")]
    separation, crowds = relaxation.stay(int(visits[0])).call.separation, []
    last: dict[int, tuple[int, int]] = {}  # by track: when it is free again, and from which visit
    for visit, (arrival, departure, track, _) in zip(visits.tolist(), schedule[visits].tolist(), strict=True):
        if track in last and last[track][0] > arrival:
            options = relaxation.stay(visit).call.options
            tracks = allowed.get(visit) or next(one.tracks for one in options if track in one.tracks)
            if not (free := [one for one in tracks if one not in last or last[one][0] <= arrival]):
                crowds.append([visit, *(last[one][1] for one in sorted(tracks))])
                continue
            track = schedule["track"][visit] = min(free)
        last[track] = departure + separation, visit
    return crowds
