"""The edges into a node of layer 2, with their conflicts and buffers (section 3.6.2)."""

from atmo.kernels.jit import inline_kernel
from atmo.kernels.random import below
from atmo.kernels.records import Record, Records
from atmo.timetabling.aco.grid import Grid, slot_offsets, slot_time
from atmo.timetabling.aco.workspace import AntWorkspace
from atmo.timetabling.compiled.graph import section_rule
from atmo.timetabling.compiled.obstacles import buffer_to, gather_on_section, gather_on_tracks
from atmo.timetabling.compiled.problem import FIXED, Problem
from atmo.timetabling.compiled.rules import added_headway, run_energy, run_limits


@inline_kernel
def trains_within(group: Record, held: int) -> int:
    """How many of the following trains of a group come less than `held` seconds after one of them."""
    if group.kind == FIXED or group.trains == 1 or held <= group.period:
        return 0
    return int(min(group.trains - 1, (held - 1) // group.period))


@inline_kernel
def own_conflicts(group: Record, held: int) -> int:
    """Conflicts among a group's own trains on a resource that each of them holds for `held` seconds."""
    near = trains_within(group, held)
    return int(near * group.trains - near * (near + 1) // 2)


@inline_kernel
def run_held(problem: Problem, call: Record, event: int, added: int) -> int:
    """The seconds that a run keeps the next one of its own group away."""
    at_entry, at_exit = section_rule(problem.rules, call, event, call, event, False)
    return int(max(at_entry.seconds + added, at_exit.seconds))


@inline_kernel
def run_edges(
    problem: Problem,
    grid: Grid,
    schedule: Records,
    workspace: AntWorkspace,
    visit: int,
    option: int,
    slot: int,
) -> int:
    """List the runs from `visit` to an arrival node of the next call in `workspace.edges`. Count them."""
    group = problem.groups[problem.trains[problem.visits[visit].train].group]
    index = problem.visits[visit].call
    call, heads, reaching = problem.calls[index], grid.arrivals[option], problem.options[option]
    arrival, cap = slot_time(heads, slot), problem.stability_cap
    start = arrival - grid.layers[index].run_high - cap
    count, obstacles = 0, -1
    for source in range(call.first_option, call.end_option):
        leaving, tails = problem.options[source], grid.departures[source]
        event = 2 * leaving.stop + reaching.stop
        if obstacles < 0 or call.end_rule > call.first_rule:
            obstacles = gather_on_section(
                problem, schedule, visit, group.trains, event, start, arrival + cap, workspace.obstacles
            )
        low, high = run_limits(call, leaving, reaching)
        sloped = call.headway_slope > 0 and (obstacles > 0 or group.trains > 1)
        least, greatest = slot_offsets(tails, heads, low, high)
        for tail in range(max(0, slot - greatest), min(tails.slots, slot - least + 1)):
            if not grid.reachable[tails.first_node + tail]:
                continue
            edge, departure = workspace.edges[count], slot_time(tails, tail)
            added = added_headway(call, event, arrival - departure) if sloped else 0
            conflicts, smallest = 0, cap
            if group.trains > 1:
                conflicts = own_conflicts(group, run_held(problem, call, event, added))
            for other in range(obstacles):
                buffer = buffer_to(workspace.obstacles[other], departure, arrival, added)
                conflicts, smallest = conflicts + (buffer < 0), min(smallest, buffer)
            edge.tail, edge.option, edge.slot = tails.first_node + tail, source, tail
            edge.duration, edge.energy = arrival - departure, run_energy(call, event, arrival - departure)
            edge.conflicts, edge.buffer = conflicts, smallest
            count += 1
    return count


@inline_kernel
def dwell_edges(
    problem: Problem,
    grid: Grid,
    schedule: Records,
    workspace: AntWorkspace,
    visit: int,
    option: int,
    slot: int,
) -> int:
    """Fill `workspace.edges` with the stays that end at a departure node, each on its best track."""
    group = problem.groups[problem.trains[problem.visits[visit].train].group]
    call, chosen = problem.calls[problem.visits[visit].call], problem.options[option]
    tails, heads = grid.arrivals[option], grid.departures[option]
    departure, cap = slot_time(heads, slot), problem.stability_cap
    least, greatest = slot_offsets(tails, heads, chosen.dwell_low, chosen.dwell_high)
    first, count = max(0, slot - greatest), 0
    for tail in range(first, min(tails.slots, slot - least + 1)):
        if grid.reachable[tails.first_node + tail]:
            edge = workspace.edges[count]
            edge.tail, edge.option, edge.slot = tails.first_node + tail, option, tail
            edge.duration, edge.energy = departure - slot_time(tails, tail), 0.0
            count += 1
    tracks = chosen.end_track - chosen.first_track
    if count == tracks == 1:  # nothing to choose, so nothing to weigh
        workspace.edges[0].track = problem.option_tracks[chosen.first_track]
        return count
    start = slot_time(tails, first) - cap
    obstacles = gather_on_tracks(
        problem, schedule, visit, group.trains, start, departure + cap, workspace.obstacles
    )
    turn = below(tracks) if tracks > 1 else 0
    for tried in range(tracks):
        track = problem.option_tracks[chosen.first_track + (turn + tried) % tracks]
        if _try_track(workspace, count, obstacles, track, departure, cap, tried == 0):
            break
    for at in range(count if group.trains > 1 else 0):
        workspace.edges[at].conflicts += own_conflicts(group, workspace.edges[at].duration + call.separation)
    return count


@inline_kernel
def _try_track(
    workspace: AntWorkspace, count: int, obstacles: int, track: int, departure: int, cap: int, first: bool
) -> bool:
    """Move each edge to the track if it does better there. True if no other train comes near on it."""
    free = True
    for at in range(count):
        edge, conflicts, smallest = workspace.edges[at], 0, cap
        for other in range(obstacles):
            if workspace.obstacles[other].track == track:
                buffer = buffer_to(workspace.obstacles[other], departure - edge.duration, departure, 0)
                conflicts, smallest, free = conflicts + (buffer < 0), min(smallest, buffer), False
        if first or conflicts < edge.conflicts or (conflicts == edge.conflicts and smallest > edge.buffer):
            edge.track, edge.conflicts, edge.buffer = track, conflicts, smallest
    return free
