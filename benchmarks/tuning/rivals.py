"""The other tuners. Each takes a target, a budget and a seed, and returns its choice."""

import itertools
import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import optuna

from atmo.tuning.parameter import Parameter, Value, Values
from atmo.tuning.space import Space
from atmo.tuning.trials import suggest
from benchmarks.tuning.target import Target

BLOCKS_A_TRIAL = 5  # as many as irace runs before its first test


def irace(target: Target, budget: int, seed: int) -> Values:
    with tempfile.TemporaryDirectory() as folder:
        write_irace_files(target, Path(folder))
        arguments = (folder, target.instances, budget, seed, target.bound or 0)
        return _served(["Rscript", str(Path(__file__).with_name("irace.R")), *map(str, arguments)], target)


def write_irace_files(target: Target, folder: Path) -> None:
    """A program would get each value as `name=value`."""
    lines = []
    for one in target.space.parameters:
        domain = ", ".join([*map(str, one.bounds), *(f'"{choice}"' for choice in one.choices)])
        condition = f" | {one.condition.text}" if one.condition else ""
        lines.append(f'{one.name} "{one.name}=" {one.type[0]}{",log" * one.log} ({domain}){condition}\n')
    (folder / "parameters.txt").write_text("".join(lines))
    if start := target.start:
        row = (f'"{start[name]}"' if name in start else "NA" for name in target.space.by_name)
        (folder / "start.txt").write_text(f"{' '.join(target.space.by_name)}\n{' '.join(row)}\n")


def smac(target: Target, budget: int, seed: int, python: str) -> Values:
    parameters = [
        {key: getattr(one, key) for key in ("name", "type", "bounds", "choices", "log")}
        | {"default": (target.start or {}).get(one.name), "needs": _needs(one, target.space)}
        for one in target.space.parameters
    ]
    task = {"parameters": parameters, "instances": target.instances, "bound": target.bound or 0}
    script = Path(__file__).with_name("smac3.py")
    return _served(
        [python, "-I", "-Wignore", str(script), json.dumps(task | {"budget": budget, "seed": seed})], target
    )


def _needs(parameter: Parameter, space: Space) -> dict[str, list[Value]]:
    """The values of other parameters under which this one is active. All conditions here have that form."""
    if not (condition := parameter.condition):
        return {}
    names = list(condition.names)
    every = itertools.product(*(space.by_name[name].choices for name in names))
    active = [values for values in every if condition.holds(dict(zip(names, values, strict=True)))]
    return {name: list(dict.fromkeys(values[at] for values in active)) for at, name in enumerate(names)}


def _served(command: list[str], target: Target) -> Values:
    """Make the runs that a tuner in another process asks for."""
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        for line in filter(lambda line: line.startswith("@"), process.stdout):
            request, instance, seed, bound, *pairs = line.split()
            values = target.space.read(dict(pair.split("=") for pair in pairs), command[0])
            if request == "@best":
                return values
            print(target.cost(values, int(instance), int(seed), float(bound)), file=process.stdin, flush=True)
    raise SystemExit(f"{command[0]} ended without a winner")


def random_search(target: Target, budget: int, seed: int) -> Values:
    return _plain_study(target, budget, seed, optuna.samplers.RandomSampler(seed))


def plain_tpe(target: Target, budget: int, seed: int) -> Values:
    return _plain_study(target, budget, seed, optuna.samplers.TPESampler(seed=seed))


def _plain_study(target: Target, budget: float, seed: int, sampler: optuna.samplers.BaseSampler) -> Values:
    """Every trial is the mean cost on the same few blocks."""
    rng = np.random.default_rng(seed)
    blocks = [
        (int(one), int(rng.integers(2**31))) for one in rng.permutation(target.instances)[:BLOCKS_A_TRIAL]
    ]
    study, tried = optuna.create_study(sampler=sampler), list[tuple[float, Values]]()
    while budget > 0:
        trial = study.ask()
        values = target.start if target.start and not tried else suggest(trial, target.space)
        assert values is not None
        costs = [target.cost(values, *block) for block in blocks]
        study.tell(trial, float(np.mean(costs)))
        tried.append((sum(costs), values))
        budget -= sum(costs) if target.bound else len(costs)
    return min(tried, key=lambda one: one[0])[1]
