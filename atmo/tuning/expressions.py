"""Conditions and bounds in the part of R's syntax that irace's users write. Nothing is passed to `eval`."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from atmo.errors import InputError, shown, suggestion
from atmo.tuning.operators import (
    BINARY,
    FUNCTIONS,
    NOT_BINDING,
    SIGN_BINDING,
    TEXT_ORDER,
    Steps,
    as_number,
    as_truth,
    negation,
)

MOST_TOKENS, DEEPEST = 1000, 40

_Node = Callable[[Mapping[str, Any]], Any]
_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)L?|(?P<name>[A-Za-z._][\w.]*)
    |(?P<text>"[^"]*"|'[^']*')|(?P<sign>%\w*%|&&|\|\||[<>=!]=|<-|\S))""",
    re.VERBOSE | re.ASCII,
)
_CONSTANTS = {"TRUE": True, "FALSE": False, "NA": None, "true": "true", "false": "false"}


class Expression:
    """Parsed when it is made. `origin` is how a message about it begins."""

    def __init__(self, text: str, origin: str = "", *, text_order: bool = False) -> None:
        self.text, self.origin = text.strip(), origin
        parser = _Parser(self.text, origin, text_order)
        self._root = parser.whole()
        self.names = tuple(parser.names)

    def value(self, values: Mapping[str, Any]) -> Any:
        """A name that has no value is `NA`."""
        return self._root(values)

    def holds(self, values: Mapping[str, Any]) -> bool:
        return as_truth(self._root(values)) is True


class _Parser:
    def __init__(self, text: str, origin: str, text_order: bool) -> None:
        self._binary = TEXT_ORDER if text_order else BINARY
        self._start = f"{origin}: cannot read {shown(text)}"
        self._tokens: list[tuple[str, str]] = []
        self.names: dict[str, None] = {}
        for match in _TOKEN.finditer(text):
            self._tokens.append((str(match.lastgroup), match[str(match.lastgroup)]))
            if len(self._tokens) > MOST_TOKENS:
                raise self._error(f"it is longer than the limit of {MOST_TOKENS:,} names, values and signs")
        self._tokens = [("end", ""), *reversed(self._tokens)]

    def whole(self) -> _Node:
        node = self._chain(0, 0)
        self._expect("")
        return node

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self._start}: {cause}")

    def _unexpected(self, word: str) -> InputError:
        fixes = {"=": "==", "and": "&", "or": "|", "in": "%in% c(...)", "<-": "< -", ":": "x %in% a:b"}
        fix = f"; write {fixes[word]}" if word in fixes else ""
        return self._error(f"{shown(word)} is not supported here{fix}" if word else "it ends too soon")

    def _take(self, word: str) -> bool:
        if found := self._tokens[-1][1] == word:
            self._tokens.pop()
        return found

    def _expect(self, word: str) -> None:
        if not self._take(word):
            raise self._unexpected(self._tokens[-1][1])

    def _chain(self, binding: int, depth: int) -> _Node:
        """Operands joined by the operators that bind more tightly than `binding`."""
        if depth > DEEPEST:
            raise self._error(f"it is nested deeper than the limit of {DEEPEST}")
        first, rest = self._operand(depth + 1), []
        while (sign := self._tokens[-1][1]) in BINARY and BINARY[sign][0] > binding:
            self._tokens.pop()
            tightness, function = self._binary[sign]
            if sign == "%in%":
                rest.append((function, self._choices(tightness, depth + 1)))
            else:
                rest.append((function, self._chain(tightness - (sign == "^"), depth + 1)))

        def fold(values: Mapping[str, Any]) -> Any:
            result = first(values)
            for function, operand in rest:
                result = function(result, operand(values))
            return result

        return fold if rest else first

    def _choices(self, binding: int, depth: int) -> _Node:
        """What may follow `%in%`: a value, `a:b`, or `c(...)` of those."""
        if depth > DEEPEST:
            raise self._error(f"it is nested deeper than the limit of {DEEPEST}")
        if [word for _, word in self._tokens[-2:]] == ["(", "c"]:
            self._tokens.pop()
            return self._call(lambda *choices: list(choices), self._arguments(self._choices, depth))
        first = self._chain(binding, depth)
        if not self._take(":"):
            return first
        ends = [first, self._chain(SIGN_BINDING, depth)]
        return self._call(lambda *numbers: Steps(*map(as_number, numbers)), ends)

    def _operand(self, depth: int) -> _Node:
        kind, word = self._tokens.pop()
        if kind in ("number", "text") or word in _CONSTANTS:
            constant = float(word) if kind == "number" else _CONSTANTS.get(word, word[1:-1])
            return lambda _: constant
        if kind == "name":
            if self._tokens[-1][1] == "(":
                return self._function(word, depth)
            self.names[word] = None
            return lambda values: values.get(word)
        if word == "!":
            return self._call(negation, [self._chain(NOT_BINDING, depth)])
        if word in ("-", "+"):
            return self._call(BINARY[word][1], [lambda _: 0, self._chain(SIGN_BINDING, depth)])
        if word != "(":
            raise self._unexpected(word)
        node = self._chain(0, depth)
        self._expect(")")
        return node

    def _function(self, name: str, depth: int) -> _Node:
        if name not in FUNCTIONS:
            fix = " except after %in%" if name == "c" else suggestion(name, FUNCTIONS)
            raise self._error(f"the function {shown(name)} is not supported{fix}")
        most, function = FUNCTIONS[name]
        if len(arguments := self._arguments(self._chain, depth)) > most:
            raise self._error(f"{name} takes at most {most}, and got {len(arguments)} arguments")
        return self._call(function, arguments)

    def _arguments(self, read: Callable[[int, int], _Node], depth: int) -> list[_Node]:
        self._expect("(")
        arguments = [read(0, depth + 1)]
        while self._take(","):
            arguments.append(read(0, depth + 1))
        self._expect(")")
        return arguments

    @staticmethod
    def _call(function: Callable[..., Any], arguments: list[_Node]) -> _Node:
        return lambda values: function(*(argument(values) for argument in arguments))
