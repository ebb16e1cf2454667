"""The edges into a node of layer 2, with their conflicts and buffers (section 3.6.2)."""

from atmo.kernels.jit import inline_kernel
from atmo.kernels.random import below
from atmo.kernels.records import Record, Records
from atmo.timetabling.aco.grid import Grid, is_reachable, slot_offsets, slot_time
from atmo.timetabling.aco.workspace import AntWorkspace
from atmo.timetabling.compiled.graph import section_rule, track_rule
from atmo.timetabling.compiled.obstacles import buffer_to, gather_on_section, gather_on_tracks
from atmo.timetabling.compiled.problem import FIXED, NONE, Problem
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
def edges_into(
    problem: Problem,
    grid: Grid,
    schedule: Records,
    workspace: AntWorkspace,
    group: Record,
    visit: int,
    depth: int,
    option: int,
    slot: int,
    only: int,
) -> int:
    """Fill `workspace.edges` with the edges into a node, in the order of their tails, and return how many.

    The node is an option's slot, at the end of the group's step number `depth`. Unless `only` is NONE, it
    names the one tail of interest.
    """
    if depth % 2 == 0:
        return _stays(problem, grid, schedule, workspace, group, visit, option, slot, only)
    if depth < 2 * group.length - 1:
        return _runs(problem, grid, schedule, workspace, group, visit, option, slot, only)
    return _ends(problem, grid, workspace, problem.calls[problem.visits[visit].call], only)


@inline_kernel
def _tail_slots(tails: Record, heads: Record, slot: int, low: int, high: int, only: int) -> tuple[int, int]:
    """The range of slots that lie `low` to `high` seconds before a head's slot, cut to the node `only`."""
    if only != NONE:
        tail = only - tails.first_node
        fits = 0 <= tail < tails.slots and low <= slot_time(heads, slot) - slot_time(tails, tail) <= high
        return tail, tail + fits
    least, greatest = slot_offsets(tails, heads, low, high)
    return max(0, slot - greatest), min(tails.slots, slot - least + 1)


@inline_kernel
def _buffer(obstacle: Record, entry: int, leave: int, added: int, cap: int) -> int:
    """Links and closures have no part in stability, so one that is kept leaves the full buffer."""
    buffer = buffer_to(obstacle, entry, leave, added)
    return buffer if obstacle.needs_margin or buffer < 0 else cap


@inline_kernel
def _ends(problem: Problem, grid: Grid, workspace: AntWorkspace, call: Record, only: int) -> int:
    count = 0
    for option in range(call.first_option, call.end_option):
        tails = grid.departures[option]
        for slot in range(tails.slots):
            if (only == NONE or only == tails.first_node + slot) and is_reachable(
                grid, tails.first_node + slot
            ):
                edge = workspace.edges[count]
                edge.tail, edge.option, edge.slot = tails.first_node + slot, option, slot
                edge.duration, edge.energy, edge.conflicts, edge.buffer = 0, 0.0, 0, problem.stability_cap
                count += 1
    return count


@inline_kernel
def _runs(
    problem: Problem,
    grid: Grid,
    schedule: Records,
    workspace: AntWorkspace,
    group: Record,
    visit: int,
    option: int,
    slot: int,
    only: int,
) -> int:
    """The runs from `visit` to an arrival node of the next call."""
    index = problem.visits[visit].call
    call, heads, reaching = problem.calls[index], grid.arrivals[option], problem.options[option]
    arrival, cap = slot_time(heads, slot), problem.stability_cap
    start = arrival - grid.layers[index].run_high - cap
    count, obstacles = 0, -1
    for source in range(call.first_option, call.end_option):
        leaving, tails = problem.options[source], grid.departures[source]
        low, high = run_limits(call, leaving, reaching)
        first, end = _tail_slots(tails, heads, slot, low, high, only)
        if first >= end:
            continue
        event = 2 * leaving.stop + reaching.stop
        if obstacles < 0 or call.end_rule > call.first_rule:
            obstacles = gather_on_section(
                problem, schedule, visit, group.trains, event, start, arrival + cap, workspace.obstacles
            )
        sloped = call.headway_slope > 0 and (obstacles > 0 or group.trains > 1)
        for tail in range(first, end):
            if only == NONE and not is_reachable(grid, tails.first_node + tail):
                continue
            edge, departure = workspace.edges[count], slot_time(tails, tail)
            added = added_headway(call, event, arrival - departure) if sloped else 0
            conflicts, smallest = 0, cap
            if group.trains > 1:
                conflicts = own_conflicts(group, run_held(problem, call, event, added))
            for other in range(obstacles):
                buffer = _buffer(workspace.obstacles[other], departure, arrival, added, cap)
                conflicts, smallest = conflicts + (buffer < 0), min(smallest, buffer)
            edge.tail, edge.option, edge.slot = tails.first_node + tail, source, tail
            edge.duration, edge.energy = arrival - departure, run_energy(call, event, arrival - departure)
            edge.conflicts, edge.buffer = conflicts, smallest
            count += 1
    return count


@inline_kernel
def _stays(
    problem: Problem,
    grid: Grid,
    schedule: Records,
    workspace: AntWorkspace,
    group: Record,
    visit: int,
    option: int,
    slot: int,
    only: int,
) -> int:
    """The stays that end at a departure node, each on its best track."""
    call, chosen = problem.calls[problem.visits[visit].call], problem.options[option]
    tails, heads = grid.arrivals[option], grid.departures[option]
    departure, cap = slot_time(heads, slot), problem.stability_cap
    (first, end), count = _tail_slots(tails, heads, slot, chosen.dwell_low, chosen.dwell_high, only), 0
    for tail in range(first, end):
        if only != NONE or is_reachable(grid, tails.first_node + tail):
            edge = workspace.edges[count]
            edge.tail, edge.option, edge.slot = tails.first_node + tail, option, tail
            edge.duration, edge.energy = departure - slot_time(tails, tail), 0.0
            count += 1
    tracks = chosen.end_track - chosen.first_track
    if count == tracks == 1 and only == NONE:  # nothing to choose, so nothing to weigh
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
        edge = workspace.edges[at]
        edge.conflicts += own_conflicts(group, edge.duration + track_rule(call).seconds)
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
                buffer = _buffer(workspace.obstacles[other], departure - edge.duration, departure, 0, cap)
                conflicts, smallest, free = conflicts + (buffer < 0), min(smallest, buffer), False
        if first or conflicts < edge.conflicts or (conflicts == edge.conflicts and smallest > edge.buffer):
            edge.track, edge.conflicts, edge.buffer = track, conflicts, smallest
    return free
