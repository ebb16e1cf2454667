"""Add the trains one by one, and keep the optimum of each cluster of trains that are in each other's way."""

import copy
from typing import NamedTuple

import numpy as np

from atmo.dispatching.arrays import Arrays
from atmo.dispatching.exact.conflicts import IMPOSSIBLE
from atmo.dispatching.exact.tree import Search, Tree
from atmo.dispatching.lns.solution import NONE
from atmo.kernels.records import Array, Records

_SETTING_UP = 20_000  # the work that a search takes in Python
_GROWTH = 1.5  # of the distance from the bound to the cutoff, after a search that finds nothing
_FIRST_PATIENCE, _MORE_PATIENCE = 5_000_000, 8  # work for one train, and its factor after each survey


class Setting(NamedTuple):
    order: Array  # the trains, from the earliest to the latest
    lone_costs: Array  # by train
    first_step: int  # from the bound to the first cutoff: about what it costs to resolve one conflict


class Clusters:
    """The trains added so far. A cluster is named by its earliest train.

    Leaving out the conflicts between clusters is a relaxation, so their optima add up to a bound. Once all
    trains are in and no such conflict is left, their solutions together are optimal.
    """

    def __init__(self, setting: Setting, events: Records, left: int) -> None:
        """The trains after the first `left` of the order are in already, each alone with its `events`."""
        self.events = events
        self.left = left  # trains to add; the last of them is being added
        self.spent = 0  # work on that train
        self.largest = 0  # the trains of the largest cluster that was solved
        self._order, self._first_step, self._step = setting.order, setting.first_step, setting.first_step
        self._shares = setting.lone_costs.copy()  # by train, what it adds to the optimum of the later ones
        self._names = np.full(len(self._order), NONE)
        self._names[self._order[left:]] = self._order[left:]
        self._search: Search | None = None

    @property
    def bound(self) -> int:
        return int(self._shares.sum())

    @property
    def too_deep(self) -> bool:
        return self._search is not None and self._search.too_deep

    def advance(self, tree: Tree, work: int, value: int) -> int:
        """Take one step, of about so much work at most, and return its work. No bound need exceed `value`."""
        train = self._order[self.left - 1]
        self._names[train] = train
        if self._search is None:
            members = self._order[self._names[self._order] == train]
            rests = np.cumsum(self._shares[members][::-1])[::-1]
            self._search = Search(members, rests, int(rests[0]) + min(self._step, value - self.bound))
        search = self._search
        done = _SETTING_UP + tree.explore(search, self.events, work)
        self.spent += done
        if search.ended:
            self._shares[train] += (search.cutoff if search.found else search.pruned) - search.rests[0]
            self._search, self._step = (
                None,
                self._first_step if search.found else int(_GROWTH * self._step + 1),
            )
            if search.found:
                self._merge_rivals(tree, train)
        return done

    def set_aside(self) -> None:
        """Give up the present cluster. It keeps its bound, and no train joins it any more."""
        self._names[self._names == self._order[self.left - 1]] = NONE
        self._search, self._step, self.left, self.spent = None, self._first_step, self.left - 1, 0

    def _merge_rivals(self, tree: Tree, train: int) -> None:
        own = self._names == train
        self.largest = max(self.largest, int(own.sum()))
        if rivals := tree.rivals(self.events, own, ~own & (self._names != NONE)):
            self._names[np.isin(self._names, self._names[list(rivals)])] = train
        else:
            self.left, self.spent = self.left - 1, 0


class Proof:
    """The state of the exact stage, which travels between the driver and a worker.

    A hard cluster would keep the bound from all earlier trains. So from time to time a copy of the clusters
    surveys the rest, and sets aside each cluster that takes too long.
    """

    def __init__(self, tree: Tree, setting: Setting) -> None:
        self.max_delay = tree.max_delay
        self.clusters = Clusters(setting, tree.no_events(), tree.train_count)
        self.bound = self.clusters.bound  # IMPOSSIBLE or more if there is no solution
        self._survey: Clusters | None = None
        self._patience = _FIRST_PATIENCE

    @property
    def has_met_a_hard_cluster(self) -> bool:
        return self._survey is not None or self._patience > _FIRST_PATIENCE

    @property
    def is_over(self) -> bool:
        stuck = self.clusters.too_deep and self._survey is None
        return not self.clusters.left or self.bound >= IMPOSSIBLE or stuck

    def advance(self, tree: Tree, work: int, value: int) -> int:
        """As `Clusters.advance`."""
        clusters = self._survey or self.clusters
        done = clusters.advance(tree, work, value)
        self.bound = max(self.bound, clusters.bound)
        if clusters.too_deep or clusters.spent > self._patience:
            self._survey = self._survey or copy.deepcopy(clusters)
            self._survey.set_aside()
        if self._survey and not self._survey.left:
            self._survey, self._patience = None, _MORE_PATIENCE * self._patience
        return done


def running_order(arrays: Arrays) -> Array:
    """The trains by the middle of their runs. An entry operation often only waits for the run to begin."""
    entries, exits, earliest = arrays.trains.entry, arrays.trains.exit, arrays.operations.earliest
    begins = np.minimum(earliest[np.minimum(entries + 1, exits)], earliest[exits])
    return np.argsort(begins + earliest[exits], kind="stable")
