"""The Python object that owns the arrays of one annealing chain and calls its kernels."""

from itertools import product
from typing import Any

import numpy as np

from atmo.dispatching.arrays import Arrays, Schedule
from atmo.dispatching.lns.annealing import CHAIN_STATE, MOVE_KIND, AnnealingChain, advance
from atmo.dispatching.lns.preparation import empty_solution
from atmo.dispatching.lns.routing import LABEL, ROUTING_SETTINGS, Router
from atmo.dispatching.lns.solution import KEY, LAST_KEY, NONE, ORDER_BITS
from atmo.dispatching.model import ObjectiveName
from atmo.kernels.heap import ENTRY
from atmo.kernels.records import Array, Records, blank_records

_NO_TRAINS = np.zeros(0, np.int64)
_LABELS_AN_OPERATION = 100


class Annealer:
    """Holds one solution, which may lack trains, and the best complete one since `restore`."""

    def __init__(self, arrays: Arrays, objective: ObjectiveName, regard: float, friction: float) -> None:
        self.solution = empty_solution(arrays, objective)
        self.bound, self.scale = int(self.solution.status.bound[0]), float(self.solution.status.scale[0])
        self._empty = self.solution.cells.copy()
        labels = _LABELS_AN_OPERATION * (100 + int((arrays.trains.exit - arrays.trains.entry).max()))
        self._router = Router(
            blank_records(labels, LABEL),
            blank_records(labels + 2, ENTRY),
            np.zeros(len(arrays.uses), np.int64),
            blank_records(1, ROUTING_SETTINGS),
        )
        kinds = _move_kinds()
        members = np.zeros(kinds.trains.max(), np.int64)
        self._chain = AnnealingChain(kinds, members, self._empty.copy(), blank_records(1, CHAIN_STATE))
        self.state.regard, self.state.friction = regard, friction

    @property
    def state(self) -> Any:
        return self._chain.state[0]

    def restore(self, cells: Array | None, target: int) -> None:
        """Continue from a chain's `cells`, or from nothing. `target` is the maximum delay to aim for."""
        solution = self.solution
        solution.cells[:] = self._empty if cells is None else cells
        solution.fingers[:] = len(solution.uses) + np.arange(len(solution.fingers))
        if solution.status.target[0] != NONE:
            solution.status.target = target
        self.state.best_value = LAST_KEY

    def insert_all(self, seed: int) -> None:
        """Build a first solution: trains that stand on the line first, then by their earliest exit."""
        trains = self.solution.trains
        order = np.lexsort((self.solution.operations.earliest[trains.exit], -trains.stands))
        advance(self.solution, self._router, self._chain, order, 1.0, 0, seed)

    def anneal(self, work: int, temperature: float, seed: int) -> None:
        self.state.temperature = temperature
        advance(self.solution, self._router, self._chain, _NO_TRAINS, 0.0, work, seed)

    def best_schedule(self) -> Schedule:
        keys = self._chain.best[: len(self.solution.operations), KEY]
        events = np.flatnonzero(keys >= 0)
        events = events[np.argsort(keys[events], kind="stable")]
        return Schedule(events, keys[events] >> ORDER_BITS)


def _move_kinds() -> Records:
    """The kinds of move, each with its chance.

    Moves of few trains and with a short push gain most for their work, so they are tried most. Those that
    give a train priority are the ones that can undo a long wait.
    """
    sizes = [(trains, False, window) for trains in (1, 2, 4, 8) for window in (False, True)] + [
        (8, True, False)
    ]
    others = product((False, True), (2, 3), (0.0, 1.0, 5.0), (0.2, 1.0))
    choices = [(*size, *other) for size, other in product(sizes, others)]
    kinds = blank_records(len(choices), MOVE_KIND)
    kinds.trains, kinds.priority, kinds.window, kinds.close_up, kinds.repairs, kinds.reach, kinds.regard = (
        zip(*choices, strict=True)
    )
    weights = (1 + (kinds.reach == 1)) * np.where(kinds.priority, kinds.reach > 0, kinds.trains**-1.5)
    kinds.weight = weights / weights.sum()
    return kinds
