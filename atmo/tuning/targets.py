"""What is tuned: one of atmo's solvers, or a program. Each turns a candidate into a run's configuration."""

import contextlib
import dataclasses
import math
import re
import shlex
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np
import yaml

from atmo.campaign.indicators import Bounds
from atmo.campaign.runs import Case, Record, RunSpec
from atmo.contract import Config
from atmo.errors import InputError, refuse_any, shown, suggestion
from atmo.formats import config_file
from atmo.formats.config_file import Setting, changed_config, parameter_name, solver_keys
from atmo.runtime.budget import Budget
from atmo.tuning.costs import cost_meaning, front_cost
from atmo.tuning.irace.program import Switches
from atmo.tuning.parameter import Parameter, Value, Values
from atmo.tuning.space import Space, Span

_TRIED_AT_RANDOM = 100


class Target(Protocol):
    space: Space
    cost_meaning: str
    has_conflicts: bool  # whether a run can end with them
    evaluator: Sequence[str]  # the command that gives the costs, if the runs do not

    @property
    def base(self) -> Config | None:
        """What the winner is tested against."""
        ...

    @property
    def base_values(self) -> Values | None:
        """The configuration of the space that is nearest to the base."""
        ...

    def config(self, values: Values, number: int) -> Config: ...

    def admits(self, values: Values) -> bool: ...

    def cost(self, record: Record, bounds: Bounds | None) -> float: ...

    def best_file(self, values: Values) -> str: ...


class SolverTarget:
    """`pinned` are the parameters that the scenario sets, and which so leave the space."""

    def __init__(
        self, space: Space, base: Config, pinned: Sequence[Setting], case: Case, budget: Budget
    ) -> None:
        self.base, self._case, self._budget = base, case, budget
        self.cost_meaning, self.has_conflicts = cost_meaning(case.objectives), True
        self.evaluator: Sequence[str] = ()
        self._names = {
            key: name for one in space.parameters for key, name in _solver_names(one, base).items()
        }
        self.space = _with_pinned(space, self._names, {parameter_name(one.key, base): one for one in pinned})
        self.base_values = self.nearest(base)

    def config(self, values: Values, number: int) -> Config:
        texts = self.space.settings(values)
        changes = [Setting(self._names[key], text, self.space.source) for key, text in texts.items()]
        return changed_config(self.base, changes)._replace(name=f"candidate {number}")

    def refusal(self, values: Values) -> str | None:
        try:
            self._case.kind.vet(RunSpec(self._case, self.config(values, 0), 1, self._budget).job())
        except InputError as error:
            return str(error)
        return None

    def admits(self, values: Values) -> bool:
        return self.refusal(values) is None

    def sampled_refusals(self) -> tuple[list[str], int]:
        """Why the solver refuses random configurations, and how many were tried."""
        points = np.random.default_rng(0).random((_TRIED_AT_RANDOM, len(self.space.parameters)))
        sample = [values for point in points.tolist() if (values := self.space.at(point)) is not None]
        return list(filter(None, map(self.refusal, sample))), len(sample)

    def given_by(self, config: Config) -> dict[str, str]:
        """A configuration's values under the space's names. A user's solver may leave some unset."""
        own = config.parameters.model_dump(mode="json")
        return {
            one.name: ":".join(_text(own[self._names[key]]) for key in one.sets or [one.name])
            for one in self.space.parameters
            if all(self._names[key] in own for key in one.sets or [one.name])
        }

    def nearest(self, config: Config) -> Values | None:
        given = self.given_by(config)
        if len(given) < len(self.space.parameters):
            return None

        def choose(parameter: Parameter, span: Span) -> Value:
            value = parameter.read(given[parameter.name])
            if not parameter.numeric:
                return parameter.choices[0] if value is None else value
            return parameter.rounded(span[0] if value is None else float(value), span)

        values = self.space.build(choose)
        return (
            values if values is not None and not self.space.forbids(values) and self.admits(values) else None
        )

    def cost(self, record: Record, bounds: Bounds | None) -> float:
        if record.error is not None:
            return math.inf
        return front_cost(record.outcome.front, record.conditions.objectives, bounds)

    def best_file(self, values: Values) -> str:
        every = self.config(values, 0).parameters.model_dump(mode="json")
        tuned = {name: every.pop(name) for name in map(self._names.__getitem__, self.space.settings(values))}
        rest = "  # Not tuned: as in the base.\n" + _indented(every) if every else ""
        head = yaml.safe_dump({"format": config_file.FORMAT} | solver_keys(self.base), sort_keys=False)
        return f"{head}set:\n{_indented(tuned)}{rest}"


