"""A linear program in plain lists. It folds away what the bounds decide, as each row costs Pyomo dearly."""

import math
from collections.abc import Iterable, Sequence
from enum import Enum, auto
from typing import NamedTuple

TOLERANCE = 1e-9
_ROUNDING_ROOM = 3  # seconds


class Linear:
    """A constant plus variables, by position, with their coefficients."""

    __slots__ = ("constant", "terms")

    def __init__(self, constant: float = 0, terms: dict[int, float] | None = None) -> None:
        self.constant = constant
        self.terms = terms or {}

    def plus(self, other: "Linear | float", factor: float) -> "Linear":
        if not isinstance(other, Linear):
            return Linear(self.constant + factor * other, self.terms)
        terms = self.terms
        if factor and other.terms:
            terms = terms.copy()
            for variable, coefficient in other.terms.items():
                terms[variable] = terms.get(variable, 0) + factor * coefficient
                if not terms[variable]:
                    del terms[variable]
        return Linear(self.constant + factor * other.constant, terms)

    def __add__(self, other: "Linear | float") -> "Linear":
        return self.plus(other, 1)

    def __sub__(self, other: "Linear | float") -> "Linear":
        return self.plus(other, -1)

    def __mul__(self, factor: float) -> "Linear":
        return ZERO.plus(self, factor)

    def at(self, values: Sequence[float]) -> float:
        value = self.constant
        for variable, coefficient in self.terms.items():
            value += coefficient * values[variable]
        return value


ZERO, ONE = Linear(0), Linear(1)


def total(parts: Iterable[Linear]) -> Linear:
    constant = 0.0
    terms: dict[int, float] = {}
    for part in parts:
        constant += part.constant
        for variable, coefficient in part.terms.items():
            terms[variable] = terms.get(variable, 0) + coefficient
    return Linear(constant, {variable: value for variable, value in terms.items() if value})


class Kind(Enum):
    REAL = auto()
    BINARY = auto()
    INTEGER = auto()
    SECONDS = auto()  # whole in the end, but real while `Program.whole_seconds` is off


class Row(NamedTuple):
    terms: dict[int, float]
    low: float
    high: float


class InfeasibleError(Exception):
    """The bounds alone rule out a constraint."""


class Program:
    """Minimises `cost`. Each variable has a start value, from which the solver sets out if they all fit."""

    def __init__(self) -> None:
        self.kinds: list[Kind] = []
        self.lows: list[float] = []
        self.highs: list[float] = []
        self.start: list[float] = []
        self.rows: list[Row] = []
        self.cost = ZERO
        self.whole_seconds = False

    def variable(self, kind: Kind, low: float, high: float, start: float) -> Linear:
        if low == high:
            return Linear(low)
        self.kinds.append(kind)
        self.lows.append(low)
        self.highs.append(high)
        self.start.append(start)
        return Linear(0, {len(self.kinds) - 1: 1})

    def binary(self, start: bool) -> Linear:
        return self.variable(Kind.BINARY, 0, 1, start)

    def is_integer(self, variable: int) -> bool:
        kind = self.kinds[variable]
        return self.whole_seconds if kind is Kind.SECONDS else kind is not Kind.REAL

    def span(self, expression: Linear) -> tuple[float, float]:
        """The least and the most that the variables' bounds allow."""
        least = most = expression.constant
        for variable, coefficient in expression.terms.items():
            low, high = coefficient * self.lows[variable], coefficient * self.highs[variable]
            if coefficient < 0:
                low, high = high, low
            least += low
            most += high
        return least, most

    def require(self, margin: Linear, unless: Linear = ZERO) -> None:
        """Keep `margin` at 0 or above whenever `unless`, which is never negative, is 0."""
        least, most = self.span(margin)
        if least >= -TOLERANCE or self.span(unless)[0] >= 1:
            return
        if most < -TOLERANCE:
            self.keep_within(unless, 1, math.inf)
        else:
            self.keep_within(margin.plus(unless, -least), 0, math.inf)

    def keep_within(self, expression: Linear, low: float, high: float) -> None:
        least, most = self.span(expression)
        if least >= low - TOLERANCE and most <= high + TOLERANCE:
            return
        if most < low - TOLERANCE or least > high + TOLERANCE:
            raise InfeasibleError
        constant, terms = expression.constant, {}
        for variable, coefficient in expression.terms.items():
            if self.lows[variable] == self.highs[variable]:
                constant += coefficient * self.lows[variable]
            else:
                terms[variable] = coefficient
        if len(terms) == 1:
            [(variable, coefficient)] = terms.items()
            self._bound(variable, *sorted(((low - constant) / coefficient, (high - constant) / coefficient)))
        else:
            self.rows.append(Row(terms, low - constant, high - constant))

    def _bound(self, variable: int, low: float, high: float) -> None:
        low, high = max(low, self.lows[variable]), min(high, self.highs[variable])
        if self.kinds[variable] is not Kind.REAL:
            low, high = math.ceil(low - TOLERANCE), math.floor(high + TOLERANCE)
        if low > high + TOLERANCE:
            raise InfeasibleError
        self.lows[variable], self.highs[variable] = min(low, high), high

    def admits(self, values: Sequence[float]) -> bool:
        def between(low: float, value: float, high: float) -> bool:
            return low - 1e-6 <= value <= high + 1e-6

        return all(map(between, self.lows, values, self.highs)) and all(
            between(low, Linear(0, terms).at(values), high) for terms, low, high in self.rows
        )

    def rounded(self, values: Sequence[float]) -> list[float]:
        """Halves all go the same way, which keeps every bound on the difference of two times."""
        return [
            value if kind is Kind.REAL else math.floor(value + 0.501)
            for kind, value in zip(self.kinds, values, strict=True)
        ]

    def around(self, values: Sequence[float]) -> "Program":
        """The program in whole seconds close to a solution, with that solution's other whole numbers."""
        near = Program()
        near.kinds, near.cost, near.whole_seconds = self.kinds, self.cost, True
        near.lows, near.highs, near.start = self.lows.copy(), self.highs.copy(), self.rounded(values)
        for variable, (kind, value) in enumerate(zip(self.kinds, near.start, strict=True)):
            room = {Kind.REAL: math.inf, Kind.SECONDS: _ROUNDING_ROOM}.get(kind, 0)
            near._bound(variable, value - room, value + room)
        for terms, low, high in self.rows:
            near.keep_within(Linear(0, terms), low, high)
        return near
