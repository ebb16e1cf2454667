"""Times and durations as people write them."""

import re

_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?", re.ASCII)

DAY = 86400


def parse_time(text: str) -> int:
    """Seconds from `HH:MM`, `HH:MM:SS` or a whole number of seconds."""
    text = text.strip()
    if text.isascii() and text.isdigit():
        return int(text)
    if not (match := _CLOCK.fullmatch(text)):
        raise ValueError(f"{text!r} is not a time: write whole seconds, HH:MM or HH:MM:SS")
    hours, minutes, seconds = (int(part or 0) for part in match.groups())
    return hours * 3600 + minutes * 60 + seconds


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
