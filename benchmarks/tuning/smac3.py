"""SMAC3's facade for algorithm configuration, at its defaults. It runs in an environment of its own.

As `irace.R` does, it asks the calling process for each cost. Its argument is the JSON of `rivals.smac`.
"""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import ConfigSpace
import numpy as np
from smac import AlgorithmConfigurationFacade, Scenario
from smac.model.random_forest.random_forest import EPMRandomForest
from smac.runhistory import RunHistory, TrialValue

# SMAC takes `runtime_cutoff` off the sum of the incumbent's times, so the bound of a run is kept here.
_CAPPING = {"adaptive_capping": True, "adaptive_capping_slackfactor": 1.3, "runtime_cutoff": 10**9}


def _space(parameters: list[dict[str, Any]], seed: int) -> Any:
    space = ConfigSpace.ConfigurationSpace(seed=seed)
    for one in parameters:
        name, default = one["name"], one["default"]
        if one["choices"]:
            ordered = one["type"] == "ordinal"
            default = one["choices"][0] if default is None else default
            space.add(ConfigSpace.Categorical(name, one["choices"], default=default, ordered=ordered))
        else:
            number = ConfigSpace.Integer if one["type"] == "integer" else ConfigSpace.Float
            space.add(number(name, tuple(one["bounds"]), default=default, log=one["log"]))
    for one in parameters:
        needs = [
            ConfigSpace.InCondition(space[one["name"]], space[parent], values)
            for parent, values in one["needs"].items()
        ]
        if needs:
            space.add(ConfigSpace.AndConjunction(*needs) if len(needs) > 1 else needs[0])
    return space


def _over_instances(forest: Any, points: Any, features: Any, log_y: bool) -> Any:
    """Each tree's mean over the instances. SMAC's own calls a tree once for each, which takes minutes."""
    rows = np.hstack([np.repeat(points, len(features), axis=0), np.tile(features, (len(points), 1))])
    rows = np.ascontiguousarray(rows, dtype=np.float32)
    each = np.array([tree.tree_.predict(rows) for tree in forest.estimators_])
    return each.reshape(len(each), len(points), len(features)).mean(axis=2).T


def _bytes(configuration: Any) -> bytes | None:
    return None if configuration is None else configuration.get_array().tobytes()


def _send(words: str, configuration: Any) -> None:
    print(words, *(f"{name}={value}" for name, value in dict(configuration).items()), flush=True)


def tune(task: dict[str, Any], folder: Path) -> None:
    bound, left = task["bound"], task["budget"]
    features = {str(number): [float(number)] for number in range(task["instances"])}  # as SMAC advises
    scenario = Scenario(
        _space(task["parameters"], task["seed"]),
        output_directory=folder,
        instances=list(features),
        instance_features=features,
        n_trials=100_000 if bound else left,
        seed=task["seed"],
        **(_CAPPING if bound else {}),
    )
    # SMAC spends much time on room for a million leaves, and for 2,000 runs of the incumbent.
    model = AlgorithmConfigurationFacade.get_model(scenario)
    model._rf_opts["max_leaf_nodes"] = 2048
    smac = AlgorithmConfigurationFacade(
        scenario,
        (lambda config, instance, seed, cutoff: 0.0) if bound else (lambda config, instance, seed: 0.0),
        model=model,
        intensifier=AlgorithmConfigurationFacade.get_intensifier(scenario, max_config_calls=200),
        logging_level=False,
    )
    while left > 0:
        trial = smac.ask()
        cutoff = (trial.additional_info or {}).get("cutoff", 0)
        _send(f"@run {trial.instance} {trial.seed} {cutoff if 0 < cutoff < bound else bound}", trial.config)
        cost = float(input())
        smac.tell(trial, TrialValue(cost), save=False)
        left -= cost if bound else 1
    _send("@best 0 0 0", smac.intensifier.get_incumbent())


if __name__ == "__main__":
    # These three change no result, and make SMAC several times faster. The bounds serve several objectives.
    EPMRandomForest.predict_marginalized_over_instances_batch = _over_instances
    ConfigSpace.Configuration.__eq__ = lambda one, other: _bytes(one) == _bytes(other)
    RunHistory._update_objective_bounds = lambda _: None
    with tempfile.TemporaryDirectory() as scratch:
        tune(json.loads(sys.argv[1]), Path(scratch))
