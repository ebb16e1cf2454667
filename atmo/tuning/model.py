"""A Gaussian process over configurations, fitted by Laplace's method to the rankings on all blocks."""

from collections.abc import Sequence

import numpy as np
from scipy import linalg

from atmo.tuning.covariance import Covariance, Evidence
from atmo.tuning.elimination import Floats
from atmo.tuning.history import History
from atmo.tuning.rankings import Rankings
from atmo.tuning.space import Space

MOST_MODELLED = 500  # the work of a fit grows with the cube
_NEWTON_STEPS, _HALVINGS, _SETTLED = 20, 12, 0.3
_RELEARN_GROWTH = 1.25


class Model:
    """Lower scores are better, and only their differences mean anything.

    A candidate that is 1 behind another loses to it on a block with odds e to 1.
    """

    def __init__(self, space: Space, history: History) -> None:
        self._space, self._history = space, history
        self.covariance = Covariance(space)
        self.positions: list[list[float]] = []
        self._columns: dict[int, int] = {}
        self._weights = self._scores = np.zeros(0)
        self._learnt_at = 0

    @property
    def members(self) -> list[int]:
        return list(self._columns)

    def update(self, keep: Sequence[int] = ()) -> None:
        """Take in the history's new candidates and results. The worst are forgotten, but none of `keep`."""
        self._admit(keep)
        rankings = Rankings(self._history.by_block, self._columns)
        self._features = self.covariance.features([self.positions[one] for one in self._columns])
        evidence = self._climb(rankings)
        if self._history.spent >= _RELEARN_GROWTH * self._learnt_at + 10:
            self._learnt_at = self._history.spent
            self.covariance.learn(self._features, evidence)
            self._kernel = self.covariance.among(self._features)
            self._weights = self._solve(evidence)
            self._climb(rankings)

    def scores(self, candidates: Sequence[int]) -> Floats:
        return self._scores[[self._columns[one] for one in candidates]]

    def leaders(self, count: int) -> list[int]:
        """The best of those that have a cost and no crash."""
        sound = list(filter(self._history.sound, self._columns))
        return [sound[place] for place in np.argsort(self.scores(sound), kind="stable")[:count]]

    def gaps(self, candidates: Sequence[int], leader: int) -> tuple[Floats, Floats]:
        """How far the candidates are behind the leader, and the standard deviations of that."""
        places, lead = [self._columns[one] for one in candidates], self._columns[leader]
        links = self._kernel[:, places] - self._kernel[:, [lead]]
        prior = links[places, np.arange(len(places))] - links[lead]
        variances = prior - np.sum(links * self._explained(links), axis=0)
        return self._scores[places] - self._scores[lead], np.sqrt(np.maximum(variances, 0))

    def predict(self, positions: Floats | Sequence[Sequence[float]]) -> Floats:
        """The expected scores of configurations, run or not."""
        return self.covariance.between(self.covariance.features(positions), self._features) @ self._weights

    def draw(self, positions: Sequence[Sequence[float]], count: int, rng: np.random.Generator) -> Floats:
        """Scores that the configurations may truly have, a row for each draw."""
        features = self.covariance.features(positions)
        links = self.covariance.between(self._features, features)
        prior = self.covariance.between(features, features)
        spread = prior - links.T @ self._explained(links) + 1e-6 * prior[0, 0] * np.eye(len(features))
        noise = rng.normal(size=(count, len(features))) @ linalg.cholesky(spread, check_finite=False)
        return np.asarray(self._weights @ links + noise)

    def _admit(self, keep: Sequence[int]) -> None:
        fresh = range(len(self.positions), len(self._history.candidates))
        self.positions += [self._space.positions(self._history.candidates[one].values) for one in fresh]
        members, weights = self.members, self._weights
        if (surplus := len(members) + len(fresh) - MOST_MODELLED) > 0:
            worst_first = [place for place in np.argsort(-self._scores) if members[place] not in keep]
            members = np.delete(np.array(members, dtype=int), worst_first[:surplus]).tolist()
            weights = np.zeros(len(members))
        self._columns = {one: place for place, one in enumerate([*members, *fresh])}
        self._weights = np.concatenate([weights, np.zeros(len(fresh))])

    def _climb(self, rankings: Rankings) -> Evidence:
        """Newton's method, with steps halved until they gain."""
        self._kernel = self.covariance.among(self._features)

        def height(weights: Floats) -> float:
            scores = self._kernel @ weights
            return rankings.log_likelihood(scores) - float(weights @ scores) / 2

        for _ in range(_NEWTON_STEPS):
            evidence, before = rankings.near(self._kernel @ self._weights), height(self._weights)
            step = self._solve(evidence) - self._weights
            tries = (self._weights + step / 2**halvings for halvings in range(_HALVINGS))
            self._weights = next((weights for weights in tries if height(weights) >= before), self._weights)
            if height(self._weights) - before < _SETTLED:
                break
        self._scores = self._kernel @ self._weights
        return evidence

    def _solve(self, evidence: Evidence) -> Floats:
        self._precision = evidence.precision
        system = np.eye(len(self._kernel)) + evidence.precision @ self._kernel
        self._factors = linalg.lu_factor(system, check_finite=False)
        return np.asarray(linalg.lu_solve(self._factors, evidence.pull, check_finite=False))

    def _explained(self, links: Floats) -> Floats:
        return np.asarray(linalg.lu_solve(self._factors, self._precision @ links, check_finite=False))
