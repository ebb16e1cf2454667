"""Layer 2: an ant's walk from the end node of a group's graph back to its beginning (section 3.6)."""

import numpy as np

from atmo.kernels.jit import inline_kernel, kernel
from atmo.kernels.random import power, roulette
from atmo.kernels.records import Array, Record, Records
from atmo.timetabling.aco.edges import dwell_edges, run_edges
from atmo.timetabling.aco.grid import Grid, slot_time
from atmo.timetabling.aco.label_costs import (
    CONFLICT,
    UNREACHED,
    buffer_rate,
    dwell_rate,
    run_cost,
)
from atmo.timetabling.aco.labelling import label_nodes
from atmo.timetabling.aco.pheromone import NODE_BITS, Trails
from atmo.timetabling.aco.settings import AntSettings
from atmo.timetabling.aco.workspace import AntWorkspace
from atmo.timetabling.compiled.obstacles import NEVER
from atmo.timetabling.compiled.problem import Problem

FAST, SMART, SHORTEST = 0, 1, 2
_END, _DWELL, _RUN = 0, 1, 2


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
    trail: Array,
) -> None:
    """Place a group that is not in the schedule, and note in `trail` the two edges taken at each call."""
    group = problem.groups[index]
    first_visit = problem.trains[group.first_train].first_visit
    if mode != FAST:
        label_nodes(problem, grid, schedule, workspace, settings, index)
    head, option, slot = grid.end_nodes[index], 0, 0
    for depth in range(2 * group.length - 1, -1, -1):
        position = depth // 2
        call, placed = group.first_call + position, workspace.path[position]
        if depth % 2 == 0:
            kind = _DWELL
            count = dwell_edges(problem, grid, schedule, workspace, first_visit + position, option, slot)
        elif position + 1 < group.length:
            kind, count = (
                _RUN,
                run_edges(problem, grid, schedule, workspace, first_visit + position, option, slot),
            )
        else:
            kind, count = _END, _end_edges(problem, grid, workspace, call)
        chosen = 0
        if count > 1:
            if mode == FAST:
                _weigh_nearby(workspace, settings, count, kind == _RUN or 0 < position < group.length - 1)
            else:
                _weigh_labelled(problem, grid, workspace, settings, group, count, kind, depth, mode)
            if mode != SHORTEST:
                _add_pheromone(workspace, trails, count, head, call + (kind == _RUN))
            chosen = roulette(workspace.odds, count)
        edge = workspace.edges[chosen]
        trail[2 * group.first_call + depth] = (head << NODE_BITS) + edge.tail
        head, option, slot = edge.tail, edge.option, edge.slot
        if kind == _DWELL:
            placed.arrival, placed.track = slot_time(grid.arrivals[option], slot), edge.track
        else:
            placed.departure = slot_time(grid.departures[option], slot)
            placed.stop = problem.options[option].stop
    _repeat_path(schedule, workspace.path, group, first_visit)


@inline_kernel
def _end_edges(problem: Problem, grid: Grid, workspace: AntWorkspace, call: int) -> int:
    count = 0
    for option in range(problem.calls[call].first_option, problem.calls[call].end_option):
        tails = grid.departures[option]
        for slot in range(tails.slots):
            if grid.reachable[tails.first_node + slot]:
                edge = workspace.edges[count]
                edge.tail, edge.option, edge.slot = tails.first_node + slot, option, slot
                edge.duration, edge.energy, edge.conflicts, edge.buffer = 0, 0.0, 0, problem.stability_cap
                count += 1
    return count


@inline_kernel
def _share(weight: float, spread: float) -> float:
    return weight / spread if spread > 0 else 0.0


