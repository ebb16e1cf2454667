"""The arrays that an ant works in. Kernels allocate nothing, so each process makes these once."""

from typing import NamedTuple

import numpy as np

from atmo.kernels.records import Array, Records, blank_records, record_type
from atmo.timetabling.aco.grid import Grid, build_grid
from atmo.timetabling.aco.overlap import Overlaps, make_overlaps
from atmo.timetabling.compiled.obstacles import obstacle_room
from atmo.timetabling.compiled.problem import PLACED, Problem

# An edge into the node where a backward walk stands.
EDGE = record_type("tail option slot track duration conflicts buffer deviation", "energy label")
# A node of layer 1 that is still open, with the overlap index and pheromone from the nodes chosen so far.
CHOICE = record_type("node group optional", "pheromone trains")


class AntWorkspace(NamedTuple):
    obstacles: Records
    edges: Records
    odds: Array  # of the edges, or of the choices
    labels: Array  # by node, counted from the group's first
    rows: Array  # four spare rows for SMART's sweep
    slots: Array  # 0, 1, 2 and so on
    path: Records  # of the group that is being routed, by call
    strongest: Array  # by step: the tail node of the strongest trail's edge, or NONE
    choices: Records
    overlaps: Overlaps


def grid_and_workspace(problem: Problem) -> tuple[Grid, AntWorkspace]:
    grid = build_grid(problem)
    slots = int(max(grid.arrivals.slots.max(), grid.departures.slots.max()))
    edges = slots * int((problem.calls.end_option - problem.calls.first_option).max())
    groups = len(problem.groups)
    return grid, AntWorkspace(
        obstacles=obstacle_room(problem),
        edges=blank_records(edges, EDGE),
        odds=np.zeros(max(edges, 2 * groups)),
        labels=np.zeros(int(np.diff(grid.end_nodes, prepend=-1).max())),
        rows=np.zeros((4, slots)),
        slots=np.arange(float(slots)),
        path=blank_records(int(problem.groups.length.max()), PLACED),
        strongest=np.zeros(2 * len(problem.calls), np.int64),
        choices=blank_records(2 * groups, CHOICE),
        overlaps=make_overlaps(problem, grid),
    )
