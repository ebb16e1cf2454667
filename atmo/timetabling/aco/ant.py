"""One ant: layer 1 picks the groups one by one (section 3.5), and local search follows (section 3.7).

In layer 1, node `g` schedules group `g`, and node `g` + the number of groups discards it.
"""

import math

from atmo.kernels.jit import entry_kernel, inline_kernel, kernel
from atmo.kernels.random import power, restart_stream, roulette, uniform
from atmo.kernels.records import Array, Records
from atmo.timetabling.aco.grid import Grid
from atmo.timetabling.aco.overlap import add_overlaps
from atmo.timetabling.aco.paths import FAST, SHORTEST, SMART, route_group
from atmo.timetabling.aco.pheromone import NO_EDGE, Trails
from atmo.timetabling.aco.settings import AntSettings
from atmo.timetabling.aco.workspace import AntWorkspace
from atmo.timetabling.compiled.problem import FIXED, NONE, OPTIONAL, Problem


@entry_kernel
def build_timetable(
    problem: Problem,
    grid: Grid,
    workspace: AntWorkspace,
    trails: Trails,
    settings: AntSettings,
    seed: int,
    schedule: Records,
    order: Array,
    trail: Array,
) -> None:
    """Fill `schedule`, with the layer-1 nodes in `order` and the layer-2 edges in `trail`."""
    restart_stream(seed)
    trail[:] = NO_EDGE
    for placed in schedule:
        placed.arrival, placed.departure, placed.track, placed.stop = 0, 0, NONE, 0
    groups, mode = len(problem.groups), SMART if settings.smart else FAST
    # The share of groups whose path this ant draws afresh. Its mean is 1 - q0, but ants differ widely, so
    # that some try one small change and others start almost anew.
    redrawn = uniform() ** (settings.q0 / (1 - settings.q0))
    count, next_fixed, chosen = _open_choices(problem, workspace, trails), 0, 0
    for placed_before in range(groups):
        # Fixed groups are no nodes of layer 1: they go first, with only their tracks and modes to choose.
        while next_fixed < groups and problem.groups[next_fixed].kind != FIXED:
            next_fixed += 1
        if next_fixed < groups:
            node, next_fixed = next_fixed, next_fixed + 1
        else:
            _weigh_choices(workspace, settings, count, placed_before + 1)
            node = order[chosen] = workspace.choices[roulette(workspace.odds, count)].node
            count, chosen = _close_choice(workspace, trails, count, node, node % groups), chosen + 1
        if node < groups:
            follows = uniform() >= redrawn
            route_group(problem, grid, schedule, workspace, trails, settings, node, mode, follows, trail)
            if settings.beta_l1 > 0 and count > 1:
                add_overlaps(problem, schedule, workspace.overlaps, node)
    left = math.ceil(_scheduled(order, groups) * settings.reroute_share)
    for node in order:
        if left > 0 and node < groups:
            _lift_group(problem, schedule, node)
            route_group(problem, grid, schedule, workspace, trails, settings, node, SHORTEST, False, trail)
            left -= 1


@inline_kernel
def _scheduled(order: Array, groups: int) -> int:
    count = 0
    for node in order:
        count += node < groups
    return count


@inline_kernel
def _lift_group(problem: Problem, schedule: Records, index: int) -> None:
    group = problem.groups[index]
    first_visit = problem.trains[group.first_train].first_visit
    for visit in range(first_visit, first_visit + group.trains * group.length):
        schedule[visit].track = NONE


@kernel
def _open_choices(problem: Problem, workspace: AntWorkspace, trails: Trails) -> int:
    count, groups = 0, len(problem.groups)
    for index in range(groups):
        group = problem.groups[index]
        overlap = workspace.overlaps.indices[index]
        overlap.placed, overlap.total, overlap.largest = False, 0.0, 0.0
        for discards in range(0 if group.kind == FIXED else 2 if group.kind == OPTIONAL else 1):
            choice = workspace.choices[count]
            choice.node = index + discards * groups
            choice.group = index
            choice.optional = group.kind == OPTIONAL
            choice.trains = 0.0 if discards else group.trains * group.priority
            choice.pheromone = trails.order[len(trails.order) - 1, choice.node]
            count += 1
    return count


@kernel
def _close_choice(workspace: AntWorkspace, trails: Trails, count: int, node: int, group: int) -> int:
    """Drop both nodes of a group, and add the chosen node's row of the trails to the others' pheromone."""
    kept = 0
    for at in range(count):
        if workspace.choices[at].group != group:
            workspace.choices[kept] = workspace.choices[at]
            workspace.choices[kept].pheromone += trails.order[node, workspace.choices[kept].node]
            kept += 1
    return kept


@kernel
def _weigh_choices(workspace: AntWorkspace, settings: AntSettings, count: int, chosen: int) -> None:
    """Eq. 12 to 18. Much overlap brings a movable group forward, and holds an optional one back."""
    fewest = most = workspace.choices[0].trains
    worst_movable = worst_optional = 0.0
    for choice in workspace.choices[:count]:
        fewest, most = min(fewest, choice.trains), max(most, choice.trains)
        if choice.optional:
            worst_optional = max(worst_optional, workspace.overlaps.indices[choice.group].largest)
        else:
            worst_movable = max(worst_movable, workspace.overlaps.indices[choice.group].largest)
    spread = 1 - settings.floor_l1
    for at in range(count):
        choice = workspace.choices[at]
        overlap = workspace.overlaps.indices[choice.group].total if choice.node == choice.group else 0.0
        if choice.optional:
            missed = overlap / worst_optional if worst_optional > 0 else 0.0
        else:
            missed = chosen - overlap / worst_movable if worst_movable > 0 else 0.0
        trains = 1 - spread * (most - choice.trains) / (most - fewest) if most > fewest else 1.0
        heuristic = settings.ntr * trains + (1 - settings.ntr) * (chosen - spread * missed)
        workspace.odds[at] = power(choice.pheromone, settings.alpha_l1) * power(heuristic, settings.beta_l1)