@dataclasses.dataclass
class ProgramTarget:
    """Its base is its first starting configuration, if it has one."""

    space: Space
    base_values: Values | None
    marks: Mapping[str, object]  # what tells its programs from others
    cost_meaning: str
    evaluator: Sequence[str] = ()
    splits_values: bool = False
    has_conflicts: bool = False

    @property
    def base(self) -> Config | None:
        return None if self.base_values is None else self.config(self.base_values, 1)._replace(name="start")

    def arguments(self, values: Values) -> list[str]:
        """Each switch is glued to its value. Nothing is expanded.

        With irace's parameters the whole line is then split as a shell would. Otherwise a value stays whole.
        """
        if self.splits_values:
            active = (one for one in self.space.parameters if one.name in values)
            with contextlib.suppress(ValueError):  # a lone quotation mark, on which irace fails
                return shlex.split(" ".join(one.switch + one.text(values[one.name]) for one in active))
        arguments: list[str] = []
        for parameter in self.space.parameters:
            if parameter.name in values:
                *words, last = re.split(r"\s+", parameter.switch)
                value = parameter.text(values[parameter.name])
                # irace's users put whole switches into the values of a parameter that has none.
                ending = [last + value] if parameter.switch else _words(value)
                arguments += filter(None, [*words, *ending])
        return arguments

    def config(self, values: Values, number: int) -> Config:
        switches = Switches(configuration_id=str(number), arguments=self.arguments(values))
        return Config(f"candidate {number}", switches, "program")

    def admits(self, values: Values) -> bool:
        return True

    def cost(self, record: Record, bounds: Bounds | None) -> float:
        return record.outcome.front[0].values[0] if record.outcome.front else math.inf

    def best_file(self, values: Values) -> str:
        line = shlex.join(self.arguments(values)).replace("\n", " ")
        return f"format: {config_file.FORMAT}\n# {line}\nset:\n{_indented(values)}"


def _solver_names(parameter: Parameter, base: Config) -> dict[str, str]:
    """A parameter of irace's may name the solver's by its switch instead."""
    by_switch = parameter.switch.replace("--set", "").strip(" -=")
    names = {
        key: parameter_name(key, base) or (None if parameter.sets else parameter_name(by_switch, base))
        for key in parameter.sets or [parameter.name]
    }
    refuse_any(
        f"{parameter.origin}: the solver of {base.name} has no parameter {shown(key)}"
        + suggestion(key, dict(base.parameters))
        for key, name in names.items()
        if name is None
    )
    return {key: str(name) for key, name in names.items()}


def _with_pinned(space: Space, names: Mapping[str, str], pinned: Mapping[str | None, Setting]) -> Space:
    if len(set(names.values())) < sum(len(one.sets) or 1 for one in space.parameters):
        raise InputError(f"{space.source}: two of its parameters set the same one of the solver.")
    parameters = []
    for one in space.parameters:
        settings = [pinned.get(names[key]) for key in one.sets or [one.name]]
        if any(settings) and not all(settings):
            origin = next(filter(None, settings)).origin
            raise InputError(f"{origin}: the space tunes {' and '.join(one.sets)} together; set all or none")
        text = ":".join(_text(setting.value) for setting in settings if setting)
        value = text if (read := one.read(text)) is None else read
        fixed = dataclasses.replace(one, type="categorical", bounds=(), choices=(value,), log=False)
        parameters.append(fixed if any(settings) else one)
    return Space(parameters, space.forbidden, space.source)


def _text(value: object) -> str:
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def _words(value: str) -> list[str]:
    try:
        return shlex.split(value)
    except ValueError:  # a lone quotation mark
        return [value]


def _indented(values: Mapping[str, Any]) -> str:
    text = yaml.safe_dump(dict(values), sort_keys=False, allow_unicode=True)
    return "".join(f"  {line}\n" for line in text.splitlines())
