"""The overlap index: the conflicts that an open group can expect with a placed one (section 3.5.2)."""

from atmo.kernels.jit import inline_kernel, kernel
from atmo.kernels.records import Records
from atmo.timetabling.aco.grid import Grid
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.compiled.rules import added_headway, run_event


@inline_kernel
def overlap_chance(earliest: int, latest: int, shortest: int, longest: int, start: int, end: int) -> float:
    """Eq. 19: the chance that a block overlaps `start`..`end`, if its start and length are uniform."""
    if earliest >= end or latest + longest <= start:
        return 0.0
    last = min(max(latest, earliest + 1), end)
    certain_from, possible_from = start - shortest, start - longest
    seconds = float(max(0, last - max(earliest, certain_from)))
    ramp_start, ramp_end = max(earliest, possible_from), min(last, certain_from)
    if ramp_start < ramp_end:
        seconds += (
            (ramp_end - ramp_start) * (ramp_end + ramp_start - 2 * possible_from) / (2 * (longest - shortest))
        )
    return seconds / max(1, latest - earliest)


@kernel
def add_overlaps(problem: Problem, grid: Grid, schedule: Records, overlaps: Records, index: int) -> None:
    """Count a group that has just been placed into the sum and the maximum of every open group's indices."""
    group = problem.groups[index]
    first_visit = problem.trains[group.first_train].first_visit
    for visit in range(first_visit, first_visit + group.trains * group.length):
        _overlap_on_track(problem, grid, schedule, overlaps, visit)
        if problem.calls[problem.visits[visit].call].section != NONE:
            _overlap_on_section(problem, grid, schedule, overlaps, visit)
    for overlap in overlaps:
        overlap.total += overlap.latest
        overlap.largest = max(overlap.largest, overlap.latest)
        overlap.latest = 0.0


@inline_kernel
def _overlap_on_track(problem: Problem, grid: Grid, schedule: Records, overlaps: Records, index: int) -> None:
    visit, placed = problem.visits[index], schedule[index]
    separation = problem.calls[visit.call].separation
    for position in range(visit.first_at_location, visit.end_at_location):
        other = problem.visits[problem.at_location[position]]
        if other.earliest_arrival >= placed.departure + separation:
            break
        if schedule[problem.at_location[position]].track != NONE:
            continue
        layer = grid.layers[other.call]
        shortest, longest = layer.dwell_low + separation, layer.dwell_high + separation
        chance = overlap_chance(
            other.earliest_arrival,
            other.latest_arrival,
            shortest,
            longest,
            placed.arrival,
            placed.departure + separation,
        )
        if chance > 0 and _may_use(problem, other.call, placed.track):
            overlaps[problem.trains[other.train].group].latest += chance / layer.tracks


@inline_kernel
def _may_use(problem: Problem, index: int, track: int) -> bool:
    call = problem.calls[index]
    for position in range(
        problem.options[call.first_option].first_track, problem.options[call.end_option - 1].end_track
    ):
        if problem.option_tracks[position] == track:
            return True
    return False


@inline_kernel
def _overlap_on_section(
    problem: Problem, grid: Grid, schedule: Records, overlaps: Records, index: int
) -> None:
    visit, entry, leave = problem.visits[index], schedule[index].departure, schedule[index + 1].arrival
    call = problem.calls[visit.call]
    headway = call.headway + added_headway(call, run_event(schedule, index), leave - entry)
    for position in range(visit.first_on_section, visit.end_on_section):
        if schedule[problem.on_section[position]].track != NONE:
            continue
        other = problem.visits[problem.on_section[position]]
        layer = grid.layers[other.call]
        if other.forward == visit.forward:
            shortest, longest, end = call.headway, call.headway + layer.most_added, entry + headway
        else:
            shortest = layer.run_low + call.crossing
            longest = layer.run_high + call.crossing
            end = leave + call.crossing
        chance = overlap_chance(
            other.earliest_departure, other.latest_departure, shortest, longest, entry, end
        )
        overlaps[problem.trains[other.train].group].latest += chance
