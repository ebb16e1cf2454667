"""Layer 2's heuristic: the odds of the edges in `workspace.edges`, before pheromone (Eq. 36 to 39).

An edge that the mode rules out gets the odds 0.
"""

import numpy as np

from atmo.kernels.jit import inline_kernel
from atmo.kernels.random import power
from atmo.kernels.records import Record
from atmo.timetabling.aco.grid import Grid, slot_time
from atmo.timetabling.aco.label_costs import (
    CONFLICT,
    EDGE_COST,
    UNREACHED,
    buffer_rate,
    dwell_rate,
    run_cost,
    time_weight,
)
from atmo.timetabling.aco.settings import AntSettings
from atmo.timetabling.aco.workspace import AntWorkspace
from atmo.timetabling.compiled.evaluation import DEVIATION, RUN, STAY
from atmo.timetabling.compiled.obstacles import NEVER
from atmo.timetabling.compiled.problem import NONE, Problem


@inline_kernel
def _share(weight: float, spread: float) -> float:
    return weight / spread if spread > 0 else 0.0


@inline_kernel
def _heuristic(settings: AntSettings, shortfall: float) -> float:
    """Eq. 6 over tau_max, to the power beta. `shortfall` is 0 for the best edge and 1 for the worst."""
    return power(1 - (1 - settings.floor_l2) * shortfall, settings.beta_l2)


@inline_kernel
def weigh_locally(
    problem: Problem,
    grid: Grid,
    workspace: AntWorkspace,
    settings: AntSettings,
    group: Record,
    count: int,
    depth: int,
) -> None:
    """FAST: allow the conflict-free edges, or all if there is none, and weigh each by its own costs."""
    call = group.first_call + depth // 2
    on_time = time_weight(problem, settings, group, call, RUN if depth % 2 else STAY)
    on_deviation = time_weight(problem, settings, group, call, DEVIATION)
    if on_deviation > 0:
        _note_deviations(problem, grid, workspace, call, count, depth % 2 == 1)
    fewest = most = workspace.edges[0].conflicts
    for at in range(count):
        fewest, most = min(fewest, workspace.edges[at].conflicts), max(most, workspace.edges[at].conflicts)
    most = most if fewest else 0
    quickest, slowest = NEVER, 0
    tightest, loosest = NEVER, -NEVER
    leanest, dearest = np.inf, -np.inf
    nearest, farthest = NEVER, 0
    for at in range(count):
        edge = workspace.edges[at]
        if edge.conflicts <= most:
            quickest, slowest = min(quickest, edge.duration), max(slowest, edge.duration)
            tightest, loosest = min(tightest, edge.buffer), max(loosest, edge.buffer)
            leanest, dearest = min(leanest, edge.energy), max(dearest, edge.energy)
            nearest, farthest = min(nearest, edge.deviation), max(farthest, edge.deviation)
    time, dev = _share(on_time, slowest - quickest), _share(on_deviation, farthest - nearest)
    ec = _share(settings.ec, dearest - leanest)
    st, cfl = _share(settings.st, loosest - tightest), _share(settings.cfl, most - fewest)
    for at in range(count):
        edge = workspace.edges[at]
        shortfall = time * (edge.duration - quickest) + dev * (edge.deviation - nearest)
        shortfall += ec * (edge.energy - leanest)
        shortfall += st * (loosest - edge.buffer) + cfl * (edge.conflicts - fewest)
        workspace.odds[at] = _heuristic(settings, shortfall) if edge.conflicts <= most else 0.0


@inline_kernel
def _note_deviations(
    problem: Problem, grid: Grid, workspace: AntWorkspace, call: int, count: int, from_departures: bool
) -> None:
    """The planned time is of the departure, or at the last call of the arrival a stay before it."""
    planned, is_last = problem.calls[call].planned, problem.calls[call].section == NONE
    for edge in workspace.edges[:count]:
        time = planned
        if from_departures:
            time = slot_time(grid.departures[edge.option], edge.slot)
            time -= problem.options[edge.option].dwell_low if is_last else 0
        elif is_last:
            time = slot_time(grid.arrivals[edge.option], edge.slot)
        edge.deviation = abs(time - planned)


@inline_kernel
def weigh_by_labels(
    problem: Problem,
    grid: Grid,
    workspace: AntWorkspace,
    settings: AntSettings,
    group: Record,
    count: int,
    depth: int,
    only_cheapest: bool,
) -> None:
    """SMART: allow the edges on a path with the fewest conflicts, and weigh each by its cheapest one."""
    call = group.first_call + depth // 2
    layer, origin = grid.layers[call], grid.layers[group.first_call].first_node
    cap, best, worst = problem.stability_cap, UNREACHED, 0.0
    per_buffer, per_dwell = buffer_rate(settings, cap), dwell_rate(problem, settings, group, call, layer)
    on_time = time_weight(problem, settings, group, call, RUN)
    for at in range(count):
        edge = workspace.edges[at]
        cost = per_buffer * (cap - max(0, edge.buffer))
        if depth % 2 == 0:
            cost += per_dwell * (edge.duration - layer.dwell_low)
        elif depth < 2 * group.length - 1:
            cost += run_cost(settings, layer, on_time, edge.duration, edge.energy)
        edge.label = workspace.labels[edge.tail - origin] + CONFLICT * edge.conflicts + cost
        best = min(best, edge.label)
    costless = best // CONFLICT * CONFLICT
    limit = best if only_cheapest else costless + CONFLICT - 1
    for at in range(count):
        if workspace.edges[at].label <= limit:
            worst = max(worst, workspace.edges[at].label)
    if settings.path_mean:
        best, worst = costless, max(worst, costless + EDGE_COST * (depth + 1))
    scale = _share(1.0, worst - best)
    for at in range(count):
        label = workspace.edges[at].label
        workspace.odds[at] = _heuristic(settings, (label - best) * scale) if label <= limit else 0.0
