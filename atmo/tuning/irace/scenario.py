"""irace's `scenario.txt`, put into the keys of atmo's scenarios. It is read as assignments, never run."""

import os
import re
import shlex
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from atmo.errors import InputError, InputWarning, refuse_any, shown, suggestion
from atmo.formats.documents import Document
from atmo.tuning.expressions import Expression
from atmo.tuning.irace.lines import QUOTED, content_lines, unquoted
from atmo.tuning.irace.lists import read_instances
from atmo.tuning.irace.program import COMMAND_LINE
from atmo.tuning.operators import as_number

_ARITHMETIC = r"[-+*/^(). \d]+"
_ASSIGNMENT = re.compile(rf"([A-Za-z][\w.]*)\s*(?:=|<-)\s*({QUOTED}|[-+.\w]+|{_ARITHMETIC})\s*;?")
_KEYS = {
    "parameterFile": "space",
    "forbiddenFile": "forbidden",
    "configurationsFile": "start",
    "targetRunner": "runner",
    "execDir": "directory",
    "maxExperiments": "runs",
    "targetRunnerTimeout": "timeout",
    "firstTest": "first_test",
    "targetEvaluator": "evaluator",
    "targetCmdline": "command_line",
    "testNbElites": "test_elites",
    "maxTime": "total_time",
    "boundMax": "bound",
    "boundPar": "bound_penalty",
    "boundDigits": "bound_digits",
    **{name: name for name in ("seed", "digits", "confidence", "deterministic", "capping")},
}
_OFF_AT_ZERO = ("runs", "timeout", "total_time", "bound")
_COMBINED = (
    "trainInstancesDir",
    "trainInstancesFile",
    "testInstancesDir",
    "testInstancesFile",
    "targetRunnerLauncher",
    "targetRunnerLauncherArgs",
    "minExperiments",
)
_OWN_RACE = "it steers irace's race, and atmo has its own"
# With irace's default, which passes in silence, and the reason.
_IGNORED = {
    **dict.fromkeys(("parallel", "mpi"), ("0", "--workers and --address say where the runs go")),
    "logFile": ("", "the results go to --out"),
    "recoveryFile": ("", "the same command resumes a study"),
    "targetRunnerRetries": ("0", "a run that fails is tried once more"),
    "targetRunnerData": ("", "only a runner that is an R function gets it"),
    "testIterationElites": ("0", "only the last elites are tested"),
    **dict.fromkeys(("debugLevel", "quiet", "loadBalancing"), ("0", "it does not change the result")),
    **dict.fromkeys(("cappingAfterFirstTest", "minNbSurvival", "nbIterations"), ("0", _OWN_RACE)),
    **dict.fromkeys(("nbExperimentsPerIteration", "nbConfigurations"), ("0", _OWN_RACE)),
    **dict.fromkeys(("elitist", "elitistNewInstances", "sampleInstances", "eachTest"), ("1", _OWN_RACE)),
    **dict.fromkeys(("blockSize", "softRestart", "boundAsTimeout", "postselection"), ("1", _OWN_RACE)),
    "testType": ("f-test", _OWN_RACE),
    "elitistLimit": ("2", _OWN_RACE),
    "mu": ("5", _OWN_RACE),
    "budgetEstimation": ("0.05", _OWN_RACE),
    "minMeasurableTime": ("0.01", _OWN_RACE),
    "softRestartThreshold": ("0.0001", _OWN_RACE),
    "cappingType": ("median", _OWN_RACE),
    "boundType": ("candidate", _OWN_RACE),
}
# Ignoring these would change what the runs mean.
_UNSUPPORTED = {
    "batchmode": "let the runner do the run itself, and give a cluster with --address",
    "aclib": "give its arguments with targetCmdline, and let the runner print only the cost and the time",
    "targetRunnerParallel": "remove the line, and give --workers or --address",
    "repairConfiguration": "forbid what it repairs, or repair it in the runner",
    "initConfigurations": "list them in a configurationsFile",
    "instances": "list them in a trainInstancesFile",
    "testInstances": "list them in a testInstancesFile",
}


