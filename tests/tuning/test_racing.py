import math
from collections import Counter

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from atmo.tuning.expressions import Expression
from atmo.tuning.history import History
from atmo.tuning.model import Model
from atmo.tuning.parameter import Parameter
from atmo.tuning.race import Race
from atmo.tuning.schedule import Schedule
from atmo.tuning.settings import Settings
from atmo.tuning.space import Space
from atmo.tuning.tuner import NoWinnerError, Tuner

LINE = Space([Parameter("x", "real", (0, 1)), Parameter("y", "real", (0, 1))])


class Stepwise:
    """Runs whose costs a function gives, a whole step at a time."""

    def __init__(self, evaluate):
        self._evaluate = evaluate

    def start(self, pairs, elites):
        self._pairs = pairs

    def collect(self, everything):
        keys = [(one.number, block) for one, block in self._pairs]
        return dict(zip(keys, self._evaluate(self._pairs), strict=True))

    def width(self):
        return 1

    def has_room(self):
        return False

    def beside(self, work):
        return work()


def test_noise_rarely_drops_the_truly_best():
    def race(seed):
        rng = np.random.default_rng(seed)

        def evaluate(pairs):
            return [10 * block.instance + 0.4 * one.number + rng.normal() for one, block in pairs]

        history = History(Stepwise(evaluate), 20, seed)
        field = [history.enter({"x": x, "y": y}) for x, y in rng.random((8, 2)).tolist()]
        model = Model(LINE, history)
        race = Race([], field, [], 80, history, model, Settings(80))
        Schedule(history, model, lambda: 80, lambda _: None).run(race)
        return race.alive

    with threadpool_limits(1):
        survivors = [race(seed) for seed in range(40)]
    assert sum(0 not in alive for alive in survivors) <= 4
    assert np.mean([len(alive) for alive in survivors]) < 3


def test_a_study_keeps_the_rules_of_its_space_and_budget_and_finds_the_optimum():
    parameters = [
        Parameter("kind", "categorical", choices=("a", "b", "crash")),
        Parameter("size", "integer", (1, 1000), log=True),
        Parameter("x", "real", (0, 1), condition=Expression('kind == "b"')),
    ]
    space, runs = Space(parameters, [Expression("size > 500")]), []

    def loss(values):
        return math.log10(values["size"] / 30) ** 2 + (values.get("x", 1.7) - 0.7) ** 2

    def evaluate(pairs):
        runs.extend((one.number, block) for one, block in pairs)
        return [
            math.inf if one.values["kind"] == "crash" else block.instance + loss(one.values)
            for one, block in pairs
        ]

    tuner = Tuner(space, Stepwise(evaluate), 5, Settings(150))
    winner = tuner.tune([{"kind": "a", "size": 1}])
    tried = [one.values for one in tuner.history.candidates]
    assert loss(winner.values) < 0.05
    assert len(set(runs)) == len(runs) <= 150
    assert tried[0] == {"kind": "a", "size": 1}
    assert all(one["size"] <= 500 and ("x" in one) == (one["kind"] == "b") for one in tried)
    assert "TPE" in " ".join(tuner.origins.values())
    assert min(Counter(block for _, block in runs).most_common(3))[1] > 5  # blocks are shared


def test_a_start_that_beats_all_on_a_plateau_is_not_left_behind():
    space = Space([Parameter(f"x{number}", "real", (0, 1)) for number in range(12)])
    start = dict.fromkeys(space.by_name, 0.5)

    def evaluate(pairs):
        return [-1 if one.values == start else int(2.5 * one.values["x0"]) for one, _ in pairs]

    assert Tuner(space, Stepwise(evaluate), 5, Settings(150)).tune([start]).values == start


def test_a_study_in_which_all_crash_has_no_winner():
    with pytest.raises(NoWinnerError):
        Tuner(LINE, Stepwise(lambda pairs: [math.inf] * len(pairs)), 3, Settings(30)).tune()
