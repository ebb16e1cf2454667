"""Optuna's part: TPE's proposals, and the study on disk with a trial for each candidate."""

import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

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


class StoredStudy:
    """Trial n is candidate n + 1, as it stood after its first race."""

    def __init__(self, path: Path, space: Space) -> None:
        self._space = space
        if not path.exists():  # a kill while Optuna makes its tables would leave them unusable
            with tempfile.TemporaryDirectory(prefix="atmo-") as scratch:
                draft = optuna.storages.RDBStorage(sqlite_uri(Path(scratch, path.name)))
                optuna.create_study(storage=draft, study_name=STUDY_NAME, direction="minimize")
                draft.engine.dispose()
                write_bytes(path, Path(scratch, path.name).read_bytes())
        self._storage = optuna.storages.RDBStorage(sqlite_uri(path))
        self._study = optuna.load_study(study_name=STUDY_NAME, storage=self._storage)
        self.size = len(self._study.get_trials(deepcopy=False))

    def add(self, values: Values, cost: float | None, *, dropped: bool, notes: Mapping[str, object]) -> None:
        state = TrialState.FAIL if cost is None else TrialState.PRUNED if dropped else TrialState.COMPLETE
        attributes = {"values": dict(values), **notes}
        self._study.add_trial(
            optuna.trial.create_trial(
                state=state, value=cost, user_attrs=attributes, **_described(values, self._space)
            )
        )
        self.size += 1

    def note(self, name: str, value: object) -> None:
        self._study.set_user_attr(name, value)

    def close(self) -> None:
        self._storage.engine.dispose()
