"""Names, times and durations as SBB's files spell them."""

import functools
import re
from datetime import timedelta
from decimal import Decimal
from typing import Annotated, Any

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    TypeAdapter,
    ValidationError,
    model_validator,
)

from atmo.errors import nearest, shown

LONGEST_DURATION = timedelta(days=30)

_CLOCK_TIME = re.compile(r"([0-9]{1,4}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]{1,9})?))?")
_NOT_IN_A_NAME = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_ISO_DURATION = TypeAdapter(timedelta)


def _name(value: Any) -> str:
    """An id as text. The same id may be a number in one file and text in another."""
    if type(value) not in (int, str) or _NOT_IN_A_NAME.search(str(value)):
        raise ValueError(f"must be a whole number or one line of text, got {shown(value)}")
    return str(value).strip()


def _instant(value: Any) -> Decimal:
    match = _CLOCK_TIME.fullmatch(value.strip()) if isinstance(value, str) else None
    if match is None:
        raise ValueError(f"must be a time of day such as '08:20:00', got {shown(value)}")
    return int(match[1]) * 3600 + int(match[2]) * 60 + Decimal(match[3] or 0)


def _whole_instant(value: Any) -> int:
    seconds = _instant(value)
    if seconds % 1:
        raise ValueError(f"must be in whole seconds, got {shown(value)}")
    return int(seconds)


def _duration(value: Any) -> int:
    text = value.strip().upper() if isinstance(value, str) else ""
    try:
        span = _ISO_DURATION.validate_python(text) if text.startswith("P") else None
    except ValidationError:
        span = None
    if span is None:
        raise ValueError(f"must be a duration such as 'PT1M30S', got {shown(value)}")
    if span.microseconds or span >= LONGEST_DURATION:
        raise ValueError(f"must be whole seconds and under {LONGEST_DURATION.days} days, got {shown(value)}")
    return int(span.total_seconds())


def _number(value: Any) -> Any:
    return str(value).lower() if isinstance(value, bool) else value  # pydantic would take true for 1


def _markers(value: Any) -> Any:
    return [marker for marker in value if marker != ""] if isinstance(value, list) else value


def clock_time(seconds: int | Decimal) -> str:
    """Seconds since midnight as text, such as `08:20:00`. The hours go on past 24."""
    minutes, second = divmod(int(seconds), 60)
    fraction = f"{Decimal(seconds) % 1:f}".rstrip("0")[1:].rstrip(".")
    return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}{fraction}"


Name = Annotated[str, BeforeValidator(_name)]
Markers = Annotated[tuple[Name, ...], BeforeValidator(_markers)]
Instant = Annotated[Decimal, BeforeValidator(_instant)]
WholeInstant = Annotated[int, BeforeValidator(_whole_instant)]
Duration = Annotated[int, BeforeValidator(_duration)]
Whole = Annotated[int, BeforeValidator(_number)]
Weight = Annotated[float, Field(ge=0, le=1e6, allow_inf_nan=False), BeforeValidator(_number)]


class Part(BaseModel):
    """A part of a file. Null means absent. Unknown keys are descriptions, unless they look like a slip."""

    model_config = ConfigDict(frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _given(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        for key in data:
            if (meant := _slip_for(cls, str(key))) and meant not in data:
                raise ValueError(f"unknown key {shown(key)}; did you mean {meant!r}?")
        return {key: value for key, value in data.items() if value is not None}


@functools.lru_cache(maxsize=1000)
def _slip_for(part: type[Part], key: str) -> str | None:
    return None if key in part.model_fields else nearest(key, part.model_fields)
