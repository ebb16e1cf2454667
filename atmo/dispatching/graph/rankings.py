"""How much each neighbourhood structure wants a train rerouted. A score of 0 leaves the train out."""

import numpy as np

from atmo.dispatching.graph.algorithms import Structure
from atmo.dispatching.graph.alternative_graph import NONE, TIE_BITS
from atmo.dispatching.graph.scheduler import GraphSolution, Scheduler
from atmo.kernels.records import Array


class Rankings:
    """What the graph of one solution says about its delays."""

    def __init__(self, scheduler: Scheduler, plan: GraphSolution, ramify: bool = False) -> None:
        scheduler.replay(plan.schedule)
        self._scheduler, self._events, self._ramify = scheduler, plan.schedule.operations, ramify
        graph = scheduler.graph
        self._operations, self._nodes = graph.operations, graph.nodes.copy()
        self._sums, self._worst = bool(scheduler.status.sums), int(scheduler.status.worst)
        nodes = self._nodes
        self._heads = nodes.key >> TIE_BITS
        self._causes = np.where(nodes.cause == NONE, NONE, graph.arcs.source[nodes.cause])
        arrivals = (self._heads + graph.operations.duration)[nodes.previous] * (nodes.previous != NONE)
        ready = np.maximum(arrivals, graph.operations.earliest)
        self._waits = np.where(nodes.key == NONE, 0, self._heads - ready)  # for another train

    def scores(self, structure: Structure) -> Array:
        scores = np.zeros(len(self._scheduler.graph.last_visits))
        trains = self._operations.train
        match structure:
            case "ckr":
                scores += 1
            case "fnwj":
                scores += self._scheduler.free_net_delays(self._events)
            case "dj":
                (np.add if self._sums else np.maximum).at(scores, trains, self._losses())
            case "wocp":
                critical = self._critical()
                np.add.at(scores, trains[critical], self._waits[critical])
            case "rcpo":
                ramified = self._ramified()
                np.maximum.at(scores, trains[ramified], (self._heads + self._nodes.tail)[ramified].clip(1))
        return scores

    def friction(self) -> Array:
        """For each node, how long it waits and how long it makes others wait."""
        friction, waiting = self._waits.copy(), np.flatnonzero(self._waits)
        np.add.at(friction, self._causes[waiting], self._waits[waiting])
        return friction

    def _losses(self) -> Array:
        """For each node, its consecutive delay, or the cost of that delay and of its increments."""
        if not self._sums:
            delays: Array = (self._heads - self._operations.due).clip(0)  # off the route, the head is -1
            return delays
        costs, losses = self._scheduler.graph.costs, np.zeros(len(self._heads))
        heads = self._heads[costs.operation]
        late = (heads - np.maximum(costs.threshold, self._operations.earliest[costs.operation])).clip(0)
        np.add.at(losses, costs.operation, costs.coeff * late + costs.increment * (heads >= costs.threshold))
        return losses

    def _critical(self) -> Array:
        """The longest path to the sink. For the cost, that to each node with a loss."""
        ends = np.flatnonzero(self._losses()).tolist() if self._sums else [self._worst]
        causes, found = self._causes.tolist(), set[int]()
        for node in ends:
            while node != NONE and node not in found:
                found.add(node)
                node = causes[node]
        return np.array(sorted(found), np.int64)

    def _ramified(self) -> Array:
        """Spread from the critical nodes both ways along their routes, and over the waits that count."""
        critical = self._critical()
        waiting = np.flatnonzero(self._waits)
        if not self._ramify:
            waiting = np.intersect1d(waiting, critical)
        hindering = self._causes[waiting]
        backward = self._spread(critical, waiting, hindering, -1)
        forward = self._spread(critical, hindering, waiting, 1)
        return np.flatnonzero((backward | forward) & (self._nodes.key != NONE))

    def _spread(self, seeds: Array, sources: Array, targets: Array, direction: int) -> Array:
        """A mask. A train's nodes are numbered along its route, so its first node reached gives the rest."""
        trains = self._operations.train
        places = direction * np.arange(len(trains))
        firsts = np.full(len(self._scheduler.graph.last_visits), len(trains))
        while len(seeds):
            np.minimum.at(firsts, trains[seeds], places[seeds])
            is_reached = places[sources] >= firsts[trains[sources]]
            seeds = targets[is_reached & (places[targets] < firsts[trains[targets]])]
        reached: Array = places >= firsts[trains]
        return reached
