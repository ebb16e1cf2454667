"""A colony's pheromone in both layers, within MAX-MIN bounds (section 3.8)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from atmo.kernels.records import Array, Records
from atmo.timetabling.aco.grid import Grid
from atmo.timetabling.aco.parameters import ColonyParameters
from atmo.timetabling.compiled.problem import FIXED, OPTIONAL, Problem

NODE_BITS = 32  # an edge of layer 2 is its head node, shifted by this, plus its tail node
NO_EDGE = -1


class Deposit(NamedTuple):
    """The pheromone that one timetable lays."""

    order: Array  # its nodes of layer 1, first to last
    edges: Array  # its edges of layer 2 by step, with NO_EDGE for a discarded group
    amount: float  # on each edge


class Trails(NamedTuple):
    """Pheromone as the kernels read it."""

    # Layer 1: an open node's pheromone starts as the last row, and each chosen node adds its own row.
    order: Array
    edges: Array  # layer 2: the edges that hold more than the rest, sorted
    factors: Array  # of each of them: (its pheromone / that of the rest) ** alpha
    first_edge: Array  # by the call of the head node


class OrderPheromone:
    """Layer 1. `levels[u, v]` is the pheromone on "u comes before v", and the begin node is the last row."""

    def __init__(self, groups: Records, parameters: ColonyParameters) -> None:
        self._parameters, self._groups = parameters, len(groups)
        trains = groups.trains * (groups.kind != FIXED)
        self._trains = np.tile(trains, 2 if (groups.kind == OPTIONAL).any() else 1)  # by node
        self.levels = np.full((len(self._trains) + 1, len(self._trains)), parameters.tau_max_l1, np.float32)

    def update(self, deposits: Sequence[Deposit], times: int) -> None:
        kept, laid = _repeated(self._parameters.rho_l1, times)
        self.levels *= kept
        for order, _, amount in deposits:
            # A clique: each node has an edge from the begin node and from every node chosen before it.
            rank = np.full(len(self.levels), len(order))
            rank[order], rank[-1] = np.arange(len(order)), -1
            chosen = rank[:-1] < len(order)
            self.levels += np.float32(laid * amount) * ((rank[:, None] < rank[:-1]) & chosen)
        np.clip(self.levels, self._parameters.tau_min_l1, self._parameters.tau_max_l1, out=self.levels)

    def increments(self) -> Array:
        """The rows of `Trails.order`."""
        if self._parameters.order_pheromone == "chosen":
            return self.levels
        # A candidate also counts its edge to each open group, until that group's edge to it takes over.
        # Each edge counts once for each train of the other group.
        groups, trains, between = self._groups, self._trains, self.levels[:-1].astype(float)
        before_group = between.reshape(len(between), -1, groups).max(axis=1)
        before_group[np.arange(len(between)), np.arange(len(between)) % groups] = 0
        rows = trains[:, None] * (between - np.tile(before_group.T, (len(between) // groups, 1)))
        return np.vstack([rows, trains * self.levels[-1] + before_group @ trains[:groups]]).astype(np.float32)

    def entropy(self) -> float:
        """Of the order of two nodes, in bits: 1 if both orders are equally strong, and less as one wins."""
        between = self.levels[:-1]
        both = between + between.T
        np.fill_diagonal(both, 0)
        used = both > 2.001 * self._parameters.tau_min_l1
        shares = between[used] / both[used]
        return float(-2 * (shares * np.log2(shares)).mean()) if len(shares) else 1.0


class PathPheromone:
    """Layer 2. It has millions of edges, but all that no recent timetable used share the level `base`."""

    def __init__(self, first_nodes: Array, nodes: int, parameters: ColonyParameters) -> None:
        self._parameters = parameters
        self._nodes_by_call = np.diff(first_nodes, append=nodes)
        self._call_keys = np.append(first_nodes, [nodes, nodes]) << NODE_BITS
        self.base = float(parameters.tau_max_l2)
        self.edges, self.levels = np.zeros(0, np.int64), np.zeros(0)

    def update(self, deposits: Sequence[Deposit], times: int) -> None:
        kept, laid = _repeated(self._parameters.rho_l2, times)
        least, most = self._parameters.tau_min_l2, self._parameters.tau_max_l2
        edges, surplus = [self.edges], [(self.levels - self.base) * kept]
        for deposit in deposits:
            edges.append(deposit.edges[deposit.edges != NO_EDGE])
            surplus.append(np.full(len(edges[-1]), laid * deposit.amount))
        # Each part is sorted already, so a stable sort only has to merge them.
        joined = np.concatenate(edges)
        order = np.argsort(joined, kind="stable")
        joined = joined[order]
        firsts = np.flatnonzero(np.diff(joined, prepend=NO_EDGE))
        levels = self.base * kept + np.add.reduceat(np.concatenate(surplus)[order], firsts)
        self.base = max(self.base * kept, least)
        stronger = levels > self.base
        self.edges, self.levels = joined[firsts[stronger]], np.minimum(levels[stronger], most)

    def factors(self) -> tuple[Array, Array]:
        """`Trails.factors` and `Trails.first_edge`."""
        factors = (self.levels / self.base) ** self._parameters.alpha_l2
        return factors, np.searchsorted(self.edges, self._call_keys)

    def entropy(self) -> float:
        """Of a draw by pheromone among a call's nodes, over its maximum. This is the mean of all calls."""
        factors, first_edge = self.factors()
        marked = np.diff(first_edge[:-1])
        calls, choices = np.repeat(np.arange(len(marked)), marked), np.maximum(self._nodes_by_call, marked)
        total = np.bincount(calls, factors, len(marked)) + choices - marked
        entropies = np.log(total) - np.bincount(calls, factors * np.log(factors), len(marked)) / total
        return float((entropies / np.log(choices)).mean())


class Pheromone:
    """Both layers of one colony."""

    def __init__(self, problem: Problem, grid: Grid, parameters: ColonyParameters) -> None:
        self.order = OrderPheromone(problem.groups, parameters)
        self.paths = PathPheromone(grid.layers.first_node, grid.end_nodes[-1] + 1, parameters)

    def update(self, deposits: Sequence[Deposit], times: int = 1) -> None:
        """Evaporate, lay the deposits and clip to the bounds, as for so many iterations."""
        self.order.update(deposits, times)
        self.paths.update(deposits, times)

    def trails(self) -> Trails:
        return Trails(self.order.increments(), self.paths.edges, *self.paths.factors())


def _repeated(rho: float, times: int) -> tuple[float, float]:
    """The factors on a level and on a deposit that make one update stand for `times` equal ones."""
    kept = (1 - rho) ** times
    return kept, (1 - kept) / rho if times > 1 else 1.0
