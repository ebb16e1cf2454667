"""What the operators and functions of an expression mean. As in R, None (`NA`) spreads through them."""

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple


def as_text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    return value if isinstance(value, str) else f"{value:.15g}"


def as_number(value: Any) -> float | None:
    try:
        return float(value)
    except (TypeError, ValueError):
        return None


def as_truth(value: Any) -> bool | None:
    if isinstance(value, str):
        return {"true": True, "false": False}.get(value.lower())
    return None if value is None else bool(value)


def _comparison(holds: Callable[[Any, Any], bool]) -> Callable[[Any, Any], bool | None]:
    def compare(left: Any, right: Any) -> bool | None:
        if left is None or right is None:
            return None
        if isinstance(left, str) or isinstance(right, str):
            return holds(as_text(left), as_text(right))
        return holds(left, right)

    return compare


def _ordering(holds: Callable[[Any, Any], bool]) -> Callable[[Any, Any], bool | None]:
    """Unlike R, which would put "128" before 20, this compares numbers as numbers even if they are text."""
    as_in_r = _comparison(holds)

    def compare(left: Any, right: Any) -> bool | None:
        numbers = as_number(left), as_number(right)
        return as_in_r(left, right) if None in numbers else holds(*numbers)

    return compare


class Steps(NamedTuple):
    """`first:last`, the numbers from one towards the other in steps of 1."""

    first: float | None
    last: float | None

    def has(self, value: Any) -> bool:
        if (number := as_number(value)) is None or self.first is None or self.last is None:
            return False
        low, high = sorted((self.first, self.last))
        return low <= number <= high and (number - self.first).is_integer()


def _numeric(function: Callable[..., float]) -> Callable[..., float | None]:
    def compute(*values: Any) -> float | None:
        try:
            result = float(function(*map(float, values)))
        except (TypeError, ValueError, ArithmeticError):
            return None
        return None if math.isnan(result) else result

    return compute


def _connective(decisive: bool) -> Callable[[Any, Any], bool | None]:
    def connect(left: Any, right: Any) -> bool | None:
        truths = as_truth(left), as_truth(right)
        if decisive in truths:
            return decisive
        return None if None in truths else not decisive

    return connect


def _divide(left: float, right: float) -> float:
    return left / right if right else left * math.inf


def _among(value: Any, choices: Any) -> bool:
    if isinstance(choices, list):
        return any(_among(value, choice) for choice in choices)
    return choices.has(value) if isinstance(choices, Steps) else bool(_equal(value, choices))


def negation(value: Any) -> bool | None:
    return None if (truth := as_truth(value)) is None else not truth


_equal = _comparison(operator.eq)
NOT_BINDING, SIGN_BINDING = 3, 8

# With how tightly each binds.
BINARY: dict[str, tuple[int, Callable[[Any, Any], Any]]] = {
    "|": (1, _connective(True)),
    "||": (1, _connective(True)),
    "&": (2, _connective(False)),
    "&&": (2, _connective(False)),
    "==": (4, _equal),
    "!=": (4, _comparison(operator.ne)),
    "<": (4, _ordering(operator.lt)),
    "<=": (4, _ordering(operator.le)),
    ">": (4, _ordering(operator.gt)),
    ">=": (4, _ordering(operator.ge)),
    "+": (5, _numeric(operator.add)),
    "-": (5, _numeric(operator.sub)),
    "*": (6, _numeric(operator.mul)),
    "/": (6, _numeric(_divide)),
    "%%": (7, _numeric(operator.mod)),
    "%in%": (7, _among),
    "^": (9, _numeric(math.pow)),
}

# As in R, and in version 0.1.0.
TEXT_ORDER = BINARY | {
    sign: (4, _comparison(holds))
    for sign, holds in (("<", operator.lt), ("<=", operator.le), (">", operator.gt), (">=", operator.ge))
}

# With the most arguments that each takes.
FUNCTIONS: dict[str, tuple[float, Callable[..., Any]]] = {
    "min": (math.inf, _numeric(lambda *values: min(values))),
    "max": (math.inf, _numeric(lambda *values: max(values))),
    "round": (2, _numeric(lambda value, digits=0: round(value, int(digits)))),
    "floor": (1, _numeric(math.floor)),
    "ceiling": (1, _numeric(math.ceil)),
    "trunc": (1, _numeric(math.trunc)),
    "abs": (1, _numeric(abs)),
    "as.numeric": (1, as_number),
    "as.integer": (1, _numeric(math.trunc)),
    "is.na": (1, lambda value: value is None),
}
