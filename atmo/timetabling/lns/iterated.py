"""Iterated local search. A *kick* reworks a few neighbouring trains, and stays only if it ends no dearer.

Annealing a whole timetable at once trades a gain in one place against a loss in another. Kicks are judged one
by one, so their gains add up. Each is judged after retiming, which lets the trains around it give way.
"""

import numpy as np

from atmo.kernels.records import Array, Records
from atmo.kernels.sparse_set import fill, members
from atmo.timetabling.lns.crossover import cross_over
from atmo.timetabling.lns.moves import add_neighbours, reroute
from atmo.timetabling.lns.search import NeighbourhoodSearch
from atmo.timetabling.lns.solution import return_to_best
from atmo.timetabling.lns.workspace import NOW

LARGEST_PART = 30  # trains that one step of a crossover may take
NEAR, TIGHT = 600, 5  # seconds of buffer within which trains may share a kick, or are retimed with it
RETIMED_NEIGHBOURS = 20
WORTH_ANNEALING, WORTH_RETIMING = 4000, 400  # seconds of travel time above the best solution
ANNEALING_MOVES = 2  # for each train
HOTTEST, SETTLING = -0.8, 0.6  # places on the annealing's scale, on which 0 is `hot` and 1 is `cold`
RAMP_START, RAMP_RISE = 0.1, 6.0  # a place on the whole ramp's scale, and the factor by which the price grows
RAMP_WEIGHT_STEP = 0.1  # a short ramp has no time to undo what heavy weights would do


class IteratedSearch:
    """Each step leaves the search at its best solution."""

    def __init__(self, search: NeighbourhoodSearch) -> None:
        self._search, self._problem, self._work = search, search.problem, search.work
        self._random, self._given = search.random, search.parameters
        self._unavoidable = _excess_alone(search)

    def warm_up(self) -> None:
        self._retime_around(np.zeros(1, np.int64))
        self.cross_over(self._search.schedule.copy())
        reroute(self._problem, self._work, 0, 1.0)
        return_to_best(self._problem, self._work)

    def cross_over(self, donor: Records) -> None:
        """Take every part that is better in the donor."""
        differs = self._work.schedule.departure != donor.departure
        trains = np.flatnonzero(np.logical_or.reduceat(differs, self._problem.trains.first_visit))
        cross_over(self._problem, self._work, donor, self._random.permutation(trains), LARGEST_PART)
        fill(self._work.active, np.arange(len(self._problem.trains)))  # or moves would keep to the last part

    def kick(self) -> None:
        """The working solution must be clear, and some train must run."""
        search, work = self._search, self._work
        size = int(self._random.integers(2, 2 * self._given.kick_size - 1))
        trains = self._with_neighbours(np.array([self._costly_train()]), size - 1, NEAR)
        if self._random.random() < self._given.kick_ramp_share:
            self._ramp(trains)
        else:
            self._anneal(trains, HOTTEST * self._random.random())
        if search.clear and 0 < search.above_best < WORTH_ANNEALING:
            self._anneal(members(work.unlike_best), SETTLING)
        if search.clear and 0 != search.above_best < WORTH_RETIMING:
            self._retime_around(np.union1d(trains, members(work.unlike_best)))
        if search.clear and search.above_best <= 0:
            search.keep_as_best()  # equally good timetables lead on to better ones
        return_to_best(self._problem, work)
        search.forget_weights()

    def _costly_train(self) -> int:
        """A running train, drawn by what it loses."""
        losses = np.maximum(self._work.excess[NOW] - self._unavoidable, 0)
        chances = np.cumsum((losses + losses.mean() / 4 + 1e-3) * self._search.running)
        return int(np.searchsorted(chances, self._random.random() * chances[-1], side="right"))

    def _with_neighbours(self, trains: Array, more: int, reach: int) -> Array:
        self._work.chosen[: len(trains)] = trains
        count = add_neighbours(self._problem, self._work, len(trains), len(trains) + more, reach)
        return self._work.chosen[:count].copy()

    def _retime_around(self, trains: Array) -> None:
        self._search.retime(self._with_neighbours(trains, RETIMED_NEIGHBOURS, TIGHT))

    def _anneal(self, trains: Array, progress: float) -> None:
        fill(self._work.active, trains)
        self._search.take(self._search.settings(progress, 0), ANNEALING_MOVES * len(trains))

    def _ramp(self, trains: Array) -> None:
        """A short penalty ramp. Retiming, and then repair, end what they can of the conflicts it leaves."""
        search, work, moves = self._search, self._work, self._given.kick_moves * len(trains)
        settings = search.ramp_settings(RAMP_START)._replace(
            price_growth=RAMP_RISE ** (1 / moves), weight_step=RAMP_WEIGHT_STEP
        )
        if search.pin_to_trail(trains[0]):
            reroute(self._problem, work, int(trains[0]), settings.conflict_price)
        fill(work.active, trains)
        done = 0
        while done < moves:
            price = settings.conflict_price * settings.price_growth**done
            done += search.take(settings._replace(conflict_price=price), moves - done)
        if not search.clear and search.above_best < WORTH_ANNEALING:
            self._retime_around(np.union1d(members(work.conflicting), members(work.unlike_best)))
        if not search.clear and search.above_best < WORTH_ANNEALING:
            price = settings.conflict_price * RAMP_RISE**2
            search.take(search.settings(0, 0)._replace(conflict_price=price), moves // 2)


def _excess_alone(search: NeighbourhoodSearch) -> Array:
    """The excess in travel time that windows and stops force on each train, even with no other in its way."""
    trains, lone, floors = search.problem.trains, search.problem.lone_schedule, search.work.floors
    if search.scalarisation.prices:
        return np.zeros(len(trains))
    alone = lone.arrival[trains.first_visit + trains.length - 1] - lone.departure[trains.first_visit]
    least = np.add.reduceat(floors.dwell + floors.run, search.problem.groups.first_call)
    return np.asarray(trains.priority * (alone - least[trains.group]))
