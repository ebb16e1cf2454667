"""Optuna's part: TPE's proposals, and the study on disk with a trial for each candidate."""

import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import optuna
from optuna.trial import TrialState

from atmo.campaign.tracking.database import sqlite_uri
from atmo.formats.files import write_bytes
from atmo.tuning.parameter import Parameter, Value, Values
from atmo.tuning.space import Space, Span, identity

STUDY_NAME = "atmo"
optuna.logging.set_verbosity(optuna.logging.ERROR)  # it would announce every study


def suggest(trial: Any, space: Space) -> Values | None:
    """An ordinal parameter is the place of its value, as Optuna has no such type."""

    def choose(parameter: Parameter, span: Span) -> Value:
        name, choices = parameter.name, parameter.choices
        if parameter.type == "categorical":
            return choices[choices.index(trial.suggest_categorical(name, choices))]
        if parameter.type == "ordinal":
            return choices[int(trial.suggest_int(name, 0, len(choices) - 1))]
        if parameter.type == "integer":
            return int(trial.suggest_int(name, int(span[0]), int(span[1]), log=parameter.log))
        return parameter.rounded(trial.suggest_float(name, *span, log=parameter.log), span)

    return space.build(choose)


def _described(values: Values, space: Space) -> dict[str, Any]:
    given = {
        name: space.by_name[name].choices.index(value) if space.by_name[name].type == "ordinal" else value
        for name, value in values.items()
    }
    trial = optuna.trial.FixedTrial(given)
    suggest(trial, space)
    return {"params": trial.params, "distributions": trial.distributions}


class TreeParzen:
    """A trial can be told its cost only once, and ratings change with each race. So each asks a new study."""

    def __init__(self, space: Space, seed: int) -> None:
        self._space, self._seed = space, seed
        self._trials: dict[object, Any] = {}

    def propose(self, rated: Iterable[tuple[Values, float]]) -> Values | None:
        self._seed += 1
        sampler = optuna.samplers.TPESampler(seed=self._seed % 2**32, n_startup_trials=3)
        study = optuna.create_study(sampler=sampler)
        for values, score in rated:
            if (key := identity(values)) not in self._trials:
                self._trials[key] = optuna.trial.create_trial(value=0.0, **_described(values, self._space))
            self._trials[key].value = float(score)
            study.add_trial(self._trials[key])
        asked = suggest(study.ask(), self._space)
        return None if asked is None or self._space.forbids(asked) else asked


class Trial(NamedTuple):
    values: Values
    rating: float | None  # None if it crashed
    notes: Mapping[str, object]


def write_study(path: Path, space: Space, trials: Sequence[Trial], best: int) -> None:
    """A trial's value is its rating less that of the trial `best`, which so becomes Optuna's best.

    Any other that is rated as well has lost its race or had none, and counts as pruned. A trial can be told
    its value only once, so the file is written anew.
    """
    with tempfile.TemporaryDirectory(prefix="atmo-") as scratch:
        storage = optuna.storages.RDBStorage(sqlite_uri(Path(scratch, path.name)))
        study = optuna.create_study(storage=storage, study_name=STUDY_NAME, direction="minimize")
        study.set_user_attr("winner", best + 1)
        for place, (values, rating, notes) in enumerate(trials):
            value = None if rating is None else rating - (trials[best].rating or 0)
            state = TrialState.COMPLETE if place == best or (value or 0) > 0 else TrialState.PRUNED
            ranges = _described(values, space)["distributions"]
            ranges |= {
                name: optuna.distributions.CategoricalDistribution(choices)
                for name in values
                if (choices := space.by_name[name].choices)
            }
            trial = optuna.trial.create_trial(
                state=TrialState.FAIL if value is None else state,
                value=value,
                params=dict(values),
                distributions=ranges,
                user_attrs={"values": dict(values), **notes},
            )
            study.add_trial(trial)
        storage.engine.dispose()
        write_bytes(path, Path(scratch, path.name).read_bytes(), overwrite=True)
