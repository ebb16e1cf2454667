"""The kinds of value in an instance: what people may write for each, and what it becomes."""

import re
from typing import Annotated, Any, Literal, TypeVar

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, WithJsonSchema

from atmo.errors import shown
from atmo.timetabling.model.clock_times import DAY, HOW_TO_WRITE, format_time, parse_time

LATEST_TIME = 31 * DAY
LONGEST_ID = 200
LONGEST_TEXT = 1000

Event = Literal["pp", "ps", "sp", "ss"]
EVENTS: tuple[Event, ...] = ("pp", "ps", "sp", "ss")

_TIME_SCHEMA = {
    "type": ["integer", "string"],
    "minimum": 0,
    "maximum": LATEST_TIME,
    "pattern": r"^[0-9]+((:[0-5][0-9]){0,2}|(\.[0-9]+)? ?(s|min|h))$",
}
_PAIR_SCHEMA = {"type": "array", "items": _TIME_SCHEMA, "minItems": 2, "maxItems": 2}
_WHOLE_FLOAT = re.compile(r"[0-9]+\.0")  # as programs write it; `7.00` would more likely mean seven o'clock


UNITS = {"s": 1, "min": 60, "h": 3600}
_WITH_UNIT = re.compile(r"([0-9]{1,9}(?:\.[0-9]{1,9})?) ?(s|min|h)")


def _seconds(value: Any) -> int:
    if isinstance(value, str) and (match := _WITH_UNIT.fullmatch(value)):
        value = round(float(match[1]) * UNITS[match[2]])
    elif isinstance(value, str):
        value = parse_time(value[:-2] if _WHOLE_FLOAT.fullmatch(value) else value)
    elif isinstance(value, bool) or not (hasattr(value, "__index__") or _is_whole_float(value)):
        raise ValueError(f"{shown(value)} is not a time: {HOW_TO_WRITE}")
    if value < 0:
        raise ValueError(f"no time is below 0, got {shown(value)} s")
    if value > LATEST_TIME:
        raise ValueError(f"{shown(value)} s is past the limit of 31 days ({format_time(LATEST_TIME)})")
    return int(value)


def _is_whole_float(value: Any) -> bool:
    return isinstance(value, float) and value.is_integer()


def _at_least_one_second(seconds: int) -> int:
    if seconds < 1:
        raise ValueError(f"must be at least 1 s, got {seconds}")
    return seconds


def _no_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, got {shown(value)}")
    return value


def _both_ends(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return value, value
    if len(value) != 2:
        raise ValueError(f"write one value or [low, high], got {shown(value)}")
    return value


def _in_order(span: tuple[int, int]) -> tuple[int, int]:
    low, high = span
    if low > high:
        fix = "write [low, high]"
        if low - high > DAY / 2 and high + DAY >= low:
            fix = f"hours go on past 24, so is {format_time(high + DAY)} meant?"
        raise ValueError(f"{format_time(low)} comes after {format_time(high)}; {fix}")
    return span


def _every_event(value: Any) -> Any:
    if not isinstance(value, dict):
        return dict.fromkeys(EVENTS, value)
    if set(value) != set(EVENTS):
        raise ValueError(f"give one number, or one each for pp, ps, sp and ss; got {shown(list(value))}")
    return value


def _by_event_schema(number: dict[str, Any]) -> WithJsonSchema:
    each = {"type": "object", "required": list(EVENTS), "maxProperties": 4, "additionalProperties": number}
    return WithJsonSchema({"anyOf": [number, each]})


Id = Annotated[
    str,
    Field(min_length=1, max_length=LONGEST_ID, pattern=r"^[^\x00-\x1f\x7f-\x9f]*$"),
    WithJsonSchema({"type": ["string", "number"], "minLength": 1, "maxLength": LONGEST_ID}),
]
Text = Annotated[
    str,
    Field(max_length=LONGEST_TEXT),
    WithJsonSchema({"type": ["string", "number"], "maxLength": LONGEST_TEXT}),
]
T = TypeVar("T")
OneOrMore = Annotated[list[T], BeforeValidator(lambda given: given if isinstance(given, list) else [given])]
NotBoolean = BeforeValidator(_no_boolean)
Number = Annotated[float, Field(ge=-(10**9), le=10**9), NotBoolean]
Amount = Annotated[float, Field(ge=0, le=10**9), NotBoolean]
Seconds = Annotated[int, BeforeValidator(_seconds), WithJsonSchema(_TIME_SCHEMA)]
PositiveSeconds = Annotated[
    Seconds, AfterValidator(_at_least_one_second), WithJsonSchema(_TIME_SCHEMA | {"minimum": 1})
]
Span = Annotated[
    tuple[Seconds, Seconds],
    BeforeValidator(_both_ends),
    AfterValidator(_in_order),
    WithJsonSchema({"anyOf": [_TIME_SCHEMA, _PAIR_SCHEMA]}),
]
SecondsByEvent = Annotated[
    dict[Event, Seconds], BeforeValidator(_every_event), _by_event_schema(_TIME_SCHEMA)
]
NumberByEvent = Annotated[
    dict[Event, Number], BeforeValidator(_every_event), _by_event_schema({"type": "number"})
]
# Telling the two forms apart first gives one error for a bad value, not one for each form.
SecondsByStock = Annotated[
    Annotated[Seconds, Tag("<one>")] | Annotated[dict[Id, Seconds], Tag("<each>")],
    Discriminator(lambda value: "<each>" if isinstance(value, dict) else "<one>"),
]
