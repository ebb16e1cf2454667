"""A colony's trails, with MAX-MIN bounds (section 3.8), and what its ants are told in an iteration."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from atmo.kernels.records import Array
from atmo.timetabling.aco.parameters import ColonyParameters

NODE_BITS = 32  # an edge of layer 2 is its head node, shifted by this, plus its tail node
NO_EDGE = -1


class Trails(NamedTuple):
    """Pheromone as the kernels read it."""

    order: Array  # layer 1: from a chosen node (the begin node is the last row) to an open one
    edges: Array  # layer 2: the sorted edges that hold more than the rest
    factors: Array  # of each of them: (its pheromone / that of the rest) ** alpha
    first_edge: Array  # by call


class Pheromone:
    """Layer 2 has millions of edges, but all that no recent timetable used share one value."""

    def __init__(self, order_nodes: int, first_nodes: Array, parameters: ColonyParameters) -> None:
        self._parameters = parameters
        self._call_keys = np.append(first_nodes << NODE_BITS, np.iinfo(np.int64).max)
        self.order = np.full((order_nodes + 1, order_nodes), parameters.tau_max_l1, np.float32)
        self.base = float(parameters.tau_max_l2)
        self.edges = np.zeros(0, np.int64)
        self.levels = np.zeros(0)

    def update(self, deposits: Sequence[tuple[tuple[Array, Array], float]]) -> None:
        """Evaporate, lay an amount on each trail, and clip to the bounds."""
        self._update_order([(order, amount) for (order, _), amount in deposits])
        self._update_paths([(edges[edges != NO_EDGE], amount) for (_, edges), amount in deposits])

    def trails(self) -> Trails:
        factors = (self.levels / self.base) ** self._parameters.alpha_l2
        return Trails(self.order, self.edges, factors, np.searchsorted(self.edges, self._call_keys))

    def _update_order(self, deposits: Sequence[tuple[Array, float]]) -> None:
        self.order *= 1 - self._parameters.rho_l1
        for nodes, amount in deposits:
            # A clique: each node has an edge from the begin node and from every node chosen before it.
            rank = np.full(len(self.order), len(nodes))
            rank[nodes], rank[-1] = np.arange(len(nodes)), -1
            chosen = rank[:-1] < len(nodes)
            self.order += np.float32(amount) * ((rank[:, None] < rank[:-1]) & chosen)
        np.clip(self.order, self._parameters.tau_min_l1, self._parameters.tau_max_l1, out=self.order)

    def _update_paths(self, deposits: Sequence[tuple[Array, float]]) -> None:
        kept, bounds = 1 - self._parameters.rho_l2, (self._parameters.tau_min_l2, self._parameters.tau_max_l2)
        edges = np.concatenate([self.edges, *(edges for edges, _ in deposits)])
        above = [
            (self.levels - self.base) * kept,
            *(np.full(len(edges), amount) for edges, amount in deposits),
        ]
        edges, position = np.unique(edges, return_inverse=True)
        levels = np.clip(self.base * kept + np.bincount(position, np.concatenate(above)), *bounds)
        self.base = max(self.base * kept, bounds[0])
        self.edges, self.levels = edges[levels > self.base], levels[levels > self.base]
