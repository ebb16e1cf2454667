"""The configurations that a study may try."""

import graphlib
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from atmo.errors import InputError, refuse_any, shown, suggestion
from atmo.tuning.expressions import Expression
from atmo.tuning.parameter import Parameter, Value, Values

MOST_PARAMETERS = 1000
Span = tuple[float, float]


class ForbiddenError(InputError):
    """A configuration breaks one of its space's rules."""


class Space:
    """Parameters with their conditions, and forbidden combinations. It is checked when it is made."""

    def __init__(
        self, parameters: Sequence[Parameter], forbidden: Sequence[Expression] = (), source: str = ""
    ):
        self.parameters, self.forbidden, self.source = tuple(parameters), tuple(forbidden), source
        self.by_name = {parameter.name: parameter for parameter in parameters}
        if not 0 < len(parameters) <= MOST_PARAMETERS:
            raise InputError(
                f"{source}: a space has 1 to {MOST_PARAMETERS:,} parameters, got {len(parameters):,}"
            )
        refuse_any(self._faults())
        self._ordered = self._in_dependency_order()
        self._columns = {name: column for column, name in enumerate(self.by_name)}
        self._fixed_spans = {one.name: one.span({}) if one.numeric else (0.0, 1.0) for one in parameters}

    def build(self, choose: Callable[[Parameter, Span], Value]) -> Values | None:
        """Choose each active parameter's value in turn. None if the bounds leave a parameter no value."""
        values: dict[str, Value] = {}
        for parameter in self._ordered:
            if self._active(parameter, values):
                if (span := self._span(parameter, values)) is None:
                    return None
                values[parameter.name] = choose(parameter, span)
        return values

    def at(self, positions: Sequence[float]) -> Values | None:
        """The configuration at a point of the unit cube, unless it is forbidden."""
        values = self.build(lambda one, span: one.value_at(positions[self._columns[one.name]], span))
        return None if values is None or self.forbids(values) else values

    def positions(self, values: Values) -> list[float]:
        """The point of a configuration, with NaN for the inactive parameters."""
        return [
            one.position_of(values[name], span)
            if name in values and (span := self._span(one, values))
            else math.nan
            for name, one in self.by_name.items()
        ]

    def forbids(self, values: Values) -> Expression | None:
        return next((rule for rule in self.forbidden if rule.holds(values)), None)

    def read(self, given: Mapping[str, Any], origin: str) -> Values:
        """A starting configuration. Values of inactive parameters are dropped, and fixed ones filled in."""
        refuse_any(
            f"{origin}: the space has no parameter {shown(name)}{suggestion(name, self.by_name)}"
            for name in given
            if name not in self.by_name
        )

        def checked(parameter: Parameter, span: Span) -> Value:
            start, text = f"{origin}: {parameter.name}", given.get(parameter.name)
            if text is None and len(parameter.choices) == 1:
                return parameter.choices[0]
            if text is None:
                raise InputError(f"{start} is active, and needs a value")
            if (value := parameter.read(text)) is None:
                raise InputError(f"{start} {parameter.hint(text)}")
            if parameter.numeric and not span[0] <= float(value) <= span[1]:
                raise InputError(f"{start} must lie between {span[0]:g} and {span[1]:g}, got {shown(text)}")
            return value

        if (values := self.build(checked)) is None:
            raise InputError(f"{origin}: these values leave a parameter with dependent bounds no value")
        if rule := self.forbids(values):
            raise ForbiddenError(f"{origin}: this configuration is forbidden by {shown(rule.text)}")
        return values

    def settings(self, values: Values) -> dict[str, str]:
        """The values as text for a solver, in the order of the space's file."""
        settings: dict[str, str] = {}
        for name, parameter in self.by_name.items():
            if name in values:
                text = parameter.text(values[name])
                settings |= (
                    zip(parameter.sets, text.split(":"), strict=True) if parameter.sets else {name: text}
                )
        return settings

    def in_text_order(self) -> "Space":
        """With rules that compare categories as text, even if they are numbers."""

        def again(rule: Expression) -> Expression:
            return Expression(rule.text, rule.origin, text_order=True)

        parameters = [
            replace(one, condition=one.condition and again(one.condition)) for one in self.parameters
        ]
        return Space(parameters, list(map(again, self.forbidden)), self.source)

    def _span(self, parameter: Parameter, values: Values) -> Span | None:
        return self._fixed_spans[parameter.name] or parameter.span(values)

    @staticmethod
    def _active(parameter: Parameter, values: Values) -> bool:
        if parameter.condition and not parameter.condition.holds(values):
            return False
        return all(
            name in values for end in parameter.bounds if isinstance(end, Expression) for name in end.names
        )

    def _faults(self) -> Iterator[str]:
        for parameter in self.parameters:
            start = f"{parameter.origin}: {shown(parameter.name)}"
            if not re.fullmatch(r"[A-Za-z0-9._]{1,100}", parameter.name):
                yield f"{start} is no name: use up to 100 letters, digits, '.' and '_'"
            if self.by_name[parameter.name] is not parameter:
                yield f"{start} is defined again further down"
            yield from (f"{start} {fault}" for fault in parameter.faults())
        for expression in (*self.forbidden, *(one for each in self.parameters for one in each.expressions)):
            for name in expression.names:
                if name not in self.by_name:
                    fix = suggestion(name, self.by_name)
                    yield f"{expression.origin}: {shown(name)} is no parameter (text needs quotes){fix}"

    def _in_dependency_order(self) -> list[Parameter]:
        needs = {name: [n for e in one.expressions for n in e.names] for name, one in self.by_name.items()}
        try:
            return [self.by_name[name] for name in graphlib.TopologicalSorter(needs).static_order()]
        except graphlib.CycleError as error:
            circle = error.args[1]
            raise InputError(
                f"{self.by_name[circle[0]].origin}: conditions or bounds go round in a circle:"
                f" {' → '.join(circle)}"
            ) from None


def identity(values: Values) -> tuple[tuple[str, Value], ...]:
    return tuple(sorted(values.items()))
