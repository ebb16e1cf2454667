"""Elitist iterated racing: a wide first race, many short ones against the elites, and a final."""

import dataclasses
from collections.abc import Callable, Sequence

import numpy as np
from scipy.stats import qmc
from threadpoolctl import threadpool_limits

from atmo.errors import InputError
from atmo.tuning.elimination import best_record
from atmo.tuning.history import Candidate, History, Runs
from atmo.tuning.model import MOST_MODELLED, Model
from atmo.tuning.parameter import Values
from atmo.tuning.proposals import Proposals
from atmo.tuning.race import Race
from atmo.tuning.schedule import Schedule
from atmo.tuning.settings import Settings, usual_step
from atmo.tuning.space import Space
from atmo.tuning.trials import TreeParzen

_FIRST_FIELD, _LEADERS, _FINALISTS = 24, 8, 5
_FINAL_SHARE = 0.15
_PILOTS = 3
_STEPS_SIDE_BY_SIDE, _WIDEST_FIELD = 4, 32  # so that the model has room for all races that are under way
_SAMPLING_ROUNDS = 100


class NoWinnerError(InputError):
    """No candidate ran without a crash."""


class Tuner:
    """Its choices follow from the seed and from what `runs` tells it, so replaying that resumes it.

    `admits` says whether the target takes a configuration. One that it refuses costs no run.
    `affordable` estimates the runs that a budget of time still pays for, once there have been some.
    """

    def __init__(
        self,
        space: Space,
        runs: Runs,
        instances: int,
        settings: Settings,
        admits: Callable[[Values], bool] = lambda _: True,
        affordable: Callable[[], int] | None = None,
    ) -> None:
        self.space, self.settings, self.admits = space, settings, admits
        self.history = History(runs, instances, settings.seed, deterministic=settings.deterministic)
        self.model = Model(space, self.history)
        self.races: list[Race] = []  # that have ended
        self._schedule = Schedule(self.history, self.model, lambda: self._left, self._end)
        self._survivors: list[int] = []
        self._affordable = affordable
        self.origins: dict[int, str] = {}  # what proposed each candidate
        self._rng = np.random.default_rng([settings.seed, 1])
        self._proposals = Proposals(space, self.model, self._rng)
        self._parzen = TreeParzen(space, settings.seed)
        self._after_race: Callable[[int], None] = lambda _: None

    def tune(
        self, starts: Sequence[Values] = (), after_race: Callable[[int], None] = lambda _: None
    ) -> Candidate:
        """`after_race` hears the leader of each race. Called again with more runs, it goes on."""
        self._after_race, before = after_race, self.history.spent
        with threadpool_limits(1):  # sums then do not depend on the cores, which the runs need anyway
            if elites := self._survivors:
                self.model.update(keep=elites)
            else:
                elites = self._first_race(starts)
            beside = self.history.runs.beside
            while self._left - self._schedule.promised > _FINAL_SHARE * (self.runs - before):
                if not (new := beside(self._challengers)):  # a small space, all of which may enter the final
                    self._schedule.finish()
                    elites = self._survivors
                    break
                elites = self._race(
                    self._with_best_record(elites[: self._elite_count]), new, max(2 * self._step, 16)
                )
            elites = self._final(elites)
            while self._left >= 3 * self._step and (new := beside(self._favourite)):
                elites = self._race(elites[:1], new, self._left, final=True)
            if self.history.pending or self._schedule.races:  # their results may yet change the winner
                self._race(elites[:1], [], 0, final=True)
        return self.history.candidates[self._survivors[0]]

    def best(self, count: int) -> list[Candidate]:
        """The winner, the other survivors of the last race, and then the best rated."""
        ranked = list(dict.fromkeys([*self._survivors, *self._leaders(count)]))
        return [self.history.candidates[one] for one in ranked[:count]]

    @property
    def runs(self) -> int:
        """Of all races. Under a budget of time it is an estimate."""
        return self.history.spent + self._left

    @property
    def _left(self) -> int:
        left = self.settings.runs - self.history.spent
        if self._affordable:
            return min(left, max(0, self._affordable() - len(self.history.pending)))
        return left

    @property
    def _step(self) -> int:
        """The runs of a race between two decisions."""
        settings = self.settings
        return settings.batch or max(usual_step(self.runs), self.history.runs.width() // _STEPS_SIDE_BY_SIDE)

    @property
    def _field_size(self) -> int:
        return min(max(self._step, 8), MOST_MODELLED // 4 if self.settings.batch else _WIDEST_FIELD)

    @property
    def _elite_count(self) -> int:
        return self._field_size // 4

    def _fresh(self, values: Values) -> bool:
        return not self.history.knows(values) and self.admits(values)

    def _enter(self, values: Values | None, origin: str) -> list[int]:
        if values is None or not self._fresh(values):
            return []
        self.origins[candidate := self.history.enter(values)] = origin
        return [candidate]

    def _first_race(self, starts: Sequence[Values]) -> list[int]:
        """It has runs enough to keep the cores busy until the model has results to go by."""
        field = self._first_field(starts)
        runs = max(2 * len(field) - len(field) // 3, self._step, 7 * self.history.runs.width() // 4)
        return self._race([], field, runs)

    def _first_field(self, starts: Sequence[Values]) -> list[int]:
        field = [one for values in starts for one in self._enter(values, "start")]
        least = len(field) + 2
        if self._affordable:  # a few runs tell how many the time pays for
            field = self._filled(field, _PILOTS)
            self.history.has_block(0)
            self.history.start([(one, 0) for one in field[:_PILOTS]])
            self.history.collect()
        wanted = max(_FIRST_FIELD, 2 * len(self.space.parameters), 3 * self._field_size)
        wanted = max(wanted, min(self.history.runs.width(), MOST_MODELLED) // 2)
        return self._filled(field, max(min(wanted, max(3, self.runs // 6), MOST_MODELLED), least))

    def _filled(self, field: list[int], size: int) -> list[int]:
        count = len(self.space.parameters)
        if len(field) >= size:
            return field
        for _ in range(_SAMPLING_ROUNDS):
            for point in qmc.LatinHypercube(count, seed=self._rng).random(size).tolist():
                field += self._enter(self.space.at(point), "Latin hypercube")
                if len(field) == size:
                    return field
        if not field:
            raise InputError(
                f"{self.space.source}: all of {_SAMPLING_ROUNDS * size:,} random"
                " configurations are forbidden."
            )
        return field

    def _leaders(self, count: int) -> list[int]:
        if not (leaders := self.model.leaders(count)):
            raise NoWinnerError("every candidate has crashed")
        return leaders

    def _with_best_record(self, elites: list[int]) -> list[int]:
        """The model underrates a candidate that is far better than its neighbours, but its places show it."""
        dropped = {one for race in (*self.races, *self._schedule.races) for one in race.dropped}
        standing = [one for one in self.model.members if one not in dropped and self.history.sound(one)]
        if not (standing and self.settings.second_chances):
            return elites
        return list(dict.fromkeys([*elites, best_record(standing, self.history.by_block)]))

    def _challengers(self) -> list[int]:
        """One from TPE, which ranges over the whole space, and the rest from around the leaders."""
        members = self.model.members
        rated = zip(
            (self.history.candidates[one].values for one in members), self.model.scores(members), strict=True
        )
        new = self._enter(self._parzen.propose(rated), "TPE")
        count = min(self._field_size - self._elite_count, self._left // 2) - len(new)
        for values in self._proposals.hopefuls(self._leaders(_LEADERS), max(count, 0), self._fresh):
            new += self._enter(values, "model")
        return new

    def _favourite(self) -> list[int]:
        best = next(filter(self._fresh, self._proposals.favourites(self._leaders(_FINALISTS))), None)
        return self._enter(best, "model")

    def _final(self, elites: list[int]) -> list[int]:
        if not self._left and not self._schedule.races:
            return elites
        count = _FINALISTS
        if self.settings.second_chances:
            self._give_second_chances()
            everybody = len(self.model.members)
            count = everybody if self._left >= 2 * self.settings.first_test * everybody else count
        finalists = self._with_best_record(list(dict.fromkeys([elites[0], *self._leaders(count)])))
        new = self.history.runs.beside(self._favourite) if self._left >= 3 * len(finalists) else []
        return self._race(finalists, new, self._left, final=True)

    def _give_second_chances(self) -> None:
        """Bring every candidate up to `first_test` runs, if that takes at most half of those left."""
        history, least = self.history, self.settings.first_test
        blocks = list(filter(history.has_block, range(least)))
        pairs = []
        for one in filter(history.sound, self.model.members):
            missing = [block for block in blocks if history.lacks(one, block)]
            pairs += [(one, block) for block in missing[: max(0, least - len(history.by_candidate[one]))]]
        if 0 < len(pairs) <= self._left // 2:
            history.start(sorted(pairs, key=lambda pair: pair[1]))
            if not self._schedule.races:  # otherwise one that comes to lead joins the final later
                history.collect()
                self.model.update()

    def _race(self, elites: list[int], new: list[int], runs: int, *, final: bool = False) -> list[int]:
        """The next elites, best first. An unused block comes first, then the best elite's in a new order."""
        history, unused = self.history, len(self.history.used_blocks())
        old = self._rng.permutation(sorted(history.by_candidate[elites[0]])).tolist() if elites else []
        order = [unused] * history.has_block(unused) + old
        settings = dataclasses.replace(self.settings, batch=self._step)
        self._schedule.run(Race(elites, new, order, runs, history, self.model, settings, final=final))
        return self._survivors if final or not self._schedule.races else self._leaders(self._elite_count)

    def _end(self, race: Race) -> None:
        self.races.append(race)
        if not self.model.members:  # the first few runs have spent the budget of time
            self.model.update()
            race.alive.sort(key=lambda one: self.model.scores([one])[0])
        in_charge = race.final or not self._schedule.races
        survivors = list(filter(self.history.sound, race.alive)) if in_charge else []
        self._survivors = survivors or self._leaders(1)
        self._after_race(self._survivors[0])
