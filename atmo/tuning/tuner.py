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
_SAMPLING_ROUNDS = 100


class NoWinnerError(InputError):
    """No candidate ran without a crash."""


class Tuner:
    """Its choices follow from the seed and the costs alone, so replaying the costs resumes it.

    `admits` says whether the target takes a configuration. One that it refuses costs no run.
    """

    def __init__(
        self,
        space: Space,
        evaluate: Evaluate,
        instances: int,
        settings: Settings,
        admits: Callable[[Values], bool] = lambda _: True,
    ) -> None:
        self.space, self.settings, self.admits = space, settings, admits
        self.history = History(evaluate, instances, settings.seed, deterministic=settings.deterministic)
        self.model = Model(space, self.history)
        self.races: list[Race] = []
        self.origins: dict[int, str] = {}  # what proposed each candidate
        self._rng = np.random.default_rng([settings.seed, 1])
        self._proposals = Proposals(space, self.model, self._rng)
        self._parzen = TreeParzen(space, settings.seed)
        self._after_race: Callable[[int], None] = lambda _: None

    def tune(
        self, starts: Sequence[Values] = (), after_race: Callable[[int], None] = lambda _: None
    ) -> Candidate:
        """`after_race` hears the leader of each race."""
        self._after_race = after_race
        with threadpool_limits(1):  # sums then do not depend on the cores, which the runs need anyway
            field = self._first_field(starts)
            elites = self._race([], field, max(2 * len(field) - len(field) // 3, self.settings.step))
            while self._left > _FINAL_SHARE * self.settings.runs and (new := self._challengers()):
                elites = self._race(elites[: self._elite_count], new, max(2 * self.settings.step, 16))
            elites = self._final(elites)
            while self._left >= 3 * self.settings.step and (new := self._favourite()):
                elites = self._race(elites[:1], new, self._left)
        return self.history.candidates[elites[0]]

    @property
    def _left(self) -> int:
        return self.settings.runs - self.history.spent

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
        count = len(self.space.parameters)
        size = min(
            max(_FIRST_FIELD, 2 * count, 3 * self._field_size), max(3, self.settings.runs // 6), MOST_MODELLED
        )
        field = [one for values in starts for one in self._enter(values, "start")]
        size = max(size, len(field) + 2)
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
        finalists = list(dict.fromkeys([elites[0], *self._leaders(_FINALISTS)]))
        new = self._favourite() if self._left >= 3 * len(finalists) else []
        return self._race(finalists, new, self._left, final=True)

    def _race(self, elites: list[int], new: list[int], runs: int, *, final: bool = False) -> list[int]:
        """The survivors, best first. An unused block comes first, then the best elite's in a new order."""
        history, unused = self.history, len(self.history.used_blocks())
        old = self._rng.permutation(sorted(history.by_candidate[elites[0]])).tolist() if elites else []
        race = Race(
            elites + new, [unused] * history.has_block(unused) + old, history, self.model, self.settings
        )
        end = history.spent + min(runs, self._left)
        while history.spent < end and race.step(min(self.settings.step, end - history.spent)):
            if len(race.alive) < 2 or (not final and set(race.alive) <= set(elites)):
                break
        self.races.append(race)
        survivors = list(filter(history.sound, race.alive)) or self._leaders(1)
        self._after_race(survivors[0])
        return survivors
