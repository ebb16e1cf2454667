"""Times and durations as people write them."""

import re
from functools import lru_cache

from atmo.errors import shown

DAY = 86400
HOW_TO_WRITE = "write HH:MM, HH:MM:SS, or whole seconds such as 90"
_CLOCK = re.compile(r"([0-9]{1,12}):([0-5][0-9])(?::([0-5][0-9]))?")
_SECONDS = re.compile(r"0{1,6}|[1-9][0-9]{0,17}")  # `0700` could as well be seven o'clock


@lru_cache(maxsize=4096)  # a large file names the same minutes again and again
def parse_time(text: str) -> int:
    """Seconds from `HH:MM`, `HH:MM:SS` or a whole number of seconds, with or without a minus sign."""
    digits = text.strip()
    sign, digits = (-1, digits[1:]) if digits.startswith("-") else (1, digits)
    if match := _CLOCK.fullmatch(digits):
        hours, minutes, seconds = match.groups("0")
        return sign * (int(hours) * 3600 + int(minutes) * 60 + int(seconds))
    if _SECONDS.fullmatch(digits):
        return sign * int(digits)
    raise ValueError(f"{shown(text)} is not a time: {HOW_TO_WRITE}")


@lru_cache(maxsize=2 * DAY, typed=True)  # a front names each second of its day many times
def format_time(seconds: int) -> str:
    """`HH:MM:SS`, with hours that may pass 24."""
    if seconds < 0:
        return f"-{format_time(-seconds)}"
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def format_span(span: tuple[int, int]) -> str:
    """One clock time, or two joined by a dash."""
    low, high = span
    return format_time(low) if low == high else f"{format_time(low)}–{format_time(high)}"


def format_durations(span: tuple[int, int]) -> str:
    """`30 s` or `30–300 s`."""
    low, high = span
    return f"{low} s" if low == high else f"{low}–{high} s"
