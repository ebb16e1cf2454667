"""What a study has found, and its files of data."""

import csv
import dataclasses
import io
import json
import math
from dataclasses import dataclass
from typing import Any

from atmo.tuning.ablation import Ablation
from atmo.tuning.parameter import Values
from atmo.tuning.training import Training
from atmo.tuning.tuner import Tuner
from atmo.tuning.verdict import TuningVerdict

FORMAT = "atmo-tuning-result/1"


@dataclass(frozen=True)
class Entrant:
    number: int
    values: Values
    origin: str
    race: int | None  # its first
    fate: str  # in its last race
    runs: int
    cost: float | None  # the mean of its runs that did not crash
    rating: float  # lower is better


@dataclass(frozen=True)
class Findings:
    name: str
    runs: int  # made on the training instances
    failed: int  # of all runs
    races: int
    instances: list[str]  # for training
    winner: Entrant
    base: str | None
    base_values: Values | None  # or the nearest in the space
    verdict: TuningVerdict
    importance: dict[str, float]
    ablation: Ablation
    candidates: list[Entrant]
    time_spent: float | None = None  # by those runs, under a budget of time
    cost_meaning: str = ""
    noise: str | None = None  # a warning, if it was too large for the budget

    def json(self) -> str:
        data = dataclasses.asdict(self)
        data["verdict"]["test"] = self.verdict.test and self.verdict.test._asdict()
        return json.dumps({"format": FORMAT, **_finite(data)}, indent=1) + "\n"


def entrants(tuner: Tuner) -> list[Entrant]:
    history, first, fates = tuner.history, dict[int, int](), dict[int, str]()
    for number, race in enumerate(tuner.races, 1):
        for one in race.entrants:
            first.setdefault(one, number)
            fates[one] = race.dropped.get(one, "survived")
    ratings = tuner.model.predict([tuner.space.positions(values) for _, values in history.candidates])
    ratings[tuner.model.members] = tuner.model.scores(tuner.model.members)
    return [
        Entrant(
            *(
                number,
                values,
                tuner.origins.get(one, "ablation"),
                first.get(one),
                fates.get(one, "not raced"),
            ),
            *(len(history.by_candidate[one]), history.mean_cost(one), float(ratings[one])),
        )
        for one, (number, values) in enumerate(history.candidates)
    ]


def costs_table(training: Training) -> str:
    """A row for each run on a training instance. Instances go by number, so no cell holds a user's text."""
    text, history = io.StringIO(), training.tuner.history
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["candidate", "block", "instance", "seed", "cost", "time", "bound"])
    for one, costs in enumerate(history.by_candidate):
        for block, cost in costs.items():
            instance, seed = history.blocks[block]
            key = one + 1, history.blocks[block]
            writer.writerow(
                [one + 1, block + 1, instance + 1, seed, cost, training.times[key], training.bounds[key]]
            )
    return text.getvalue()


def _finite(data: Any) -> Any:
    """JSON has no infinity."""
    if isinstance(data, dict):
        return {key: _finite(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_finite(value) for value in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data