def read_scenario(path: Path, format: str, *, always_prefix: bool = False) -> Document:
    """`always_prefix` puts `Instances/` before a list's lines if that folder is there, as 0.1.0 did."""
    given, lines = _assignments(path)
    data: dict[str, Any] = {"format": format, "space": "parameters.txt", "runner": "./target-runner"}
    data |= {key: given[name] for name, key in _KEYS.items() if name in given}
    data = {key: value for key, value in data.items() if key not in _OFF_AT_ZERO or as_number(value) != 0}
    data["name"] = path.resolve().parent.name or path.stem
    if (as_number(given.get("minExperiments")) or 0) > (as_number(data.get("runs")) or 0):
        data["runs"] = given["minExperiments"]
    if "runs" not in data and "total_time" not in data:
        raise InputError(f"{path}: needs maxExperiments, the number of runs, or maxTime, their total time.")
    data.setdefault("capping", "total_time" in data and "bound" in data and given.get("elitist") != "0")
    if older := given.get("targetRunnerLauncherArgs"):
        data["command_line"] = older.replace("{targetRunnerArgs}", data.get("command_line", COMMAND_LINE))
    if "targetRunnerLauncher" in given:
        runner = str((path.parent / data["runner"]).absolute())
        data["runner"] = [*shlex.split(given["targetRunnerLauncher"]), runner]
    prefixed = always_prefix and (path.parent / "Instances").is_dir()
    if "trainInstancesDir" not in lines and (
        prefixed or _in_usual_folder(path.parent, given.get("trainInstancesFile"))
    ):
        given["trainInstancesDir"] = "Instances"
    line_of = {key: lines[name] for name, key in _KEYS.items() if name in lines}
    for key, start in (("instances", "train"), ("test_instances", "test")):
        names = {"folder": f"{start}InstancesDir", "list": f"{start}InstancesFile"}
        if entry := {part: given[name] for part, name in names.items() if given.get(name)}:
            data[key], line_of[key] = [entry], max(lines.get(name, 1) for name in names.values())
    return Document(str(path), data, lambda place: line_of.get(str(place[0]), 1) if place else 1)


def _in_usual_folder(home: Path, list_name: str | None) -> bool:
    """Before version 4, irace looked in Instances. A list is read so only if its files are there alone."""
    if list_name is None:
        return True
    names = [words[0] for _, words in read_instances(home / os.path.expanduser(list_name), None)]
    return all(
        os.path.exists(home / "Instances" / name) and not os.path.exists(home / name) for name in names
    )


def _assignments(path: Path) -> tuple[dict[str, str], dict[str, int]]:
    """The settings that are not empty, and the line of every one."""
    given, lines, origins, faults = {}, {}, {}, []
    for origin, line in content_lines(path):
        if not (match := _ASSIGNMENT.fullmatch(line)):
            faults.append(f"{origin}: R code is not supported; write name = value, got {shown(line)}")
            continue
        name, value = match[1], unquoted(match[2])
        number = as_number({"TRUE": 1, "T": 1, "FALSE": 0, "F": 0}.get(value, value.removesuffix("L")))
        if number is None and re.fullmatch(_ARITHMETIC, match[2]):
            number = as_number(Expression(value, origin).value({}))
        given[name] = (
            ""
            if match[2] in ("NA", "NULL")
            else value
            if number is None or match[2] != value
            else f"{number:.15g}"
        )
        lines[name], origins[name] = int(origin.rpartition(" ")[2]), origin
    refuse_any([*faults, *_refusals(given, origins)])
    for name, (default, reason) in _IGNORED.items():
        if given.get(name, "").lower() not in ("", default):
            warnings.warn(f"{origins[name]}: {name} is ignored: {reason}.", InputWarning, stacklevel=1)
    return {name: value for name, value in given.items() if value}, lines


def _refusals(given: Mapping[str, str], origins: Mapping[str, str]) -> Iterator[str]:
    known = [*_KEYS, *_COMBINED, *_IGNORED, *_UNSUPPORTED]
    for name, value in given.items():
        if name not in known:
            yield f"{origins[name]}: unknown setting {shown(name)}{suggestion(name, known)}"
        elif name in _UNSUPPORTED and value not in ("", "0"):
            yield f"{origins[name]}: {name} is not supported; {_UNSUPPORTED[name]}"
