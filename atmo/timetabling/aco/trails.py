"""How the kernels read layer 2's pheromone."""

from atmo.kernels.jit import entry_kernel, inline_kernel
from atmo.kernels.records import Array
from atmo.timetabling.aco.grid import Grid
from atmo.timetabling.aco.pheromone import NODE_BITS, Trails
from atmo.timetabling.aco.workspace import AntWorkspace
from atmo.timetabling.compiled.problem import NONE, Problem


@inline_kernel
def _edges_with_head(trails: Trails, head: int, call: int) -> tuple[int, int]:
    """The range of `trails.edges` that lead to `head`, which is a node of this call or of the next."""
    first, end = trails.first_edge[call], trails.first_edge[call + 2]
    above = end
    while first < above:
        middle = (first + above) >> 1
        first, above = (middle + 1, above) if trails.edges[middle] < head << NODE_BITS else (first, middle)
    while above < end and trails.edges[above] >> NODE_BITS == head:
        above += 1
    return first, above


@inline_kernel
def multiply_by_pheromone(workspace: AntWorkspace, trails: Trails, count: int, head: int, call: int) -> None:
    """Multiply the odds of the workspace's edges. They and the trails' are in the order of their tails."""
    (at, end), candidate = _edges_with_head(trails, head, call), 0
    while at < end and candidate < count:
        difference = trails.edges[at] - (head << NODE_BITS) - workspace.edges[candidate].tail
        if difference == 0:
            workspace.odds[candidate] *= trails.factors[at]
        at, candidate = at + (difference <= 0), candidate + (difference >= 0)


@entry_kernel
def trace_strongest(problem: Problem, grid: Grid, trails: Trails, strongest: Array) -> None:
    """Walk each group's graph by its strongest edges, and note each step's tail node.

    From a node where no edge holds more pheromone than the others, the steps are NONE.
    """
    for index in range(len(problem.groups)):
        group, head = problem.groups[index], grid.end_nodes[index]
        for step in range(2 * (group.first_call + group.length) - 1, 2 * group.first_call - 1, -1):
            tail, most = NONE, 1.0
            if head != NONE:
                first, end = _edges_with_head(trails, head, step // 2)
                for at in range(first, end):
                    if trails.factors[at] > most:
                        tail, most = trails.edges[at] - (head << NODE_BITS), trails.factors[at]
            strongest[step] = head = tail
