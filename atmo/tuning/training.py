"""The tuner's runs on the training instances: their bounds, their times and their costs."""

import dataclasses
import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np

from atmo.campaign.runs import Record, RunSpec
from atmo.runtime.executor import Value
from atmo.tuning.evaluator import Evaluator
from atmo.tuning.history import Block, Candidate, Key, Pair
from atmo.tuning.irace.program import with_bound
from atmo.tuning.scenario import Scenario, Stage
from atmo.tuning.settings import LEAST_STEP, Settings, widest
from atmo.tuning.timing import LEAST_TIME
from atmo.tuning.tuner import Tuner

_RACES_SHARE = 0.9  # of a budget of time, if there is an ablation


@dataclasses.dataclass
class _Step:
    """Its runs go in groups, each once the one before has ended."""

    groups: list[list[Pair]]
    elites: list[int]  # their numbers
    under_way: dict[Key, RunSpec] = dataclasses.field(default_factory=dict)


class Training:
    """The `Runs` of its `tuner`."""

    def __init__(self, scenario: Scenario, settings: Settings, evaluator: Evaluator) -> None:
        self._scenario, self._evaluator, self._settings = scenario, evaluator, settings
        self._stage, self._time_for_races = scenario.stages[0], math.inf
        self.times: dict[Key, float] = {}
        self.bounds: dict[Key, float | None] = {}
        self.time_spent = 0.0
        self._capped: set[Key] = set()
        self._solved: set[Key] = set()
        self._outputs: dict[Key, tuple[RunSpec, Record]] = {}  # that a target evaluator can still read
        self._steps: list[_Step] = []
        self._ended: dict[str, Record] = {}
        target, timed = scenario.target, scenario.total_time is not None
        self.tuner = Tuner(
            target.space, self, 0, settings, target.admits, self._affordable if timed else None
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

    def start(self, pairs: Sequence[Pair], elites: Sequence[Candidate]) -> None:
        groups = list(filter(None, self._groups(pairs, elites)))
        self._steps.append(_Step(groups, [one.number for one in elites]))
        self._start_group(self._steps[-1])

    def collect(self, *, everything: bool) -> dict[Key, float]:
        costs: dict[Key, float] = {}
        while self._steps:
            self._ended |= self._evaluator.collect(0 if everything else self._widest)
            for step in self._steps:
                costs |= self._costs(step)
                if step.groups and not step.under_way:
                    self._start_group(step)
            self._steps = [step for step in self._steps if step.under_way]
            if not everything and self.has_room():
                break
        return {key: self._charged(key, cost) for key, cost in costs.items()}

    def width(self) -> int:
        return self._evaluator.width(self._widest)

    def has_room(self) -> bool:
        """Runs that wait for their elites leave cores free, but only so many may pile up."""
        held = sum(len(group) for step in self._steps for group in step.groups)
        return self._evaluator.has_room(self._widest, max(0, held - self.width()))

    def beside(self, work: Callable[[], Value]) -> Value:
        return self._evaluator.beside(work)

    @property
    def _widest(self) -> int:
        return widest(self.tuner.runs) if self.times or not self._scenario.total_time else LEAST_STEP

    def _affordable(self) -> int:
        """The runs that the time left pays for, at the mean so far."""
        return max(0, int((self._time_for_races - self.time_spent) * len(self.times) / self.time_spent))

    def _groups(self, pairs: Sequence[Pair], elites: Sequence[Candidate]) -> list[list[Pair]]:
        """Elites run first, as they set the others' bounds. A target evaluator gets a block at a time."""
        if self._scenario.target.evaluator:
            return [list(group) for _, group in itertools.groupby(pairs, key=lambda pair: pair[1])]
        first = elites if self._scenario.timing.capping else []
        return [
            [pair for pair in pairs if pair[0] in first],
            [pair for pair in pairs if pair[0] not in first],
        ]

    def _start_group(self, step: _Step) -> None:
        for candidate, block in step.groups.pop(0):
            key = candidate.number, block
            self.bounds[key] = self._bound(*key, step.elites)
            step.under_way[key] = self._spec((candidate, block))
        self._evaluator.start(list(step.under_way.values()))

    def _costs(self, step: _Step) -> dict[Key, float]:
        """Of its runs that have ended. The first on an instance wait for others, as they fix its scale."""
        ended = {key: spec for key, spec in step.under_way.items() if spec.key in self._ended}
        if len(ended) < min(len(step.under_way), LEAST_STEP):
            ended = {key: spec for key, spec in ended.items() if not self._evaluator.lacks_bounds(spec.case)}
        runs = {key: (step.under_way.pop(key), self._ended.pop(spec.key)) for key, spec in ended.items()}
        for key, (_, record) in runs.items():
            self.times[key] = max(record.outcome.seconds, LEAST_TIME)
            self.time_spent += self.times[key]
            if record.error is None:
                self._solved.add(key)
        if self._scenario.target.evaluator:
            return self._evaluated(runs)
        records = [record for _, record in runs.values()]
        return dict(zip(runs, self._evaluator.costs(list(ended.values()), records, test=False), strict=True))

    def _bound(self, number: int, block: Block, elites: Sequence[int]) -> float | None:
        times = [self.times[one, block] for one in elites if (one, block) in self._solved]
        return self._scenario.timing.bound_after([] if number in elites else times)

    def _spec(self, pair: Pair) -> RunSpec:
        (number, values), block = pair
        scenario = self._scenario
        config = with_bound(scenario.target.config(values, number), self.bounds[number, block])
        return RunSpec(scenario.cases[block.instance], config, block.seed, scenario.budget, scenario.workers)

    def _charged(self, key: Key, cost: float) -> float:
        timing, bound = self._scenario.timing, self.bounds[key]
        if bound != timing.bound and bound and cost >= bound:
            self._capped.add(key)
        return timing.charged(cost, bound)

    def _evaluated(self, new: dict[Key, tuple[RunSpec, Record]]) -> dict[Key, float]:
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
        return {key: costs[key] for key in new}
