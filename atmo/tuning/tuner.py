"""Elitist iterated racing: a wide first race, many short ones against the elites, and a final."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.stats import qmc
from threadpoolctl import threadpool_limits

from atmo.errors import InputError
from atmo.tuning.history import Candidate, Evaluate, History
from atmo.tuning.model import MOST_MODELLED, Model
from atmo.tuning.parameter import Values
from atmo.tuning.proposals import Proposals
from atmo.tuning.race import Race
from atmo.tuning.settings import Settings
from atmo.tuning.space import Space
from atmo.tuning.trials import TreeParzen

_FIRST_FIELD, _LEADERS, _FINALISTS = 24, 8, 5
_FINAL_SHARE = 0.15
_PILOTS = 3
_SAMPLING_ROUNDS = 100


class NoWinnerError(InputError):
    """No candidate ran without a crash."""


class Tuner:
    """Its choices follow from the seed and the costs alone, so replaying the costs resumes it.

    `admits` says whether the target takes a configuration. One that it refuses costs no run.
    `affordable` estimates the runs that a budget of time still pays for, once there have been some.
    """

    def __init__(
        self,
        space: Space,
        evaluate: Evaluate,
        instances: int,
        settings: Settings,
        admits: Callable[[Values], bool] = lambda _: True,
        affordable: Callable[[], int] | None = None,
    ) -> None:
        self.space, self.settings, self.admits = space, settings, admits
        self.history = History(evaluate, instances, settings.seed, deterministic=settings.deterministic)
        self.model = Model(space, self.history)
        self.races: list[Race] = []
        self.elites: list[Candidate] = []  # of the race under way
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
                field = self._first_field(starts)
                elites = self._race([], field, max(2 * len(field) - len(field) // 3, self.settings.step))
            while self._left > _FINAL_SHARE * (self.runs - before) and (new := self._challengers()):
                elites = self._race(elites[: self._elite_count], new, max(2 * self.settings.step, 16))
            elites = self._final(elites)
            while self._left >= 3 * self.settings.step and (new := self._favourite()):
                elites = self._race(elites[:1], new, self._left)
        return self.history.candidates[elites[0]]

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
        return min(left, self._affordable()) if self._affordable else left

    @property
    def _field_size(self) -> int:
        return min(max(self.settings.step, 8), MOST_MODELLED // 4)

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

    def _first_field(self, starts: Sequence[Values]) -> list[int]:
        field = [one for values in starts for one in self._enter(values, "start")]
        least = len(field) + 2
        if self._affordable:  # a few runs tell how many the time pays for
            field = self._filled(field, _PILOTS)
            self.history.has_block(0)
            self.history.run([(one, 0) for one in field[:_PILOTS]])
        wanted = max(_FIRST_FIELD, 2 * len(self.space.parameters), 3 * self._field_size)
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
        sound = list(filter(self.history.sound, self.model.members))
        if not sound:
            raise NoWinnerError("every candidate has crashed")
        return [sound[place] for place in np.argsort(self.model.scores(sound), kind="stable")[:count]]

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
        if not self._left:
            return elites
        count = _FINALISTS
        if self.settings.second_chances:
            self._give_second_chances()
            everybody = len(self.model.members)
            count = everybody if self._left >= 2 * self.settings.first_test * everybody else count
        finalists = list(dict.fromkeys([elites[0], *self._leaders(count)]))
        new = self._favourite() if self._left >= 3 * len(finalists) else []
        return self._race(finalists, new, self._left, final=True)

    def _give_second_chances(self) -> None:
        """Bring every candidate up to `first_test` runs, if that takes at most half of those left."""
        history, least = self.history, self.settings.first_test
        blocks = list(filter(history.has_block, range(least)))
        pairs = []
        for one in filter(history.sound, self.model.members):
            missing = [block for block in blocks if block not in history.by_candidate[one]]
            pairs += [(one, block) for block in missing[: max(0, least - len(history.by_candidate[one]))]]
        if 0 < len(pairs) <= self._left // 2:
            history.run(sorted(pairs, key=lambda pair: pair[1]))
            self.model.update()

    def _race(self, elites: list[int], new: list[int], runs: int, *, final: bool = False) -> list[int]:
        """The survivors, best first. An unused block comes first, then the best elite's in a new order."""
        history, unused = self.history, len(self.history.used_blocks())
        old = self._rng.permutation(sorted(history.by_candidate[elites[0]])).tolist() if elites else []
        race = Race(
            elites + new, [unused] * history.has_block(unused) + old, history, self.model, self.settings
        )
        self.elites, end = [history.candidates[one] for one in elites], history.spent + runs
        while (left := min(end - history.spent, self._left)) > 0:
            size = (
                min(len(race.alive), self._left)
                if self.settings.whole_blocks
                else min(self.settings.step, left)
            )
            if not race.step(size):
                break
            if len(race.alive) < 2 or (not final and set(race.alive) <= set(elites)):
                break
        self.races.append(race)
        if not self.model.members:  # the first few runs have spent the budget of time
            self.model.update()
            race.alive.sort(key=lambda one: self.model.scores([one])[0])
        self.elites, self._survivors = [], list(filter(history.sound, race.alive)) or self._leaders(1)
        self._after_race(self._survivors[0])
        return self._survivors
