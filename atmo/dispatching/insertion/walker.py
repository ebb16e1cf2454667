"""The compiled search, as an object."""

from itertools import product
from typing import Any

import numpy as np

from atmo.dispatching.arrays import Arrays, Schedule
from atmo.dispatching.insertion.board import KEY, LAST_KEY, NONE, ORDER_BITS
from atmo.dispatching.insertion.routing import LABEL, STYLE, Router
from atmo.dispatching.insertion.tables import empty_board
from atmo.dispatching.insertion.walk import TACTIC, WALK, Walk, advance
from atmo.dispatching.model import ObjectiveName
from atmo.kernels.heap import ENTRY
from atmo.kernels.records import Array, Records, blank_records

_NO_TRAINS = np.zeros(0, np.int64)
_LABELS_AN_OPERATION = 100


class Walker:
    """Holds one solution, which may lack trains, and the best complete one since `restore`."""

    def __init__(self, arrays: Arrays, objective: ObjectiveName, regard: float, friction: float) -> None:
        self.board = empty_board(arrays, objective)
        self.bound, self.scale = int(self.board.status.bound[0]), float(self.board.status.scale[0])
        self._empty = self.board.cells.copy()
        labels = _LABELS_AN_OPERATION * (100 + int((arrays.trains.exit - arrays.trains.entry).max()))
        self._router = Router(
            blank_records(labels, LABEL),
            blank_records(labels + 2, ENTRY),
            np.zeros(len(arrays.uses), np.int64),
            blank_records(1, STYLE),
        )
        tactics = _tactics()
        members = np.zeros(tactics.trains.max(), np.int64)
        self._walk = Walk(tactics, members, self._empty.copy(), blank_records(1, WALK))
        self.state.regard, self.state.friction = regard, friction

    @property
    def state(self) -> Any:
        return self._walk.state[0]

    def restore(self, cells: Array | None, target: int) -> None:
        """Nothing of an earlier solution stays. `target` is the maximum delay to aim for, if any."""
        board = self.board
        board.cells[:] = self._empty if cells is None else cells
        board.fingers[:] = len(board.uses) + np.arange(len(board.fingers))
        if board.status.target[0] != NONE:
            board.status.target = target
        self.state.best_value = LAST_KEY

    def insert_all(self, seed: int) -> None:
        """Those that stand on the line first, and otherwise by when they could be through."""
        trains = self.board.trains
        order = np.lexsort((self.board.operations.earliest[trains.exit], -trains.stands))
        advance(self.board, self._router, self._walk, order, 1.0, 0, seed)

    def wander(self, work: int, temperature: float, seed: int) -> None:
        self.state.temperature = temperature
        advance(self.board, self._router, self._walk, _NO_TRAINS, 0.0, work, seed)

    def best_schedule(self) -> Schedule:
        keys = self._walk.best[: len(self.board.operations), KEY]
        events = np.flatnonzero(keys >= 0)
        events = events[np.argsort(keys[events], kind="stable")]
        return Schedule(events, keys[events] >> ORDER_BITS)


def _tactics() -> Records:
    """Few trains, a window and a push of one pace gain most for their work, so they are tried most."""
    kinds = list(product((2, 4, 8), (0, 1), (0, 1), (0.0, 1.0, 5.0)))
    tactics = blank_records(len(kinds), TACTIC)
    tactics.trains, tactics.window, tactics.close_up, tactics.reach = zip(*kinds, strict=True)
    weights = (1 + tactics.window) * (1 + (tactics.reach == 1)) / tactics.trains
    tactics.weight = weights / weights.sum()
    return tactics
