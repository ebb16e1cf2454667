"""What the YAML and JSON parsers share: their limits and their error."""

from atmo.errors import shown

MOST_VALUES = 5_000_000
DEEPEST_NESTING = 50

TOO_MANY_VALUES = f"the file has more than {MOST_VALUES:,} values or lines, which is the limit"
TOO_DEEP = f"the file is nested deeper than the limit of {DEEPEST_NESTING} levels"


class TextError(Exception):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(line, cause)
        self.line, self.cause = line, cause


def repeated_key(key: str, first_line: int) -> str:
    return f"the key {shown(key)} is given twice, first on line {first_line}; keep one"