@inline_kernel
def _weigh_nearby(workspace: AntWorkspace, settings: AntSettings, count: int, travelling: bool) -> None:
    """FAST (Eq. 36 and 37): the conflict-free edges if there are any, by their own normalised weights."""
    fewest = most = workspace.edges[0].conflicts
    for at in range(count):
        fewest, most = min(fewest, workspace.edges[at].conflicts), max(most, workspace.edges[at].conflicts)
    most = most if fewest else 0
    quickest, slowest = NEVER, 0
    tightest, loosest = NEVER, -NEVER
    leanest, dearest = np.inf, -np.inf
    for at in range(count):
        edge = workspace.edges[at]
        if edge.conflicts <= most:
            quickest, slowest = min(quickest, edge.duration), max(slowest, edge.duration)
            tightest, loosest = min(tightest, edge.buffer), max(loosest, edge.buffer)
            leanest, dearest = min(leanest, edge.energy), max(dearest, edge.energy)
    ttt, ec = _share(settings.ttt * travelling, slowest - quickest), _share(settings.ec, dearest - leanest)
    st, cfl = _share(settings.st, loosest - tightest), _share(settings.cfl, most - fewest)
    for at in range(count):
        edge = workspace.edges[at]
        shortfall = ttt * (edge.duration - quickest) + ec * (edge.energy - leanest)
        shortfall += st * (loosest - edge.buffer) + cfl * (edge.conflicts - fewest)
        workspace.odds[at] = _heuristic(settings, shortfall) if edge.conflicts <= most else 0.0


@inline_kernel
def _heuristic(settings: AntSettings, shortfall: float) -> float:
    """Eq. 6, over tau_max, to the power beta."""
    return power(1 - (1 - settings.floor_l2) * shortfall, settings.beta_l2)


@inline_kernel
def _weigh_labelled(
    problem: Problem,
    grid: Grid,
    workspace: AntWorkspace,
    settings: AntSettings,
    group: Record,
    count: int,
    kind: int,
    depth: int,
    mode: int,
) -> None:
    """SMART (Eq. 38): the edges on a path with the fewest conflicts, by the cheapest through each."""
    layer, origin = grid.layers[group.first_call + depth // 2], grid.layers[group.first_call].first_node
    cap, best, worst = problem.stability_cap, UNREACHED, 0.0
    per_buffer, per_dwell = buffer_rate(settings, cap), dwell_rate(settings, layer, group, depth // 2)
    for at in range(count):
        edge = workspace.edges[at]
        cost = per_buffer * (cap - max(0, edge.buffer))
        if kind == _RUN:
            cost += run_cost(settings, layer, edge.duration, edge.energy)
        elif kind == _DWELL:
            cost += per_dwell * (edge.duration - layer.dwell_low)
        edge.label = workspace.labels[edge.tail - origin] + CONFLICT * edge.conflicts + cost
        best = min(best, edge.label)
    limit = best if mode == SHORTEST else (best // CONFLICT + 1) * CONFLICT - 1
    for at in range(count):
        if workspace.edges[at].label <= limit:
            worst = max(worst, workspace.edges[at].label)
    for at in range(count):
        label = workspace.edges[at].label
        shortfall = (label - best) * _share(1.0, worst - best)
        workspace.odds[at] = _heuristic(settings, shortfall) if label <= limit else 0.0


@inline_kernel
def _add_pheromone(workspace: AntWorkspace, trails: Trails, count: int, head: int, call: int) -> None:
    """Both the scented edges into `head` and the workspace's edges are in the order of their tails."""
    at, end = trails.first_edge[call], trails.first_edge[call + 1]
    above = end
    while at < above:
        middle = (at + above) >> 1
        at, above = (middle + 1, above) if trails.edges[middle] < head << NODE_BITS else (at, middle)
    candidate = 0
    while at < end and candidate < count:
        difference = trails.edges[at] - (head << NODE_BITS) - workspace.edges[candidate].tail
        if difference == 0:
            workspace.odds[candidate] *= trails.factors[at]
        at, candidate = at + (difference <= 0), candidate + (difference >= 0)


@inline_kernel
def _repeat_path(schedule: Records, path: Records, group: Record, first_visit: int) -> None:
    for rank in range(group.trains):
        for position in range(group.length):
            placed, step = schedule[first_visit + rank * group.length + position], path[position]
            placed.arrival = step.arrival + rank * group.period
            placed.departure = step.departure + rank * group.period
            placed.track, placed.stop = step.track, step.stop
