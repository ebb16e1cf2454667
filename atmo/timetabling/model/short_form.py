"""The short form of an instance: sections by tracks, length and speed, and services in place of calls."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, TypeAdapter, WithJsonSchema

from atmo.errors import shown
from atmo.timetabling.model.field_types import Id, NotBoolean, OneOrMore, PositiveSeconds, Seconds, Span

_LONGEST_IN_MINUTES = 240  # a larger bare number was more likely meant as seconds
_TEXT_OR_NUMBER = WithJsonSchema({"type": ["string", "number"]})
_TIME = TypeAdapter(Seconds)
_TRACKS = {"single": 1, "double": 2, "1": 1, "2": 2}


def _minutes(value: Any) -> Any:
    if isinstance(value, bool) or not str(value).replace(".", "", 1).isdecimal():
        return value
    if float(value) > _LONGEST_IN_MINUTES:
        raise ValueError(f"a bare number is minutes here, got {shown(value)}; write {value} s, or HH:MM")
    return f"{value} min"


def _return(value: Any) -> Any:
    if (word := str(value).casefold()) in ("mirror", "mirrored", "true", "yes"):
        return "mirror"
    if word not in ("none", "false", "no") and ":" not in word and not isinstance(value, int):
        raise ValueError(f"write mirror, or the first departure as HH:MM; got {shown(value)}")
    return None if word in ("none", "false", "no") else _TIME.validate_python(value)


def _stops(value: Any) -> Any:
    word = str(value[0] if isinstance(value, list) and len(value) == 1 else value).casefold()
    return None if word == "all" else [] if word == "none" else value


_Speed = Annotated[float, Field(ge=5, le=600), NotBoolean]
_Trains = OneOrMore[Annotated[Id, _TEXT_OR_NUMBER]]
_IDS = {"anyOf": [{"type": ["string", "number"]}, {"type": "array", "items": {"type": ["string", "number"]}}]}


class _Short(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)


class ShortSection(_Short):
    """What a section may give in place of its runs."""

    tracks: Annotated[
        Literal[1, 2],
        BeforeValidator(lambda value: _TRACKS.get(str(value).casefold(), value)),
        _TEXT_OR_NUMBER,
    ] = Field(default=1, description="1 or 2. Double track becomes two one-way sections.")
    time: PositiveSeconds | None = Field(default=None, description="The shortest run of every stock.")
    length: Annotated[float, Field(gt=0, le=10_000), NotBoolean] | None = Field(
        default=None, description="In km. By default the difference of its ends' km."
    )
    speed: _Speed | None = Field(default=None, description="The line speed in km/h.")


class Skips(_Short):
    """What any group may give to switch trains off."""

    skip: Annotated[_Trains, WithJsonSchema(_IDS)] = Field(
        default=[],
        description="Trains that do not run: by their number in the group, or their first departure.",
    )


class Service(Skips):
    """What a group may give in place of its calls."""

    from_: Id = Field(alias="from", description="Where it starts.")
    to: Id = Field(description="Where it ends. It takes the way with the fewest sections.")
    via: Annotated[OneOrMore[Id], WithJsonSchema(_IDS)] = Field(
        default=[], description="Locations on its way."
    )
    stops: Annotated[OneOrMore[Id] | None, BeforeValidator(_stops), WithJsonSchema(_IDS)] = Field(
        default=None, description="`all`, `none`, or the locations between its ends at which it stops."
    )
    departure: Span = Field(description="The first train's: one time or [low, high].")
    every: Annotated[PositiveSeconds, BeforeValidator(_minutes), _TEXT_OR_NUMBER] | None = Field(
        default=None, description="The period, in minutes or as HH:MM."
    )
    until: Seconds | None = Field(default=None, description="No train leaves later.")
    dwell: Span = Field(default=(30, 300), description="The length of each stop.")
    speed: _Speed | None = Field(default=None, description="Its stock's top speed in km/h.")
    return_: Annotated[
        Literal["mirror"] | int | None,
        BeforeValidator(_return),
        WithJsonSchema({"type": ["string", "integer", "boolean"]}),
    ] = Field(
        default=None,
        alias="return",
        description="As many trains back: `mirror`, or the first one's departure.",
    )
    names_return: Annotated[_Trains, WithJsonSchema(_IDS)] = Field(
        default=[], description="As `names`, on the way back."
    )
    skip_return: Annotated[_Trains, WithJsonSchema(_IDS)] = Field(
        default=[], description="As `skip`, on the way back."
    )
    turnaround: Seconds | None = Field(
        default=None, description="With it, each vehicle takes the next train back after at least this time."
    )
