"""Layer 2: an ant's walk from the end node of a group's graph back to its beginning (section 3.6).

A path has two *steps* at each call: the stay there, and the run that leaves it. The last call has an edge to
the end node in place of a run. Step `2 * call` is the stay, and the one after it is the run.
"""

from atmo.kernels.jit import inline_kernel, kernel
from atmo.kernels.random import roulette
from atmo.kernels.records import Array, Record, Records
from atmo.timetabling.aco.edges import edges_into
from atmo.timetabling.aco.grid import Grid, slot_time
from atmo.timetabling.aco.label_costs import CONFLICT
from atmo.timetabling.aco.labelling import label_nodes
from atmo.timetabling.aco.odds import weigh_by_labels, weigh_locally
from atmo.timetabling.aco.pheromone import NODE_BITS, Trails
from atmo.timetabling.aco.settings import AntSettings
from atmo.timetabling.aco.trails import multiply_by_pheromone
from atmo.timetabling.aco.workspace import AntWorkspace
from atmo.timetabling.compiled.problem import NONE, Problem

# SHORTEST is local search's. TRAIL_ONLY keeps to the strongest trail, and gives up at its first conflict.
FAST, SMART, SHORTEST, TRAIL_ONLY = 0, 1, 2, 3


@kernel
def route_group(
    problem: Problem,
    grid: Grid,
    schedule: Records,
    workspace: AntWorkspace,
    trails: Trails,
    settings: AntSettings,
    index: int,
    mode: int,
    follows: bool,
    trail: Array,
) -> None:
    """Place a group that is not in the schedule, and note in `trail` the edge taken at each step.

    An ant that `follows` takes the strongest trail wherever its mode allows that edge.
    """
    if problem.groups[index].uneven:
        _keep_lone_paths(problem, schedule, problem.groups[index])
        return
    # A trail without conflicts is among the paths with the fewest, so SMART needs no labels to take it.
    tries = follows and mode == SMART
    if tries and _walk(problem, grid, schedule, workspace, trails, settings, index, TRAIL_ONLY, True, trail):
        return
    if mode != FAST:
        label_nodes(problem, grid, schedule, workspace, settings, index)
    _walk(problem, grid, schedule, workspace, trails, settings, index, mode, follows, trail)


@kernel
def _walk(
    problem: Problem,
    grid: Grid,
    schedule: Records,
    workspace: AntWorkspace,
    trails: Trails,
    settings: AntSettings,
    index: int,
    mode: int,
    follows: bool,
    trail: Array,
) -> bool:
    """Return whether the group was placed, which can fail only in the mode TRAIL_ONLY."""
    group = problem.groups[index]
    first_visit = problem.trains[group.first_train].first_visit
    head, option, slot = grid.end_nodes[index], 0, 0
    for depth in range(2 * group.length - 1, -1, -1):
        step, visit = 2 * group.first_call + depth, first_visit + depth // 2
        wanted, count, chosen = workspace.strongest[step] if follows else NONE, 0, 0
        # Trying the trail's edge alone saves listing and weighing the others.
        if wanted != NONE:
            count = edges_into(problem, grid, schedule, workspace, group, visit, depth, option, slot, wanted)
        if count == 0 or not _needs_no_comparison(grid, workspace, group, mode, head):
            if mode == TRAIL_ONLY:
                return False
            count = edges_into(problem, grid, schedule, workspace, group, visit, depth, option, slot, NONE)
        if count > 1:
            if mode == FAST:
                weigh_locally(problem, grid, workspace, settings, group, count, depth)
            else:
                weigh_by_labels(problem, grid, workspace, settings, group, count, depth, mode == SHORTEST)
            if mode != SHORTEST:
                multiply_by_pheromone(workspace, trails, count, head, step // 2)
            chosen = _choose(workspace, count, wanted)
        edge, placed = workspace.edges[chosen], workspace.path[depth // 2]
        trail[step] = (head << NODE_BITS) + edge.tail
        head, option, slot = edge.tail, edge.option, edge.slot
        if depth % 2 == 0:
            placed.arrival, placed.track = slot_time(grid.arrivals[option], slot), edge.track
        else:
            placed.departure = slot_time(grid.departures[option], slot)
            placed.stop = problem.options[option].stop
    _repeat_path(schedule, workspace.path, group, first_visit)
    return True


@inline_kernel
def _needs_no_comparison(grid: Grid, workspace: AntWorkspace, group: Record, mode: int, head: int) -> bool:
    """Whether the first edge is one that the mode allows, whatever the other edges into `head` are like."""
    edge, origin = workspace.edges[0], grid.layers[group.first_call].first_node
    if mode != SMART:
        return bool(edge.conflicts == 0)
    fewest = int(workspace.labels[head - origin] / CONFLICT)
    return bool(workspace.labels[edge.tail - origin] < CONFLICT * (fewest - edge.conflicts + 1))


@inline_kernel
def _choose(workspace: AntWorkspace, count: int, wanted: int) -> int:
    """The edge from the node `wanted` if it has any odds, and otherwise one drawn by the odds."""
    for at in range(0 if wanted == NONE else count):
        if workspace.edges[at].tail == wanted and workspace.odds[at] > 0:
            return at
    return roulette(workspace.odds, count)


@inline_kernel
def _keep_lone_paths(problem: Problem, schedule: Records, group: Record) -> None:
    """For a group whose period would take a repeated path off its resolution. Only the MILP can move it."""
    first_visit = problem.trains[group.first_train].first_visit
    for visit in range(first_visit, first_visit + group.trains * group.length):
        schedule[visit] = problem.lone_schedule[visit]


@inline_kernel
def _repeat_path(schedule: Records, path: Records, group: Record, first_visit: int) -> None:
    for rank in range(group.trains):
        for position in range(group.length):
            placed, first = schedule[first_visit + rank * group.length + position], path[position]
            placed.arrival = first.arrival + rank * group.period
            placed.departure = first.departure + rank * group.period
            placed.track, placed.stop = first.track, first.stop
