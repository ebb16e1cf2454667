"""The overlap index: the conflicts that an open group can expect with a placed one (section 3.5.2)."""

from typing import NamedTuple

from atmo.kernels.jit import entry_kernel, inline_kernel, kernel
from atmo.kernels.records import Records, blank_records, record_type
from atmo.timetabling.aco.grid import Grid
from atmo.timetabling.compiled.graph import section_rule, track_rule
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.compiled.rules import added_headway, run_event

# A group's index with the group placed last, and the sum and the maximum of those with all placed so far.
INDEX = record_type("placed", "latest total largest")
# When an open train may begin to use a resource, and for how long, in seconds. Bit t % 31 of `tracks` is set
# if it may use track t, and `track_count` says how many it has.
STAY = record_type("group earliest latest shortest longest tracks track_count", size="i4")
RUN = record_type("group earliest latest shortest longest forward most_added", size="i4")
TRACK_BITS = 31


class Overlaps(NamedTuple):
    indices: Records  # by group
    stays: Records  # in the order of `Problem.at_location`, so that neighbours lie together in memory
    runs: Records  # in the order of `Problem.on_section`


def make_overlaps(problem: Problem, grid: Grid) -> Overlaps:
    stays, runs = blank_records(len(problem.at_location), STAY), blank_records(len(problem.on_section), RUN)
    overlaps = Overlaps(blank_records(len(problem.groups), INDEX), stays, runs)
    _describe_uses(problem, grid, overlaps)
    return overlaps


@entry_kernel
def _describe_uses(problem: Problem, grid: Grid, overlaps: Overlaps) -> None:
    for position in range(len(overlaps.stays)):
        visit, stay = problem.visits[problem.at_location[position]], overlaps.stays[position]
        call, layer = problem.calls[visit.call], grid.layers[visit.call]
        stay.group, stay.track_count = problem.trains[visit.train].group, layer.tracks
        stay.earliest, stay.latest = visit.earliest_arrival, visit.latest_arrival
        separation = track_rule(call).seconds
        stay.shortest, stay.longest = layer.dwell_low + separation, layer.dwell_high + separation
        for option in problem.options[call.first_option : call.end_option]:
            for track in problem.option_tracks[option.first_track : option.end_track]:
                stay.tracks |= 1 << track % TRACK_BITS
    for position in range(len(overlaps.runs)):
        visit, run = problem.visits[problem.on_section[position]], overlaps.runs[position]
        layer = grid.layers[visit.call]
        run.group, run.forward = problem.trains[visit.train].group, visit.forward
        run.earliest, run.latest = visit.earliest_departure, visit.latest_departure
        run.shortest, run.longest, run.most_added = layer.run_low, layer.run_high, layer.most_added


@inline_kernel
def overlap_chance(earliest: int, latest: int, shortest: int, longest: int, start: int, end: int) -> float:
    """Eq. 19: the chance that a block overlaps `start`..`end`, if its start and length are uniform."""
    last = min(max(latest, earliest + 1), end)
    certain_from, possible_from = start - shortest, start - longest
    certain = max(0, last - max(earliest, certain_from))
    ramp_start, ramp_end = max(earliest, possible_from), min(last, certain_from)
    ramp = max(0, ramp_end - ramp_start) * (ramp_end + ramp_start - 2 * possible_from)
    spread = max(1, 2 * (longest - shortest))
    return (certain * spread + ramp) / (spread * max(1, latest - earliest))


@kernel
def add_overlaps(problem: Problem, schedule: Records, overlaps: Overlaps, index: int) -> None:
    """Count a group that has just been placed into the sum and the maximum of every open group's indices."""
    group = problem.groups[index]
    first_visit = problem.trains[group.first_train].first_visit
    overlaps.indices[index].placed = True
    for visit in range(first_visit, first_visit + group.trains * group.length):
        _overlap_on_track(problem, schedule, overlaps, visit)
        if problem.calls[problem.visits[visit].call].section != NONE:
            _overlap_on_section(problem, schedule, overlaps, visit)
    for overlap in overlaps.indices:
        overlap.total += overlap.latest
        overlap.largest = max(overlap.largest, overlap.latest)
        overlap.latest = 0.0


@inline_kernel
def _overlap_on_track(problem: Problem, schedule: Records, overlaps: Overlaps, index: int) -> None:
    visit, placed = problem.visits[index], schedule[index]
    start, end = placed.arrival, placed.departure + track_rule(problem.calls[visit.call]).seconds
    track = 1 << placed.track % TRACK_BITS
    for stay in overlaps.stays[visit.first_at_location : visit.end_at_location]:
        if stay.tracks & track and not overlaps.indices[stay.group].placed:
            chance = overlap_chance(stay.earliest, stay.latest, stay.shortest, stay.longest, start, end)
            overlaps.indices[stay.group].latest += chance / stay.track_count


@inline_kernel
def _overlap_on_section(problem: Problem, schedule: Records, overlaps: Overlaps, index: int) -> None:
    visit, entry, leave = problem.visits[index], schedule[index].departure, schedule[index + 1].arrival
    call, event = problem.calls[visit.call], run_event(schedule, index)
    # An open train's stops are not known yet, so it is taken to run as the placed one does.
    headway = section_rule(problem.rules, call, event, call, event, False)[0].seconds
    crossing = section_rule(problem.rules, call, event, call, event, True)[0].seconds
    added = added_headway(call, event, leave - entry)
    for run in overlaps.runs[visit.first_on_section : visit.end_on_section]:
        if overlaps.indices[run.group].placed:
            continue
        if run.forward == visit.forward:
            shortest, longest, end = headway, headway + run.most_added, entry + headway + added
        else:
            shortest, longest, end = run.shortest + crossing, run.longest + crossing, leave + crossing
        chance = overlap_chance(run.earliest, run.latest, shortest, longest, entry, end)
        overlaps.indices[run.group].latest += chance
