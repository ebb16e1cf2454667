"""The tuner's runs on the training instances: their bounds, their times and their costs."""

import dataclasses
import itertools
import math
from collections.abc import Sequence

import numpy as np

from atmo.campaign.runs import Record, RunSpec
from atmo.tuning.evaluator import Evaluator
from atmo.tuning.history import Block, Candidate
from atmo.tuning.irace.program import with_bound
from atmo.tuning.scenario import Scenario, Stage
from atmo.tuning.settings import Settings
from atmo.tuning.timing import LEAST_TIME
from atmo.tuning.tuner import Tuner

_Pair = tuple[Candidate, Block]
_Key = tuple[int, Block]  # with the candidate's number
_RACES_SHARE = 0.9  # of a budget of time, if there is an ablation


class Training:
    """Makes the runs that its `tuner` asks for."""

    def __init__(self, scenario: Scenario, settings: Settings, evaluator: Evaluator) -> None:
        self._scenario, self._evaluator, self._settings = scenario, evaluator, settings
        self._stage, self._time_for_races = scenario.stages[0], math.inf
        self.times: dict[_Key, float] = {}
        self.bounds: dict[_Key, float | None] = {}
        self.time_spent = 0.0
        self._capped: set[_Key] = set()
        self._solved: set[_Key] = set()
        self._outputs: dict[_Key, tuple[RunSpec, Record]] = {}  # that a target evaluator can still read
        target, timed = scenario.target, scenario.total_time is not None
        self.tuner = Tuner(
            target.space, self._evaluate, 0, settings, target.admits, self._affordable if timed else None
        )

    def begin(self, stage: Stage) -> None:
        """A later stage keeps at least two thirds of what it adds for its races."""
        history = self.tuner.history
        if history.spent:
            stage = stage._replace(ablation_runs=min(stage.ablation_runs, (stage.runs - history.spent) // 3))
        if stage.total_time:
            share = _RACES_SHARE if stage.ablation_runs else 1
            self._time_for_races = self.time_spent + share * (stage.total_time - self.time_spent)
        self._stage = stage
        self._outputs.clear()
        self.tuner.settings = dataclasses.replace(self._settings, runs=stage.runs - stage.ablation_runs)
        history.extend_to(len(stage.instances))

    def ablation_runs(self) -> int:
        """They are not capped, so each may take the whole bound."""
        if not (total := self._stage.total_time):
            return self._stage.ablation_runs
        each = self._scenario.timing.bound or self.time_spent / len(self.times)
        return min(self._stage.ablation_runs, int((total - self.time_spent) / each))

    def exact(self, candidate: Candidate, block: Block) -> bool:
        """Whether the cost of a run that was made can be averaged with those of new runs."""
        key = candidate.number, block
        return key in self._outputs if self._scenario.target.evaluator else key not in self._capped

    def _affordable(self) -> int:
        """The runs that the time left pays for, at the mean so far."""
        return max(0, int((self._time_for_races - self.time_spent) * len(self.times) / self.time_spent))

    def _evaluate(self, pairs: Sequence[_Pair]) -> list[float]:
        costs: dict[_Key, float] = {}
        for group in filter(None, self._groups(pairs)):
            keys = [(candidate.number, block) for candidate, block in group]
            self.bounds |= {key: self._bound(*key) for key in keys}
            specs = list(map(self._spec, group))
            records = self._evaluator.step(specs)
            for key, record in zip(keys, records, strict=True):
                self.times[key] = max(record.outcome.seconds, LEAST_TIME)
                self.time_spent += self.times[key]
                if record.error is None:
                    self._solved.add(key)
            if self._scenario.target.evaluator:
                costs |= self._evaluated(dict(zip(keys, zip(specs, records, strict=True), strict=True)))
            else:
                costs |= zip(keys, self._evaluator.costs(specs, records, test=False), strict=True)
        return [self._charged((one.number, block), costs[one.number, block]) for one, block in pairs]

    def _groups(self, pairs: Sequence[_Pair]) -> list[list[_Pair]]:
        """Elites run first, as they set the others' bounds. A target evaluator gets a block at a time."""
        if self._scenario.target.evaluator:
            return [list(group) for _, group in itertools.groupby(pairs, key=lambda pair: pair[1])]
        first = self.tuner.elites if self._scenario.timing.capping else []
        return [
            [pair for pair in pairs if pair[0] in first],
            [pair for pair in pairs if pair[0] not in first],
        ]

    def _bound(self, number: int, block: Block) -> float | None:
        elites = [one.number for one in self.tuner.elites]
        times = [self.times[one, block] for one in elites if (one, block) in self._solved]
        return self._scenario.timing.bound_after([] if number in elites else times)

    def _spec(self, pair: _Pair) -> RunSpec:
        (number, values), block = pair
        scenario = self._scenario
        config = with_bound(scenario.target.config(values, number), self.bounds[number, block])
        return RunSpec(scenario.cases[block.instance], config, block.seed, scenario.budget, scenario.workers)

    def _charged(self, key: _Key, cost: float) -> float:
        timing, bound = self._scenario.timing, self.bounds[key]
        if bound != timing.bound and bound and cost >= bound:
            self._capped.add(key)
        return timing.charged(cost, bound)

    def _evaluated(self, new: dict[_Key, tuple[RunSpec, Record]]) -> dict[_Key, float]:
        """Evaluate a block's new runs together with its earlier ones, whose costs may change.

        Evaluators may delete the output of any candidate that a call does not name, as irace never returns to
        one. Such a run is not evaluated again. Its cost keeps its place among those that are.
        """
        history, block = self.tuner.history, next(iter(new))[1]
        again = {key: run for key, run in self._outputs.items() if key[1] == block}
        runs = again | new
        specs, records = zip(*runs.values(), strict=True)
        costs = dict(zip(runs, self._evaluator.costs(specs, records, test=False), strict=True))
        named = {number for (number, _), (_, record) in runs.items() if record.error is None}
        self._outputs = {key: run for key, run in (self._outputs | new).items() if key[0] in named}
        place = history.blocks.index(block)
        before = history.by_block[place]
        now = {key[0] - 1: self._charged(key, costs[key]) for key in again}
        moves = np.array([(before[one], cost) for one, cost in now.items()]).reshape(-1, 2)
        old, fresh = np.sort(moves[np.isfinite(moves).all(axis=1)], axis=0).T
        for one, cost in before.items():
            shift = float(np.interp(cost, old, fresh - old)) if len(old) else 0.0
            history.note(one, place, now.get(one, cost + shift))
        return costs
